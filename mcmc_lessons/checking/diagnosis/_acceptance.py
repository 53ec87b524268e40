"""Identify the acceptance rule from the fates of proposals.

`rules` lists those that students write, each as a chance of moving.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import stats
from scipy.special import expit, ndtr

from ..._validation import Array
from ._lab import Hint
from ._steps import Steps


def rule_of(s: Steps) -> Hint | None:
    """Return the one rule that explains the steps, which may be `SOUND`."""
    if not s.moved.any():
        return None
    predictions, hints = zip(*rules(s), strict=True)
    chances = np.clip(np.nan_to_num(predictions), 1e-4, 1 - 1e-4)
    scores = np.log(np.where(s.moved, chances, 1 - chances)).sum(axis=1)
    scores[:2] += 8  # A fault must fit far better than a sound rule.
    best = int(scores.argmax())
    rise = s.new - s.old
    step, outwards = (s.y - s.x).sum(axis=1), (s.y**2 - s.x**2).sum(axis=1)
    views = chances[best], rise, s.old, step, abs(step), outwards, s.time
    surprises = np.where(s.moved, chances[best], 1 - chances[best]) < 1e-3
    if surprises.mean() < 0.003 and all(
        is_calibrated(chances[best], s.moved, view) for view in views
    ):
        return hints[best]
    return not_left_to_chance(s)


def holds(rule: Hint, s: Steps) -> bool:
    """Say whether a rule found on other steps explains these too."""
    predictions = [np.nan_to_num(p).clip(0, 1) for p, hint in rules(s) if hint == rule]
    return any(is_calibrated(p, s.moved, s.new - s.old) for p in predictions)


def curve(s: Steps) -> str:
    """Describe the chance of acceptance, beside that of Metropolis."""
    rise = s.new - s.old
    groups = [rise < -1, (rise >= -1) & (rise < 0), rise >= 0]
    seen = [f"{s.moved[g].mean():.0%}" for g in groups]
    due = [f"{np.exp(np.minimum(rise[g], 0)).mean():.0%}" for g in groups]
    return (
        "with log-ratios below −1, between −1 and 0, and above 0, it accepted "
        f"{', '.join(seen)} of proposals, where Metropolis accepts {', '.join(due)}"
    )


def is_calibrated(chances: Array, moved: Array, view: Array) -> bool:
    """Say whether proposals that are alike in `view` were accepted as predicted."""
    groups = np.searchsorted(np.quantile(view, np.arange(1, 8) / 8), view)
    gaps = np.bincount(groups, moved - chances)
    variances = np.bincount(groups, chances * (1 - chances))
    return bool((np.abs(gaps) <= 4 * np.sqrt(variances) + 3).all())


def not_left_to_chance(s: Steps) -> Hint | None:
    """Look for a decision that is not left to a fresh random number."""
    rise, step = s.new - s.old, (s.y - s.x).sum(axis=1)
    if s.moved.all() or not s.moved.any():
        return None
    if rise[s.moved].min() >= rise[~s.moved].max():
        return Hint(
            "it accepts exactly when the ratio is above "
            f"{np.exp(rise[s.moved].min()):.2f}",
            "Compare the ratio with a fresh uniform number, not a constant (chapter 3)",
        )
    if all(
        rise[here & s.moved].min(initial=np.inf)
        >= rise[here & ~s.moved].max(initial=-np.inf)
        for here in (s.run == k for k in np.unique(s.run))
    ):
        return Hint(
            "within a run, it accepts exactly when the ratio is above one threshold",
            "The uniform number is drawn only once: draw it in the loop (chapter 3)",
        )
    for u in (stats.rankdata(step), stats.rankdata(-step), stats.rankdata(abs(step))):
        if np.mean((np.log(u / len(u)) < rise) == s.moved) > 0.97:
            return Hint(
                "the step that it proposes decides whether it accepts",
                "One random number both makes the proposal and judges it: draw a "
                "second (chapter 3)",
            )
    return None


def _hint(seen: str, remedy: str, downhill: bool = False) -> Hint:
    return Hint(seen, f"{remedy} (chapter 3)", downhill=downhill)


SOUND = Hint("it accepts by the ratio of densities, as Metropolis or Barker does")
ALWAYS = _hint(
    "it accepts every proposal, however low its density",
    "The test cannot fail. Compare log(u) with the log of the ratio, or u with the "
    "ratio itself; take min(1, r), not max; and change the state only on acceptance",
)
_DIFFERENCE = "The log of the ratio is the difference log f(y) − log f(x)"
_UNIFORM = "Draw u uniformly between 0 and 1, with rng.random()"
_TURN = "Turn the comparison round: accept if u is below the ratio"
_STRAY_POWER = (
    "Look for a stray factor or temperature, or a log in another base (chapter 3)"
)
_STRAY_FACTOR = (
    "Look for a stray constant, or a u that is not uniform on (0, 1) (chapter 3)"
)
_NORMAL_FOR_LOG = "Compare the log-ratio with np.log(rng.random()) (chapter 3)"
_POWERS = 0.05, 0.1, 0.2, 0.3, 0.43, 0.5, 0.69, 0.8, 1.25, 1.44, 2, 2.3, 3, 5, 10


def rules(s: Steps) -> Iterator[tuple[Array, Hint]]:
    """Yield each rule's chance of accepting each proposal, the two sound ones first."""
    rise = s.new - s.old
    r, capped = np.exp(rise), np.exp(np.minimum(rise, 0))
    yield r, SOUND
    yield expit(rise), SOUND
    yield np.ones_like(r), ALWAYS

    seen = "it accepts downhill moves and resists uphill ones, so the ratio is inverted"
    yield 1 / r, _hint(seen, f"{_DIFFERENCE}, or the old energy less the new", True)
    seen = "it accepts with chance 1 / (1 + r), so Barker's rule is inverted"
    yield expit(-rise), _hint(seen, "Use r / (1 + r), with r = f(y) / f(x)", True)
    yield 1 - r, _hint("it accepts just when it should reject", _TURN)
    seen = "it accepts a downhill move with chance 1 − r in place of r"
    yield np.where(rise > 0, 1, 1 - r), _hint(seen, _TURN)
    seen = "it moves only uphill, with chance equal to the log of the ratio"
    yield rise, _hint(seen, "Compare log(u), not u, with the log of the ratio")
    seen = "it moves only uphill, as if the log-ratio had to exceed −log(u)"
    remedy = "The threshold has the wrong sign: it is log(u), or minus an exponential"
    yield 1 - 1 / r, _hint(seen, remedy)
    seen = "it accepts every uphill move and no downhill one"
    remedy = "A downhill move must be accepted too, with chance f(y) / f(x)"
    yield 1.0 * (rise > 0), _hint(seen, remedy)
    seen = "it resists uphill moves as much as downhill ones"
    yield np.exp(-abs(rise)), _hint(seen, "Keep the sign of the log-ratio")
    seen = "it caps r at 1 inside Barker's rule"
    yield capped / (1 + capped), _hint(seen, "Use min(1, r) or r / (1 + r), not both")
    seen = "it applies Barker's rule to the log of the ratio"
    yield rise / (1 + rise), _hint(seen, "In r / (1 + r), r is the ratio itself")
    seen = "a rejected proposal gets a second test, with a new uniform number"
    yield 1 - (1 - capped) ** 2, _hint(seen, "Test each proposal once")

    seen = "its chances of accepting are those of a normal number in place of u"
    for bound in (r, capped):
        for chance in (ndtr(bound), ndtr(bound) - 0.5, 2 * ndtr(bound) - 1):
            yield chance, _hint(seen, _UNIFORM)
        yield ndtr(np.log(bound)), Hint(seen, _NORMAL_FOR_LOG)
    seen = "its chances of accepting are those of a u that lies between −1 and 1"
    yield (1 + r) / 2, _hint(seen, _UNIFORM)
    seen = "it accepts hopeless proposals half the time, as if u were either 0 or 1"
    yield np.where(rise > 0, 1, 0.5), _hint(seen, _UNIFORM)

    for low in (0.1, 0.2, 0.3, 0.4, 0.5):
        seen = f"its chances of accepting are those of a u that stays above about {low}"
        yield (r - low) / (1 - low), _hint(seen, _UNIFORM)

    for chance in (s.new / s.old, s.old / s.new):
        yield chance, _hint("it divides one log-density by the other", _DIFFERENCE)
    yield np.exp(s.new + s.old), _hint("it adds the two log-densities", _DIFFERENCE)
    seen = "it puts log-densities into f(y) / (f(x) + f(y))"
    yield s.new / (s.new + s.old), _hint(seen, "Barker's rule needs the densities")
    seen = "it accepts by the proposal's density alone"
    yield np.exp(s.new), _hint(seen, "Divide by the density of the current state")
    seen = "it accepts by the difference of the densities"
    for chance in (gap := np.exp(s.new) - np.exp(s.old), np.exp(gap)):
        yield chance, _hint(seen, "Use their ratio, or the difference of their logs")

    for form in (np.exp, expit):
        remedy = "Update the stored density whenever the state changes, and only then"
        for stored, words in (
            (s.first, "the start"),
            (s.previous, "the previous proposal, even if that was rejected"),
            (s.earlier, "the state before the last move"),
            (s.recorded, "the state at the beginning of the sweep"),
            (s.own, "the state as it was when the same coordinate last moved"),
        ):
            seen = f"its stored density is stale: it compares a proposal with {words}"
            yield form(s.new - stored), _hint(seen, remedy)
        for k in _POWERS:
            seen = f"it raises the ratio of densities to a power of about {k}"
            yield form(k * rise), Hint(seen, _STRAY_POWER)
    for c in (0.25, 0.5, 0.7, 1.4, 2, 2.7, 4):
        yield c * r, Hint(f"it multiplies the ratio by about {c}", _STRAY_FACTOR)


def is_fitted(rule: Hint) -> bool:
    """Say whether the rule is one that a wrong Hastings ratio can mimic."""
    return rule.remedy in (_STRAY_POWER, _STRAY_FACTOR, _NORMAL_FOR_LOG)
