"""Run a loop of Metropolis steps: under numba, when the log-density is compiled.

numba is never imported here first: a compiled function means that the caller has.
"""

from __future__ import annotations

import functools
import inspect
import math
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any, TypeAlias

import numpy as np

from .._calls import guarded
from .._validation import LogDensity, warn
from ..algorithms import Array, State, tempering, transforms
from ..algorithms.metropolis import Move, Steps
from .bounds import Bounds

#: A move's noise for each step. It is a list if the move cannot be compiled.
Noises: TypeAlias = Array | list[Any]


def is_compiled(function: object) -> bool:
    """Say whether `function` was made by ``numba.njit``."""
    numba = sys.modules.get("numba")
    return numba is not None and isinstance(function, numba.core.dispatcher.Dispatcher)


class Driver:
    """Runs `metropolis_steps` or `tempering_steps` on the caller's log-density.

    Compiled code cannot word an error. When it raises, the same steps are repeated
    in plain Python, which raises the error in full.
    """

    def __init__(self, log_density: LogDensity, start: State) -> None:
        self._log_density, self._is_vector = log_density, np.ndim(start) > 0
        self.compiles = is_compiled(log_density)

    def run(
        self,
        loop: Callable[..., None],
        move: Move | None,
        noises: Noises,
        log_us: Array,
        out: Steps,
        *rest: Any,
    ) -> None:
        """Fill `out`."""
        tried = self.compiles and isinstance(noises, np.ndarray)
        if tried:
            try:
                compiled(loop, self._log_density, move)(noises, log_us, *out, *rest)
                return
            except Exception as error:
                if isinstance(error.__cause__, KeyboardInterrupt):
                    raise error.__cause__ from None
                self.compiles = False
        depth = log_us.ndim
        filling: AbstractContextManager[Steps]
        if move is None and self._is_vector and depth == 1:
            filling = _listed(out)
        else:
            filling = nullcontext(Steps(*(unboxed(a, depth) for a in out)))
        if isinstance(rest[0], tempering.Rounds):
            (ends, swap_log_us, replicas), temperatures = rest
            rounds = ends.tolist(), swap_log_us.tolist(), unboxed(replicas, 2)
            rest = tempering.Rounds(*rounds), temperatures.tolist()
        checked = guarded(self._log_density, self._is_vector)
        noises, log_us = unboxed(noises, depth), unboxed(log_us, depth)
        with filling as steps:
            loop(checked, move, noises, log_us, steps, *rest)
        if tried:  # and yet plain Python met no error
            warn(
                "log_density is compiled, but the loop around it could not be. The "
                "draws are right, at the speed of plain Python. For full speed, use "
                "numba.njit and return one number, not an array, on every path."
            )


@contextmanager
def _listed(out: Steps) -> Iterator[Steps]:
    """Keep vectors in lists, to fill `out` at the end: quicker than row by row."""
    marks = out.log_densities.copy()
    lists: Any = [b""] * len(marks), [b""] * len(marks)
    try:
        yield Steps._make([*lists, out.accepted.data, marks.data])
    finally:
        for array, vectors in zip((out.draws, out.proposals), lists, strict=True):
            joined = b"".join(vectors)
            array.data.cast("B")[: len(joined)] = joined
        out.log_densities[:] = marks  # last, since it says which steps were taken


def unboxed(array: Any, depth: int = 1) -> Any:
    """Return a view that reads and writes Python numbers, faster than NumPy's."""
    if depth > 1:
        return [unboxed(row) for row in array]
    return array.data if isinstance(array, np.ndarray) and array.ndim == 1 else array


@functools.cache
def compiled(
    loop: Callable[..., None], log_density: LogDensity, move: Move | None
) -> Callable[..., None]:
    """Return `loop` compiled, with its first two arguments built in."""
    import numba

    if isinstance(move, Bounds):  # numba takes a closure, but not an object
        step, low, high = move.step, move.low, move.high
        move = lambda x, noise: step(x, noise, low, high)  # noqa: E731
    _allow_in_compiled_code(move)
    for module in (tempering, transforms):  # the first holds `metropolis_steps` too
        for _, function in inspect.getmembers(module, inspect.isfunction):
            _allow_in_compiled_code(function)

    @numba.njit(forceinline=True)
    def checked(x: State) -> float:
        value = float(log_density(x if isinstance(x, (int, float)) else x.copy()))
        if not value < math.inf:
            raise ValueError
        return value

    def run(noises: Array, log_us: Array, *rest: Any) -> None:
        # `Steps` comes in parts, since numba is slow to find a named tuple's type.
        loop(checked, move, noises, log_us, Steps(*rest[:4]), rest[4], rest[5])

    return numba.njit(run, nogil=True)


@functools.cache
def _allow_in_compiled_code(function: Callable[..., Any] | None) -> None:
    from numba.extending import register_jitable

    if function is not None:
        register_jitable(function)


class CompiledNormals:
    """A generator whose normals come from numba: the same ones, in half the time."""

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng = rng

    def __getattr__(self, name: str) -> Any:
        return getattr(self._rng, name)

    def standard_normal(self, shape: tuple[int, ...]) -> Array:
        """Return what ``rng.standard_normal(shape)`` would."""
        normals = np.empty(shape)
        _compiled_fill()(self._rng, normals.ravel())
        return normals


def _fill(rng: np.random.Generator, normals: Array) -> None:
    for i in range(len(normals)):
        normals[i] = rng.standard_normal()


@functools.cache
def _compiled_fill() -> Callable[..., None]:
    import numba

    try:  # cached, since compiling it in every process would cost more than it saves
        return numba.njit(_fill, nogil=True, cache=True)
    except RuntimeError:  # there is nowhere to keep the cache
        return lambda rng, normals: rng.standard_normal(out=normals)
