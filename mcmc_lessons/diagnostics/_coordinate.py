"""The chains of one coordinate, and the transformations that diagnostics share.

Each is computed when it is first asked for and then kept, so that a whole summary
sorts the draws from scratch only once.
"""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from .._validation import Array

MIN_DRAWS = 4
MIN_MOVES = 10
#: By chance, this many return times share a factor about once in a billion runs.
MIN_RETURNS = 30
#: Independent chains do not make this many moves in step with each other.
MIN_SHARED_MOVES = 40


class Chains:
    """The draws of the coordinate numbered `index`, shaped ``(chain, draw)``."""

    def __init__(self, values: Array, index: int = 0) -> None:
        self.index = index
        self.values = np.ascontiguousarray(values, dtype=float)

    @cached_property
    def fault(self) -> str:
        """Why no diagnostic can be computed, and what to try; empty if one can."""
        x = self.values
        if x.shape[1] < MIN_DRAWS:
            return (
                f"a chain needs at least {MIN_DRAWS} draws, not {x.shape[1]}. "
                "Run for longer."
            )
        if not np.isfinite(x).all():
            return (
                "the draws hold NaN or infinity. Find the step that made the first "
                "such value."
            )
        remedy = (
            "If the sampler is stuck, try smaller steps, a warm-up or another start."
        )
        low, high = x.min(axis=1), x.max(axis=1)
        if low.min() == high.max():
            return f"the draws are constant. {remedy}"
        if np.ptp(self.halves) == 0:
            return f"the draws are constant but for the middle one. {remedy}"
        stuck = np.flatnonzero(low == high)
        if stuck.size == 0 or np.isin(x, (0, 1)).all():
            return ""  # An indicator may well be constant along a moving chain.
        if np.ptp(np.median(self.scaled, axis=1)) == 0:
            return ""  # So may a quantity that nearly always has one value.
        if stuck.size == len(x):
            return f"each chain is constant, and they disagree. {remedy}"
        return f"chain {stuck[0]} (counting from 0) is constant. {remedy}"

    @cached_property
    def doubt(self) -> str:
        """Why a diagnostic may flatter these draws, and what to try; or empty."""
        x, stays = self.values, self._stays
        # A value at which all the chains rest is an atom of the target.
        is_stuck = self.longest_stay > max(x.shape[1] / 2, 50)
        if is_stuck and (len(x) == 1 or np.ptp(np.median(self.scaled, axis=1)) > 0):
            return (
                f"a chain was stuck at one value for {self.longest_stay:,} draws in a "
                "row. Find the place with ml.plots.trace, and try smaller steps."
            )
        moves = len(stays) - len(x)
        if (
            moves < MIN_MOVES <= x.size / 10
            and np.mean(x == np.sort(x, axis=None)[x.size // 2]) > 0.9
        ):
            return (
                f"the draws change value only {moves} time{'s' * (moves != 1)} in "
                f"{x.size:,}. Run for longer, or use moves that change it more often."
            )
        if self.period > 1 and len(np.unique(x[0])) <= self.period:
            return (
                f"the draws are periodic: they repeat every {self.period} steps. Let "
                "each update sometimes leave the state as it is."
            )
        return ""

    @cached_property
    def copies(self) -> str:
        """Which chains end in the very same draws, and what to try; or empty."""
        ends = self.values[:, self.values.shape[1] // 2 :][:, -1000:]
        moving = np.count_nonzero(np.diff(ends), axis=1) >= MIN_SHARED_MOVES
        seen: dict[bytes, int] = {}
        for k in np.flatnonzero(moving).tolist():
            first = seen.setdefault(ends[k].tobytes(), k)
            if first != k and self.period == 1:
                return (
                    f"chains {first} and {k} (counting from 0) end in the very same "
                    "draws, which count twice. Give each chain its own random numbers: "
                    "make one generator, outside the loop over the chains."
                )
        return ""

    @cached_property
    def longest_stay(self) -> int:
        """The most draws in a row at one value; 0 if the draws are discrete."""
        x, longest = self.values, int(self._stays.max())
        return 0 if longest == 1 or (x == np.round(x)).all() else longest

    @cached_property
    def period(self) -> int:
        """The period that the last draws show, or 1."""
        return period(self.values[:4, -1000:])

    @cached_property
    def _stays(self) -> Array:
        """The length of each run of equal draws."""
        x = self.values
        moved = np.ones(x.shape, dtype=bool)
        moved[:, 1:] = x[:, 1:] != x[:, :-1]
        return np.diff(np.flatnonzero(moved), append=x.size)

    @cached_property
    def unit(self) -> float:
        """A power of two near the largest magnitude; dividing by it is exact."""
        return math.ldexp(0.5, math.frexp(np.abs(self.values).max())[1])

    @cached_property
    def scaled(self) -> Array:
        """The draws in that unit, whose squares neither overflow nor vanish."""
        return self.values / self.unit

    @cached_property
    def sd(self) -> float:
        """The standard deviation of all the draws together."""
        return float(self.scaled.std(ddof=1)) * self.unit

    @cached_property
    def halves(self) -> Array:
        """The scaled draws, with each half of a chain as a chain of its own."""
        return split(self.scaled)

    @cached_property
    def ordered(self) -> Array:
        """All the scaled draws, in increasing order."""
        if self.halves.size == self.values.size:
            return self._sorted[1]
        middle = self.scaled[:, self.halves.shape[1]]
        return np.sort(np.append(self._sorted[1], middle), kind="stable")

    @cached_property
    def scores(self) -> Array:
        """The halves, with each draw replaced by the normal score of its rank."""
        return _normal_scores(*self._sorted).reshape(self.halves.shape)

    @cached_property
    def folded_scores(self) -> Array:
        """The same for each draw's distance from the median."""
        order, ordered = self._sorted
        middle = ordered.size // 2
        distance = np.abs(ordered - (ordered[middle - 1] + ordered[middle]) / 2)
        # The distances fall and then rise: a stable sort merges the two runs quickly.
        merge = np.argsort(distance, kind="stable")
        return _normal_scores(order[merge], distance[merge]).reshape(self.halves.shape)

    @cached_property
    def _sorted(self) -> tuple[Array, Array]:
        """The permutation that sorts the flattened halves, and its result."""
        flat = self.halves.ravel()
        order = np.argsort(flat)
        return order, flat[order]


def period(x: Array) -> int:
    """Return the greatest common divisor of the rows' return times, or 1 if few."""
    if (x[:, 1:] == x[:, :-1]).any():
        return 1
    times = np.argsort(x, axis=1, kind="stable")
    values = np.take_along_axis(x, times, axis=1)
    returns = np.diff(times, axis=1)[values[:, 1:] == values[:, :-1]]
    return int(np.gcd.reduce(returns)) if len(returns) >= MIN_RETURNS else 1


def split(x: Array) -> Array:
    """Return the first and last halves of each row; an odd middle draw is left out."""
    half = x.shape[1] // 2
    return np.concatenate([x[:, :half], x[:, -half:]])


def _normal_scores(order: Array, ordered: Array) -> Array:
    """Return Φ⁻¹((rank − 3/8) / (N + 1/4)) of each value, in its original place."""
    from scipy.special import ndtri

    edges = np.flatnonzero(np.r_[True, ordered[1:] != ordered[:-1], True])
    ranks, counts = (edges[:-1] + edges[1:] + 1) / 2, np.diff(edges)  # ties share one
    scores = np.empty(ordered.size)
    scores[order] = np.repeat(ndtri((ranks - 3 / 8) / (ordered.size + 1 / 4)), counts)
    return scores
