"""How heavy a tail is, and whether an average rests on too few of its terms.

If the terms have a tail P(w > t) ~ t^(-1/k), their variance is finite only for
k < 1/2, and their mean only for k < 1. As in Vehtari, Simpson, Gelman, Yao and Gabry
(2024), "Pareto smoothed importance sampling", k is estimated by fitting a generalised
Pareto law to the largest terms, by the method of Zhang and Stephens (2009).
"""

from __future__ import annotations

import math

import numpy as np

from .._validation import Array, warn
from ..algorithms.importance import effective_size


def pareto_k(weights: Array, n_tail: int | None = None) -> float:
    """Return the tail shape k, or NaN if under five weights stand above the rest."""
    n_tail = n_tail or math.ceil(min(len(weights) / 5, 3 * math.sqrt(len(weights))))
    top = np.sort(weights)[-n_tail - 1 :] / weights.max()
    excess = top[top > max(top[0], 1e-300)] - top[0]
    n = len(excess)
    if n < 5:
        return math.nan
    # Average theta = -k / scale over a grid, weighted by its profile likelihood.
    m = 30 + math.isqrt(n)
    spread = 1 - np.sqrt(m / (np.arange(m) + 0.5))
    theta = 1 / excess[-1] + spread / (3 * excess[int(n / 4 + 0.5) - 1])
    theta = theta[theta != 0]
    k = np.log1p(-np.outer(theta, excess)).mean(axis=1)
    log_likelihood = n * (np.log(-theta / k) - k - 1)
    best = np.average(theta, weights=np.exp(log_likelihood - log_likelihood.max()))
    fitted = np.log1p(-best * excess).mean()
    return float((n * fitted + 10 * 0.5) / (n + 10))  # a weak prior, centred on 0.5


def doubt(weights: Array, *, min_ess: float, max_k: float) -> str | None:
    """Return the reason not to trust an average of `weights`, if there is one."""
    n, ess = len(weights), effective_size(weights)
    if ess < min_ess:
        return (
            f"the {n:,} draws are worth only {ess:.1f} (the effective sample size), "
            f"and one of them carries {weights.max() / weights.sum():.0%} of the total"
        )
    # Bounded weights can fit a large k, but then they crowd against their bound.
    crowded = n < 10 or weights.max() < 1.5 * np.partition(weights, -10)[-10]
    if not crowded and (k := pareto_k(weights)) > max_k:
        return (
            f"the largest values have a heavy tail (Pareto k = {k:.2f}, and above 0.5 "
            "the variance is infinite or too large to estimate)"
        )
    return None


def deviations(values: Array) -> Array:
    """Return `values` less their median, or `values` itself if they do not vary.

    A constant added to a function leaves its error unchanged, and so must not hide
    the few values that carry that error.
    """
    median = np.median(values, axis=0)
    gaps = values - median
    gaps[np.abs(gaps) <= 1e-12 * np.abs(median)] = 0  # rounding error
    return gaps if gaps.any() else values


def check_terms(terms: Array, what: str) -> None:
    """Warn if the average of `terms`, shaped (draw, ...), cannot be trusted."""
    n = len(terms)
    for column in np.abs(terms).reshape(n, -1).T:
        reason: str | None = f"it was zero at all {n:,} draws"
        if column.any():
            reason = doubt(column, min_ess=min(10, n / 10), max_k=0.7)
        elif terms.any():
            continue  # a zero entry of a vector or matrix
        if reason:
            warn(
                f"The average of {what} and its error cannot be trusted: {reason}. Use "
                f"importance_sample with a proposal that is large where {what} is."
            )
            return
