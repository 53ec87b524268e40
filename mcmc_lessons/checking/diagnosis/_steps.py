"""Read a run as proposals, each of which was accepted or rejected."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence

import numpy as np

from ..._validation import Array
from ._lab import Run, State

_Move = tuple[State, State, bool]  # the state, the proposal and its fate


@dataclasses.dataclass(frozen=True)
class Steps:
    """The proposals of several runs, one in each row."""

    x: Array
    y: Array
    moved: Array
    run: Array  # which run it belongs to
    time: Array  # and how many proposals came before it
    new: Array  # the log-density at the proposal,
    old: Array  # at the state,
    first: Array  # at the start,
    previous: Array  # at the previous proposal,
    earlier: Array  # at the state before the last move,
    recorded: Array  # at the state with which the sweep began,
    own: Array  # and at the last move of the same coordinate

    def shortest(self, share: float) -> Steps:
        """Return the shortest steps, for which any Hastings ratio is close to 1."""
        sizes = np.abs(self.y - self.x).max(axis=1)
        return self.only(sizes <= np.quantile(sizes, share))

    def only(self, chosen: Array) -> Steps:
        """Return the steps that a mask selects."""
        return Steps(*(column[chosen] for column in vars(self).values()))


def read_steps(runs: Sequence[Run], is_discrete: bool) -> Steps | None:
    """Return the steps of the runs, or None if most cannot be read in this way."""
    rows, n_read = [], 0
    for k, run in enumerate(runs):
        moves = _on_integers(run) if is_discrete else _on_reals(run)
        if not moves:
            continue
        n_read += 1
        height, axis = run.heights, 0
        first = height.get(run.start, height[run.points[0]])
        previous = earlier = recorded = height[moves[0][0]]
        own = [recorded] * len(run.start)
        for t, (x, y, moved) in enumerate(moves):
            before, axis = axis, next(j for j in range(len(x)) if x[j] != y[j])
            recorded = height[x] if axis <= before else recorded
            past = first, previous, earlier, recorded, own[axis]
            rows.append((x, y, moved, k, t, height[y], height[x], *past))
            previous, earlier = height[y], height[x] if moved else earlier
            own[axis] = height[y] if moved else own[axis]
    if n_read < 0.6 * len(runs) or len(rows) < 100:
        return None
    return Steps(*map(np.array, zip(*rows, strict=True)))


def _on_reals(run: Run) -> list[_Move]:
    """Take a proposal as accepted if a number that is new in it was ever recorded."""
    if not run.draws:
        return []
    points, state = run.new, run.start
    if state not in run.heights or len(points) > 3 * len(state) * len(run.draws):
        state = run.draws[0]  # after a start of its own, or a burn-in
    if state in points:
        points = points[points.index(state) + 1 :]
    if state not in run.heights:
        return []
    if run.draws[0] in points[len(state) * 12 :]:  # a short burn-in
        state = run.draws[0]
        points = points[points.index(state) + 1 :]
    kept = {pair for draw in run.draws for pair in enumerate(draw)}
    seen, moves = set(enumerate(state)), []
    for point in points[:-1]:  # The last one's fate may not have been recorded.
        if fresh := set(enumerate(point)) - seen:
            moves.append((state, point, moved := bool(fresh & kept)))
            state, seen = point if moved else state, seen | fresh
    return moves


def _on_integers(run: Run) -> list[_Move]:
    """Try the usual orders of evaluation, as a proposal need not be a new point."""
    points, path = run.points, [run.start, *run.draws]
    for proposals in (points[1:], points[::2], points[1::2]):
        for states in (path, path[1:]):  # The first draw may be the start.
            steps = list(zip(states, proposals, states[1:], strict=False))
            fits = all(z in (x, y) and x in run.heights for x, y, z in steps)
            if fits and abs(len(proposals) - len(run.draws)) <= 1 and steps:
                return [(x, y, z == y) for x, y, z in steps if x != y]
    return []
