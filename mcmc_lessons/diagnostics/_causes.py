"""Tests that tell one cause of bad mixing from another.

Their error rates are in docs/advice.md.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._validation import Array
from ._coordinate import Chains, period
from .tails import pareto_k

MAX_PARETO_K, LIGHT_FAR_K, HEAVY_FAR_K = 0.5, 0.2, 0.7
MIN_TAIL_ESS = 20
#: Pareto's k for the outer half of the draws. It is 0 for an exponential law.
LONG_TAIL_K = 0.25
#: A stray chain's mean log-density is this many standard deviations below the best.
STRAY_GAP = 4.0
#: A funnel is at least this many times wider at its mouth than at its neck.
FUNNEL_RATIO = 2.5
#: Bounds on `_growth`, which is 4 for a free random walk and 1 for a settled chain.
WANDERING, SETTLED = 2.8, 1.6
#: A chain that runs this far along a flat ridge may be frozen there by rounding.
RUNAWAY = 1e12
NEAR_OVERFLOW = 1e305


class Funnel(NamedTuple):
    """Coordinates whose spread depends on the coordinate numbered `scale`."""

    scale: int
    members: list[int]
    ratio: float
    narrows_downwards: bool


def heavy_tail(chains: Chains, ess: float) -> float:
    """Return Pareto's k if either tail is too heavy for a variance, or else 0."""
    if ess < MIN_TAIL_ESS:
        return 0.0
    x = chains.ordered - chains.ordered[chains.values.size // 2]
    # Values that differ by a rounding error are ties, and not a scale of their own.
    x = x.astype(np.float32).astype(float)
    return max(_heavy_side(x[::-1], ess), _heavy_side(-x, ess))


def _heavy_side(x: Array, ess: float) -> float:
    """Judge the tail with which `x`, in decreasing order and of median 0, begins.

    A random walk seldom reaches the far tail, so k is fitted to a whole sixth of the
    draws. The usual fit, to the few most distant, is noisier, and overrules it only
    when it is far from the limit.
    """
    # A tail lengthens at each halving of its mass. A far mode does so in one leap.
    marks = x[len(x) // (6 * 2 ** np.arange(7))]
    if marks[0] <= 0 or np.diff(np.log(marks)).max() >= 0.4 * np.ptp(np.log(marks)):
        return 0.0
    k = _fitted_k(x, len(x) // 6)
    far = _fitted_k(x, math.ceil(len(x) * min(1 / 6, 3 / math.sqrt(ess))))
    if k > MAX_PARETO_K and far > LIGHT_FAR_K:
        return k
    return far if far > HEAVY_FAR_K else 0.0


def long_tail_from_edge(chains: Chains, proposals: Array, ess: float) -> bool:
    """Tell whether proposals overshoot an edge, and the other tail is long.

    A random walk is geometrically ergodic only if the tails fall at least
    exponentially. The logarithm of the distance from the edge has much shorter ones.
    """
    if ess < 5 * MIN_TAIL_ESS:
        return False
    for sign in 1, -1:
        x = (sign * chains.ordered)[::-sign]
        edge, median, far = x[-1], x[len(x) // 2], x[len(x) // 100]
        # Steps on the log scale pass the lowest draw too, but only just.
        beyond = (edge - (median - edge) / 4) * chains.unit
        if (
            far - median > 4 * (median - edge) > 0
            and np.mean(sign * proposals < beyond) > 0.02
            and _fitted_k(x - median, len(x) // 2) > LONG_TAIL_K
        ):
            return True
    return False


def _fitted_k(x: Array, n_tail: int) -> float:
    """Return k for the first `n_tail` of `x`, thinned to at most 4,000."""
    skip = math.ceil(n_tail / 4000)
    return pareto_k(x[: n_tail + skip : skip], n_tail // skip)


def joint_period(draws: Array) -> int:
    """Return the period of whole states, which no one coordinate need show."""
    x = np.atleast_3d(draws)[:4, -1000:]
    _, labels = np.unique(x.reshape(-1, x.shape[2]), axis=0, return_inverse=True)
    return period(labels.reshape(x.shape[:2]))


def stray_chains(log_densities: Array) -> tuple[list[int], Array]:
    """Return the chains that settled far below the best, and every chain's level."""
    late = np.clip(log_densities[:, log_densities.shape[1] // 2 :], -1e100, 1e100)
    level, spread = late.mean(axis=1), late.std(axis=1)
    best = level.argmax()
    # Even in one dimension a log-density has a spread of about 0.7.
    gaps = (level[best] - level) / np.maximum(spread, max(spread[best], 0.7))
    # One that still climbs has found no mode. A steady rise comes to 2.6 spreads.
    quarter = max(late.shape[1] // 4, 1)
    rise = late[:, -quarter:].mean(axis=1) - late[:, :quarter].mean(axis=1)
    return np.flatnonzero((gaps > STRAY_GAP) & (rise <= 1.5 * spread)).tolist(), level


def wanders_freely(x: Array, log_densities: Array) -> bool:
    """Tell whether `x` spreads like a free random walk that the density ignores."""
    if not (np.isfinite(x).all() and np.isfinite(log_densities).all()):
        return False
    growth, level = _growth(x), np.ptp(log_densities, axis=1) == 0
    if math.isnan(growth):
        return bool(np.abs(x).max() > RUNAWAY)
    if level.any() and _growth(x[level]) > WANDERING:
        return True
    return growth > WANDERING and _growth(log_densities) < SETTLED


def rounding_limit(chains: Chains) -> float | None:
    """Return where only floating-point arithmetic stops the draws, if anywhere.

    With `bounds`, a chain on an improper target soon reaches overflow or the last
    number before the bound. It then mixes well, on what is left of the target.
    """
    if chains.unit > NEAR_OVERFLOW:
        return float(chains.values.flat[np.abs(chains.values).argmax()])
    for sign in 1, -1:
        x = (sign * chains.ordered)[::sign]
        # There are draws at every scale of distance, down to the last few digits.
        marks = x[0] + abs(np.spacing(x[0])) * np.array([0, 1e3, 1e6, 1e9, 1e12])
        if np.diff(x.searchsorted(marks, "right"), append=len(x)).all():
            return float(sign * x[0] * chains.unit)
    return None


def _growth(x: Array) -> float:
    """Return the typical distance covered in 16 spells over that covered in one.

    The median ignores a rare leap between modes. The result is NaN if nothing moves.
    """
    spell = max(x.shape[1] // 256, 1)
    x = x[:, ::spell]
    if x.shape[1] < 64:
        return math.nan
    short, long = (np.median(np.abs(x[:, lag:] - x[:, :-lag])) for lag in (1, 16))
    return float(long / short) if short else math.nan


def find_funnel(draws: Array) -> Funnel | None:
    """Return the coordinate on which the spread of the most others depends, if any.

    Sort the draws into fifths by one coordinate. In a funnel, what linear regression
    on the rest leaves of another coordinate widens steadily from fifth to fifth.
    """
    if draws.ndim < 3 or not 2 <= draws.shape[2] <= 200:
        return None
    draws = draws[:, draws.shape[1] // 4 :].astype(float)
    draws = draws[:, :: math.ceil(draws[..., 0].size / 6000)]
    x = np.unique(np.concatenate(draws), axis=0)
    if len(x) < max(200, 10 * x.shape[1]) or not np.abs(x).max() < 1e300:
        return None
    # Separate modes differ in width too, but no one chain runs from end to end.
    low, high = np.quantile(x, [0.2, 0.8], axis=0)
    spanned = ((draws < low).any(axis=1) & (draws > high).any(axis=1)).any(axis=0)
    x = np.random.default_rng(0).permutation(x)[: len(x) // 5 * 5]
    x = (x - x.mean(axis=0)) / np.where(np.ptp(x, axis=0) > 0, np.ptp(x, axis=0), 1)
    precision = np.linalg.inv(x.T @ x + 1e-10 * np.eye(x.shape[1]))
    residuals = x @ precision
    found = []
    for k in np.flatnonzero(spanned).tolist():
        # Take coordinate k out of the regressions.
        rest = residuals - np.outer(residuals[:, k], precision[k] / precision[k, k])
        rest[:, k] = 0
        fifths = rest[np.sort(x[:, k].argsort().reshape(5, -1), axis=1)]
        # The gaps between close pairs measure the arms of a banana, not its span.
        widths = np.quantile(np.abs(np.diff(fifths, axis=1)), 0.25, axis=1)
        for downwards, w in (True, widths), (False, widths[::-1]):
            steady = (w[1:] > 1.05 * w[:-1]).all(axis=0) & (w[0] > 0)
            members = np.flatnonzero(steady & (w[-1] > FUNNEL_RATIO * w[0]))
            if members.size:
                ratio = float(np.median(w[-1, members] / w[0, members]))
                found.append(Funnel(k, members.tolist(), ratio, downwards))
    return max(found, key=lambda f: (len(f.members), f.ratio), default=None)
