"""`importance_sample`, and the weighted draws that it returns."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._calls import log_values
from .._validation import (
    Array,
    LogDensity,
    Seed,
    as_count,
    as_generator,
    check_callable,
    check_log_density,
    warn,
)
from ..algorithms import importance
from ..diagnostics.tails import check_terms, deviations, doubt, pareto_k
from ..running.review import review_draws
from ._independent_draws import Source, collect, real_values
from .integration import Estimate


def importance_sample(
    log_density: LogDensity,
    proposal: Any,
    n_draws: int,
    seed: Seed = None,
    *,
    check_weights: bool = True,
) -> ImportanceSample:
    """Draw from a proposal, and weight the draws towards a target.

    The estimators are in ``mcmc_lessons.algorithms.importance``.

    Parameters
    ----------
    log_density : callable
        Takes one state and returns the logarithm of the density, up to a constant;
        ``-inf`` outside the support.
    proposal : frozen SciPy distribution
        Continuous, discrete or multivariate. It must cover the target, and its tails
        should be heavier. No diagnostic sees mass that the proposal never reaches.
    n_draws : int
        The number of draws.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same draws.
    check_weights : bool
        Warn if the effective sample size is below 50 (and 60% of the draws), or the
        weights have a heavy tail. Pass False for a rare event, where only f times
        the weight need be tame. `ImportanceSample.expectation` checks that product
        itself, and the weights too if it is to divide by their sum.

    Returns
    -------
    ImportanceSample
        If an error or Ctrl-C stops the run, the exception's ``partial_result`` holds
        the weighted draws so far.

    Examples
    --------
    >>> from scipy import stats
    >>> import mcmc_lessons as ml
    >>> sample = ml.importance_sample(lambda x: -x * x / 2, stats.t(4), 10_000, seed=1)
    >>> round(sample.expectation(lambda x: x * x).value, 1)
    1.0

    The chance that a standard normal exceeds 5, from a proposal centred there:

    >>> normal, shifted = ml.targets.Normal(), stats.norm(5)
    >>> sample = ml.importance_sample(normal, shifted, 10_000, 1, check_weights=False)
    >>> f"{sample.expectation(lambda x: x > 5, self_normalized=False).value:.0e}"
    '3e-07'
    """
    check_log_density(log_density)
    source = Source(proposal)
    n = as_count("n_draws", n_draws, bytes_each=8 * source.size + 64)
    draws, log_q = source.draw(n, as_generator(seed))

    def weighted(log_p: Array | list[float]) -> ImportanceSample | None:
        log_weights = np.array(log_p) - log_q[: len(log_p)]
        if not np.isfinite(log_weights).any():
            return None
        return ImportanceSample(draws[: len(log_p)], log_weights)

    log_p = collect(log_values(log_density, draws), n, weighted)
    if (sample := weighted(log_p)) is None:
        raise ValueError(
            f"log_density is -inf at all {n:,} draws, so every weight is zero. Use a "
            "proposal that covers the support of the target."
        )
    review_draws(log_density, draws, log_p)
    if check_weights and not sample._check_weights():
        return replace(sample, _warned=True)
    return sample


@dataclass(frozen=True, eq=False, repr=False)
class ImportanceSample:
    """Weighted draws, as `importance_sample` returns them.

    Attributes
    ----------
    draws : ndarray
        The draws from the proposal, shaped ``(draw,)`` or ``(draw, dim)``.
    log_weights : ndarray
        The log-density of the target minus that of the proposal, at each draw.
    """

    draws: Array
    log_weights: Array
    _warned: bool = False

    @property
    def n_evaluations(self) -> int:
        """The number of points at which the log-density was evaluated."""
        return len(self.draws)

    @property
    def weights(self) -> Array:
        """The weights, scaled to sum to one."""
        return importance.normalized_weights(self.log_weights)

    @property
    def ess(self) -> float:
        """The effective sample size, (Σw)² / Σw².

        A small value means trouble. A large one does not rule it out, since it
        knows nothing of `f`, or of places that no draw reached.
        """
        return importance.effective_size(self.weights)

    @property
    def pareto_k(self) -> float:
        """The fitted shape k of the weights' tail, P(w > t) ~ t^(-1/k).

        Above 0.5, their variance is infinite, or too large for this many draws to
        estimate. It is NaN if fewer than five weights stand above the rest, and
        means little if the largest weights are nearly equal.
        """
        return pareto_k(self.weights)

    @property
    def log_normalizer(self) -> float:
        """The log of the mean weight, which estimates the integral of the density."""
        return importance.log_mean_weight(self.log_weights)

    @property
    def log_normalizer_error(self) -> float:
        """The standard error of `log_normalizer`, by the delta method."""
        mean, error = importance.mean_and_error(self.weights)
        return float(error / mean)

    def expectation(
        self, f: Callable[[Any], Any] | None = None, *, self_normalized: bool = True
    ) -> Estimate:
        """Estimate the mean of `f` under the target.

        Parameters
        ----------
        f : callable, optional
            Takes one state and returns a number, a boolean or an array. It is not
            called where the weight is zero. By default, the state itself.
        self_normalized : bool
            Divide by the sum of the weights; the error is by the delta method. If
            False, divide by their number, which is right for a normalised density,
            and otherwise gives the mean times the normaliser.

        Returns
        -------
        Estimate
            With a warning if a few draws carry the sum of f times the weight.
        """
        n, positive = len(self.draws), self.log_weights > -np.inf
        found = self.draws[positive]
        if f is not None:
            check_callable("f", f, "f(state)")
            found = collect(real_values("f", f, found), len(found))
        values = np.zeros((n, *found.shape[1:]))
        values[positive] = found
        w = n * self.weights.reshape(n, *[1] * (values.ndim - 1))  # their mean is 1

        if self_normalized:
            value, error = importance.self_normalized_mean(w, values)
        elif abs(self.log_normalizer) < 700:
            terms = math.exp(self.log_normalizer) * w * values
            value, error = importance.mean_and_error(terms)
        else:
            raise ValueError(
                f"The mean weight is exp({self.log_normalizer:.4g}), but "
                "self_normalized=False needs a normalised log_density. Leave it True."
            )
        if not self._warned and (not self_normalized or self._check_weights()):
            if self_normalized:
                values[positive] = deviations(values[positive])
            check_terms(w * values, "f times the density")
        return Estimate(value, error, len(found))

    def resample(self, n_draws: int, seed: Seed = None) -> Array:
        """Return unweighted draws, picked with replacement in proportion to weight.

        They follow the target only approximately, and however many are taken, they
        hold no more information than the weighted draws.
        """
        n = as_count("n_draws", n_draws, bytes_each=8 * self.draws[0].size + 16)
        return self.draws[as_generator(seed).choice(len(self.draws), n, p=self.weights)]

    def _check_weights(self) -> bool:
        """Say whether the weights can be trusted, and warn if not."""
        min_ess = min(50, 0.6 * len(self.draws))
        reason = doubt(self.weights, min_ess=min_ess, max_k=0.5)
        if reason:
            warn(
                f"The importance weights cannot be trusted: {reason}. Use a proposal "
                "closer to the target, with heavier tails. For a rare event, pass "
                "check_weights=False and use expectation(f, self_normalized=False)."
            )
        return reason is None

    def __repr__(self) -> str:
        return (
            f"ImportanceSample({len(self.draws):,} draws, ess={self.ess:,.1f}, "
            f"pareto_k={self.pareto_k:.2f})"
        )
