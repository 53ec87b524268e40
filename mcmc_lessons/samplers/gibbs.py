"""`gibbs`, which runs the sweep in `algorithms.gibbs`."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from .._validation import Seed, as_choice
from ..algorithms import Array, Index, State
from ..algorithms.gibbs import Conditional, gibbs_sweep
from ..algorithms.metropolis import Steps, metropolis_steps
from ..running.chain import Chain, Record, Settings
from ..running.compilation import is_compiled
from ..running.review import Visits
from ..running.runner import Executor, run_chains
from ..running.starts import Starts, each_start
from ..running.walker import LARGEST_BLOCK
from ..trace import Trace
from ._conditionals import Update, as_updates

_COLUMNS = ("draws", "accepted", "updates", "acceptances")


def gibbs(
    conditionals: Sequence[Conditional],
    start: ArrayLike | Starts,
    n_draws: int,
    *,
    scan: str = "systematic",
    blocks: Sequence[Index] | None = None,
    chains: int = 1,
    warmup: int = 0,
    seed: Seed = None,
    executor: Executor | None = None,
) -> Trace:
    """Sample a joint law from its full conditionals.

    The sweep is in ``mcmc_lessons.algorithms.gibbs``.

    Parameters
    ----------
    conditionals : list of callable
        ``conditionals[k](state, rng)`` returns a draw of coordinate k given the rest
        of `state`, an array. For a coordinate with no closed form, use
        `metropolis_update` or `slice_update`.
    start : array_like or Starts
        One vector, or `Starts` to start chains apart. The states are integers if the
        start is written in integers and every conditional returns whole numbers, in
        up to 50 trials of each. Otherwise every coordinate is a float, and one that
        serves as an index must be written ``int(state[k])``.
    n_draws : int
        The draws to keep in each chain. A draw is the state after one sweep, which
        is as many updates as there are conditionals.
    scan : {"systematic", "random"}
        A sweep takes the conditionals in order, or chooses each of its updates
        uniformly at random, with replacement. A warm-up that tunes a
        `metropolis_update` is always systematic.
    blocks : list of list of int, optional
        With it, ``conditionals[k]`` returns the coordinates ``blocks[k]``, drawn
        together. Blocks may overlap, and every coordinate must be in one.
    chains, warmup, seed, executor
        As for `metropolis`.

    Returns
    -------
    Trace
        ``stats["updates"]`` and ``stats["acceptances"]``, shaped ``(chain, draw,
        conditional)``, count how often each conditional was used in a sweep and how
        often it accepted. Only a `metropolis_update` ever rejects, and
        ``acceptance_rate`` is over all updates. ``n_evaluations`` counts the calls of
        your conditionals, trials included, and of the updates' log-densities.
        ``tuning[chain]["proposals"]`` maps the position of each `metropolis_update`
        to its proposal.

    Notes
    -----
    Nothing checks that the conditionals belong to one joint law. If the run is
    stopped, the exception's ``partial_traces`` holds the draws so far.

    A systematic scan runs compiled if every conditional is a `metropolis_update` of
    the same log-density, made by ``numba.njit``, with a built-in random walk. The
    draws are the same, and each update costs one evaluation in place of two.

    Examples
    --------
    Two standard normals with correlation 0.8:

    >>> import mcmc_lessons as ml
    >>> conditionals = [
    ...     lambda state, rng: rng.normal(0.8 * state[1], 0.6),
    ...     lambda state, rng: rng.normal(0.8 * state[0], 0.6),
    ... ]
    >>> trace = ml.gibbs(conditionals, [0.0, 0.0], 10_000, seed=1)
    >>> round(float(np.corrcoef(trace.draws[0].T)[0, 1]), 1), trace.acceptance_rate
    (0.8, 1.0)
    """
    is_random = as_choice("scan", scan, ("systematic", "random")) == "random"
    starts = each_start(start, chains)
    updates = as_updates(conditionals, blocks, starts[0])
    integer = all(update.keeps_integers(starts) for update in updates)
    chain, f = GibbsChain(None, None, updates, is_random), updates[0].walks_on
    if not is_random and is_compiled(f) and all(u.walks_on is f for u in updates):
        chain = MetropolisSweeps(f, None, updates, is_random)
    return run_chains(
        chain, starts, n_draws, warmup, seed, executor, GibbsTrace, integer
    )


@dataclass(eq=False)
class GibbsChain(Chain):
    """Feeds `gibbs_sweep`, and counts what each update did."""

    updates: list[Update]
    is_random: bool
    state: Array = field(init=False)
    _tuning_sweeps = 0

    def begin(self, state: State, rng: np.random.Generator) -> None:
        """Stand at the start, with updates of its own."""
        super().begin(state, rng)
        shared, self.updates = self.updates, list(map(copy.copy, self.updates))
        for original, own in zip(shared, self.updates, strict=True):
            own.begin(self.state, rng)
            original.n_calls = 0  # the trials are charged to the first chain
        self.walkers = [update.walker for update in self.updates if update.walker]
        self._draws: list[Conditional] = [update.draw for update in self.updates]
        self._blocks = [update.index for update in self.updates]
        counts = np.zeros(len(self.updates), np.int32)
        self.specimen = dict(zip(_COLUMNS, (state, True, counts, counts), strict=True))

    def settings(self) -> Settings:
        """Return the proposal of each Metropolis update."""
        walkers = enumerate(update.walker for update in self.updates)
        return {"proposals": {k: walker.proposal for k, walker in walkers if walker}}

    def tune_for(self, n_steps: int) -> None:
        """Have each update that was given no proposal tune one."""
        super().tune_for(n_steps)
        if any(walker.tunes for walker in self.walkers):
            self._tuning_sweeps = n_steps  # a tuner must know how many steps it has

    def visits(self, trace: Trace) -> list[Visits]:
        """Return what this chain, or its updates, saw of their log-densities."""
        seen = [each for update in self.updates for each in update.visits(trace.names)]
        return super().visits(trace) + seen

    def advance(self, record: Record) -> None:
        """Make as many sweeps as fill `record`."""
        rng, n = self.rng, len(self.updates)
        draws, accepted, used, kept = (record[name] for name in _COLUMNS)
        accepted[:], used[:], kept[:] = True, 1, 1  # the usual sweep
        for i in range(len(draws)):
            order: Sequence[int] = range(n)
            if self.is_random and self.n_steps >= self._tuning_sweeps:
                order = [int(n * u) for u in rng.random(n).tolist()]
                used[i] = kept[i] = np.bincount(order, minlength=n)
            self.state = gibbs_sweep(self._draws, self._blocks, self.state, order, rng)
            draws[i], self.n_evaluations = self.state, 0
            for k, update in enumerate(self.updates):
                self.n_evaluations += update.n_calls
                if update.n_rejected:
                    kept[i, k] -= update.n_rejected
                    accepted[i], update.n_rejected = False, 0
            self.n_steps += 1


class MetropolisSweeps(GibbsChain):
    """Sweeps that consist of Metropolis steps alone, run as one compiled loop.

    A step on some coordinates is a step on the whole state that is zero in the others.
    So when every update is a random walk on the same log-density, `metropolis_steps`
    can take many sweeps in one call. The draws are those of `GibbsChain`.
    """

    def begin(self, state: State, rng: np.random.Generator) -> None:
        """Stand at the start, and record the one log-density too."""
        super().begin(state, rng)
        self.specimen["log_densities"] = 0.0

    def advance(self, record: Record) -> None:
        """Make as many sweeps as fill `record`."""
        walkers, width, dim = self.walkers, len(self.walkers), len(self.state)
        longest = max(1, LARGEST_BLOCK // (width * dim))
        while left := len(record["draws"]):
            n = min(left, longest, *(walker.available() for walker in walkers))
            steps, log_us = np.zeros((n * width, dim)), np.empty(n * width)
            for k, block in enumerate(self._blocks):
                steps[k::width, block], log_us[k::width] = walkers[k].take(n)
            flags, marks = np.zeros(len(steps), bool), np.full(len(steps), np.nan)
            out = Steps(np.empty_like(steps), np.empty_like(steps), flags, marks)
            start = self.state, self.log_f
            try:
                self.driver.run(metropolis_steps, None, steps, log_us, out, start, 1.0)
            finally:  # NaN marks a step not taken, and the runner drops its sweep
                ends, accepted = slice(width - 1, None, width), flags.reshape(n, width)
                record["draws"][:n] = out.draws[ends]
                record["log_densities"][:n] = marks[ends]
                record["accepted"][:n] = accepted.all(axis=1)
                record["updates"][:n], record["acceptances"][:n] = 1, accepted
                self.n_steps += int(np.count_nonzero(~np.isnan(marks[ends])))
                self.n_evaluations = 1 + self.n_steps * width
            self.state, self.log_f = out.draws[-1].copy(), marks.item(-1)
            for walker, column in zip(walkers, accepted.T, strict=True):
                walker.learn(column)
            record = {name: array[n:] for name, array in record.items()}


class GibbsTrace(Trace):
    """A trace whose `accepted` says whether every update of a sweep accepted."""

    @property
    def acceptance_rate(self) -> float:
        """Accepted updates over all updates, in all chains: 1 for pure Gibbs."""
        return float(self.stats["acceptances"].sum() / self.stats["updates"].sum())
