"""The algorithms themselves: the very code that the samplers run, plain or compiled.

These functions check nothing and remember nothing. Each works only from its arguments,
random numbers included, and needs only NumPy. Throughout, f is the unnormalised target,
``log_f`` is its logarithm at the state x, and ``log_u`` is that of a uniform on (0, 1).
"""

from collections.abc import Callable
from typing import Any, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
State: TypeAlias = float | Array  # a number or a vector
Index: TypeAlias = int | list[int]  # one coordinate, or a block of them
LogF: TypeAlias = Callable[[State], float]
