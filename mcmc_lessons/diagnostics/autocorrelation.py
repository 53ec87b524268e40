"""How much a draw remembers of the draws before it.

For a chain x₁, …, xₙ with mean m, the autocovariance at lag t is estimated by

    c(t) = (1/n) Σᵢ (xᵢ − m)(xᵢ₊ₜ − m),    i = 1, …, n − t,

and the autocorrelation by ρ(t) = c(t) / c(0). All lags come at once from the inverse
Fourier transform of the power spectrum. Padding with zeros keeps the end of the chain
from wrapping round to its start.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._validation import Array, as_count
from ._coordinate import Chains
from .run import as_chains, each_coordinate


def autocorrelation(draws: ArrayLike, max_lag: int | None = None) -> Array:
    """Estimate the correlation between draws 0, 1, …, `max_lag` steps apart.

    Several chains are centred on their common mean, and their autocovariances are
    averaged. Chains that sit in different places therefore show a correlation that
    is slow to die away, however quickly each one mixes where it is.

    Parameters
    ----------
    draws : Trace or array_like
        Shaped ``(draw,)``, ``(chain, draw)`` or ``(chain, draw, dim)``.
    max_lag : int, optional
        The last lag, less than the length of a chain. By default, every lag. Only
        lags far below that length are estimated well.

    Returns
    -------
    ndarray
        Shaped ``(lag,)``, or ``(lag, dim)`` for a vector state. It is NaN, with a
        warning, in the same cases as `ess`.

    Examples
    --------
    >>> import mcmc_lessons as ml
    >>> ml.autocorrelation([1, 2, 3, 4, 5], max_lag=2).round(2)
    array([ 1. ,  0.4, -0.1])
    """
    length = as_chains(draws).shape[1]
    last = length - 1 if max_lag is None else as_count("max_lag", max_lag, 0)
    if last >= length:
        raise ValueError(
            f"max_lag must be less than the length of a chain, but it is {last} and "
            f"draws of shape {np.shape(draws)} have {length} in each chain. Lower "
            "max_lag, or check that the order of the axes is (chain, draw)."
        )
    return each_coordinate(
        draws,
        lambda chains: pooled_autocorrelation(chains, last),
        "The autocorrelation",
        missing=np.full(last + 1, np.nan),
    )


def pooled_autocorrelation(chains: Chains, max_lag: int) -> Array:
    """Return ρ(0), …, ρ(max_lag) about the mean of all the chains."""
    covariance = autocovariance(chains.scaled - chains.scaled.mean(), max_lag)
    return covariance / covariance[0]


def autocovariance(centered: Array, max_lag: int) -> Array:
    """Return c(0), …, c(max_lag), averaged over the rows of `centered`."""
    from scipy import fft

    length = centered.shape[1]
    padded = fft.next_fast_len(length + max_lag, real=True)
    spectrum = fft.rfft(centered, padded)
    power = (spectrum.real**2 + spectrum.imag**2).mean(axis=0)
    return fft.irfft(power, padded)[: max_lag + 1] / length
