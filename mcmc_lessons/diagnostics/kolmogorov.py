"""Compare the draws with an exact distribution function.

The Kolmogorov-Smirnov statistic D = sup |Fₙ(x) − F(x)| is the widest gap between the
empirical distribution function and the exact one. Its usual p-value assumes N
independent draws. Dependent draws stray further, so that p-value condemns sound
chains. Putting the effective sample size in place of N allows for this roughly: it is
a heuristic, because the law of D depends on more than one autocorrelation time.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._labels import in_order
from .._validation import Array, check_callable, show
from ._coordinate import Chains
from .effective_size import bulk_ess
from .run import as_run, each_coordinate


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class KSResult:
    """What `ks_test` returns: floats, or arrays with one entry for each coordinate.

    Attributes
    ----------
    statistic : float or ndarray
        The widest gap between the empirical and the exact distribution function.
    location : float or ndarray
        The draw at which that gap lies.
    ess : float or ndarray
        The bulk effective sample size.
    p_value : float or ndarray
        A heuristic: the p-value that `ess` independent draws would give.
    naive_p_value : float or ndarray
        The p-value that N independent draws would give. It is invalid for a chain.
    """

    statistic: Any
    location: Any
    ess: Any
    p_value: Any
    naive_p_value: Any

    def __repr__(self) -> str:
        def text(value: Any, style: str = ".3g") -> str:
            entries = ", ".join(format(v, style) for v in np.atleast_1d(value))
            return f"[{entries}]" if np.ndim(value) else entries

        return (
            f"<KSResult: gap {text(self.statistic)} at {text(self.location)}, "
            f"ESS {text(self.ess, '.0f')}, heuristic p {text(self.p_value)}, "
            f"naive p {text(self.naive_p_value)}>"
        )


def ks_test(draws: ArrayLike, cdf: Any) -> KSResult:
    """Measure how far dependent draws lie from an exact distribution function.

    The p-value uses the effective sample size in place of the number of draws. That
    is a heuristic, not an exact test, and is cautious for a discrete law. For a
    verdict on a sampler that holds however slowly it mixes, use `check_sampler`.

    Parameters
    ----------
    draws : Trace or array_like
        Shaped ``(draw,)``, ``(chain, draw)`` or ``(chain, draw, dim)``. The chains
        are pooled.
    cdf : callable, object with a ``cdf`` method, or a list of them
        The exact distribution function, such as that of a built-in target or a
        frozen SciPy distribution. A vector state needs one for each coordinate,
        in a list or in a dict by name.

    Returns
    -------
    KSResult
        With `statistic`, `location`, `ess`, `p_value` and `naive_p_value`. They are
        NaN, with a warning, in the same cases as `ess`.

    Examples
    --------
    These draws follow the right law, but each is repeated 50 times:

    >>> import mcmc_lessons as ml
    >>> draws = np.random.default_rng(1).uniform(size=500).repeat(50)
    >>> result = ml.ks_test(draws, lambda x: x)
    >>> result.p_value > 0.01, result.naive_p_value < 1e-6
    (True, True)
    """
    from scipy.stats import kstwo

    functions = as_cdfs(cdf, as_run(draws).names)

    def compare(chains: Chains) -> Array:
        points, gaps = discrepancy(chains.values, functions[chains.index])
        widest = np.argmax(np.abs(gaps))
        gap, size = abs(gaps[widest]), bulk_ess(chains)
        p_values = kstwo.sf(gap, [max(round(size), 1), chains.values.size])
        return np.array([gap, points[widest], size, *p_values])

    fields = each_coordinate(
        draws, compare, "The Kolmogorov-Smirnov test", missing=np.full(5, np.nan)
    )
    return KSResult(*(fields.tolist() if fields.ndim == 1 else fields))


def as_cdfs(cdf: Any, names: tuple[str, ...]) -> list[Callable[[Any], Any]]:
    """Return one distribution function for each coordinate."""
    cdf, dim = in_order("cdf", cdf, names, "the coordinates"), len(names)
    given = list(cdf) if isinstance(cdf, list | tuple) else [cdf]
    functions = [getattr(item, "cdf", item) for item in given]
    for function in functions:
        check_callable("cdf", function, "cdf(x)")
    if len(functions) != dim:
        raise ValueError(
            f"cdf must give one distribution function for each of the {dim} "
            f"coordinates, not {show(cdf)}. Pass a list of them, or one coordinate "
            "of the draws, such as trace.draws[:, :, 0]."
        )
    return functions


def discrepancy(values: Array, cdf: Callable[[Any], Any]) -> tuple[Array, Array]:
    """Return each distinct draw twice, and Fₙ − F just before it and at it."""
    points, counts = np.unique(values, return_counts=True)
    exact = exact_before = _probabilities(cdf, points)
    if (points == np.round(points)).all():  # The exact law may jump here too.
        exact_before = _probabilities(cdf, np.nextafter(points, -np.inf))
    total = np.cumsum(counts)
    before = (total - counts) / values.size - exact_before
    at = total / values.size - exact
    return points.repeat(2), np.column_stack([before, at]).ravel()


def _probabilities(cdf: Callable[[Any], Any], points: Array) -> Array:
    """Return `cdf` at increasing `points`, whether or not it takes arrays."""
    try:
        values = np.asarray(cdf(points.copy()), dtype=float)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.shape != points.shape:
        values = np.array([cdf(x) for x in points.tolist()], dtype=float).ravel()
    if values.shape != points.shape:
        raise ValueError(f"cdf must return one number for each point: {show(cdf)}.")
    slack = 1e-6  # A distribution function may come from quadrature.
    sound = (np.diff(values, prepend=0) >= -slack) & (values <= 1 + slack)
    if not sound.all():
        k = np.argmin(sound)
        raise ValueError(
            f"cdf must rise from 0 to 1 and never fall, but it gives {values[k]:.6g} "
            f"at {points[k]:.6g}. Pass the distribution function, not the density "
            "or its logarithm."
        )
    return values
