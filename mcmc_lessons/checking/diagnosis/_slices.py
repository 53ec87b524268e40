"""Slice samplers: the level, the bracket and the shrinking."""

from __future__ import annotations

import math

import numpy as np

from ._lab import BASE, CLIFF, NEAR, Hint, Lab, Run, State, distance
from ._records import constant_matters

_LEVEL = (
    "The level is log f(x) + log(u), or log f(x) less an exponential number, drawn "
    "afresh under the current state at every step (chapter 8)"
)


def diagnose(lab: Lab) -> Hint | None:
    """Try the parts of a slice sampler in turn, on flat-topped densities."""
    runs = [run for run in lab.usual if run.draws]
    draws = sum(len(run.draws) for run in runs)
    if lab.is_discrete or lab.runner.form.name_of("gradient"):
        return None
    passes_over = sum(len({*r.new} - {*r.draws}) for r in runs) > 0.02 * draws
    boxes = [lab.on_ledge(None, 0, 40, ask=2, cap=2000) for _ in range(20)]
    steps_out = np.mean([_regular(run) for run in boxes]) > 0.5
    never_repeats = sum(run.repeats for run in runs) < 0.01 * draws
    if not (steps_out or (never_repeats and passes_over and _is_slice(lab))):
        return None
    if (repeats := sum(run.repeats for run in runs) / draws) > 0.05:
        return Hint(
            f"it steps out like a slice sampler, yet {repeats:.0%} of its draws repeat "
            "the one before",
            "A point in the slice is always kept, and needs no Metropolis test: shrink "
            "the bracket until one is found (chapter 8)",
        )
    return (
        _level(lab)
        or _bracket(lab, boxes)
        or _leaning(lab)
        or Hint("it is a slice sampler, with none of the commonest faults")
    )


def endless(run: Run) -> Hint | None:
    """Explain a run that did not end, from the last points that it evaluated."""
    last = run.points[-200:]
    if max(distance(point, last[-1]) for point in last) > 1e-9:
        steps = np.diff(last, axis=0)
        if np.allclose(steps, steps[0]) and run.heights[last[-1]] == -math.inf:
            return Hint(
                "it was stepping out without end, past points of no density",
                f"Step out only while the end is above the level. {_LEVEL}",
                certain=True,
            )
        return None
    if len(set(run.points[:-200])) < 20:
        return None
    closing = [p for p in run.points if 1e-13 < distance(p, last[-1]) < 1e-5]
    if 0.15 < np.mean([point > last[-1] for point in closing]) < 0.85:
        return Hint(
            "its bracket had shrunk onto the current state, which was still not "
            "accepted, so the level is above the density there",
            _LEVEL,
            certain=True,
        )
    return Hint(
        "its bracket had shrunk to a point that is not the current state",
        "A rejected point must replace the end on its own side of the current state, "
        "so that the state stays inside the bracket (chapter 8)",
        certain=True,
    )


def _is_slice(lab: Lab) -> bool:
    """Say whether one level serves a whole step, where Metropolis would draw anew."""
    start = lab.some_start()
    walled = lab.on_ledge(start, -CLIFF, cap=500)
    if len(set(walled.draws)) > 5 and all(
        distance(x, start) < NEAR for x in walled.draws
    ):
        return True  # It shrank onto the start.
    # Below a ledge, a Metropolis sampler that tries again must soon succeed.
    lows = [lab.on_ledge(start, -1, 8, ask=2, cap=300) for _ in range(12)]
    return sum(len(run.new) > 60 for run in lows) > 1


def _offsets(run: Run) -> np.ndarray:
    """Return the first update's points, along the line on which they lie."""
    offsets = np.subtract(run.new or [run.start], run.start)
    k = np.abs(offsets[0]).argmax()
    on_line = np.count_nonzero(offsets, axis=1) == np.count_nonzero(offsets[0])
    ends = [j for j, p in enumerate(run.new) if p in run.draws or not on_line[j]]
    return offsets[: min(ends, default=len(offsets)), k]


def _regular(run: Run) -> bool:
    """Say whether the first points are evenly spaced, or spaced by doubling."""
    gaps = np.diff(np.sort(_offsets(run)[:4]))
    if len(gaps) < 2 or gaps.min() < NEAR:
        return False
    ratios = gaps / gaps.min()
    return bool(np.allclose(ratios, ratios.round(), atol=1e-6))


def _level(lab: Lab) -> Hint | None:
    if constant_matters(lab):
        return Hint(
            "adding a constant to the log-density changes its draws, so the level is "
            "scaled where it should be shifted, as in u * log f(x)",
            _LEVEL,
        )
    start = lab.some_start()
    walled = [lab.on_ledge(start, -CLIFF, 8, ask=2) for _ in range(3)]
    if any(run.heights.get(x, 0) < -CLIFF for run in walled for x in run.draws):
        return Hint(
            "it records points that are far below the level",
            "Keep shrinking and drawing until a point is in the slice (chapter 8)",
        )
    if lab.shows_first_step and lab.dim == 1:
        rises = -0.3, -0.8, -1.5, -3.0
        seen = np.array([lab.first_move(rise) for rise in rises])
        due = np.exp(rises)
        if (abs(seen - due) > 4.5 * np.sqrt(due * (1 - due) / 150) + 0.02).any():
            return Hint(
                "its level is not uniform under the density: it reaches down by 0.3, "
                f"0.8, 1.5 and 3 in {', '.join(f'{p:.0%}' for p in seen)} of steps, "
                f"where a sound one does in {', '.join(f'{p:.0%}' for p in due)}",
                _LEVEL,
            )

    # Once it has climbed off a low start, its level should never be low again.
    def pit(x: State) -> float:
        gap = distance(x, start)
        return BASE - 30 * (gap < NEAR) - 15 * (x[0] % 0.2 < 0.1) - CLIFF * (gap > 3)

    runs = lab.many(lambda: lab.run(pit, start), 6)
    late = [run.heights.get(x, BASE) for run in runs for x in run.draws[20:]]
    if late and np.mean(np.less(late, BASE - 10)) > 0.2:
        return Hint("its level stays under the density of the start", _LEVEL)
    return None


def _bracket(lab: Lab, boxes: list[Run]) -> Hint | None:
    offsets = [_offsets(run) for run in boxes if len(_offsets(run)) > 1]
    if offsets and _doubles_untested(boxes, offsets):
        return Hint(
            "it doubles its bracket, and then takes the first point in the slice",
            "Doubling needs its acceptance test: that doubling from the new point "
            "could have found the same bracket (chapter 8)",
        )
    firsts = {round(float(each[0]), 7) for each in offsets}
    if len(offsets) > 10 and len(firsts) <= 2:
        return Hint(
            "its first bracket is always in the same place about the state",
            "Place it at random: left = x − w * u and right = left + w (chapter 8)",
        )
    reach = np.array([(-each.min(), each.max()) for each in offsets] or [(0, 0)])
    out = (reach > 39).mean(axis=0)
    if out.max() > 0.9 and out.min() < 0.1:
        return Hint(
            f"it steps out only to the {'left' if out[0] > 0.9 else 'right'}",
            "Extend both ends until each is outside the slice (chapter 8)",
        )
    if len(offsets) > 10 and out.max() < 0.1:
        width = np.median([np.diff(np.sort(each)).min() for each in offsets])
        if (
            np.ptp(reach, axis=0).max()
            < 1.05 * width
            < 0.6 * reach.sum(axis=1).min() + width / 2
        ):
            return Hint(
                "each end of its bracket has a fixed allowance of steps",
                "Step out until both ends are outside the slice, or share a limit "
                "between them at random (chapter 8)",
            )
    return _shrinking(lab)


def _leaning(lab: Lab) -> Hint | None:
    """From the middle of a box, a move should be as likely one way as the other."""
    runs = lab.many(lambda: lab.on_ledge(None, 0, 10, ask=2, cap=2000), 400)
    moves = np.array([run.draws[-1][0] - run.start[0] for run in runs if run.draws])
    if len(moves) < 30 or not abs(moves.mean()) > 4.5 * moves.std() / len(moves) ** 0.5:
        return None
    side = "right" if moves.sum() > 0 else "left"
    return Hint(
        f"on a flat density its moves lean to the {side}",
        "The bracket is lopsided. Place it with left = x − w * u and right = left + w, "
        "and treat its two ends alike (chapter 8)",
    )


def _doubles_untested(boxes: list[Run], offsets: list[np.ndarray]) -> bool:
    """Say whether the bracket doubles, and the point that is drawn is never tested."""
    gaps = [np.diff(np.sort(each[:5])) for each in offsets if len(each) >= 5]
    if len(gaps) < 10 or np.median([g.max() / g.min() for g in gaps]) < 3.9:
        return False
    # The test would halve the bracket about the new point, and evaluate the ends.
    tested = 0
    for run in boxes:
        moves = [x for x in run.draws if x in run.heights and x != run.start]
        if moves and len(ends := np.sort(_offsets(run)[:3])) > 2:
            width, k = np.diff(ends).min(), run.points.index(moves[0])
            after = [p[0] - run.start[0] for p in run.points[k + 1 : k + 4]]
            cells = (np.array(after) - ends[0]) / width
            tested += bool((abs(cells - cells.round()) < 1e-6).any())
    return tested == 0


def _shrinking(lab: Lab) -> Hint | None:
    """In a narrow box the bracket should close in on the state from both sides."""
    start = lab.some_start()
    runs = [lab.on_ledge(start, 0, 0.01, ask=2, cap=300) for _ in range(12)]
    tries = [_offsets(run) for run in runs]
    if np.median([len(each) for each in tries]) < 25:
        return None
    draws = np.concatenate(tries)
    if math.isclose(draws.max(), -draws.min(), rel_tol=0.03) and len(draws) > 300:
        return Hint(
            "it draws from an interval centred on the state until it is in the slice",
            "Place the bracket at random, step out, and shrink it (chapter 8)",
        )
    return None
