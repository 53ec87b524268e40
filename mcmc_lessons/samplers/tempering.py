"""`parallel_tempering`, which runs the loop in `algorithms.tempering`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._validation import LogDensity, Seed, as_count, check_log_density
from ..algorithms import Array, State
from ..algorithms.metropolis import Steps
from ..algorithms.tempering import Rounds, tempering_steps
from ..running.bounds import GivenBounds, as_bounds
from ..running.chain import Chain, Record, Row, Settings
from ..running.moves import Proposal, has_integer_states, log_uniforms
from ..running.runner import Executor, run_chains
from ..running.starts import Starts, each_start
from ..running.walker import Walker, take_together
from ._ladder import TemperedTrace, as_ladder, each_proposal, review_swaps

LONGEST_STRETCH = 4096  # steps, which bounds the working memory


def parallel_tempering(
    log_density: LogDensity,
    start: ArrayLike | Starts,
    n_draws: int,
    temperatures: ArrayLike = (1, 2, 4, 8, 16, 32, 64, 128),
    proposal: Proposal | Sequence[Proposal | None] | None = None,
    *,
    swap_every: int = 5,
    bounds: GivenBounds | None = None,
    chains: int = 1,
    warmup: int = 0,
    seed: Seed = None,
    executor: Executor | None = None,
) -> TemperedTrace:
    """Sample a density with several modes by parallel tempering.

    The loop is in ``mcmc_lessons.algorithms.tempering``. It runs compiled if that of
    `metropolis` would, and every rung has the same kind of proposal.

    Parameters
    ----------
    log_density : callable
        Takes one state and returns the logarithm of the density, up to a constant;
        ``-inf`` outside the support.
    start : float, array_like or Starts
        One state, where every rung begins, or `Starts` to start chains apart.
    n_draws : int
        The draws to keep in each chain. A draw is one Metropolis step on every
        rung, so it costs one evaluation for each temperature.
    temperatures : array_like
        Increasing, from 1. The hottest should be about as large as the drop in
        log-density from a peak to the valley beside it.
    proposal : callable or list, optional
        As for `metropolis`: one for all the rungs, or a list with one for each. By
        default, a Gaussian step that each rung tunes for itself, without swaps, in the
        first three quarters of the warm-up; with no warm-up, of standard deviation 1.
    swap_every : int
        The draws from one round of swaps to the next. The rounds alternate between
        the pairs (0, 1), (2, 3), ... and (1, 2), (3, 4), .... More frequent rounds
        carry states along the ladder in fewer draws, and take longer for each draw.
    bounds : (low, high) or list of them, optional
        As for `metropolis`. Each rung samples f^(1/T) on your own scale.
    chains, warmup, seed, executor
        As for `metropolis`. Each chain is a whole ladder.

    Returns
    -------
    Trace
        The cold rung, with three additions: ``temperatures``; ``swap_rates``, one for
        each neighbouring pair; and ``at_temperature(T)``, the trace of any rung.
        ``stats["replicas"][chain, draw, rung]`` labels the state on each rung by the
        rung on which it began. A round of swaps comes before the draw's step, so a
        rejected step repeats the state that the swap delivered.

    Notes
    -----
    Every f^(1/T) must have a finite integral. That fails for tails that fall as a
    power, such as the Cauchy's from T = 2; bound the support of such a target. The
    ladder is not tuned: in many dimensions it needs closer rungs than the default,
    and a pair that almost never swaps brings a warning. If the run is stopped, the
    exception's ``partial_traces`` holds the draws so far.

    Examples
    --------
    >>> import mcmc_lessons as ml
    >>> target = ml.targets.NormalMixture([-5, 5], 0.5, weights=[0.3, 0.7])
    >>> trace = ml.parallel_tempering(
    ...     target, -5.0, 20_000, [1, 4, 16, 64], warmup=1000, seed=1
    ... )
    >>> bool(0.6 < (trace.draws > 0).mean() < 0.8)
    True
    >>> trace.swap_rates.shape, trace.at_temperature(64).draws.shape
    ((3,), (1, 20000))
    """
    check_log_density(log_density)
    ladder, interval = as_ladder(temperatures), as_count("swap_every", swap_every)
    proposals, starts = each_proposal(proposal, ladder), each_start(start, chains)
    integer = all(has_integer_states(each, starts) for each in proposals)
    limits = as_bounds(bounds, starts, integer)
    chain = TemperingChain(log_density, limits, np.array(ladder), proposals, interval)
    result = partial(TemperedTrace, temperatures=ladder)
    trace = run_chains(chain, starts, n_draws, warmup, seed, executor, result, integer)
    review_swaps(trace, interval)
    return trace


@dataclass(eq=False)
class TemperingChain(Chain):
    """Feeds `tempering_steps`, and keeps the place of a whole ladder."""

    temperatures: Array
    proposals: list[Proposal | None]
    swap_every: int
    first_swap = 1

    def begin(self, state: State, rng: np.random.Generator) -> None:
        """Put every rung at the start, with a random stream of its own."""
        super().begin(state, rng)
        n = len(self.temperatures)
        streams = zip(self.proposals, rng.spawn(n), strict=True)
        self.walkers = [Walker(each, state, own, self.bounds) for each, own in streams]
        self.latest = {
            "rung_draws": np.array([state] * n),
            "rung_proposals": np.array([state] * n),
            "rung_accepted": np.zeros(n, bool),
            "rung_log_densities": np.full(n, self.log_f),
            "replicas": np.arange(n, dtype=np.int32),
            "last_swap": np.full(n - 1, -1, np.int8),
        }
        cold: Row = {name: self.latest[f"rung_{name}"][0] for name in Steps._fields}
        self.specimen = cold | self.latest

    def settings(self) -> Settings:
        """Return the cold rung's proposal, and those of all the rungs."""
        proposals = tuple(walker.proposal for walker in self.walkers)
        return {"proposal": proposals[0], "rung_proposals": proposals}

    def tune_for(self, n_steps: int) -> None:
        """Have each rung that was given no proposal tune its own."""
        if any(walker.tunes for walker in self.walkers):
            # A tuner learns from an unbroken path, so the swaps wait for it.
            self.first_swap = n_steps - n_steps // 4
            super().tune_for(self.first_swap)

    def advance(self, record: Record) -> None:
        """Take as many steps as fill `record`."""
        while left := len(record["draws"]):
            n = min(left, LONGEST_STRETCH, *(w.available() for w in self.walkers))
            out, rounds = self._blank_steps(n), self._plan_rounds(n)
            moves = take_together(self.walkers, n)
            try:
                self.driver.run(tempering_steps, *moves, out, rounds, self.temperatures)
            finally:
                self._store(out, rounds, record)
            for walker, accepted in zip(self.walkers, out.accepted, strict=True):
                walker.learn(accepted[1:])
            record = {name: array[n:] for name, array in record.items()}

    def _blank_steps(self, n: int) -> Steps:
        """Return arrays for the start and `n` steps. NaN marks those not yet taken."""
        starts = [self.latest[f"rung_{name}"][:, np.newaxis] for name in Steps._fields]
        out = Steps(*(np.repeat(start, n + 1, axis=1) for start in starts))
        out.accepted[:], out.log_densities[:, 1:] = False, np.nan
        return out

    def _plan_rounds(self, n: int) -> Rounds:
        """Cut `n` steps into rounds, in which even and odd pairs take turns."""
        count, since = np.divmod(self.n_steps + np.arange(n), self.swap_every)
        swaps = (since == 0) & (count * self.swap_every >= self.first_swap)
        firsts = np.flatnonzero(np.r_[True, swaps[1:]])
        pairs = np.arange(len(self.walkers) - 1)
        offered = swaps[firsts, None] & ((count[firsts, None] + pairs) % 2 == 1)
        log_us = np.full((len(firsts) + 1, len(pairs)), np.inf)
        log_us[1:][offered] = log_uniforms(self.rng, offered.sum())
        replicas = np.tile(self.latest["replicas"], (len(log_us), 1))
        return Rounds(np.r_[firsts, n], log_us, replicas)

    def _store(self, out: Steps, rounds: Rounds, record: Record) -> None:
        """Copy the steps that every rung has taken into `record`."""
        n = int(np.count_nonzero(~np.isnan(out.log_densities[-1, 1:])))
        for name, array in out._asdict().items():
            record[name][:n] = array[0, 1 : n + 1]
            record[f"rung_{name}"][:n] = array[:, 1 : n + 1].swapaxes(0, 1)
        swapped = rounds.replicas[1:, :-1] == rounds.replicas[:-1, 1:]
        verdicts: Array = np.vstack([self.latest["last_swap"], swapped])
        offers = np.arange(len(verdicts))[:, np.newaxis] * (rounds.log_us < np.inf)
        verdicts = np.take_along_axis(verdicts, np.maximum.accumulate(offers), axis=0)
        lengths = np.diff(rounds.ends)
        record["replicas"][:n] = np.repeat(rounds.replicas[1:], lengths, axis=0)[:n]
        record["last_swap"][:n] = np.repeat(verdicts[1:], lengths, axis=0)[:n]
        self.latest = {name: record[name][n - 1].copy() for name in self.latest}
        self.n_steps += n
        self.n_evaluations += n * len(self.walkers)
