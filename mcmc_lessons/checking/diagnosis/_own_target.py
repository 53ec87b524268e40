"""Samplers that never call the density, and of which only the draws can be seen.

Their moves are compared with the target's conditionals, and their law with its own.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator

import numpy as np

from ..._validation import Array
from ._lab import Hint, Lab
from ._records import memory

_SEEN = "it never calls log_density"


def diagnose(lab: Lab) -> Hint | None:
    """Standardise each new coordinate by its exact conditional law."""
    if any(run.points or run.slopes for run in lab.usual):
        return None
    rejects = any(run.repeats for run in lab.usual)
    found = _conditionals(lab) if lab.dim > 1 and not rejects else None
    own_start = lab.ignores_start and bool(found or rejects or _is_chain(lab))
    hint = found or _by_its_law(lab)
    return dataclasses.replace(hint, needs_target=True, own_start=own_start)


def _conditionals(lab: Lab) -> Hint | None:
    whole = [lab.run() for _ in range(max(4, 10_000 // lab.ask))]
    if not (whole := [run for run in whole if len(run.draws) > 2]):
        return None
    runs = [run.draws[: max(8, lab.ask // 7)] for run in whole]
    starts = np.repeat([r.start for r in whole], [len(r) - 2 for r in runs], axis=0)
    before = np.concatenate([run[1:-1] for run in runs])
    after = np.concatenate([run[2:] for run in runs])
    changed, order = before != after, np.arange(lab.dim)
    fits, faults = [], []
    for k in order:
        old, new = before[changed[:, k]], after[changed[:, k]]
        if len(old) < 50:
            return None
        # The others are old, or new if they come earlier in a sweep either way.
        given = [old, np.where(order < k, new, old), np.where(order > k, new, old)]
        found = [_misfit(lab, k, others, new[:, k]) for others in given]
        fits.append([words is None for _, words in found])
        if not any(fits[-1]):
            if _misfit(lab, k, starts[changed[:, k]], new[:, k])[1] is None:
                return Hint(
                    f"x[{k}] is always drawn from its conditional given the start",
                    "Each update must see the newest values of the others (chapter 7)",
                )
            faults.append(min(found)[1])
    if faults:
        return Hint(
            "; ".join(map(str, faults[:2])),
            "Check that conditional's formula, and that rng.normal is given a standard "
            "deviation and not a variance (chapter 7)",
        )
    stale, forward, backward = np.all(fits, axis=0)
    if stale and not (forward or backward):
        return Hint(
            "each coordinate is drawn from its conditional given the old values of the "
            "others",
            "Each update must see the newest values of the other coordinates "
            "(chapter 7)",
        )
    return None


def _misfit(lab: Lab, k: int, given: Array, drawn: Array) -> tuple[float, str | None]:
    """Return the spread of the draws about the conditional, and what is wrong."""
    low, high = np.quantile(lab.exact[:, k], [0.001, 0.999])
    grid = np.linspace(1.7 * low - 0.7 * high, 1.7 * high - 0.7 * low, 300)
    states = np.repeat(given, len(grid), axis=0)
    states[:, k] = np.tile(grid, len(given))
    heights = np.reshape(lab.case.log_density(states), (len(given), -1))
    weights = np.exp(heights - heights.max(axis=1, keepdims=True))
    weights /= weights.sum(axis=1, keepdims=True)
    mean = weights @ grid
    sd = np.sqrt(weights @ grid**2 - mean**2)
    usable = (sd > 0) & (low < mean) & (mean < high)
    mean, sd, drawn = mean[usable], sd[usable], drawn[usable]
    if len(drawn) < 50:
        return np.inf, f"x[{k}] is drawn far from its conditional"
    z, noise = (drawn - mean) / sd, 4.5 / np.sqrt(len(drawn))
    lean = np.corrcoef(z, mean)[0, 1] if np.ptp(mean) > 1e-6 * sd.mean() else 0
    spread = float(z.std() * np.sqrt(1 - lean**2))
    if abs(lean) > noise or abs(z.mean()) > noise * z.std():
        return spread, f"x[{k}] is drawn with the wrong conditional mean"
    if abs(np.log(spread)) > noise * np.std(z**2) / np.mean(z**2) / 2:
        return spread, (
            f"x[{k}] is drawn with the right mean, but a standard deviation of "
            f"{spread * sd.mean():.2f} where its conditional has {sd.mean():.2f}"
        )
    return spread, None


def _by_its_law(lab: Lab) -> Hint:
    """Look at the repeats, and then for a simple relation of its law to the target."""
    if any(lab.height(x) == -np.inf for run in lab.usual for x in run.draws):
        with np.errstate(invalid="raise"):
            if not all(lab.run().draws for _ in range(20)):
                return Hint(
                    "it computes a NaN, and it moves outside the support",
                    "Comparisons with NaN are false, and min(1, nan) is 1. Make the "
                    "log-density -inf outside the support (chapter 3)",
                )
    rejects = any(run.repeats for run in lab.usual)
    if _is_chain(lab) and lab.dim == 1 and not rejects:
        return Hint(
            f"{_SEEN}, and its draws depend on each other but never repeat",
            "If it is a Metropolis sampler, either it drops its rejections or it never "
            "rejects: a rejected step must record the current state again (chapter 3)",
            benign=True,
        )
    late = [x for _ in range(12) for x in lab.run(ask=40 * lab.ask).draws[lab.ask :]]
    if not late:
        return Hint(_SEEN)
    draws, exact = np.array(late), lab.case.sample(20_000, lab.rng)
    seen = f"{_SEEN}, and x{'[0]' * len(lab.shape)} has {_moments(draws)}, where the "
    seen += f"target has {_moments(exact.reshape(len(exact), -1))}"
    if lab.dim == 1 and not lab.is_discrete:
        x = np.sort(exact.ravel())
        found = np.searchsorted(np.sort(draws[:, 0]), x) / len(draws)
        heights = lab.case.log_density(x.reshape(exact.shape))
        plain = abs(found - np.arange(len(x)) / len(x)).max()
        for tilt, law, remedy in _tilts(x, heights - heights.max()):
            gap = abs(found - tilt.cumsum() / tilt.sum()).max()
            if gap < min(0.025, plain / 4):
                return Hint(f"{_SEEN}, and its draws follow {law}", remedy)
    if lab.ignores_start and not (rejects or _is_chain(lab)):
        remedy = "Its formula or its envelope does not fit (chapter 4)"
        return Hint(seen, remedy, benign=True)
    return Hint(seen)


def _is_chain(lab: Lab) -> bool:
    """Say whether successive draws are correlated."""
    return bool(abs(np.nanmean([memory(run) for run in lab.usual])) > 0.1)


def _moments(states: Array) -> str:
    return f"mean {states[:, 0].mean():.3g} and deviation {states[:, 0].std():.3g}"


def _tilts(x: Array, heights: Array) -> Iterator[tuple[Array, str, str]]:
    """Yield weights that turn exact draws into those of some well-known mistakes."""
    # Too many slips give these two laws for any one of them to be named.
    yield np.exp(heights), "the square of the target's density", ""
    yield np.exp(-heights / 2), "the square root of the target's density", ""
    if x[0] > 0:
        jacobian = "If it multiplies the state, or walks on its logarithm, the Jacobian"
        yield 1 / x, "f(x) / x", f"{jacobian} y / x is missing (chapter 3)"
        yield x**-2, "f(x) / x²", f"{jacobian} y / x is upside down (chapter 3)"
