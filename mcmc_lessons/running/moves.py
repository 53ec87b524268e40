"""Any kind of proposal, in the one form that the Metropolis loop takes.

The loop calls ``move(state, noise)`` and gets ``(proposal, log_q_ratio)``. For a
random walk `move` is None, and the loop adds the noise itself, which saves a call.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._calls import as_log_value, call
from .._validation import check_callable, is_from_scipy
from ..algorithms import Array, State
from ..algorithms.metropolis import Move
from ..proposals import Independent, _Proposal, _RandomWalk
from .bounds import Bounds
from .integers import copy_to_move, stays_on_integers
from .starts import as_moved_state

#: A built-in proposal or the caller's own, called as ``proposal(state, rng)``.
Proposal: TypeAlias = Callable[[Any, "np.random.Generator"], Any]


def check_proposal(proposal: object) -> None:
    """Refuse what is neither a built-in proposal nor a function."""
    if proposal is None or isinstance(proposal, _Proposal):
        return
    if isinstance(proposal, type):
        raise TypeError(
            f"proposal is the class {proposal.__name__}. Make one with its "
            f"arguments, such as {proposal.__name__}(1.0)."
        )
    if hasattr(proposal, "rvs") or is_from_scipy(proposal):
        raise TypeError(
            "proposal is a SciPy distribution. To propose from it at every step, pass "
            "proposals.Independent(distribution)."
        )
    if isinstance(proposal, int | float | np.number):
        raise TypeError(
            f"proposal is the number {proposal}. For steps of that size, pass "
            f"proposals.Gaussian({proposal})."
        )
    check_callable("proposal", proposal, "proposal(state, rng)")


def has_integer_states(proposal: Proposal | None, starts: list[ArrayLike]) -> bool:
    """Say whether chains from `starts` move over the integers."""
    if isinstance(proposal, Independent):
        whole = all(np.all(np.mod(start, 1) == 0) for start in starts)
        return proposal._discrete and whole
    if proposal is None or isinstance(proposal, _Proposal):
        return False
    return stays_on_integers(
        lambda x, rng: split_result(proposal(x, rng), x)[0], starts
    )


def split_result(result: Any, state: Any) -> tuple[Any, Any]:
    """Tell the pair ``(new_state, log_q_ratio)`` from a state written as a tuple."""
    is_pair = isinstance(result, tuple) and len(result) == 2
    return result if is_pair and np.ndim(result[0]) == np.ndim(state) else (result, 0.0)


def _own_move(
    proposal: Proposal, state: State, rng: np.random.Generator
) -> tuple[State, float]:
    """Call the caller's function, whose noise is the chain's generator itself."""
    result = call("proposal(state, rng)", proposal, state, copy_to_move(state), rng)
    new, log_q_ratio = split_result(result, state)
    log_q_ratio = as_log_value(log_q_ratio, state, "The proposal's log_q_ratio")
    return as_moved_state("proposal", new, state), log_q_ratio


class _IndependentMove:
    """Remembers q at the current state, since SciPy is slow on one point."""

    def __init__(self, proposal: Independent) -> None:
        self._proposal = proposal
        self._known: dict[bytes, float] = {}

    def __call__(self, state: State, noise: tuple[Array, float]) -> tuple[State, float]:
        here, (offer, log_q_offer) = np.asarray(state), noise
        log_q = self._known.get(here.tobytes())
        if log_q is None:
            log_q = float(self._proposal._log_q(here[np.newaxis])[0])
        offer = np.array(offer, dtype=here.dtype)
        self._known = {here.tobytes(): log_q, offer.tobytes(): log_q_offer}
        return offer.item() if offer.ndim == 0 else offer, log_q - log_q_offer


def as_move(proposal: Proposal, start: State, bounds: Bounds | None) -> Move | None:
    """Return the move of one chain that begins at `start`."""
    if isinstance(proposal, _Proposal):
        proposal._check_start(start)
    if isinstance(proposal, _RandomWalk):
        return bounds
    move: Move = functools.partial(_own_move, proposal)
    if isinstance(proposal, Independent):
        move = _IndependentMove(proposal)
    elif isinstance(proposal, _Proposal):
        move = proposal._move
    return functools.partial(_confined, move, bounds) if bounds else move


def _confined(move: Move, bounds: Bounds, x: State, noise: Any) -> tuple[State, float]:
    """Make `move` on the caller's scale, and have it rejected outside the bounds."""
    y, log_q_ratio = move(x, noise)
    return (y, log_q_ratio) if bounds.hold(y) else (x, -np.inf)


def log_uniforms(rng: np.random.Generator, n: int) -> Array:
    """Return the logarithms of `n` uniforms, which are minus `n` exponentials."""
    values = rng.standard_exponential(n)
    return np.negative(values, out=values)
