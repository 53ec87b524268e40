"""`leapfrog`, which shows a whole path of the integrator in `algorithms.hmc`."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._calls import call, safe_copy
from .._validation import (
    as_count,
    as_positive,
    as_real_array,
    check_callable,
    show,
)
from ..algorithms import Array, State
from ..algorithms.hmc import leapfrog_steps
from ..running.starts import as_state
from ._hmc_target import as_gradient, as_mass


class Trajectory(NamedTuple):
    """The positions and the momenta along a path, from its start to its end."""

    positions: Array
    momenta: Array

    def __repr__(self) -> str:
        first, last = show(self.positions[0]), show(self.positions[-1])
        return f"<Trajectory: {len(self.positions) - 1:,} steps, {first} to {last}>"


def leapfrog(
    gradient: Callable[[Any], Any],
    position: ArrayLike,
    momentum: ArrayLike,
    step_size: float,
    n_steps: int,
    *,
    mass: ArrayLike = 1.0,
) -> Trajectory:
    """Return a whole leapfrog path, from the integrator that `hmc` uses.

    One step of size ε, for the position x, the momentum p and the mass m, is
    p ← p + (ε / 2) ∇log f(x); x ← x + ε p / m; p ← p + (ε / 2) ∇log f(x). The loop is
    in ``mcmc_lessons.algorithms.hmc``.

    Parameters
    ----------
    gradient : callable
        Takes one position and returns the gradient of the log-density.
    position, momentum : float or array_like
        Where the path starts: two numbers, or two vectors of one length.
    step_size : float
        The time that one step takes.
    n_steps : int
        The number of steps.
    mass : float or array_like
        One for all coordinates, or one for each.

    Returns
    -------
    Trajectory
        The pair ``(positions, momenta)``, each with ``n_steps + 1`` rows, of which
        the first is the start. Once a path overflows, its rows are NaN.

    Examples
    --------
    Half an orbit of a standard normal takes a time of π:

    >>> positions, momenta = leapfrog(lambda x: -x, 1.0, 0.0, 0.0314, 100)
    >>> positions.shape, round(float(positions[-1]), 3)
    ((101,), -1.0)
    """
    check_callable("gradient", gradient, "gradient(position)")
    a, b = as_real_array("position", position), as_real_array("momentum", momentum)
    if a.shape != b.shape or a.ndim > 1 or a.size == 0:
        raise ValueError(
            "position and momentum must be two numbers, or two flat lists of one "
            f"length, not {show(position)} and {show(momentum)}."
        )
    x, p, m = as_state(a), as_state(b), as_mass(mass, a)
    step_size = as_positive("step_size", step_size)
    n = as_count("n_steps", n_steps, bytes_each=16 * np.size(x))

    def force(x: State) -> State:
        return as_gradient(call("gradient", gradient, x, safe_copy(x)), x)

    if np.isnan(first := force(x)).any():
        raise ValueError(
            f"gradient is {show(first)} at position={show(x)}. Start where the "
            "log-density has a finite gradient."
        )

    rows = np.full((2, n + 1, *np.shape(x)), np.nan)
    rows[:, 0] = x, p
    path = leapfrog_steps(force, x, p, first, step_size, n, m)
    with np.errstate(all="ignore"), suppress(OverflowError):
        for i, (x, p, _) in enumerate(path, start=1):
            if not np.isfinite(np.array([x, p])).all():
                break
            rows[:, i] = x, p
    return Trajectory(*rows)
