"""Updates for a Gibbs sampler's coordinates that have no closed conditional.

As a function of xₖ alone, the joint density is proportional to the full conditional of
xₖ. One Metropolis or slice step on that function leaves the conditional invariant, and
therefore the joint law too. It need not be an independent draw.
"""

from __future__ import annotations

import copy
from collections import deque
from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._calls import ConditionalDensity
from .._validation import LogDensity, as_count, as_positive, check_log_density, show
from ..algorithms import Array, Index, State
from ..algorithms.gibbs import Conditional
from ..algorithms.metropolis import Steps, metropolis_steps
from ..proposals import _RandomWalk
from ..running.compilation import unboxed
from ..running.moves import Proposal, check_proposal, has_integer_states
from ..running.review import Visits
from ..running.starts import as_state
from ..running.walker import Walker
from ._conditionals import Update, as_index
from .slice import Slicer

N_REMEMBERED = 200  # of an update's latest values, for the review after the run


def metropolis_update(
    log_density: LogDensity, index: Index, proposal: Proposal | None = None
) -> Conditional:
    """Return a conditional for `gibbs` that takes one Metropolis-Hastings step.

    Parameters
    ----------
    log_density : callable
        Takes the whole state. Terms without ``state[index]`` may be left out. It is
        called twice in each update, since the other coordinates may have moved.
        `gibbs` says when a compiled one makes the whole sweep run compiled.
    index : int or list of int
        The coordinate, or the block, that this conditional's place in the list updates.
    proposal : callable, optional
        As for `metropolis`, acting on ``state[index]`` alone. By default, a Gaussian
        step that each chain tunes during the warm-up; with no warm-up, of standard
        deviation 1.

    Returns
    -------
    callable
        A ``conditional(state, rng)``. Put it in the list itself: wrapped in another
        function it still works, but is not tuned, and its evaluations and rejections
        are not counted.

    Examples
    --------
    >>> import mcmc_lessons as ml
    >>> target = ml.targets.Banana(curvature=1.0, sd=0.5)
    >>> conditionals = [
    ...     ml.metropolis_update(target, 0),
    ...     lambda state, rng: rng.normal(state[0] ** 2 - 1, 0.5),
    ... ]
    >>> trace = ml.gibbs(conditionals, [0.0, 0.0], 1000, seed=1)
    >>> first, second = trace.stats["acceptances"].mean(axis=(0, 1)).tolist()
    >>> 0.2 < first < 0.7, second
    (True, 1.0)
    """
    check_proposal(proposal)
    return _MetropolisUpdate(log_density, as_index("index", index), proposal)


def slice_update(
    log_density: LogDensity,
    index: int,
    width: float = 1.0,
    *,
    method: str = "stepping_out",
    max_steps: int | None = None,
) -> Conditional:
    """Return a conditional for `gibbs` that takes one slice sampling step.

    Parameters
    ----------
    log_density : callable
        Takes the whole state. Terms without ``state[index]`` may be left out.
    index : int
        The one coordinate that this conditional's place in the list updates.
    width, method, max_steps
        As for `slice_sample`.

    Returns
    -------
    callable
        A ``conditional(state, rng)``. Put it in the list itself: wrapped in another
        function it still works, but its evaluations are not counted, and a flat
        target goes unnoticed.

    Examples
    --------
    >>> import mcmc_lessons as ml
    >>> target = ml.targets.Banana(curvature=1.0, sd=0.5)
    >>> conditionals = [
    ...     ml.slice_update(target, 0),
    ...     lambda state, rng: rng.normal(state[0] ** 2 - 1, 0.5),
    ... ]
    >>> ml.gibbs(conditionals, [0.0, 0.0], 100, seed=1).acceptance_rate
    1.0
    """
    slicer = Slicer(as_positive("width", width), method, max_steps)
    return _SliceUpdate(log_density, as_count("index", index, 0), slicer)


class _DensityUpdate(Update, ConditionalDensity):
    """An update that works from the joint log-density."""

    def __init__(self, log_density: LogDensity, index: Index) -> None:
        check_log_density(log_density)
        super().__init__(log_density)
        self.index = index

    def __call__(self, state: ArrayLike, rng: np.random.Generator) -> State:
        """Make one update, and remember nothing of it."""
        state = np.asarray(as_state(state, integer=self.keeps_integers([state])))
        own = copy.copy(self)
        own.begin(state, rng)
        return own.draw(state, rng)

    def begin(self, state: Array, rng: np.random.Generator) -> None:
        if np.ndim(state) != 1 or np.max(self.index) >= len(state):
            raise ValueError(
                f"index={self.index} is outside the state {show(state)}, which must be "
                "a vector whose coordinates are numbered from 0."
            )
        self._seen: deque[tuple[State, float]] = deque(maxlen=N_REMEMBERED)
        self._top = -inf

    def visits(self, names: tuple[str, ...]) -> list[Visits]:
        if not self._seen:
            return []
        points, values = (np.array([each]) for each in zip(*self._seen, strict=True))
        own = [names[k] for k in np.ravel(self.index)]
        is_real = self.walker is None or self.walks_on is not None
        return [Visits(self.at, points, values, own, self._top, real_steps=is_real)]

    def _stand_at(self, state: Array) -> tuple[Any, float]:
        """Hold the other coordinates fixed; return this one, and the log-density."""
        x = self.through(state, self.index)
        log_f = self.at(x)
        if log_f == -inf:
            raise ValueError(
                f"log_density is -inf at the state {show(state)}, before the update of "
                f"index={self.index}. Choose a start inside the support, and check "
                "that the other conditionals stay inside it."
            )
        self._seen.append((x, log_f))
        self._top = max(self._top, log_f)
        return x, log_f


class _MetropolisUpdate(_DensityUpdate):
    def __init__(
        self, log_density: LogDensity, index: Index, proposal: Proposal | None
    ) -> None:
        super().__init__(log_density, index)
        self.proposal = proposal
        if proposal is None or isinstance(proposal, _RandomWalk):
            self.walks_on = log_density

    def begin(self, state: Array, rng: np.random.Generator) -> None:
        super().begin(state, rng)
        self.walker: Walker = Walker(
            self.proposal, self.through(state, self.index), rng
        )

    def draw(self, state: Array, rng: np.random.Generator) -> State:
        (x, log_f), walker = self._stand_at(state), self.walker
        walker.available()
        noise, log_u = map(unboxed, walker.take(1))
        out = Steps._make([[x], [x], [False], [log_f]])
        metropolis_steps(self.at, walker.move, noise, log_u, out, (x, log_f), 1.0)
        walker.learn(out.accepted)
        self.n_rejected += not out.accepted[0]
        return out.draws[0]

    def keeps_integers(self, starts: list[ArrayLike]) -> bool:
        whole = all(np.asarray(start).dtype.kind in "biu" for start in starts)
        if not whole or np.max(self.index) >= np.size(starts[0]):
            return False
        parts: list[ArrayLike] = [np.atleast_1d(start)[self.index] for start in starts]
        return has_integer_states(self.proposal, parts)

    def __repr__(self) -> str:
        return f"<metropolis_update of index {self.index}>"


class _SliceUpdate(_DensityUpdate):
    def __init__(self, log_density: LogDensity, index: int, slicer: Slicer) -> None:
        super().__init__(log_density, index)
        self._slicer = slicer

    def begin(self, state: Array, rng: np.random.Generator) -> None:
        super().begin(state, rng)
        self._slicer = copy.copy(self._slicer)

    def draw(self, state: Array, rng: np.random.Generator) -> State:
        return self._slicer.step(self.at, *self._stand_at(state), rng).x

    def __repr__(self) -> str:
        return f"<slice_update of index {self.index}>"
