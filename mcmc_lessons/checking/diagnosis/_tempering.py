"""Parallel tempering: several chains, which exchange their states."""

from __future__ import annotations

import itertools

from ._lab import BASE, CLIFF, Hint, Lab, Run, State, flat
from ._records import constant_matters

_SWAP = (
    "Swap rungs i and j with chance min(1, exp((1/T_i − 1/T_j) (log f(x_j) − "
    "log f(x_i)))) (chapter 6)"
)


def diagnose(lab: Lab) -> Hint | None:
    """Raise one rung's state far above the others, and see where it goes."""
    start = lab.some_start()
    n_rungs = round(lab.extra(flat, start)[0] / lab.ask)
    if n_rungs < 2 or lab.is_discrete:
        return None
    dealt = lab.many(lambda: lab.run(lab.dealt()), 10)
    swaps = sum(map(_exchanges, [*dealt, *lab.usual])) > 10

    def lift(rung: int) -> list[bool]:
        """Say of each draw whether it is the one high point."""
        count = itertools.count()

        def script(x: State) -> float:
            return BASE if x == start else BASE + CLIFF * (-1, 1)[next(count) == rung]

        run = lab.run(script, start)
        return [run.heights.get(x, BASE) > BASE for x in run.draws]

    lifted = [lift(rung) for rung in range(n_rungs) for _ in range(3)]
    loses = [any(a and not b for a, b in itertools.pairwise(run)) for run in lifted]
    if not swaps:
        return None
    if hint := constant_matters(lab):
        return Hint(
            f"it exchanges states between chains, and {hint.seen}",
            "Tempered and untempered log-densities are being mixed. Store log f "
            f"itself, and divide only differences by T. {_SWAP}",
        )
    held = sum(map(sum, lifted)) / max(sum(map(len, lifted)), 1)
    if held < 0.03:
        return Hint(
            "its swaps move the state of highest density away from the chain that is "
            "recorded",
            f"The exponent has the wrong sign, or a hot rung is recorded. {_SWAP}",
        )
    if any(loses):
        return Hint(
            "its swaps take even a vastly better state away from the cold chain",
            "Either a swap is not tested, or the stored log-densities are not swapped "
            f"with the states. {_SWAP}",
        )
    return Hint(
        "it exchanges states between chains, and in the right direction",
        "The experiments cannot see whether each rung steps at its own T, the recorded "
        f"rung has T = 1, and each swap uses the newest log-densities. {_SWAP}",
        benign=True,
    )


def _exchanges(run: Run) -> int:
    """Count the draws that were evaluated before the draw that precedes them."""
    order = {point: k for k, point in enumerate(run.heights)}
    return sum(
        order.get(b, len(order)) < order.get(a, 0)
        for a, b in itertools.pairwise(run.draws)
    )
