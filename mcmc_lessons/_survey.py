"""Find where a one-dimensional density lies, at any location and scale.

The survey steps outwards from a point in growing strides until the density has
died away, and then halves every interval that may hold much of the mass. The
trapezoid rule over those points gives the normalising constant and the CDF.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ._calls import evaluate, log_values, probe
from ._validation import Array, LogDensity

# Four strides to each doubling, from 1e-40 to 1e40, none of them a round number at
# which a density might have a pole.
STRIDES = 2.0 ** (np.arange(-532, 532) / 4 + 1 / math.pi)
NEGLIGIBLE = 300.0  # a fall in log-density, still well short of underflow
MAX_SHARE = 1 / 2000  # of the mass, in one interval
MAX_HALVINGS = 70
MAX_POINTS = 50_000
NOWHERE = "log_density was -inf at every point tried. Give a start inside the support."


@dataclasses.dataclass(frozen=True)
class Survey:
    """A normalised density and its CDF, at the sorted points `x`."""

    x: Array
    density: Array
    cumulative: Array
    log_normalizer: float

    @classmethod
    def of(
        cls, log_f: Callable[[Array], ArrayLike], x: Array, log_p: Array, share: float
    ) -> Survey:
        """Halve the intervals of `x` until none may hold over `share` of the mass.

        If `x` holds integers, so do the points that are added.
        """
        for _ in range(MAX_HALVINGS):
            middles = x[:-1] + (np.diff(x) / 2).astype(x.dtype)
            has_room = (x[:-1] < middles) & (middles < x[1:])
            cells = np.flatnonzero(_too_coarse(x, log_p, share) & has_room)
            if not cells.size or x.size > MAX_POINTS:
                break
            x = np.insert(x, cells + 1, middles[cells])
            log_p = np.insert(log_p, cells + 1, log_f(middles[cells]))
        p = np.exp(log_p - log_p.max())
        mass = np.r_[0, np.cumsum(np.diff(x) * (p[1:] + p[:-1]) / 2)]
        return cls(x, p / mass[-1], mass / mass[-1], log_p.max() + np.log(mass[-1]))

    def pdf(self, x: Array) -> Array:
        """Return the density at `x`."""
        return np.interp(x, self.x, self.density, left=0, right=0)

    def cdf(self, x: Array) -> Array:
        """Return the mass at or below `x`."""
        return np.interp(x, self.x, self.cumulative)

    def quantile(self, p: Array | Sequence[float]) -> Array:
        """Return the points below which the masses `p` lie."""
        return np.interp(p, self.cumulative, self.x)

    def typical_point(self) -> float:
        """Return the point of highest density, away from the ends of the support."""
        points = self.quantile(np.linspace(0.1, 0.9, 81))
        return float(points[self.pdf(points).argmax()])

    def bounds(self) -> tuple[float, float]:
        """Return a range that shows nearly all the mass, short of any long tails."""
        return tuple(body(self.quantile([0.001, 0.1, 0.9, 0.999]), 1.5, margin=0.1))

    def acceptance(
        self, width: float, step_quantile: Callable[[Array], Array]
    ) -> float:
        """Return E min(1, p(x + step) / p(x)) for a random walk, on a lattice."""
        k = np.arange(10_000) + 0.5
        x = self.quantile(k / k.size)
        y = x + width * step_quantile(k * (math.sqrt(5) - 1) / 2 % 1)
        here = np.maximum(self.pdf(x), np.finfo(float).tiny)
        return float(np.mean(np.minimum(self.pdf(y), here) / here))


def body(quantiles: Array, longest_tail: float = 0.5, margin: float = 0.0) -> Array:
    """Return ``[low, high]`` for a law, given its two ends and those of its bulk.

    Each tail is cut `longest_tail` widths of the bulk beyond it, if it has any width.
    """
    low, a, b, high = quantiles
    reach = np.where(b > a, longest_tail * (b - a), np.inf)
    low, high = np.maximum(low, a - reach), np.minimum(high, b + reach)
    return np.array([low - margin * (high - low), high + margin * (high - low)])


@np.errstate(all="ignore")  # far tails underflow; NaN is still refused
def survey(
    log_density: LogDensity, start: float | None, bounds: tuple[float, float] | None
) -> Survey:
    """Survey `log_density` about `start`, and closely between any `bounds`."""
    found = {} if start is None else {start: evaluate(log_density, start)}
    if -math.inf in found.values():
        raise ValueError(
            f"log_density is -inf at start={start:g}. Start inside the support, or "
            "leave start out."
        )
    found.update(_step_outwards(log_density, start or 0.0))
    if bounds:
        x = bounds[0] + (np.arange(1000) + 1 / math.pi) / 1000 * np.ptp(bounds)
        found.update(zip(x.tolist(), log_values(log_density, x), strict=True))
    x, log_p = np.array(sorted(found.items())).T
    if log_p.max() == -math.inf:
        raise ValueError(NOWHERE)
    result = Survey.of(lambda y: [*log_values(log_density, y)], x, log_p, MAX_SHARE)
    if np.abs(result.quantile([0.01, 0.99])).max() > 1e-3 * STRIDES[-1]:
        raise ValueError(
            "log_density does not die away far from the start, so it cannot be "
            "normalised. Check its sign, that it is the logarithm of the density, "
            "and that it returns -inf outside the support."
        )
    return result


def _step_outwards(f: LogDensity, origin: float) -> Iterator[tuple[float, float]]:
    """Yield x and log f ever further to each side of `origin`, while there is mass."""
    best, reach, sides = -math.inf, math.inf, [-1, 1]
    for stride in STRIDES.tolist():
        for side in tuple(sides):
            value = evaluate(f, x := origin + side * stride)
            yield x, value
            best = max(best, value)
            if value == -math.inf:
                # The support may have a gap, so look some way past its end.
                done = stride > 16 * reach
            else:
                reach, done = stride, value < best - NEGLIGIBLE
            if done:
                sides.remove(side)


def _too_coarse(x: Array, log_p: Array, most: float) -> Array:
    """Mark the intervals that may hold much mass, or that border a sharp peak."""
    p = np.exp(log_p - log_p.max())
    share = np.diff(x) * np.maximum(p[1:], p[:-1])
    coarse = share > most * share.sum()
    left, middle, right = log_p[:-2], log_p[1:-1], log_p[2:]
    lower = np.minimum(left, right)
    peak = (middle >= np.maximum(left, right)) & np.isfinite(lower)
    peak &= (middle > lower + 0.5) & (middle < log_p.max())
    coarse[:-1] |= peak
    coarse[1:] |= peak
    return coarse


def edge_of_support(log_density: LogDensity, inside: float, outside: float) -> float:
    """Return where the support ends between two points, by bisection."""
    for _ in range(50):
        middle = float(inside + outside) / 2
        if evaluate(log_density, middle) > -np.inf:
            inside = middle
        else:
            outside = middle
    return inside


def log_mass_outside(log_density: LogDensity, low: float, high: float) -> Array:
    """Return the logarithms of the masses below `low` and above `high`, roughly.

    The caller never asked for these points, so a failure there is no fault.
    """
    reach = (high - low) * np.r_[0, np.geomspace(1e-7, 100, 300)]
    middles = (reach[1:] + reach[:-1]) / 2
    logs = probe(log_density, np.r_[low - middles, high + middles], -np.inf)
    return np.logaddexp.reduce(logs.reshape(2, -1) + np.log(np.diff(reach)), axis=1)
