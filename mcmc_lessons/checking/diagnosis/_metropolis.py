"""Samplers that propose a point, and then accept or reject it."""

from __future__ import annotations

import numpy as np

from ._acceptance import ALWAYS, SOUND, curve, holds, is_fitted, rule_of
from ._lab import BASE, CLIFF, Hint, Lab, Run, flat, wall
from ._proposals import asymmetry, is_symmetric_walk, tether, tuning, wrong_correction
from ._records import constant_matters
from ._steps import Steps, read_steps


def diagnose(lab: Lab) -> Hint | None:
    """Deal heights at random, so that nothing but the rule links them to a fate."""
    spare = min(lab.thinning, 5)
    runs = lab.many(lambda: lab.readable(lab.dealt()), 100, 10_000 * spare)
    if hint := _same_step(lab) or _falls_back(lab, runs):
        return hint
    if (steps := read_steps(runs, lab.is_discrete)) is None:
        return constant_matters(lab)
    if not steps.moved[hopeless := steps.new == BASE - CLIFF].any():
        steps = steps.only(~hopeless)
    rule = rule_of(steps)
    if rule is SOUND:
        return _lost_rejections(lab, runs, steps) or _wrong_proposal(lab) or rule
    if rule is ALWAYS and not any(run.start in run.heights for run in runs):
        return Hint(
            "it accepts every proposal, and never evaluates the density at its start",
            "The ratio must compare the proposal with the current state, not with "
            "itself (chapter 3)",
        )
    if rule is not None and not is_fitted(rule):
        return rule
    # Heights far apart drown any Hastings term, and leave the rule alone.
    steep = lab.many(lambda: lab.readable(lab.dealt(100)), 40, 4000 * spare)
    far = read_steps(steep, lab.is_discrete)
    near = rule_of(steps.shortest(0.15))
    if far and near and near is not SOUND and not is_fitted(near) and holds(near, far):
        return near
    if far and np.mean(far.moved == (far.new > far.old)) > 0.9:
        rule = wrong_correction(lab) or rule
    elif far and rule is None:
        rule = rule_of(far)
    if rule is not None and is_fitted(rule) and not is_symmetric_walk(lab):
        rule = None
    if rule is not None and rule is not SOUND and not is_fitted(rule):
        return rule
    return constant_matters(lab) or (rule is not SOUND and rule) or Hint(curve(steps))


def _same_step(lab: Lab) -> Hint | None:
    start = lab.some_start()
    walled = lab.run(wall(start), start)
    if lab.is_discrete or len(walled.points) < 40 or not 0 < len(walled.new) <= lab.dim:
        return None
    return Hint(
        "from one state it proposes the same point every time",
        "Draw a new random step inside the loop, and set no seed there (chapter 3)",
    )


def _falls_back(lab: Lab, runs: list[Run]) -> Hint | None:
    """Look for returns to a state that the chain had left."""
    returns = [
        x == run.start
        for run in runs
        for k, x in enumerate(run.draws[1:], 1)
        if x != run.draws[k - 1] and x in (run.start, *run.draws[:k])
    ]
    if lab.is_discrete or len(returns) < 2 * len(runs):
        return None
    if all(returns) and tether(lab):
        return Hint(
            "it proposes from the start at every step, and records the start on a "
            "rejection, so its current state never changes",
            "Make an accepted proposal the current state (chapter 3)",
            certain=True,
        )
    place = "the start" if all(returns) else "an earlier state"
    return Hint(
        f"on a rejection it goes back to {place}",
        "A rejected step must record the current state again (chapter 3)",
    )


def simultaneous(lab: Lab) -> Hint | None:
    """Look for draws put together from parts of the points that it judged."""
    pieced, sizes = 0, set()
    for run in lab.usual[:10]:
        seen, judged = set(enumerate(run.start)), {run.start}
        for point in run.new:
            if fresh := set(enumerate(point)) - seen:
                judged.add(point)
                sizes.add(len(fresh))
            seen.update(enumerate(point))
        pieced += sum(seen.issuperset(enumerate(x)) for x in set(run.draws) - judged)
    if lab.is_discrete or pieced < 10:
        return None
    if sizes == {lab.dim}:
        return Hint(
            "it judges a proposal as a whole, but keeps only some of its coordinates",
            "One uniform number accepts or rejects the whole vector (chapter 3)",
        )
    return Hint(
        "it records states whose coordinates it judged separately, but never together",
        "Each coordinate's update must start from the newest values of the others, "
        "not those at the beginning of the sweep (chapter 7)",
    )


def _lost_rejections(lab: Lab, runs: list[Run], steps: Steps) -> Hint | None:
    """Compare the rejections that happened with the repeats that were recorded."""
    start, rejections = lab.some_start(), np.count_nonzero(~steps.moved)
    if sum(run.repeats for run in runs) < 0.01 * rejections:
        return Hint(
            "it rejects proposals, but no draw repeats the one before, so it is "
            "dropping its rejections",
            "A rejected step must record the current state again (chapter 3)",
        )
    if lab.is_discrete:
        return None
    lengths = [len(lab.run(script, start).draws) for script in (wall(start), flat)]
    if lengths[1] > 1.8 * lengths[0] > lab.ask:
        return Hint(
            "it records an accepted proposal twice, and a rejection once",
            "Record the state exactly once at each step (chapter 3)",
        )
    free, walled = (lab.extra(script, start)[0] for script in (flat, wall(start)))
    if walled > 1.4 * free > 0:
        return Hint(
            "after a rejection it tries again within the same step, by the plain ratio",
            "Record the rejection and move on; a second try needs the acceptance "
            "probability of delayed rejection (chapter 14)",
        )
    walls = [
        lab.run(lambda x: flat(x) if abs(x[0] - start[0]) < 0.3 else -np.inf, start)
        for _ in range(2)
    ]
    if all(len(r.new) > 1.3 * free and r.draws for r in walls) and free:
        return Hint(
            "it proposes again when a proposal falls outside the support",
            "Count that as a rejection, and record the current state; or else a "
            "Hastings ratio is missing (chapter 3)",
        )
    if all(
        r.draws and not r.repeats and len(r.new) > 1.3 * len(r.draws) for r in walls
    ):
        return Hint(
            "it records nothing when a proposal falls outside the support",
            "Count that as a rejection, and record the current state (chapter 3)",
        )
    return None


def _wrong_proposal(lab: Lab) -> Hint | None:
    steps = read_steps(lab.walks, lab.is_discrete)
    return tether(lab) or tuning(lab) or (steps and asymmetry(lab, steps)) or None
