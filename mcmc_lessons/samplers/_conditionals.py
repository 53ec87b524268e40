"""The conditionals of a Gibbs sampler: their checks, and the one form they all take."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._calls import call
from .._validation import Array, LogDensity, as_count, check_callable, show
from ..algorithms import Index, State
from ..algorithms.gibbs import Conditional
from ..running.integers import copy_to_move, stays_on_integers
from ..running.review import Visits
from ..running.starts import as_moved_state
from ..running.walker import Walker


class Update:
    """A way to redraw ``state[index]``. Each chain has a shallow copy of its own."""

    index: Index
    walker: Walker | None = None  # from `begin` on, if it takes Metropolis steps
    walks_on: LogDensity | None = None  # if those steps are a random walk
    n_calls = 0  # of the caller's function
    n_rejected = 0

    def begin(self, state: Array, rng: np.random.Generator) -> None:
        """Prepare this copy for a chain that starts at `state`."""

    def draw(self, state: Array, rng: np.random.Generator) -> State:
        """Return the new value of ``state[index]``, leaving `state` as it is."""
        raise NotImplementedError

    def keeps_integers(self, starts: list[ArrayLike]) -> bool:
        """Say whether chains from `starts` stay on the integers under this update."""
        return False

    def visits(self, names: tuple[str, ...]) -> list[Visits]:
        """Return what it lately saw of its log-density, if it has one."""
        return []


class _OwnConditional(Update):
    """The caller's function, which is given a copy of the state and is checked."""

    def __init__(self, name: str, function: Conditional, index: Index) -> None:
        self._name, self._function, self.index = name, function, index

    def draw(self, state: Array, rng: np.random.Generator) -> State:
        self.n_calls += 1
        value = call(self._name, self._function, state, copy_to_move(state), rng)
        return as_moved_state(self._name, value, state[self.index])

    def keeps_integers(self, starts: list[ArrayLike]) -> bool:
        def trial(state: Any, rng: np.random.Generator) -> State:
            self.n_calls += 1
            return self._function(state, rng)

        return stays_on_integers(trial, starts)


def as_index(name: str, value: Any) -> Index:
    """Return one position in the state, or a list of different positions."""
    if not np.iterable(value):
        return as_count(name, value, 0)
    positions = [as_count(f"Each entry of {name}", each, 0) for each in value]
    if not positions or len(set(positions)) < len(positions):
        raise ValueError(
            f"{name} must list one or more different coordinates, not {show(value)}."
        )
    return positions


def as_updates(conditionals: Any, blocks: Any, start: Any) -> list[Update]:
    """Return an `Update` for each conditional."""
    if not np.iterable(conditionals) or isinstance(conditionals, dict | set | str):
        raise TypeError(
            "conditionals must be a list of functions, one for each coordinate, "
            f"not {show(conditionals)}."
        )
    updates = list(conditionals)
    for k, index in enumerate(_as_blocks(blocks, len(updates), start)):
        name, given = f"conditionals[{k}]", updates[k]
        check_callable(name, given, "conditional(state, rng)")
        if not isinstance(given, Update):
            updates[k] = _OwnConditional(name, given, index)
        elif _listed(given.index) != _listed(index):
            raise ValueError(
                f"{name} was made with index={given.index}, but its place in the list "
                f"updates {index}. Change its index or its place."
            )
    return updates


def _as_blocks(blocks: Any, n_conditionals: int, start: Any) -> list[Index]:
    """Return what each conditional updates, which must be the whole state in all."""
    if np.ndim(start) == 0:
        raise ValueError(
            "start must be a list with one value for each coordinate, such as "
            f"[0.0, 0.0], not the single number {show(start)}."
        )
    size = len(start)
    if blocks is None:
        if n_conditionals != size:
            raise ValueError(
                f"conditionals has length {n_conditionals}, but start has {size} "
                "coordinates. Give one conditional for each, or say in blocks which "
                "coordinates each one draws."
            )
        return list(range(size))
    if not np.iterable(blocks) or len(blocks := list(blocks)) != n_conditionals:
        raise ValueError(
            f"blocks must hold a list of coordinates for each of the {n_conditionals} "
            f"conditionals, such as [[0, 1], [2]], not {show(blocks)}."
        )
    indices = [as_index(f"blocks[{k}]", block) for k, block in enumerate(blocks)]
    if {i for index in indices for i in _listed(index)} != set(range(size)):
        raise ValueError(
            f"blocks must cover the coordinates 0 to {size - 1} of start, all of them "
            f"and no others, but it is {show(blocks)}."
        )
    return indices


def _listed(index: Index) -> list[int]:
    return [index] if isinstance(index, int) else index
