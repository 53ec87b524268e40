"""Draw many points from a proposal, and call the caller's function on each."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from .._calls import each_value
from .._distributions import as_distribution, distribution_name
from .._validation import Array, returned_array, show
from ..proposals import Independent
from ..running.progress import Progress


class Source:
    """A frozen SciPy distribution, with draws shaped (draw,) or (draw, dim)."""

    def __init__(self, proposal: Any) -> None:
        self.law = proposal = as_distribution("proposal", proposal)
        self._log_q = Independent(proposal)._log_q
        if hasattr(proposal, "ppf"):  # parameters that are arrays make a vector
            self.shape = np.shape(proposal.support()[0])
        else:
            pair = proposal.rvs(size=2, random_state=np.random.default_rng(0))
            self.shape = np.shape(pair)[1:] or (1,)
        if hasattr(proposal, "ppf") and np.isnan(proposal.support()).any():
            raise ValueError(
                "proposal has parameters that SciPy does not allow: "
                f"{distribution_name(proposal)}. Is its scale positive?"
            )
        if len(self.shape) > 1:
            raise ValueError(
                f"proposal draws arrays of shape {self.shape}. Use a distribution "
                "of numbers or of vectors."
            )
        self.size = math.prod(self.shape)

    def draw(self, n: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Return `n` points, and the proposal's log-density at each."""
        size = (n, *self.shape) if hasattr(self.law, "ppf") else n
        drawn = self.law.rvs(size=size, random_state=rng)
        points = np.reshape(drawn, (n, *self.shape))
        log_q = self._log_q(points)
        if not (log_q > -np.inf).all():
            raise ValueError(
                f"proposal drew {show(points[np.argmin(log_q > -np.inf)])}, where its "
                "own density is zero or NaN. Give it less extreme parameters."
            )
        return points, log_q


def real_values(name: str, f: Callable[[Any], Any], points: Array) -> Iterator[Any]:
    """Yield `f` at each point in turn: finite numbers, or arrays of one shape."""
    first = None
    for value, point in each_value(name, f, points):
        shape: tuple[int, ...] = ()
        if not (isinstance(value, float | int | np.bool_) and -1e308 < value < 1e308):
            value = _as_real(name, value, point)
            shape = value.shape
        if first is None:
            first = shape
        elif shape != first:
            raise ValueError(
                f"{name} returned shape {shape} at {show(point)}, after shape "
                f"{first}. It must return the same shape everywhere."
            )
        yield value


def collect(
    values: Iterator[Any], total: int, so_far: Callable[[Any], Any] = lambda _: None
) -> Array:
    """Return `values` as an array. If they stop, `so_far` makes the partial result."""
    found: list[Any] = []
    with Progress(total, lambda: so_far(found) if found else None) as bar:
        for value in values:
            found.append(value)
            if not len(found) % 64:
                bar.reach(len(found))
    return np.array(found)


def _as_real(name: str, value: Any, point: Any) -> Array:
    array = returned_array(value).copy()
    if array.dtype.kind not in "biuf":
        hint = " Is a `return` missing?" if value is None else ""
        raise TypeError(
            f"{name} returned {show(value)} at {show(point)}. It must return a real "
            f"number or an array of them.{hint}"
        )
    if not np.isfinite(array).all():
        raise ValueError(
            f"{name} returned {show(value)} at {show(point)}. It must be finite: look "
            "for a division by zero, or a logarithm or root of a negative number."
        )
    return array
