"""The caller's log-density and gradient, as Hamiltonian Monte Carlo meets them.

A path can leave the support or fly off to infinity, where neither function need
work. A failure there is a rejection. Anywhere else it is the caller's error.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from math import inf, isfinite, isnan, nan
from typing import Any

import numpy as np

from .._calls import call, evaluate, probe, safe_copy
from .._validation import LogDensity, as_positive_array, returned_array, show
from ..algorithms import State
from ..algorithms.hmc import Point
from ..algorithms.transforms import free_slope, to_free
from ..running.bounds import Bounds

REMOTE = 50.0  # a fall in the log-density beyond which no draw is ever made
EXTREME = 30.0  # on the free scale: within 1e-13 of a bound, or beyond 1e13
_NUMERICAL_ERRORS = (ArithmeticError, ValueError)  # LinAlgError is a ValueError


def as_mass(mass: object, state: State) -> State:
    """Return `mass` as a float, or as an array with one entry for each coordinate."""
    array = as_positive_array("mass", mass)
    if array.size == 1:
        return array.item()
    if array.shape != np.shape(state):
        raise ValueError(
            f"mass is {show(array)}, but the state is {show(state)}. Give one mass, "
            "or one for each coordinate."
        )
    return array


def as_gradient(value: object, point: State) -> State:
    """Return what the gradient gave at `point` as a float or a new array, like it."""
    shape = point.shape if isinstance(point, np.ndarray) else ()
    if isinstance(value, float) and not shape:
        return float(value)
    if type(value) is np.ndarray and value.shape == shape and value.dtype.char == "d":
        return value.copy() if shape else value.item()
    if isinstance(value, tuple) and len({np.ndim(part) for part in value}) > 1:
        raise TypeError(
            f"gradient returned the tuple {show(value)} at {show(point)}. It must "
            "return the gradient alone: for (value, gradient), lambda x: g(x)[1]."
        )
    array = returned_array(value)
    if array.dtype.kind not in "iuf":
        hint = "Is a `return` missing?" if value is None else "It must be real."
        raise TypeError(f"gradient returned {show(value)} at {show(point)}. {hint}")
    if array.shape != shape and not array.size == np.size(point) == 1:
        raise ValueError(
            f"gradient returned shape {array.shape} at {show(point)}. It must return "
            f"one derivative for each coordinate, in the shape {shape}."
        )
    return array.astype(float).reshape(shape) if shape else float(array.item())


@dataclass(eq=False)
class HMCTarget:
    """Calls the two functions, counts the calls, and judges their failures."""

    _log_density: LogDensity
    _gradient: Callable[[Any], Any]
    bounds: Bounds | None
    n_evaluations: int = 0

    def log_density(self, x: State) -> Any:
        """Return the log-density at `x`, unchecked."""
        if self.bounds and not self.bounds.hold(x):
            return -inf
        self.n_evaluations += 1
        return self._log_density(x)

    def probe(self, x: State) -> float:
        """Return the log-density at a point off the chain; ``-inf`` if it fails."""
        return probe(self.log_density, np.array([x]), -inf).item()

    def gradient(self, x: State) -> State:
        """Return the gradient at `x`; NaN if it overflows or fails off the support."""
        self.n_evaluations += 1
        try:
            return as_gradient(call("gradient", self._gradient, x, safe_copy(x)), x)
        except Exception as error:
            if isinstance(error, OverflowError) or self.probe(x) == -inf:
                return x * nan
            raise

    def start_gradient(self, start: State) -> State:
        """Return the gradient at the start, where it must be finite."""
        with np.errstate(all="ignore"):
            force = self.gradient(start)
        if not np.isfinite(force).all():
            raise ValueError(
                f"gradient is {show(force)} at start={show(start)}. Start where the "
                "log-density has a finite gradient."
            )
        return force

    def end_of_path(
        self, origin: Point, x: State, force: State, runaway: bool
    ) -> float:
        """Return the log-density where a path ended, or NaN if it ran out of range.

        `runaway` says whether its momentum shows that it may have. Overflow shows it
        too. Underflow is often harmless, so it counts only at a point that is remote,
        or, if that cannot be told, when there was none at the path's `origin`.
        """
        if not (isfinite(x) if isinstance(x, float) else np.isfinite(x).all()):
            return nan
        try:
            log_f = evaluate(self.log_density, x)
        except _NUMERICAL_ERRORS:
            if runaway or "overflow" in (met := _range_errors(self.log_density, x)):
                return nan
            if met and not _range_errors(self.log_density, origin.x):
                return nan
            raise
        failed = isnan(force) if isinstance(force, float) else np.isnan(force).any()
        if failed and log_f > -inf and not runaway:
            self.n_evaluations += 1
            met = _range_errors(self._gradient, x)
            if not ("overflow" in met or (met and log_f < origin.log_f - REMOTE)):
                raise ValueError(
                    f"gradient is {show(force)} at {show(x)}, where log_density is "
                    "finite. It must be finite inside the support: look for 0/0."
                )
        return log_f


class FreeTarget:
    """A bounded target, as it is on the free scale, where the paths are followed.

    A path that diverges there reaches states such as 1e-200 or 1e200, where the
    caller's arithmetic may fail. That too is a rejection.
    """

    def __init__(self, target: HMCTarget, bounds: Bounds) -> None:
        self._target, self._bounds = target, bounds
        self._is_bounded = np.isfinite([bounds.low, bounds.high]).any(axis=0)

    def point(self, at: Point) -> Point:
        """Return a point of the caller's scale on the free one."""
        bounds, (x, log_f, force) = self._bounds, at
        log_f += bounds.log_jacobian(x)
        return Point(bounds.each(to_free, x), log_f, bounds.each(free_slope, force, x))

    def probe(self, z: State) -> float:
        """Return the log-density at a point off the chain; ``-inf`` if it fails."""
        x = self._bounds.from_free(z)
        return self._target.probe(x) + self._bounds.log_jacobian(x)

    def gradient(self, z: State) -> State:
        """Return the gradient at `z`, or NaN if the path has flown too far."""
        if not self._bounds.hold(x := self._bounds.from_free(z)):
            return z * nan
        try:
            return self._bounds.each(free_slope, self._target.gradient(x), x)
        except _NUMERICAL_ERRORS:
            if self._is_extreme(z):
                return z * nan
            raise

    def end_of_path(
        self, origin: Point, z: State, force: State, runaway: bool
    ) -> float:
        """Return the log-density where a path ended, or NaN if it ran out of range."""
        x = self._bounds.from_free(z)
        origin = origin._replace(x=self._bounds.from_free(origin.x))
        log_f = self._target.end_of_path(
            origin, x, force, runaway or self._is_extreme(z)
        )
        return log_f + self._bounds.log_jacobian(x)

    def _is_extreme(self, z: State) -> bool:
        return not np.all(np.abs(z) * self._is_bounded < EXTREME)


def _range_errors(function: Callable[[Any], Any], x: State) -> set[str]:
    """Return those of "overflow" and "underflow" that `function` meets at `x`."""
    met: set[str] = set()
    try:
        with np.errstate(
            all="ignore", over="call", under="call", call=lambda kind, _: met.add(kind)
        ):
            function(safe_copy(x))
    except (OverflowError, FloatingPointError):
        met.add("overflow")
    except _NUMERICAL_ERRORS:
        pass
    return met
