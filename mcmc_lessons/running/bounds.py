"""The argument `bounds`: its checks, and `algorithms.transforms` on a whole state."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._validation import as_box, show
from ..algorithms import State, transforms
from .starts import as_state, like_start

#: One pair (low, high) for all the coordinates, or a pair for each.
GivenBounds: TypeAlias = Iterable[float | None] | Iterable[Iterable[float | None]]


@dataclasses.dataclass(frozen=True)
class Bounds:
    """An open interval for each coordinate, and the `Move` of a walk inside them."""

    low: float | transforms.Ends  # a tuple if the states are vectors
    high: float | transforms.Ends
    step: Callable[..., tuple[State, float]]

    def __call__(self, x: State, noise: State) -> tuple[State, float]:
        """Step on the free scale; return the proposal and its log Hastings ratio."""
        return self.step(x, noise, self.low, self.high)

    def each(self, function: Callable[..., float], *states: State) -> State:
        """Return ``function(..., low, high)`` for each coordinate of the `states`."""
        if not (isinstance(self.low, tuple) and isinstance(self.high, tuple)):
            return function(*states, self.low, self.high)
        columns = [np.asarray(state).tolist() for state in states]
        return np.array(list(map(function, *columns, self.low, self.high)))

    def from_free(self, z: State) -> State:
        """Return the state on the caller's scale."""
        return self.each(transforms.from_free, z)

    def log_jacobian(self, x: State) -> float:
        """Return log J at `x`; ``-inf`` unless it is strictly inside."""
        terms = self.each(transforms.log_jacobian, x)
        return sum(terms.tolist()) if isinstance(terms, np.ndarray) else terms

    def hold(self, x: State) -> bool:
        """Say whether `x` is strictly inside."""
        return self.log_jacobian(x) > -math.inf


def as_bounds(
    bounds: Any, starts: list[ArrayLike], integer: bool = False
) -> Bounds | None:
    """Return the bounds, which must hold every start; None if they bound nothing."""
    if bounds is None:
        return None
    size, bounds = np.size(starts[0]), like_start("bounds", bounds, starts[0])
    box = as_box(bounds, finite=False)
    if box.shape not in ((2,), (2, size)):
        raise ValueError(
            f"bounds must hold one pair for each of the {size} coordinates of "
            f"start, not {show(bounds)}. Write (None, None) for one that is free."
        )
    pairs = [(low, high) for low, high in np.broadcast_to(box.T, (size, 2)).tolist()]
    if any(-math.inf < a and b < math.inf and b - a == math.inf for a, b in pairs):
        raise ValueError(
            f"bounds={show(bounds)} is too wide. Leave a side open with None."
        )
    if set(pairs) == {(-math.inf, math.inf)}:
        return None
    if integer:
        raise ValueError(
            f"bounds={show(bounds)} is for real states, but this chain moves on the "
            "integers. Leave it out, and return -inf outside the support."
        )
    for start in starts:
        for k, x in enumerate(np.ravel(as_state(start))):
            if not pairs[k][0] < x < pairs[k][1]:
                raise ValueError(
                    f"start{f'[{k}]' * np.ndim(start)} is {x}, which is not strictly "
                    f"inside its bounds {pairs[k]}. Start between them, and not on one."
                )
    low, high = zip(*pairs, strict=True) if np.ndim(starts[0]) else pairs[0]
    step = transforms.free_steps if np.ndim(starts[0]) else transforms.free_step
    return Bounds(low, high, step)
