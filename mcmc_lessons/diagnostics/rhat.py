"""Whether the chains, and the two halves of each, tell the same story.

Cut each chain in two, which leaves sequences of n draws. If W is the mean of their
variances and B/n the variance of their means, then

    R-hat = √( ((n − 1)/n · W + B/n) / W )

compares the spread of all the draws with the spread inside one sequence. Following
Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), it is computed on the normal
scores of the ranks, which notices a difference of location even with heavy tails,
and again on those of the distances from the median, which notices a difference of
scale. The larger is reported.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._validation import Array
from ._coordinate import Chains
from .run import each_coordinate


def rhat(draws: ArrayLike) -> Any:
    """Compute the rank-normalised split R-hat, which should be below 1.01.

    A single chain is judged by its two halves. A value near 1 does not prove
    convergence: chains that all miss the same mode agree with one another.

    Parameters
    ----------
    draws : Trace or array_like
        Shaped ``(draw,)``, ``(chain, draw)`` or ``(chain, draw, dim)``.

    Returns
    -------
    float or ndarray
        One number, or one for each coordinate of a vector state. It is infinite if
        the halves differ and none of them varies. It is NaN, with a warning, in the
        same cases as `ess`.

    Examples
    --------
    >>> import mcmc_lessons as ml
    >>> draws = np.random.default_rng(1).normal(size=(2, 1000))
    >>> ml.rhat(draws) < 1.01
    True
    >>> round(ml.rhat(draws + [[-5], [5]]), 1)
    1.8
    """
    return each_coordinate(draws, rank_rhat, "R-hat")


def rank_rhat(chains: Chains) -> float:
    """Return the larger of the R-hats for location and for scale."""
    location = _scale_reduction(chains.scores)
    if np.ptp(chains.folded_scores) == 0:  # Two values, equally common.
        return location
    return max(location, _scale_reduction(chains.folded_scores))


def _scale_reduction(x: Array) -> float:
    """Return the plain R-hat of the rows of `x`."""
    if not np.ptp(x, axis=1).any():
        return math.inf
    n = x.shape[1]
    within = x.var(axis=1, ddof=1).mean()
    return math.sqrt((n - 1) / n + x.mean(axis=1).var(ddof=1) / within)
