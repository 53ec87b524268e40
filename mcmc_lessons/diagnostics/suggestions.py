"""How many draws to discard, and how many to skip.

Burn-in follows the marginal standard error rule (MSER): discard the first d of n
draws, where d minimises

    variance(x_{d+1}, …, xₙ) / (n − d).

Dropping a draw from a far start lowers the variance by more than it costs in sample
size; dropping a typical draw does not.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._validation import Array, warn
from ._coordinate import Chains
from .effective_size import bulk_ess
from .run import each_coordinate


def suggest_burn_in(draws: ArrayLike) -> int:
    """Suggest how many draws to discard from the start of each chain.

    For each chain and coordinate, this finds the cut that minimises the variance of
    what is left divided by its length (the marginal standard error rule), and it
    returns the latest such cut. Draws are first clipped to the central 98% of their
    chain's second half, so that a visit to a heavy tail is not taken for a far start.

    The rule finds where a chain stopped drifting, not whether it stopped in the
    right place: check `rhat` afterwards. It tends to cut a little early, so doubling
    the suggestion is a cheap precaution.

    Parameters
    ----------
    draws : Trace or array_like
        Shaped ``(draw,)``, ``(chain, draw)`` or ``(chain, draw, dim)``.

    Returns
    -------
    int
        At most half the length of a chain; if that is not enough, a warning says
        so. A coordinate whose `ess` is NaN is left out with a warning, and if none
        remains the result is NaN.

    Examples
    --------
    >>> import mcmc_lessons as ml
    >>> draws = np.random.default_rng(1).normal(size=2000)
    >>> draws[:100] += 50
    >>> round(ml.suggest_burn_in(draws), -1)
    100
    """
    unsettled = []

    def cut(chains: Chains) -> int:
        n, half = settling_time(chains), chains.values.shape[1] // 2
        unsettled.append(n > half)
        return min(n, half)

    cuts = each_coordinate(draws, cut, "The burn-in", outcome="is unknown")
    if any(unsettled):
        warn(
            "The draws have not settled by the middle of the run, so discarding the "
            "first half may not be enough. Run for longer, or start nearer the bulk "
            "of the target."
        )
    return _largest(cuts)


def suggest_thinning(draws: ArrayLike) -> int:
    """Suggest an interval at which draws are only weakly correlated.

    It is the integrated autocorrelation time τ = N / bulk ESS of the slowest
    coordinate, rounded, so about ESS draws are kept. If the autocorrelation decays
    geometrically, neighbours are left with a correlation of about e⁻² = 0.14, and
    about three quarters of the ESS survives.

    Thinning saves memory, and work on each draw. Averages do not need it: for a
    reversible chain it can only make them less precise. Discard the burn-in first.

    Parameters
    ----------
    draws : Trace or array_like
        Shaped ``(draw,)``, ``(chain, draw)`` or ``(chain, draw, dim)``.

    Returns
    -------
    int
        1 or more. A coordinate whose `ess` is NaN is left out with a warning, and if
        none remains the result is NaN.

    Examples
    --------
    >>> import mcmc_lessons as ml
    >>> ml.suggest_thinning(np.random.default_rng(1).normal(size=4000).repeat(5))
    5
    """
    times = each_coordinate(
        draws,
        lambda chains: max(chains.values.size / bulk_ess(chains), 1),
        "The thinning interval",
        outcome="is unknown",
    )
    return _largest(times)


def settling_time(chains: Chains) -> int:
    """Return the latest of the chains' best cuts."""
    return max(_best_cut(chain) for chain in chains.scaled)


def _best_cut(x: Array) -> int:
    """Return the MSER cut of one chain, from its first three quarters."""
    low, high = np.quantile(x[len(x) // 2 :], [0.01, 0.99])
    backwards = (np.clip(x, low, high) - low)[::-1]
    kept = np.arange(1, len(x) + 1)
    variance = np.cumsum(backwards**2) / kept - (np.cumsum(backwards) / kept) ** 2
    # A short remainder can have a tiny variance by chance, so it is not considered.
    return int(np.argmin((variance / kept)[::-1][: 3 * len(x) // 4]))


def _largest(values: Any) -> Any:
    """Return the largest value as an int, or NaN if all are NaN."""
    largest = float(np.fmax.reduce(np.atleast_1d(values)))
    return largest if math.isnan(largest) else round(largest)
