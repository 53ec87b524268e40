"""Plain Monte Carlo integration.

If X is uniform on a box of volume V, the integral of f over the box is V E[f(X)].
The average of V f over N independent draws is unbiased, and its standard error is
V sd(f) / √N in any number of dimensions.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._validation import (
    Seed,
    as_box,
    as_count,
    as_generator,
    check_callable,
)
from ..algorithms import State
from ..algorithms.importance import mean_and_error
from ..diagnostics.tails import check_terms, deviations
from ._independent_draws import collect, real_values


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """A Monte Carlo estimate and its standard error.

    Attributes
    ----------
    value, error : float or ndarray
        Arrays if the function returned arrays. One draw has an error of NaN.
    n_evaluations : int
        The number of points at which the function was evaluated.
    """

    value: State
    error: State
    n_evaluations: int

    def __repr__(self) -> str:
        def text(x: State, digits: int) -> str:
            style: Any = {"float": lambda entry: f"{entry:.{digits}g}"}
            return np.array2string(np.asarray(x), formatter=style)

        return f"Estimate({text(self.value, 6)} ± {text(self.error, 2)})"


def integrate(
    f: Callable[[Any], Any], bounds: Any, n_draws: int, seed: Seed = None
) -> Estimate:
    """Integrate a function over an interval or a box, by uniform draws.

    Parameters
    ----------
    f : callable
        Takes one point, and returns a number, a boolean or an array.
    bounds : pair of float, or list of pairs
        A finite ``(low, high)``, or one such pair for each coordinate of a box.
    n_draws : int
        The number of points.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same estimate.

    Returns
    -------
    Estimate
        With ``value``, its standard ``error`` and ``n_evaluations``.

    Notes
    -----
    The error is meaningful only if f² has a finite integral. There is a warning if
    a few points carry the sum, but a peak that no point hit goes unseen. If an error
    or Ctrl-C stops the run, the exception's ``partial_result`` is the estimate so far.

    Examples
    --------
    >>> import mcmc_lessons as ml
    >>> area = ml.integrate(lambda x: x @ x < 1, [(-1, 1), (-1, 1)], 10_000, seed=1)
    >>> abs(area.value - 3.14159) < 4 * area.error
    True
    """
    check_callable("f", f, "f(point)")
    low, high = as_box(bounds, hint=", or use importance_sample, which needs none")
    n = as_count("n_draws", n_draws, bytes_each=8 * low.size + 64)
    volume = math.prod(np.ravel(high - low).tolist())
    if not 0 < volume < math.inf:
        raise ValueError(
            f"bounds give a box whose volume, {volume:g}, is beyond the range of a "
            "float. Rescale the coordinates, or use importance_sample, whose "
            "log_normalizer is the logarithm of an integral."
        )

    def estimate(values: ArrayLike) -> Estimate:
        terms = volume * np.array(values, dtype=float)
        return Estimate(*mean_and_error(terms), len(terms))

    points = as_generator(seed).uniform(low, high, (n, *low.shape))
    values = collect(real_values("f", f, points), n, estimate).astype(float)
    check_terms(deviations(values), "f")
    return estimate(values)
