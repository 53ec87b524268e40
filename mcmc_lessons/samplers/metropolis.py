"""`metropolis`, which runs the loop in `algorithms.metropolis`."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._validation import LogDensity, Seed, check_log_density, warn
from ..algorithms import State
from ..algorithms.metropolis import Steps, metropolis_steps
from ..running.bounds import GivenBounds, as_bounds
from ..running.chain import Chain, Record, Settings
from ..running.compilation import is_compiled
from ..running.moves import Proposal, check_proposal, has_integer_states
from ..running.runner import Executor, run_chains
from ..running.starts import Starts, each_start
from ..running.walker import Walker
from ..trace import Trace


def metropolis(
    log_density: LogDensity,
    start: ArrayLike | Starts,
    n_draws: int,
    proposal: Proposal | None = None,
    *,
    bounds: GivenBounds | None = None,
    chains: int = 1,
    warmup: int = 0,
    seed: Seed = None,
    executor: Executor | None = None,
) -> Trace:
    """Sample a density by the Metropolis-Hastings algorithm.

    The loop is in ``mcmc_lessons.algorithms.metropolis``.

    Parameters
    ----------
    log_density : callable
        Takes one state and returns the logarithm of the density, up to a constant;
        ``-inf`` outside the support. If it is compiled with ``numba.njit``, and the
        proposal is built in and not `Independent`, the whole loop runs compiled.
    start : float, array_like or Starts
        One state, a number or a vector, or `Starts` to start chains apart.
    n_draws : int
        The draws to keep in each chain.
    proposal : callable, optional
        One of `mcmc_lessons.proposals`, or your own ``proposal(state, rng)`` as
        described there. By default, a Gaussian step whose size and shape are tuned
        during the warm-up; with no warm-up, of standard deviation 1.
    bounds : (low, high) or list of them, optional
        One pair for all the coordinates, or one for each; None or ``inf`` leaves a
        side open. `log_density` is called only strictly inside. It, the start and
        the draws are on your own scale, and the sampler supplies the Jacobian. A
        random walk steps on the free scale: log(x − low), −log(high − x), or their
        sum. Any other proposal acts on your scale, and is rejected outside.
    chains : int
        The number of chains. Each has its own random stream and its own tuning.
    warmup : int
        The steps to take, and drop, before the first draw.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same draws.
    executor : concurrent.futures.Executor, optional
        Runs the chains side by side, with the same draws as without it.

    Returns
    -------
    Trace
        With ``tuning[k]["proposal"]``, the proposal that chain k used.

    Notes
    -----
    To tune the default proposal, give at least this much warm-up:

    ==========  ===  =====  =====  ======  ======
    parameters  1    2      5      10      20
    warmup      500  2,000  8,000  15,000  50,000
    ==========  ===  =====  =====  ======  ======

    That is enough for a roughly normal target with correlations of 0.99, scales a
    million-fold apart and a start 1,000 standard deviations away. In its slowest
    direction the tuned step is then about 90% as efficient as the ideal one with 2
    parameters, and 70% with 20. Half as much will do for an easy target.

    If an error or Ctrl-C stops the run, the exception's ``partial_traces`` holds
    the draws so far: one `Trace` for each chain that drew any.

    Examples
    --------
    >>> import mcmc_lessons as ml
    >>> step = ml.proposals.Uniform(3.0)
    >>> trace = ml.metropolis(lambda x: -x * x / 2, 0.0, 50_000, step, seed=1)
    >>> round(trace.acceptance_rate, 1)
    0.5

    An exponential law, whose state must be positive:

    >>> trace = ml.metropolis(lambda x: -x, 1.0, 50_000, bounds=(0, None), seed=1)
    >>> round(float(trace.draws.mean()), 1), bool(trace.draws.min() > 0)
    (1.0, True)
    """
    check_log_density(log_density)
    check_proposal(proposal)
    if is_compiled(proposal):
        warn(
            "proposal is compiled, but only the built-in proposals run in the compiled "
            "loop. The draws will be right, and will come sooner without its njit."
        )
    starts = each_start(start, chains)
    integer = has_integer_states(proposal, starts)
    chain = MetropolisChain(log_density, as_bounds(bounds, starts, integer), proposal)
    return run_chains(chain, starts, n_draws, warmup, seed, executor, Trace, integer)


@dataclass(eq=False)
class MetropolisChain(Chain):
    """Feeds `metropolis_steps` its random numbers, and keeps its place."""

    proposal: Proposal | None

    def begin(self, state: State, rng: np.random.Generator) -> None:
        """Stand at the start, if the proposal can move from it."""
        walker = Walker(self.proposal, state, rng, self.bounds)
        super().begin(state, rng)
        self.walkers = [walker]
        self.specimen = dict(zip(Steps._fields, (state, state, True, 0.0), strict=True))

    def settings(self) -> Settings:
        """Return the proposal in use."""
        return {"proposal": self.walkers[0].proposal}

    def advance(self, record: Record) -> None:
        """Take as many steps as fill `record`."""
        (walker,), driver, whole = self.walkers, self.driver, Steps(**record)
        whole.log_densities[:] = np.nan  # marks the steps not yet taken
        whole.accepted[:] = False
        done, total = 0, len(whole.draws)
        try:
            while done < total:
                n = min(walker.available(compiled=driver.compiles), total - done)
                out = Steps(*[array[done : done + n] for array in whole])
                numbers, start = walker.take(n), (self.state, self.log_f)
                driver.run(metropolis_steps, walker.move, *numbers, out, start, 1.0)
                walker.learn(out.accepted)
                last, self.log_f = out.draws[-1], out.log_densities.item(-1)
                self.state, done = last.copy() if last.ndim else last.item(), done + n
        except BaseException:
            done += int(np.count_nonzero(~np.isnan(whole.log_densities[done:])))
            raise
        finally:
            self.n_steps += done
            self.n_evaluations += done
