"""`hmc`, which runs the step in `algorithms.hmc`."""

from __future__ import annotations

import copy
import functools
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._validation import (
    LogDensity,
    Seed,
    as_count,
    as_positive,
    check_callable,
    check_log_density,
    warn,
)
from ..algorithms import State
from ..algorithms.hmc import Point, Transition, hmc_step
from ..running.bounds import GivenBounds, as_bounds
from ..running.chain import Chain, Record, Row, Settings
from ..running.hmc_tuning import HMCTuner
from ..running.runner import Executor, run_chains
from ..running.starts import Starts, as_state, each_start, like_start
from ..trace import Trace
from ._gradient_check import coordinate_scales, gradient_complaint
from ._hmc_target import FreeTarget, HMCTarget, as_mass


def hmc(
    log_density: LogDensity,
    gradient: Callable[[Any], Any],
    start: ArrayLike | Starts,
    n_draws: int,
    *,
    step_size: float | None = None,
    n_steps: int | None = None,
    mass: ArrayLike | None = None,
    bounds: GivenBounds | None = None,
    chains: int = 1,
    warmup: int = 0,
    seed: Seed = None,
    executor: Executor | None = None,
) -> Trace:
    """Sample a smooth density by Hamiltonian Monte Carlo.

    Whichever of `step_size`, `n_steps` and `mass` you leave unset is tuned during
    the warm-up, for which 1,000 paths usually suffice. With no warm-up they are
    0.1, 10 and 1, which suit a target whose standard deviations are near 1. The
    step is in ``mcmc_lessons.algorithms.hmc``.

    Parameters
    ----------
    log_density : callable
        Takes one state and returns the logarithm of the density, up to a constant;
        ``-inf`` outside the support.
    gradient : callable
        Takes one state and returns the gradient of `log_density`, shaped like it.
    start : float, array_like or Starts
        One state, a number or a vector, or `Starts` to start chains apart.
    n_draws : int
        The draws to keep in each chain. Each is the end of one path.
    step_size : float, optional
        The size of a leapfrog step, tuned for an acceptance rate of 0.8 or a little
        more. Its effect depends on the mass: set both to fix the motion.
    n_steps : int, optional
        The mean number of steps in a path. Each path draws its number uniformly
        from 1 to ``2 * n_steps - 1``, so that no periodic orbit traps the chain.
        It is tuned to a quarter of an orbit in the target's widest direction, but
        to at most 500; pass a larger number for longer paths.
    mass : float or array_like, optional
        One for all coordinates, or one for each. It is tuned to 1 / variance.
    bounds : (low, high) or list of them, optional
        As for `metropolis`. The gradient is on your own scale too. The paths run on
        the free scale, so `step_size`, `mass` and the energy are on that.
    chains : int
        The number of chains. Each has its own random stream and its own tuning.
    warmup : int
        The paths to follow, and drop, before the first draw.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same draws.
    executor : concurrent.futures.Executor, optional
        Runs the chains side by side, with the same draws as without it.

    Returns
    -------
    Trace
        Its `stats` hold each path's ``"energy_error"`` ΔH, its ``"n_steps"``, whether
        it was ``"divergent"``, with ΔH above 1,000, and the ``"energy"`` H of the
        draw. ``tuning[k]`` holds the ``step_size``, ``n_steps`` and ``mass`` of chain
        k. `n_evaluations` counts the calls of both functions.

    Warns
    -----
    SamplingWarning
        Before sampling, if `gradient` disagrees with finite differences near the
        start. After it, if any path after the warm-up diverged.

    Notes
    -----
    A path that ends outside the support is rejected with an infinite ΔH. It counts
    as divergent only if its momentum ran away too. Such rejections are wasteful,
    so give `bounds` where you can.

    Examples
    --------
    >>> import mcmc_lessons as ml
    >>> ridge = ml.targets.MultivariateNormal([0, 0], [[1, 0.9], [0.9, 1]])
    >>> trace = ml.hmc(ridge, ridge.gradient, [0, 0], 1000, warmup=500, seed=1)
    >>> bool(ml.ess(trace).min() > 500), int(trace.stats["divergent"].sum())
    (True, 0)
    """
    check_log_density(log_density)
    check_callable("gradient", gradient, "gradient(state)")
    starts = each_start(start, chains)
    step_size = None if step_size is None else as_positive("step_size", step_size)
    n_steps = None if n_steps is None else as_count("n_steps", n_steps)
    mass, limits = like_start("mass", mass, starts[0]), as_bounds(bounds, starts)
    masses = None if mass is None else as_mass(mass, as_state(starts[0]))
    chain = HMCChain(
        log_density, limits, gradient, HMCTuner(step_size, n_steps, masses)
    )
    # The tuner aims at an acceptance rate of 0.8, and a higher one is no fault.
    result = functools.partial(Trace, _sound_acceptance=(0.4, 1.0))
    trace = run_chains(chain, starts, n_draws, warmup, seed, executor, result)
    if (divergent := trace.stats["divergent"]).any():
        smallest = min(settings["step_size"] for settings in trace.tuning)
        warn(
            f"{divergent.sum():,} of {divergent.size:,} paths diverged, so the draws "
            "may miss a region where the target curves sharply; see "
            f'trace.stats["divergent"]. Try a step_size below {smallest:.2g}, a '
            "longer warmup, or parameters in which the target is closer to normal."
        )
    return trace


@dataclass(eq=False)
class HMCChain(Chain):
    """Feeds `hmc_step`, and keeps its place."""

    log_density: LogDensity
    gradient: Callable[[Any], Any]
    tuner: HMCTuner
    complaints: list[str] = field(default_factory=list)  # shared, so as to warn once

    def begin(self, state: State, rng: np.random.Generator) -> None:
        """Stand at the start, and check the gradient near it."""
        self.target = target = HMCTarget(self.log_density, self.gradient, self.bounds)
        self.log_density, self.tuner = target.log_density, copy.copy(self.tuner)
        super().begin(state, rng)
        self.point = Point(state, self.log_f, target.start_gradient(state))
        self._scales = coordinate_scales(target, state)
        if not self.complaints and (
            complaint := gradient_complaint(target, state, self._scales)
        ):
            self.complaints.append(complaint)
            warn(complaint)
        self._free: HMCTarget | FreeTarget = target
        if self.bounds:
            self._free = free = FreeTarget(target, self.bounds)
            self.point = free.point(self.point)
            self._scales = coordinate_scales(free, self.point.x)
        still = Transition(self.point, self.point.x, True, 0.0, 0.0, False, 0)
        self.specimen = self._row(still)

    def settings(self) -> Settings:
        """Return the settings in use, named as `hmc` takes them."""
        return {k: getattr(self.tuner, k) for k in ("step_size", "n_steps", "mass")}

    def tune_for(self, n_steps: int) -> None:
        """Tune whichever settings were not given."""
        self.tuner.begin(n_steps, self._scales)

    def advance(self, record: Record) -> None:
        """Follow as many paths as fill `record`, and learn from any in the warm-up."""
        target, tuner = self._free, self.tuner
        for i in range(len(record["draws"])):
            at_end = functools.partial(target.end_of_path, self.point)
            how = tuner.step_size, tuner.n_steps, tuner.mass, self.rng
            with np.errstate(all="ignore"):  # a diverging path may overflow
                path = hmc_step(at_end, target.gradient, self.point, *how)
            tuner.learn(path)
            for name, value in self._row(path).items():
                record[name][i] = value
            self.point, self.n_evaluations = path.point, self.target.n_evaluations
            self.n_steps += 1

    def _row(self, path: Transition) -> Row:
        row = path._asdict()
        (x, log_f, _), y = row.pop("point"), row.pop("proposal")
        if bounds := self.bounds:
            x, y = bounds.from_free(x), bounds.from_free(y)
            log_f -= bounds.log_jacobian(x)
        return {"draws": x, "proposals": y, "log_densities": log_f, **row}
