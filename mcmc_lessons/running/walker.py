"""One chain's Metropolis proposal: its move, its random numbers and its tuning.

`metropolis` has one walker, tempering has one on each rung, and Gibbs sampling has
one for each Metropolis update.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..algorithms import Array, State
from ..algorithms.metropolis import Move
from ..proposals import Gaussian, Independent, _Proposal, _RandomWalk
from .bounds import Bounds
from .compilation import CompiledNormals, Noises, unboxed
from .moves import Proposal, as_move, log_uniforms
from .proposal_tuning import ProposalTuner

FIRST_BLOCK = 32
LARGEST_BLOCK = 2**16  # numbers, not steps
_UNIT_STEP = Gaussian(1.0)


class Walker:
    """Hands out the random numbers of Metropolis steps, which it draws in blocks.

    The blocks double in size on a fixed schedule. So a short run wastes few
    numbers, and the draws do not depend on how many are taken at a time.
    """

    _noises: Noises
    _log_us: Array
    _used: int

    def __init__(
        self,
        proposal: Proposal | None,
        start: State,
        rng: np.random.Generator,
        bounds: Bounds | None = None,
    ) -> None:
        self.tunes, self._start, self._rng = proposal is None, start, rng
        self._bounds = bounds
        self._tuner: ProposalTuner | None = None
        self._use(_UNIT_STEP if proposal is None else proposal)

    def tune_for(self, n_steps: int) -> None:
        """Tune the proposal during the next `n_steps`, if none was given."""
        if self.tunes:
            self._tuner = ProposalTuner(self._start, n_steps, self._rng)

    def available(self, *, compiled: bool = False) -> int:
        """Return how many steps can be taken at once, which is at least one."""
        if self._used == len(self._log_us):
            tuner = self._tuner
            block = tuner.next_batch() if tuner else self._next_block(compiled)
            (self._noises, self._log_us), self._used = block, 0
            if self._bounds and not isinstance(self.proposal, _RandomWalk):
                self._noises = list(unboxed(self._noises))  # so it is not compiled
            if tuner:
                self._accepted = np.empty(len(self._log_us), bool)
        return len(self._log_us) - self._used

    def take(self, n: int) -> tuple[Noises, Array]:
        """Return the noise and the log-uniforms for `n` of the available steps."""
        span = slice(self._used, self._used + n)
        self._used = span.stop
        return self._noises[span], self._log_us[span]

    def learn(self, accepted: Array | list[bool]) -> None:
        """Tell the tuner, if there is one, how the steps just taken fared."""
        if tuner := self._tuner:
            self._accepted[self._used - len(accepted) : self._used] = accepted
            if self._used == len(self._log_us) and tuner.learn(self._accepted):
                self._tuner = None
                self._use(tuner.proposal())

    def _use(self, proposal: Proposal) -> None:
        self.proposal = proposal
        self.move = as_move(proposal, self._start, self._bounds)
        self._log_us, self._used = np.empty(0), 0

    def _next_block(self, compiled: bool) -> tuple[Noises, Array]:
        proposal, rng, shape = self.proposal, self._rng, np.shape(self._start)
        largest = LARGEST_BLOCK // math.prod(shape)
        n = max(FIRST_BLOCK, min(2 * self._used, largest))
        if not isinstance(proposal, _Proposal):
            return [rng] * n, log_uniforms(rng, n)
        fast = compiled and n == largest and not isinstance(proposal, Independent)
        source: Any = CompiledNormals(rng) if fast else rng
        return proposal._noise(source, n, shape), log_uniforms(rng, n)


def take_together(walkers: list[Walker], n: int) -> tuple[Move | None, Noises, Array]:
    """Return one move for all the `walkers`, and each one's numbers for `n` steps."""
    noises, log_us = zip(*(walker.take(n) for walker in walkers), strict=True)
    moves = [walker.move for walker in walkers]
    if len(set(moves)) == 1 and isinstance(noises[0], np.ndarray):
        return moves[0], np.array(noises), np.array(log_us)
    rungs = zip(moves, noises, strict=True)
    tagged = [[(move, noise) for noise in unboxed(each)] for move, each in rungs]
    return _tagged_move, tagged, np.array(log_us)


def _tagged_move(x: State, tagged: tuple[Move | None, Any]) -> tuple[State, float]:
    move, noise = tagged
    return (x + noise, 0.0) if move is None else move(x, noise)
