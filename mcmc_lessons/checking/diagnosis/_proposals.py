"""Measure the proposal, and whether the Hastings ratio suits it."""

from __future__ import annotations

import numpy as np
from scipy import stats

from ..._validation import Array
from ._lab import BASE, Hint, Lab, flat, wall
from ._records import memory
from ._steps import Steps, read_steps

_SURE = 1e-5  # a p-value that counts as evidence
_RATIO = "q(y -> x) / q(x -> y)"
_MISSING = "and it accepts by the ratio of densities alone"


def tether(lab: Lab) -> Hint | None:
    """On a flat density, see whether the draws stay scattered about the start."""
    for shift in (0, 40):
        start = tuple(x + shift for x in lab.some_start())
        run = lab.run(flat, start, 6 * lab.ask)
        moves = np.array(list(dict.fromkeys(run.draws)))
        run.draws = list(map(tuple, moves.tolist()))
        if (
            not memory(run) < 0.3
            or abs(moves[:, 0].mean() - start[0]) > moves[:, 0].std()
        ):
            return None
    return Hint(
        "on a flat density its draws stay scattered about the start, wherever that is",
        "It proposes from the start at every step: propose from the current state "
        "(chapter 3)",
        certain=True,
    )


def tuning(lab: Lab) -> Hint | None:
    """Hold the chain at one state, and see whether its steps change with time."""
    start = lab.some_start()
    ask = max(lab.ask, 250)
    runs = lab.many(lambda: lab.run(wall(start), start, ask), 60, 15_000)
    runs = [run for run in runs if run.points and set(run.draws) <= {start}]
    if len(runs) < 10 or lab.is_discrete:
        return None
    offsets = [np.subtract(r.new, start)[:, 0] for r in runs if len(r.new) > 20]
    if np.median([np.corrcoef(d[1:], d[:-1])[0, 1] for d in offsets] or 0) > 0.8:
        return Hint(
            "held at one state, its proposals wander off, each a step from the last",
            "Propose from the current state, not the last proposal (chapter 3)",
        )
    sizes = [np.abs(np.subtract(r.new or [start], start)).max(axis=1) for r in runs]
    late = np.concatenate([size[-20:] for size in sizes])
    tests = (
        stats.mannwhitneyu(np.concatenate([size[:k] for size in sizes]), late).pvalue
        for k in (lab.dim, 10 * lab.dim)
    )
    if min(tests) > _SURE and min(map(len, sizes)) > 10:
        return None
    return Hint(
        "it changes the size of its steps even when held at one state, so it tunes "
        "itself as it runs",
        "Tuning that never dies away changes the law: freeze the step size after a "
        "warm-up, and check the sampler with it fixed (chapter 14)",
        benign=True,
    )


def asymmetry(lab: Lab, s: Steps) -> Hint | None:
    """Say how the proposal fails to be symmetric, if the steps show that it does."""
    if (shape := _shape(lab, s)) is None:
        return None
    seen, remedy = shape
    return Hint(f"{seen}, {_MISSING}", f"{remedy} (chapter 3)")


def is_symmetric_walk(lab: Lab) -> bool:
    """Say whether its proposals could be read, and show no asymmetry."""
    steps = read_steps(lab.walks, lab.is_discrete)
    return steps is not None and _shape(lab, steps) is None


def wrong_correction(lab: Lab) -> Hint | None:
    """On a flat density only the Hastings term can reject, so look at what it does."""
    s = read_steps(lab.many(lambda: lab.readable(flat), 60, 4000), lab.is_discrete)
    usual = read_steps(lab.walks, lab.is_discrete)
    s = s and s.only(s.new == BASE)
    if s is None or usual is None or s.moved.all() or not s.moved.any():
        return None
    shape = _shape(lab, usual)
    x, y = s.x[:, 0], s.y[:, 0]
    if shape is None:
        leanings = y - x, abs(y) - abs(x), abs(y - x)
        leans = any(stats.spearmanr(v, s.moved).pvalue < _SURE for v in leanings)
        if not leans or lab.is_short_of_numbers():
            return None
        return Hint(
            "its proposal is a symmetric random walk, yet on a flat density it favours "
            "some moves over others",
            f"The Hastings ratio {_RATIO} of this proposal is 1: remove the extra term "
            "from the acceptance ratio (chapter 3)",
        )
    due = None  # a quantity that rises with the log of the right Hastings ratio
    if _is_independent(usual):
        q = stats.gaussian_kde(usual.y[:1000, 0])
        due = q.logpdf(x) - q.logpdf(y)
    elif _is_multiplicative(usual):
        due = np.log(y / x)
    if due is not None and stats.spearmanr(due, s.moved).statistic < -0.15:
        return Hint(
            f"{shape[0]}, and on a flat density it rejects the very moves that the "
            "Hastings ratio should favour",
            f"The Hastings ratio is upside down: it is {_RATIO} (chapter 3)",
        )
    return Hint(
        f"{shape[0]}; it uses the target's ratio rightly, and applies a correction, "
        "but one that does not match that proposal",
        f"Check that the Hastings ratio is {_RATIO}, that way up, for the proposal "
        "really drawn from, and with every factor that depends on the state. In "
        "Hamiltonian Monte Carlo it is the change in kinetic energy, and needs a "
        "reversible leapfrog (chapters 3 and 12)",
    )


def _is_independent(s: Steps) -> bool:
    return abs(stats.spearmanr(s.x[:, 0], s.y[:, 0]).statistic) < 0.07 and (
        stats.spearmanr(s.x[:, 0], (s.y - s.x)[:, 0]).pvalue < _SURE
    )


def _is_multiplicative(s: Steps) -> bool:
    x, y = s.x[:, 0], s.y[:, 0]
    if not (x * y > 0).all() or _depends(abs(np.log(y / x)), abs(x)):
        return False
    return _depends(abs(y - x), abs(x))


def _depends(values: Array, on: Array) -> bool:
    """Say whether the typical value differs between the eighths of `on`."""
    groups = np.searchsorted(np.quantile(on, np.arange(1, 8) / 8), on)
    parts = [values[groups == k] for k in np.unique(groups)]
    return (
        len(parts) > 1
        and np.ptp(values) > 1e-9
        and stats.kruskal(*parts).pvalue < _SURE
    )


def _shape(lab: Lab, s: Steps) -> tuple[str, str] | None:
    """Return how the proposal departs from a symmetric walk, and the remedy."""
    include = f"The Hastings ratio {_RATIO} is missing"
    if _is_independent(s):
        return (
            "its proposals do not depend on the state",
            f"{include}: here q(x) / q(y). Or, if a random walk was meant, centre the "
            "proposal on the current state",
        )
    if _is_multiplicative(s) and not lab.is_discrete:
        seen = "it proposes by multiplying the state, or walks on its logarithm"
        return seen, f"{include}: for a log-normal step it is the Jacobian y / x"
    edge = lab.exact.reshape(-1, lab.dim).min(axis=0)
    for k in range(lab.dim):
        changed = s.y[:, k] != s.x[:, k]
        x, y, old = s.x[changed, k], s.y[changed, k], s.old[changed]
        if len(x) < 100:
            continue
        step, away = y - x, x > np.median(x)
        if abs(np.sign(step).mean()) > 0.97:
            way = "upwards" if step.mean() > 0 else "downwards"
            seen = f"every step that it proposes is {way}"
            return seen, "Centre the step on zero, as rng.uniform(-w, w) does"
        at_edge = np.isfinite(s.new).all() and lab.height(tuple(edge - 1)) == -np.inf
        if at_edge and _depends(step, x) and not _depends(np.sign(step[away]), x[away]):
            seen = "its proposals are redrawn, clipped or turned back at the edge"
            return seen, (
                "That is not symmetric. Let a proposal fall outside and reject it, or "
                f"include the Hastings ratio {_RATIO}"
            )
        if _depends(step, x):
            return "its proposal drifts in a direction that depends on the state", (
                f"{include}. In Hamiltonian Monte Carlo, that is the change in kinetic "
                "energy"
            )
        if _depends(abs(step), x) or _depends(abs(step), old):
            return "the size of its steps depends on the state", include
        if stats.ks_2samp(step[::2], -step[1::2]).pvalue < _SURE or (
            stats.ttest_1samp(step, 0).pvalue < _SURE
        ):
            seen = (
                f"its steps are not symmetric about zero, with mean {step.mean():.2g}"
            )
            return seen, f"Centre the step, or include the Hastings ratio {_RATIO}"
    return None
