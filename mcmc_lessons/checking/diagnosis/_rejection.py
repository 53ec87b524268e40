"""Rejection samplers, whose candidates do not depend on what went before."""

from __future__ import annotations

import numpy as np

from ._lab import Hint, Lab, Run
from ._records import memory


def diagnose(lab: Lab) -> Hint | None:
    """Lower the density: under a true bound, the survivors fall in proportion."""
    one, other = lab.twins()
    if not one.points or one.points != other.points:
        return None
    order = [one.points.index(x) for x in one.draws[:50] if x in one.heights]
    if not lab.is_discrete and np.mean(np.diff(order) < 0) > 0.3:
        return Hint("it resamples from a pool of candidates", needs_target=True)
    if sum(run.repeats for run in lab.usual) and not lab.is_discrete:
        return None

    def rate(shift: float) -> tuple[float, float]:
        runs = lab.many(
            lambda: lab.run(lambda x: lab.height(x) + shift, cap=50_000), 1000, 30_000
        )
        kept = sum(len(run.draws) for run in runs)
        tried = sum(len(run.points) for run in runs)
        share = max(kept, 1) / tried
        return share, np.sqrt(abs(1 - share) / max(kept, 1))

    lowered = lab.run(lambda x: lab.height(x) - 3, key=1, cap=50_000)
    if lowered.draws == one.draws and lowered.points == one.points:
        return _without_bound(one) if len(one.new) <= len(one.draws) else None
    candidates = np.concatenate([run.points for run in lab.usual])
    exact = lab.exact.reshape(-1, lab.dim)
    beyond = (exact < candidates.min(axis=0)) | (exact > candidates.max(axis=0))
    (full, error), (less, other_error) = rate(0), rate(-1)
    excess = np.log(less / full) + 1
    if less > full:
        seen = "it keeps more candidates when the density is lowered"
        remedy = "The test is the wrong way round: keep y if u < f(y) / (M q(y))"
    elif excess > 4 * np.hypot(error, other_error):
        seen, remedy = (
            "lowering the density does not lower its acceptance rate in proportion, so "
            "f / (M q) is above 1 somewhere",
            "The bound M is too low: M q must lie above f everywhere",
        )
    elif (missed := beyond.any(axis=1).mean()) > 0.004:
        seen = f"its candidates never reach {missed:.1%} of the target"
        remedy = "The proposal must cover the whole support"
    elif excess < -4 * np.hypot(error, other_error):
        seen = "its chance of keeping a candidate is not proportional to the density"
        remedy = "Keep y if u < f(y) / (M q(y)), with u uniform between 0 and 1"
    else:
        seen = "its bound holds, and it keeps candidates in proportion to f"
        remedy = (
            "What is left is the divisor: keep y with chance f(y) / (M q(y)), where q "
            "is the density from which the candidates are really drawn"
        )
    return Hint(seen, f"{remedy} (chapter 4)", needs_target=True)


def _without_bound(run: Run) -> Hint | None:
    if set(run.new) != set(run.draws) or not memory(run) < 0.5:
        return None
    return Hint(
        "it keeps every candidate, even when the density is lowered",
        "Keep y only if u < f(y) / (M q(y)), with M q above f everywhere (chapter 4)",
        needs_target=True,
    )
