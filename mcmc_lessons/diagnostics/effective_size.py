"""How many independent draws a chain is worth, and the error of its mean.

The mean of N dependent draws with variance σ² has variance close to τσ²/N, where

    τ = 1 + 2 Σₜ ρ(t),    t = 1, 2, …

is the integrated autocorrelation time. The effective sample size is ESS = N/τ, and
the Monte Carlo standard error of the mean is σ/√ESS.

The estimates are those of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021),
"Rank-normalization, folding, and localization: an improved R-hat for assessing
convergence of MCMC", Bayesian Analysis 16(2).
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._validation import Array, as_choice
from ._coordinate import Chains
from .autocorrelation import autocovariance, pooled_autocorrelation
from .run import each_coordinate


def ess(draws: ArrayLike, method: str = "bulk") -> Any:
    """Estimate the effective sample size of all the chains together.

    Parameters
    ----------
    draws : Trace or array_like
        Shaped ``(draw,)``, ``(chain, draw)`` or ``(chain, draw, dim)``.
    method : {"bulk", "tail", "mean", "lag1"}
        ``"bulk"`` works on the normal scores of the ranks, so it needs no finite
        variance. ``"tail"`` is the smaller ESS of the indicators of lying at or
        below the 5% and the 95% quantile. ``"mean"`` works on the draws themselves,
        and is the one that gives the error of their mean. ``"lag1"`` is
        N(1 − ρ₁)/(1 + ρ₁), which is right for an AR(1) process and can be hundreds
        of times too hopeful for a chain that seldom changes mode.

    Returns
    -------
    float or ndarray
        One number, or one for each coordinate of a vector state.

    Notes
    -----
    The result is NaN, with a warning, if a chain has fewer than 4 draws, holds NaN
    or infinity, or is constant. Indicators (0 or 1) and quantities with the same
    median in every chain may be constant in some chains, unless all draws are equal.
    A chain that hardly moved, or that repeats a cycle, gets a number and a warning,
    and so do draws whose first axis seems to be time.

    Negative correlation can make the ESS larger than N; it is capped at N log₁₀ N.
    Where the 95% quantile is also the largest draw, as it can be for discrete draws,
    ``"tail"`` uses the indicator of lying below it. Chains shorter than about 50 τ
    give an unreliable estimate, usually too high, and `Trace.summary` says so.

    Examples
    --------
    Repeating each of 4,000 independent draws five times adds nothing:

    >>> import mcmc_lessons as ml
    >>> draws = np.random.default_rng(1).normal(size=4000).repeat(5)
    >>> round(ml.ess(draws), -3)
    4000.0
    """
    statistic = _METHODS[as_choice("method", method, _METHODS)]
    return each_coordinate(draws, statistic, "The ESS")


def mcse(draws: ArrayLike) -> Any:
    """Estimate the Monte Carlo standard error of the mean of the draws.

    It is their standard deviation over the root of ``ess(draws, "mean")``. For the
    error of the mean of a function, pass the function's values. It assumes a finite
    variance, which `Trace.summary` tests, and knows nothing of a region that no chain
    has visited.

    Parameters
    ----------
    draws : Trace or array_like
        Shaped ``(draw,)``, ``(chain, draw)`` or ``(chain, draw, dim)``.

    Returns
    -------
    float or ndarray
        One number, or one for each coordinate of a vector state. It is NaN, with a
        warning, in the same cases as `ess`.

    Examples
    --------
    >>> import mcmc_lessons as ml
    >>> draws = np.random.default_rng(1).normal(size=(4, 2500))
    >>> round(ml.mcse(draws), 3)
    0.01
    """
    return each_coordinate(
        draws, lambda chains: standard_error(chains, mean_ess(chains)), "The MCSE"
    )


def standard_error(chains: Chains, size: float) -> float:
    """Return the error of the mean of draws that are worth `size` independent ones."""
    return chains.sd / math.sqrt(size)


def effective_size(x: Array) -> float:
    """Return the ESS of two or more rows, by Geyer's initial monotone sequence."""
    n = x.shape[1]
    means = x.mean(axis=1, keepdims=True)
    covariance = autocovariance(x - means, n - 1)
    within = covariance[0] * n / (n - 1)
    total = covariance[0] + means.var(ddof=1)
    rho = 1 - (within - covariance) / total  # Stays high if the rows disagree.
    rho[0] = 1

    # For a reversible chain the sums ρ(2k) + ρ(2k + 1) are positive and decreasing.
    # Stop at the first that is not positive, since the rest is noise.
    n_pairs = max((n - 1) // 2, 1)
    pairs = rho[: 2 * n_pairs].reshape(-1, 2).sum(axis=1)
    stop = int(np.argmax(pairs <= 0)) if (pairs <= 0).any() else n_pairs - 1
    tau = 2 * np.minimum.accumulate(pairs[:stop]).sum() - 1
    # Half a step further steadies the estimate for a chain that alternates.
    if rho[2 * stop] > 0 or pairs[stop] >= 0:
        tau += rho[2 * stop]
    return _capped(x.size, tau)


def bulk_ess(chains: Chains) -> float:
    """Return the ESS of the normal scores."""
    return effective_size(chains.scores)


def mean_ess(chains: Chains) -> float:
    """Return the ESS of the draws themselves."""
    return effective_size((chains.halves - chains.halves.min()) / np.ptp(chains.halves))


def tail_ess(chains: Chains) -> float:
    """Return the smaller ESS of the indicators of the two 5% tails."""
    sizes = []
    for probability in (0.05, 0.95):
        quantile = chains.ordered[int(probability * (chains.ordered.size - 1))]
        below = chains.halves <= quantile
        if below.all():
            below = chains.halves < chains.halves.max()
        elif not below.any():
            below = chains.halves == chains.halves.min()
        sizes.append(effective_size(below.astype(float)))
    return min(sizes)


def lag1_ess(chains: Chains) -> float:
    """Return the ESS of an AR(1) process with the same correlation at lag 1."""
    rho = pooled_autocorrelation(chains, 1)[1]
    return _capped(chains.values.size, (1 + rho) / (1 - rho))


def _capped(n_draws: int, tau: float) -> float:
    """Return N/τ, or N log₁₀ N if τ is too small to be believed."""
    return n_draws / max(float(tau), 1 / math.log10(n_draws))


_METHODS = {"bulk": bulk_ess, "tail": tail_ess, "mean": mean_ess, "lag1": lag1_ess}
