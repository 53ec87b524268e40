"""Steps and effective draws a second, for every sampler on every problem."""

from __future__ import annotations

import dataclasses
import statistics
from collections.abc import Callable

import numpy as np

import mcmc_lessons as ml

from . import peers
from .problems import Problem
from .timing import Stopwatch, duration, figure, table

PLAIN, EMCEE = "`metropolis`, plain", "emcee, default move"
COMPILED, BLACKJAX = "`metropolis`, compiled", "BlackJAX, many chains"
GIVEN = f"{COMPILED}, given the best step"
ROUNDS = 9


@dataclasses.dataclass
class Entry:
    """One sampler on one problem, and what each of its runs gave."""

    chains: int
    warmup: int
    n_draws: int
    sample: Callable[[int], np.ndarray]
    compiles: bool = False
    first_seconds: float = 0.0
    seconds: list[float] = dataclasses.field(default_factory=list)
    effective_rates: list[float] = dataclasses.field(default_factory=list)
    worst_error: float = 0.0


def _entries(problem: Problem) -> dict[str, Entry]:
    def ours(log_density: Callable, n_draws: int) -> Entry:
        warmup = 1000 * len(problem.mean)

        def sample(seed: int) -> np.ndarray:
            return ml.metropolis(
                log_density, problem.start, n_draws, chains=4, warmup=warmup, seed=seed
            ).draws

        return Entry(4, warmup, n_draws, sample, log_density is problem.compiled)

    def given(n_draws: int) -> Entry:
        """Have what BlackJAX has: the best step, and a start at the true mean."""
        start = problem.mean.reshape(np.shape(problem.start))
        covariance = problem.covariance / start.size if start.ndim else None
        step = ml.proposals.Gaussian(peers.STEP, covariance=covariance)

        def sample(seed: int) -> np.ndarray:
            return ml.metropolis(
                problem.compiled, start, n_draws, step, chains=4, warmup=100, seed=seed
            ).draws

        return Entry(4, 100, n_draws, sample)

    def emcee(walkers: int, warmup: int, n_draws: int) -> Entry:
        def sample(seed: int) -> np.ndarray:
            return peers.emcee_draws(problem, walkers, warmup, n_draws, seed)

        return Entry(walkers, warmup, n_draws, sample)

    def blackjax(chains: int, warmup: int, n_draws: int) -> Entry:
        sample = peers.blackjax_sampler(problem, chains, warmup, n_draws)
        return Entry(chains, warmup, n_draws, sample, compiles=True)

    large = len(problem.mean) > 2
    walk = (500, 5000) if large else (300, 3000)
    return {
        PLAIN: ours(problem.plain, 40_000),
        COMPILED: ours(problem.compiled, 100_000 if large else 200_000),
        GIVEN: given(100_000 if large else 200_000),
        EMCEE: emcee(32, *walk),
        f"{EMCEE}, many walkers": emcee(256, *walk),
        "BlackJAX, one chain": blackjax(1, 100, 100_000),
        BLACKJAX: blackjax(256 if large else 1024, 100, 1000),
    }


def measure(problem: Problem, watch: Stopwatch) -> dict[str, Entry]:
    """Run each sampler in turn, with a new seed in each round."""
    entries = _entries(problem)
    for entry in entries.values():
        if entry.compiles:
            entry.first_seconds = watch.time(lambda e=entry: e.sample(0))[0]
    for seed in range(1, ROUNDS + 1):
        for entry in entries.values():
            seconds, draws = watch.time(lambda e=entry, s=seed: e.sample(s))
            draws = np.atleast_3d(draws)
            size = ml.ess(draws, method="mean")
            error = np.sqrt(np.diag(problem.covariance) / size)
            gap = np.abs(draws.mean(axis=(0, 1)) - problem.mean) / error
            entry.seconds.append(seconds)
            entry.effective_rates.append(float(size.min()) / seconds)
            entry.worst_error = max(entry.worst_error, float(gap.max()))
    return entries


def report(entries: dict[str, Entry]) -> str:
    """Return the table for one problem, with the best rate in bold."""
    rates = {k: statistics.median(e.effective_rates) for k, e in entries.items()}
    rows = []
    for name, entry in entries.items():
        seconds, rate = statistics.median(entry.seconds), figure(rates[name])
        extra = max(entry.first_seconds - seconds, 0)
        rows.append(
            [
                name,
                f"{entry.chains:,} × ({entry.warmup:,} + {entry.n_draws:,})",
                figure(entry.chains * (entry.warmup + entry.n_draws) / seconds),
                f"**{rate}**" if rates[name] == max(rates.values()) else rate,
                f"{entry.worst_error:.1f}",
                duration(extra) if entry.compiles else "" if name == GIVEN else "none",
            ]
        )
    header = ["sampler", "chains × (warm-up + draws)", "steps a second"]
    header += ["effective draws a second", "worst error, in s.e.", "compile time"]
    return table(header, rows)
