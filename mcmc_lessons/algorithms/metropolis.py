"""The Metropolis-Hastings algorithm.

From the state x, propose y with density q(x → y), and accept it with probability

    min(1, f(y) q(y → x) / (f(x) q(x → y))),

where f is the unnormalised target. Otherwise stay at x, and record x again.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

from . import Array, LogF, State

#: ``move(x, noise)`` returns y, and the logarithm of q(y → x) / q(x → y).
Move: TypeAlias = Callable[[State, Any], tuple[State, float]]


class Steps(NamedTuple):
    """Arrays to fill, with a row for each step. `accepted` begins as all False."""

    draws: Array
    proposals: Array
    accepted: Array
    log_densities: Array


def metropolis_steps(
    log_density: LogF,
    move: Move | None,
    noises: Array,
    log_us: Array,
    out: Steps,
    start: tuple[State, float],
    temperature: float,
) -> None:
    """Take a step for each of `log_us`, on f^(1 / T) for a temperature T.

    It accepts when T (log u − log_q_ratio) < log f(y) − log f(x).
    """
    draws, proposals, accepted, log_densities = out
    x, log_f = start
    heated = temperature != 1
    for i, noise, threshold in zip(range(len(log_us)), noises, log_us):
        if move is None:  # a random walk, which is symmetric
            y = x + noise
        else:
            y, log_q_ratio = move(x, noise)
            threshold -= log_q_ratio
        if heated:
            threshold *= temperature
        proposals[i] = y
        log_f_y = log_density(y)

        if threshold < log_f_y - log_f:
            x, log_f, accepted[i] = y, log_f_y, True

        draws[i] = x  # recorded whether or not it moved
        log_densities[i] = log_f
