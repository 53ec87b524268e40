"""Where chains start, and what kind of state they carry."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._calls import call
from .._labels import in_order
from .._validation import as_count, as_real_array, show
from ..algorithms import State

BYTES_PER_CHAIN = 2000  # its generator and bookkeeping, before any draw
_WHOLE = (int, np.integer)


class Starts:
    """One start for each chain, to pass as the `start` of any sampler.

    A bare list is always one vector state. This says "several states" instead, and
    sets the number of chains.

    Parameters
    ----------
    states : iterable
        The starts, all of one shape.

    Examples
    --------
    >>> import mcmc_lessons as ml
    >>> trace = ml.metropolis(lambda x: -x * x / 2, ml.Starts([-5, 0, 5]), 100, seed=1)
    >>> trace.draws.shape
    (3, 100)
    """

    def __init__(self, states: Iterable[ArrayLike]) -> None:
        if hasattr(states, "iterrows"):  # a DataFrame iterates over its column names
            states = [row for _, row in states.iterrows()]
        self._states = list(states) if np.iterable(states) else []
        shapes = {np.shape(as_state(state)) for state in self._states}
        if len(shapes) != 1:
            raise ValueError(
                "Starts takes a list of one or more states, all of the same shape, "
                f"such as Starts([-2, 2]), not {show(states)}."
            )

    def __repr__(self) -> str:
        return f"Starts({show([as_state(s) for s in self._states])})"


def as_state(start: object, *, integer: bool = False) -> State:
    """Return `start` as a Python number or a new one-dimensional array."""
    if type(start) is float and math.isfinite(start) and not integer:
        return start
    array = as_real_array("start", start)
    if array.ndim > 1 or array.size == 0:
        raise ValueError(
            f"start must be one state, a number or a flat list of numbers, but it has "
            f"shape {array.shape}. To start chains apart, pass Starts([a, b, ...]); "
            "to sample a matrix, flatten it."
        )
    if integer:
        array = np.array(start, dtype=np.int64)
    return array.item() if array.ndim == 0 else array


def each_start(start: ArrayLike | Starts, chains: int) -> list[ArrayLike]:
    """Return the start of each chain, as the caller gave it."""
    n_chains = as_count("chains", chains, bytes_each=BYTES_PER_CHAIN)
    if not isinstance(start, Starts):
        as_state(start)
        return [start] * n_chains
    if n_chains not in (1, len(start._states)):
        raise ValueError(
            f"chains={n_chains}, but Starts holds {len(start._states)} states. "
            "Leave chains out: there is one chain for each start."
        )
    return start._states


def coordinate_names(start: Any) -> tuple[str, ...]:
    """Return the labels of a pandas Series, if `start` is one labelled with text."""
    labels = list(start.index) if hasattr(start, "iloc") else []
    named = all(isinstance(label, str) for label in labels)
    return tuple(labels) if named and len(set(labels)) == len(labels) else ()


def like_start(name: str, value: Any, start: Any) -> Any:
    """Return a value given for each coordinate by label in the order of `start`."""
    labels = coordinate_names(start)
    if labels and (isinstance(value, Mapping) or coordinate_names(value)):
        return in_order(name, value, labels, "coordinates of start")
    return value


def as_moved_state(name: str, new: object, old: State) -> State:
    """Return what the caller's function `name` made of `old`, as a like state."""
    if isinstance(new, float) and isinstance(old, float) and math.isfinite(new):
        return float(new)  # the commonest cases are spared NumPy's cost per call
    if isinstance(new, _WHOLE) and not isinstance(old, np.ndarray):
        return float(new) if isinstance(old, float) else int(new)
    if new is None:
        raise TypeError(f"{name} returned None at {show(old)}. Is a `return` missing?")
    like = np.asarray(old)
    real = call(name, as_real_array, old, f"The result of {name}", new)
    if real.shape != like.shape and not real.size == like.size == 1:
        raise ValueError(
            f"{name} returned {show(new)} at {show(old)}. It must return a value of "
            f"shape {like.shape}, not {real.shape}."
        )
    if like.dtype.kind == "i":
        if (real != np.round(real)).any():
            raise ValueError(
                f"{name} returned {show(new)} for a chain on the integers. If the "
                "state is real, write start with a decimal point, such as 0.0."
            )
        real = np.array(new, dtype=like.dtype)
    return real.item() if like.ndim == 0 else real.reshape(like.shape)
