"""Gibbs sampling.

Replace one coordinate at a time with a draw from its full conditional,

    xₖ ~ f(xₖ | all the other coordinates),

always given the newest values of the others. Each such update leaves f invariant, and
so does any sequence of them that is chosen without looking at the state.
"""

from collections.abc import Callable, Iterable
from typing import TypeAlias

from numpy.random import Generator

from . import Array, Index, State

Conditional: TypeAlias = Callable[[Array, Generator], State]


def gibbs_sweep(
    conditionals: list[Conditional],
    blocks: list[Index],
    x: Array,
    order: Iterable[int],
    rng: Generator,
) -> Array:
    """Return the state after drawing each block in `order` from its conditional."""
    x = x.copy()
    for k in order:
        x[blocks[k]] = conditionals[k](x, rng)  # the next conditional sees it
    return x
