"""Run a sampler on a scripted density, and note every point that it evaluates."""

from __future__ import annotations

import dataclasses
import functools
import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from .._cases import Case
from .._running import NoDraws, Runner

State = tuple[float, ...]
Script = Callable[[State], float]

BASE = -3.0  # the usual height of a scripted log-density
CLIFF = 400.0  # a fall that no sound sampler takes, and whose exponential is finite
NEAR = 2e-3  # points this close are one point, as in a finite difference


@dataclasses.dataclass(frozen=True)
class Hint:
    """What an experiment showed, and the remedy if it showed a cause."""

    seen: str
    remedy: str = ""
    needs_target: bool = False  # whether it may be sound for some other law
    own_start: bool = False
    benign: bool = False  # whether a sound sampler may show this too
    certain: bool = False  # whether it is a fault even if it fades in long runs
    downhill: bool = False  # whether it would be sound if given an energy

    def __str__(self) -> str:
        if self.remedy:
            return f"Hint: {self.seen}. {self.remedy}."
        return f"The experiments found no one cause. They showed that {self.seen}."


@dataclasses.dataclass
class Run:
    """One run. It has no draws if it raised an error or was stopped."""

    start: State
    points: list[State] = dataclasses.field(default_factory=list)  # in order
    heights: dict[State, float] = dataclasses.field(default_factory=dict)
    slopes: list[State] = dataclasses.field(default_factory=list)  # gradient's points
    draws: list[State] = dataclasses.field(default_factory=list)
    overwrites: int = 0  # how often one array was evaluated again, changed

    @property
    def new(self) -> list[State]:
        """The distinct points evaluated, other than the start."""
        return [point for point in self.heights if point != self.start]

    @property
    def repeats(self) -> int:
        """How many draws equal the one before."""
        return sum(a == b for a, b in zip(self.draws, self.draws[1:], strict=False))


def distance(a: State, b: State) -> float:
    """Return the largest difference in any coordinate."""
    return max(abs(p - q) for p, q in zip(a, b, strict=True))


class Lab:
    """A sampler, the target on which it failed, and the means to experiment."""

    def __init__(self, runner: Runner, case: Case, rng: np.random.Generator) -> None:
        self.runner, self.case, self.rng = runner, case, rng
        self.exact = case.sample(2000, rng)
        self.shape, self.dim = self.exact.shape[1:], self.exact[0].size
        self.is_discrete = self.exact.dtype.kind in "iu"
        self.fixed_start: State | None = None
        self.ask = 50 if runner.form.shortcuts else runner.ask
        if self.ask != runner.ask and len(self.run().draws) < 49:
            self.ask = runner.ask
        if shared := set.intersection(*({*self.run().points[:2]} for _ in range(12))):
            self.fixed_start = min(shared)

    def some_start(self) -> State:
        """Return an exact draw, unless the sampler always begins at one point."""
        return self.fixed_start or tuple(np.ravel(self.rng.choice(self.exact)).tolist())

    def twins(self) -> tuple[Run, Run]:
        """Return two runs from different starts, with the same random numbers."""
        ordered = sorted(map(tuple, self.exact.reshape(-1, self.dim).tolist()))
        one, other = (
            self.run(None, ordered[k], key=1, cap=50_000) for k in (200, -200)
        )
        return one, other

    def run(
        self,
        script: Script | None = None,
        start: State | None = None,
        ask: int | None = None,
        *,
        key: int | None = None,
        slope: float | None = None,
        cap: int = 5000,
    ) -> Run:
        """Run on `script`, or on the target, with the gradient `slope` if given."""
        run, last = Run(start or self.some_start()), [None]
        script = script or self.height

        def height(point: State) -> float:
            run.points.append(point)
            if point not in run.heights:
                run.heights[point] = script(point)
            return run.heights[point]

        def log_density(x: Any) -> Any:
            if isinstance(x, float | int):
                return height((float(x),))
            rows = np.asarray(x, dtype=float).reshape(-1, self.dim).tolist()
            run.overwrites += x is last[0] and tuple(rows[-1]) != run.points[-1]
            last[0] = x
            shape = np.shape(x)[: np.ndim(x) - len(self.shape)]
            return np.reshape([height(tuple(row)) for row in rows], shape)[()]

        def gradient(x: Any) -> Any:
            run.slopes.append(tuple(np.ravel(x).tolist()))
            return self.case.gradient(x) if slope is None else 0 * x + slope

        if key is not None:
            self.runner.chance.reseed(key)
        case = dataclasses.replace(self.case, log_density=log_density, slope=gradient)
        state = np.reshape(run.start, self.shape).astype(self.exact.dtype)
        ask, options = ask or self.ask, self.runner.form.shortcuts
        try:
            draws = self.runner.call(case, state, ask, cap + 8 * ask, options)
        except NoDraws:
            return run
        run.draws = list(map(tuple, draws.reshape(-1, self.dim).tolist()))
        return run

    def many(self, make: Callable[[], Run], n: int, points: int = 20_000) -> list[Run]:
        """Make `n` runs, or as few as 4 if they evaluate more than `points` points."""
        runs: list[Run] = []
        while len(runs) < n and (points > 0 or len(runs) < 4):
            runs.append(make())
            points -= len(runs[-1].points) + len(runs[-1].slopes)
        return runs

    def extra(self, script: Script, start: State) -> tuple[int, int]:
        """Return how many more new points, and draws, a run twice as long has."""
        short, long = (self.run(script, start, k * self.ask) for k in (1, 2))
        return len(long.new) - len(short.new), len(long.draws) - len(short.draws)

    def height(self, point: State) -> float:
        """Return the log-density of the target."""
        return float(self.case.log_density(np.array(point) if self.shape else point[0]))

    def dealt(self, spread: float = 2.0) -> Script:
        """Return a density that deals each new point a height at random."""
        return lambda point: BASE + spread * (2 * self.rng.random() - 1)

    def on_ledge(
        self, start: State | None, rise: float, reach: float = 1e3, **options: Any
    ) -> Run:
        """Run on a density that is higher by `rise` everywhere but near the start."""
        start = start or self.some_start()

        def script(point: State) -> float:
            gap = distance(point, start)
            return BASE + (0 if gap < NEAR else rise if gap < reach else -1.5 * CLIFF)

        return self.run(script, start, **options)

    @functools.cached_property
    def usual(self) -> list[Run]:
        """Some runs on the target itself."""
        return self.many(self.run, 60)

    @functools.cached_property
    def ignores_start(self) -> bool:
        """Whether its draws are the same wherever it is told to begin."""
        one, other = self.twins()
        return one.draws == other.draws

    @functools.cached_property
    def thinning(self) -> int:
        """How many proposals it makes for each draw that it records, or 1 if few."""
        points, draws = self.extra(flat, self.some_start())
        ratio = points / draws if draws > 0 else 1
        return round(ratio) if ratio > 1.5 * self.dim else 1

    def readable(self, script: Script, start: State | None = None) -> Run:
        """Run so that each move is recorded, with hopeless proposals in between."""
        count, start = itertools.count(), start or self.some_start()
        gap = self.thinning + (self.thinning > 1)

        def sparse(point: State) -> float:
            is_live = next(count) % gap == 0 or point == start
            return script(point) if is_live else BASE - CLIFF

        return self.run(sparse, start)

    @functools.cached_property
    def walks(self) -> list[Run]:
        """Some readable runs on the target itself."""
        if self.thinning == 1:
            return self.usual
        return self.many(lambda: self.readable(self.height), 60)

    @functools.cached_property
    def shows_first_step(self) -> bool:
        """Whether the draws are those of every step, from the first."""
        lengths = {len(run.draws) for run in self.usual if run.draws}
        short = len(self.run(ask=3).draws)
        return 2 <= short <= 4 and all(abs(n - self.ask) <= 1 for n in lengths)

    def first_move(self, rise: float, n: int = 150) -> float:
        """Return how often the first step leaves the start, for a given log-ratio."""
        skip = int(all(run.draws[:1] == [run.start] for run in self.usual))
        runs = (self.on_ledge(None, rise, 8, ask=2 + skip, cap=200) for _ in range(n))
        return (
            sum(distance(r.draws[skip], r.start) >= NEAR for r in runs if r.draws) / n
        )

    def is_short_of_numbers(self) -> bool:
        """Say whether a step takes about one random number, if they can be counted."""
        chance, start, used = self.runner.chance, self.some_start(), []
        chance.reseed(1)
        streams = np.array([chance.peek() for _ in range(12 * self.ask)])
        for ask in (self.ask, 2 * self.ask):
            self.run(start=start, ask=ask, key=1)
            found = streams == chance.peek()
            used.append(
                found.argmax(axis=0).sum() if found.any(axis=0).all() else np.nan
            )
        return bool(used[0] > 1 and used[1] - used[0] < 1.3 * self.ask)


def wall(start: State) -> Script:
    """Return a density on which every proposal from `start` should be rejected."""
    return lambda point: BASE - CLIFF * (point != start)


def flat(point: State) -> float:
    """Give every point the same height."""
    return BASE
