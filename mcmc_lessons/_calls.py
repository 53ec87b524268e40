"""Call the caller's functions, check what they return, and say where they failed.

A function takes one state, and is called once for each. Given a whole array it
might sum over it or mix up its rows, so only functions known to work row by row
(the built-in targets, NumPy's ufuncs and SciPy's distributions) are given one.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from math import inf
from typing import Any

import numpy as np

from ._validation import LogDensity, is_known_law, returned_array, show
from .algorithms import Array, Index, LogF, State

BLOCK = 2**14


def as_log_value(value: Any, point: object, name: str = "log_density") -> float:
    """Return what a log-density gave at `point` as a float below ``+inf``."""
    if not isinstance(value, float):
        if value is None:
            raise TypeError(
                f"{name} returned None at {show(point)}. "
                "Is a `return` missing? Outside the support, return -inf."
            )
        check_alone(name, value, point)
        array = returned_array(value)
        if array.dtype.kind == "c":
            raise TypeError(
                f"{name} returned the complex number {show(value)} at {show(point)}. "
                "It must be real: look for a root or a power of a negative number, "
                "and return -inf outside the support."
            )
        if array.dtype.kind not in "iuf":
            raise TypeError(
                f"{name} returned {show(value)} at {show(point)}. "
                "It must return one real number, the logarithm of the density."
            )
        if array.size != 1:
            raise ValueError(
                f"{name} returned an array of shape {array.shape} at {show(point)}. "
                "It must return one number. Is a `sum` missing?"
            )
        value = array.item()
    if not (value := float(value)) < inf:
        raise ValueError(
            f"{name} is {'+inf' if value > 0 else 'NaN'} at {show(point)}. It must be "
            "finite inside the support; return -inf outside the support."
        )
    return value


def check_alone(name: str, value: object, point: object) -> None:
    """Refuse a result such as ``(value, extra)``, as emcee's blobs are written."""
    if isinstance(value, tuple) and len(value) > 1:
        raise TypeError(
            f"{name} returned the tuple {show(value)} at {show(point)}. It must return "
            "one real number. If that comes first, pass lambda x: f(x)[0], and compute "
            "the rest from the draws afterwards."
        )


def blame(error: BaseException, name: str, state: object) -> None:
    """Note that `error` came from the caller's function `name`, and where."""
    error.add_note(f"{name} raised this at the state {show(state)}.")
    is_real = isinstance(state, float) or getattr(state, "dtype", None) == np.float64
    if (
        is_real
        and isinstance(error, IndexError | TypeError)
        and "integer" in str(error)
    ):
        error.add_note(
            "The state is made of floats, unless the start and every move of your own "
            "are whole numbers, and it is read by position, not by name. To use a "
            "coordinate as an index or a count, write int(state[k])."
        )


def call(name: str, f: Callable[..., Any], state: object, copy: Any, *rest: Any) -> Any:
    """Return the caller's ``f(copy, *rest)``; an error is told the `state` copied."""
    try:
        return f(copy, *rest)
    except Exception as error:
        blame(error, name, state)
        raise


def safe_copy(state: State) -> State:
    """Return `state` in a form that the caller's function is free to change."""
    return state.copy() if isinstance(state, np.ndarray) else state


def evaluate(log_density: LogDensity, point: State) -> float:
    """Return the checked log-density at `point`, which is kept safe from changes."""
    value = call("log_density", log_density, point, safe_copy(point))
    return as_log_value(value, point)


def guarded(log_density: LogDensity, is_vector: bool) -> LogF:
    """Return `evaluate` as one call, for steps that are short enough to feel it."""
    f = (lambda x: log_density(x.copy())) if is_vector else log_density

    def checked(x: Any) -> float:
        try:
            value = f(x)
        except Exception as error:
            blame(error, "log_density", x)
            raise
        if value.__class__ is float and value < inf:  # quicker than isinstance
            return value
        if isinstance(value, float) and (value := float(value)) < inf:  # NumPy's
            return value
        return as_log_value(value, x)

    return checked


class ConditionalDensity:
    """A log-density of some coordinates, with the others held fixed.

    It checks and counts the calls. Until `through` is called, nothing is held fixed.
    """

    def __init__(self, log_density: LogDensity) -> None:
        self.n_calls = 0
        self._log_density = log_density
        self._state: Array | None = None
        self._free: Index = 0

    def through(self, state: Array, index: Index) -> State:
        """Hold `state` fixed, apart from ``state[index]``, and return that part."""
        self._state, self._free = state, index
        return state.item(index) if isinstance(index, int) else state[index]

    def at(self, x: State) -> float:
        """Return the log-density with the free coordinates set to `x`."""
        self.n_calls += 1
        try:
            value = self._log_density(x if self._state is None else self._point(x))
        except Exception as error:
            blame(error, "log_density", self._point(x))
            raise
        if isinstance(value, float) and (value := float(value)) < inf:
            return value
        return as_log_value(value, self._point(x))  # converts, or raises

    def _point(self, x: State) -> State:
        if self._state is None:
            return x
        point = self._state.copy()
        point[self._free] = x
        return point


def each_value(name: str, f: Callable[[Any], Any], points: Array) -> Iterator[Any]:
    """Yield ``(f(point), point)``, keeping the points safe from changes."""
    for start in range(0, len(points), BLOCK):
        block = points[start : start + BLOCK]
        states = block.tolist() if block.ndim == 1 else block
        if (values := _all_at_once(f, block)) is not None:
            yield from zip(values.tolist(), states, strict=True)
            continue
        for state in states:
            try:
                value = f(state if block.ndim == 1 else state.copy())
            except (Exception, KeyboardInterrupt) as error:
                blame(error, name, state)
                raise
            yield value, state


def log_values(log_density: LogDensity, points: Array) -> Iterator[float]:
    """Yield the checked log-density at each point in turn."""
    for value, point in each_value("log_density", log_density, points):
        usual = isinstance(value, float) and value < inf
        yield value if usual else as_log_value(value, point)


def probe(log_density: LogDensity, points: Array, failed: float = np.nan) -> Array:
    """Return the log-density where it may well be undefined; `failed` if so."""
    with np.errstate(all="ignore"):
        if (values := _all_at_once(log_density, points)) is not None:
            return np.where(values < inf, values, failed)
        values = np.full(len(points), failed)
        for i, point in enumerate(points.tolist() if points.ndim == 1 else points):
            with contextlib.suppress(Exception):
                values[i] = evaluate(log_density, point)
    return values


class Elementwise:
    """Marks a function of this package that maps each entry of an array alone."""


def _all_at_once(f: Callable[[Any], Any], block: Array) -> Array | None:
    """Return `f` on a block of points, or None unless that is known to be safe."""
    if len(block) > 1 and (is_known_law(f) or isinstance(f, np.ufunc | Elementwise)):
        with contextlib.suppress(Exception):  # the loop will word the error
            values, last = np.asarray(f(block.copy())), f(block[-1].copy())
            fits = values.shape == (len(block),) and np.ndim(last) == 0
            if fits and np.isclose(values[-1], last, rtol=1e-9, atol=0, equal_nan=True):
                return values
    return None
