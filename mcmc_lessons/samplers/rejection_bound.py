"""The best bound for rejection sampling in one dimension.

The bound is log M = sup [log f(x) − log q(x)]. The log-ratio is scanned on a grid that
reaches far into the tails, and each of its highest peaks is then magnified. A ratio
that goes on rising, in a tail or under magnification, is unbounded.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from .._calls import log_values, probe
from .._validation import Array, LogDensity, as_interval, check_log_density, show
from ._independent_draws import Source

N_GRID = 4000
N_PEAKS = 50


def find_log_bound(
    log_density: LogDensity, proposal: Any, *, bounds: Iterable[float] | None = None
) -> float:
    """Find the least `log_bound` that `rejection_sample` can use.

    Parameters
    ----------
    log_density : callable
        Takes one number and returns the logarithm of the density, up to a constant;
        ``-inf`` outside the support.
    proposal : frozen SciPy distribution
        A law on the real line or on the integers.
    bounds : pair of float, optional
        Search only this interval, which should hold the support of the target.
        Either end may be infinite. By default, the whole line.

    Returns
    -------
    float
        The supremum of ``log_density(x) - proposal.logpdf(x)``, plus a margin of
        1e-8 for rounding.

    Raises
    ------
    ValueError
        If the ratio is unbounded: the proposal's tails are too thin, the target has
        a pole, or it has mass where the proposal has none.

    Notes
    -----
    This is a search and not a proof. It can miss a spike narrower than about a
    thousandth of the proposal's spread, or of `bounds`. On the integers it looks a
    thousand interquartile ranges to each side, and extrapolates from there.

    Examples
    --------
    >>> from scipy import stats
    >>> import mcmc_lessons as ml
    >>> round(ml.find_log_bound(lambda x: -x * x / 2, stats.cauchy()), 4)  # at x = ±1
    1.3379
    """
    check_log_density(log_density)
    source = Source(proposal)
    if shape := source.shape:
        raise ValueError(
            f"proposal draws vectors of shape {shape}, but find_log_bound works in one "
            "dimension only. Derive the bound by hand, or use importance_sample."
        )
    whole_line = (-math.inf, math.inf)
    low, high = as_interval(whole_line if bounds is None else bounds, finite=False)
    ratio = _LogRatio(log_density, source.law)
    x = ratio.grid(low, high)
    values, log_f = ratio(x)
    if not (values > -np.inf).any():
        raise ValueError(
            "log_density is -inf at every point tried. If its support is narrow or "
            "far from the proposal, pass bounds=(low, high) around it."
        )

    best = -math.inf
    first, last = max(low, ratio.support[0]), min(high, ratio.support[1])
    for end, outward in ((first, slice(None, None, -1)), (last, slice(None))):
        if math.isinf(end):
            distance = math.copysign(1, end) * (x[outward] - ratio.median)
            limit = _tail_limit(distance, values[outward], log_f[outward])
            if limit == math.inf:
                examples = "nbinom or zipf" if ratio.discrete else "t or cauchy"
                raise ValueError(
                    f"The ratio is unbounded: it is still rising as x goes to {end:+}, "
                    "so the proposal's tail is thinner than the target's. Use a "
                    f"proposal with heavier tails, such as {examples} from scipy.stats."
                )
            best = max(best, limit)
    padded = np.r_[-np.inf, np.where(np.isnan(values), -np.inf, values), -np.inf]
    height = padded[1:-1]
    peaks = np.flatnonzero((height > padded[:-2]) & (height >= padded[2:]))
    for i in peaks[np.argsort(-height[peaks])[:N_PEAKS]]:
        left, right = x[max(i - 1, 0)], x[min(i + 1, len(x) - 1)]
        best = max(best, _magnify(ratio, left, x[i], right, height[i]))
    return float(best + 1e-8)


class _LogRatio:
    """log f − log q, and NaN wherever floating point cannot tell."""

    def __init__(self, log_density: LogDensity, proposal: Any) -> None:
        self._log_f = log_density
        self.discrete = not hasattr(proposal, "logpdf")
        self._log_q = proposal.logpmf if self.discrete else proposal.logpdf
        self.support = proposal.support()
        self._quantiles = proposal.ppf((np.arange(N_GRID) + 0.5) / N_GRID)
        self.median = self._quantiles[N_GRID // 2]
        self._highest = -math.inf  # of log f, so far

    def grid(self, low: float, high: float) -> Array:
        """Return points that are dense in the bulk and reach far into the tails."""
        q = self._quantiles
        spread = q[3 * N_GRID // 4] - q[N_GRID // 4] or 1
        # Python works out k! or 4**k exactly, which for a huge k takes hours.
        reach = spread * np.geomspace(1e-2, 1e3 if self.discrete else 1e9, 2500)
        parts = [q, np.linspace(q[0], q[-1], N_GRID)]
        parts += [self.median - reach, self.median + reach]
        for end in filter(math.isfinite, (low, high, *self.support)):
            near = reach[:1000:50] * 1e-4
            parts += [end - near, [end], end + near]
        if math.isfinite(high - low):
            parts.append(np.linspace(low, high, N_GRID))
        x = np.sort(self.snap(np.concatenate(parts)))
        x = x[np.r_[True, np.diff(x) > 1e-12 * np.abs(x[1:])]]  # no near twins
        return x[(low <= x) & (x <= high)]

    def snap(self, x: Array) -> Array:
        """Return `x` as states that the proposal could make."""
        return np.round(x).astype(np.int64) if self.discrete else x

    def __call__(self, x: Array) -> tuple[Array, Array]:
        """Return the log-ratio and log f."""
        # Only in the proposal's bulk is a failure of the log-density an error.
        first, last = self._quantiles[[0, -1]]
        bulk = (first < x) & (x < last)
        if self.discrete:
            bulk |= (x == first) | (x == last)
        log_f = np.empty(len(x))
        with np.errstate(all="ignore"):
            log_f[bulk] = list(log_values(self._log_f, x[bulk]))
            log_f[~bulk] = probe(self._log_f, x[~bulk])
            log_q = self._log_q(x)
            values = np.where(log_f == -np.inf, -np.inf, log_f - log_q)
        outside = (x < self.support[0]) | (x > self.support[1])
        if (uncovered := outside & (values == np.inf)).any():
            point = x[uncovered][np.argmax(log_f[uncovered])]
            raise ValueError(
                f"The ratio is unbounded: the target has mass at {show(point)}, "
                "outside the proposal's support. Use a proposal that covers it or, if "
                "the target has none there, make log_density return -inf or pass "
                "bounds."
            )
        # Far out, the difference is lost to rounding, and log(exp(...)) underflows.
        noisy = np.maximum(np.abs(log_f), np.abs(log_q)) > 1e9
        self._highest = np.fmax.reduce(log_f, initial=self._highest)
        noisy |= _near_underflow(log_q)
        noisy |= _near_underflow(log_f) & (log_f < self._highest - 300)
        lost = ~bulk & noisy & (log_f != -np.inf)
        return np.where(lost, np.nan, values), log_f


def _near_underflow(log: Array) -> Array:
    return (log > -746) & (log < -700)


def _tail_limit(distance: Array, values: Array, log_f: Array) -> float:
    """Return the limit of a ratio that rises outwards, or else ``-inf``."""
    known = np.flatnonzero(np.isfinite(values) & (distance > 0))
    if not len(known):
        return -math.inf
    last = known[-1]
    if last + 1 < len(values) and log_f[last + 1] == -np.inf:
        return -math.inf  # the target stops here
    # The highest value in each of three stretches, each four times as far out.
    stretch = np.floor(np.log(distance[last] / distance[known]) / math.log(4))
    far, middle, near = (values[known[stretch == k]] for k in range(3))
    if not (len(middle) and len(near)):
        return -math.inf
    rise, earlier = far.max() - middle.max(), middle.max() - near.max()
    steady = (np.diff(far) >= 0).all()
    if rise > (1e-4 if steady else 0.1) and rise > 0.8 * earlier:
        return math.inf
    if steady and 0 < rise <= 0.8 * earlier:  # sum the geometric series of rises
        return far.max() + rise * rise / (earlier - rise)
    return -math.inf


def _magnify(
    ratio: _LogRatio, left: float, at: float, right: float, top: float
) -> float:
    """Close in on the peak `at`, tenfold each time, and return its height."""
    tops = [top]
    while len(tops) < 14 and right - left > 1e4 * np.spacing(abs(float(at))):
        x = np.r_[np.linspace(left, at, 11), np.linspace(at, right, 11)]
        x = np.unique(ratio.snap(x))
        values = ratio(x)[0]
        i = int(np.argmax(np.where(np.isnan(values), -np.inf, values)))
        left, at, right = x[max(i - 1, 0)], x[i], x[min(i + 1, len(x) - 1)]
        tops.append(max(tops[-1], values[i]))
    if tops[-1] == math.inf or (len(tops) > 5 and tops[-1] > tops[-4] + 0.02):
        raise ValueError(
            f"The ratio is unbounded near x = {at:.6g}, where the target has a pole or "
            "the proposal's density falls to zero. Use a proposal with more mass there."
        )
    return tops[-1]
