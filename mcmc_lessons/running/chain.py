"""All that the runner needs from a sampler."""

from __future__ import annotations

import abc
import math
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._calls import evaluate
from .._validation import LogDensity, show
from ..algorithms import Array, State
from ..trace import Trace
from .bounds import Bounds
from .compilation import Driver
from .review import MIN_POINTS, Visits
from .walker import Walker

#: Per-draw arrays by name. "draws", "proposals", "accepted" and "log_densities"
#: become the attributes of the `Trace`, and any other goes into its `stats`.
Record: TypeAlias = dict[str, Array]
#: One step's values, under the same names.
Row: TypeAlias = dict[str, ArrayLike]
#: What made a chain's draws, by the names of the sampler's arguments.
Settings: TypeAlias = dict[str, object]


@dataclass(eq=False)
class Chain(abc.ABC):
    """A sampler's checked arguments and, after `begin`, one chain in progress.

    It must survive pickling, and its draws must not depend on how the runner cuts
    the run into calls of `advance`.
    """

    log_density: LogDensity | None
    bounds: Bounds | None
    #: One of each value that is recorded at a step. Every chain's `begin` sets it.
    specimen: Row = field(init=False)

    def begin(self, state: State, rng: np.random.Generator) -> None:
        """Stand at the start. The runner makes each chain from a shallow copy."""
        self.state, self.rng, self.log_f = state, rng, math.nan
        if self.log_density is not None:
            self.log_f = evaluate(self.log_density, state)
            self.driver = Driver(self.log_density, state)  # for any Metropolis steps
        if self.log_f == -math.inf:
            raise ValueError(
                f"log_density is -inf at start={show(state)}. Start inside the "
                "support. If it is inside, the density has underflowed: compute its "
                "logarithm directly, and not as log(exp(...))."
            )
        self._at_start = self.log_f
        self.walkers: list[Walker] = []  # one for each of its Metropolis proposals
        self.n_evaluations = 1
        self.n_steps = 0  # warm-up included, and kept true even when a step raises

    @abc.abstractmethod
    def settings(self) -> Settings:
        """Return the settings that made the draws, for `Trace.tuning`."""

    def tune_for(self, n_steps: int) -> None:
        """Tune during the next `n_steps`, which are the warm-up."""
        for walker in self.walkers:
            walker.tune_for(n_steps)

    @abc.abstractmethod
    def advance(self, record: Record) -> None:
        """Take as many steps as fill `record`."""

    def visits(self, trace: Trace) -> list[Visits]:
        """Return what the finished run saw of each log-density, for `review`."""
        f, values = self.log_density, trace.log_densities
        if f is None or values is None or values.size < MIN_POINTS:
            return []
        visits = Visits(
            f, trace.draws, values, trace.names, self._at_start, self.bounds
        )
        if trace.proposals is not None:
            tried = np.atleast_3d(trace.proposals)[0, -100:]
            visits.real_steps = (tried != np.round(tried)).any(axis=0)
        return [visits]

    def empty_record(self, *shape: int) -> Record:
        """Return unfilled arrays for this many steps."""
        specimens = {name: np.asarray(value) for name, value in self.specimen.items()}
        return {k: np.empty(shape + v.shape, v.dtype) for k, v in specimens.items()}
