"""Find by trial how a sampler is to be called, and on which targets."""

from __future__ import annotations

import contextlib
import dataclasses
import re
import sys
from typing import Any

import numpy as np

from .._validation import Array, LogDensity
from ._cases import Case, positive_cases, unit_cases, vector_cases
from ._running import Broken, Endless, NoDraws, Runner
from ._signature import STANDARD, Form, forms_of

_MOST_ASKED = 30_000
_WANTS_VECTOR = r"'float' object|type 'float'|unsized|0-d|tuple index"


def fit(
    runner: Runner, cases: list[Case], n_draws: int, rng: np.random.Generator
) -> list[Case]:
    """Set the runner's form and lengths, and return the cases that suit it."""
    forms, is_default = forms_of(runner.sampler), len(cases) > 1
    on_line = cases[0].sample(1, rng).ndim == 1
    settings = [(cases, False)] + [(vector_cases(), False)] * is_default
    settings += [(cases, True)] * on_line + [(unit_cases(), False)] * is_default
    faults: list[NoDraws] = []
    for ask in (n_draws, 32 * n_draws):  # Some refuse a run shorter than their burn-in.
        for form in forms:
            for chosen, boxed in settings if "..." not in form.roles.values() else []:
                runner.form, runner.ask = dataclasses.replace(form, boxed=boxed), ask
                try:
                    points = _try(runner, chosen[0], n_draws, rng)
                except (Broken, Endless):
                    raise
                except NoDraws as fault:
                    faults.append(fault)
                    continue
                if is_default and points and all(p.shape == (1,) for p in points):
                    planar = _on_vectors(runner, rng)
                    return planar + chosen[1:3] if planar else chosen
                if is_default and chosen is cases and not boxed:
                    return _within_reach(runner) or chosen
                return chosen
    runner.form = Form({})
    raise NoDraws(_how_to_wrap(runner, forms[0], faults))


def how_called(runner: Runner) -> tuple[str, ...]:
    """Return a remark on the call, unless it was the standard one."""
    form, notes = runner.form, []
    if form.scale != "log_density":
        what = "exp(log_density)" if form.scale == "density" else "−log_density"
        notes.append(f"Here {form.scale} is {what}.")
    if runner.where not in ("", "result"):
        notes.append(f"The draws were taken from {runner.where}.")
    if runner.n_draws not in (0, runner.ask) and form.name_of("n_draws"):
        notes.append(
            f"It was asked for {runner.ask:,} draws, and {runner.n_draws:,} used."
        )
    if not {"rng", "seed", "random_state"} & set(form.roles.values()):
        notes.append("The global random state was seeded, and has been restored.")
    if runner.chance.sets_seed and not form.name_of("seed"):
        notes.append("The seed that it sets was changed from run to run.")
    is_standard = form.n_positional == len(STANDARD) and not form.boxed
    if not form.roles or (is_standard and not notes):
        return ()
    call = f"It was called as {form.written(runner.sampler, runner.dim)}."
    return (" ".join([call, *notes]),)


def calls_made(runner: Runner, case: Case, start: Array) -> int:
    """Count the function calls in a run: a cost that does not depend on the clock."""
    count, profiler = 0, sys.getprofile()

    def tally(frame: Any, event: str, arg: Any) -> None:
        nonlocal count
        count += event.endswith("call")

    if profiler is None:
        sys.setprofile(tally)
        try:
            runner.run(case, start)
        finally:
            sys.setprofile(None)
    return count


def _try(
    runner: Runner, case: Case, n_draws: int, rng: np.random.Generator
) -> list[Array]:
    """Settle the scale and the lengths, and return the points evaluated in a run."""
    # The larger of two starts, as some samplers are for positive states only.
    start = max(case.sample(12, rng), key=np.sum)
    form, ask, key = runner.form, runner.ask, int(rng.integers(2**31))
    working = None  # the first scale that is right, or else the first that runs
    faults: list[NoDraws] = []
    for scale in _likely_scales(runner, case, start):
        runner.form, runner.ask = dataclasses.replace(form, scale=scale), ask
        try:
            _find_lengths(runner, case, start, n_draws)
            is_right = len(form.scales) == 1 or _ignores_constant(
                runner, case, start, key
            )
        except NoDraws as fault:
            faults.append(fault)
            continue
        if is_right or not working:
            working = runner.form, runner.ask, runner.n_draws
        if is_right:
            break
    if not working:
        runner.form = dataclasses.replace(form, scale=form.scales[0])
        raise faults[0]
    runner.form, runner.ask, runner.n_draws = working

    noted, points = _noting(case, case.log_density)
    length = len(runner.call(noted, start, runner.ask))
    confirmed = {
        "log_density": bool(points),
        "start": any(np.array_equal(p.ravel(), start.ravel()) for p in points[:9]),
        "n_draws": "n_draws" in form.guessed
        and len(runner.call(case, start, 4 * runner.ask)) > 2 * length,
    }
    if not all(confirmed[role] for role in form.guessed):
        raise NoDraws("")
    return points


def _noting(case: Case, log_density: LogDensity) -> tuple[Case, list[Array]]:
    """Return `case` with this density, and a list that gathers the points evaluated."""
    points = []

    def noting(x: Any) -> Any:
        points.append(np.array(x))
        return log_density(x)

    return dataclasses.replace(case, log_density=noting), points


def _likely_scales(runner: Runner, case: Case, start: Array) -> tuple[str, ...]:
    """Rule out a reading of the function on which alone the sampler runs on and on."""
    form, cap = runner.form, min(400 * runner.ask, runner.max_evaluations)
    if len(form.scales) == 1:
        return form.scales
    ended = []
    for scale in form.scales:
        runner.form = dataclasses.replace(form, scale=scale)
        with contextlib.suppress(NoDraws):
            runner.call(case, start, runner.ask, cap)
        ended.append(runner.evaluations <= cap)
    return form.scales[1:] if ended == [False, True] else form.scales


def _find_lengths(runner: Runner, case: Case, start: Array, n_draws: int) -> None:
    """Ask for more until enough come back, despite any burn-in, thinning or loss."""
    can_ask = runner.form.name_of("n_draws") is not None
    while (length := len(runner.call(case, start, runner.ask))) < n_draws - 1:
        if runner.ask > _MOST_ASKED or not can_ask:
            raise NoDraws(
                f"Asked for {runner.ask:,} draws from {case.name}, the sampler "
                f"returned {length}, which is too few to test."
            )
        runner.ask *= 2
    if any(len(runner.call(case, start, runner.ask)) != length for _ in range(2)):
        length = n_draws
    runner.n_draws = runner.ask if abs(length - runner.ask) == 1 else length


def _ignores_constant(runner: Runner, case: Case, start: Array, key: int) -> bool:
    """Say whether the chain moves, and alike whatever the density's constant."""

    def run(shift: float, temperature: float = 1) -> Array:
        runner.chance.reseed(key)
        changed = dataclasses.replace(
            case, log_density=lambda x: case.log_density(x) / temperature + shift
        )
        return runner.call(changed, start, runner.ask)

    first, *others = (run(shift) for shift in (0, -7, 9))
    alike = all(r.shape == first.shape and np.allclose(r, first) for r in others)
    try:
        return alike and not np.array_equal(run(0, temperature=50), first)
    except NoDraws:
        return alike


def _within_reach(runner: Runner) -> list[Case]:
    """Return targets to suit a sampler that comes near 0 and never looks beyond."""
    case, points = _noting(unit_cases()[0], lambda x: -3 * abs(x))
    try:
        for _ in range(max(2, 1000 // runner.ask)):
            runner.call(case, np.array(0.3), runner.ask)
    except NoDraws:
        return []
    seen = np.unique([x for point in points for x in point.flat])
    if np.count_nonzero(seen < 0.2) < 8 or seen[0] < 0 or seen[-1] < 0.7:
        return []
    return unit_cases() if seen[-1] <= 1 else positive_cases()


def _on_vectors(runner: Runner, rng: np.random.Generator) -> list[Case]:
    """Return the vector cases if the sampler runs on them, or else none."""
    cases = vector_cases()
    try:
        runner.run(cases[0], cases[0].sample(1, rng)[0])
    except NoDraws:
        return []
    return cases


def _how_to_wrap(runner: Runner, form: Form, faults: list[NoDraws]) -> str:
    reasons = [str(fault) for fault in faults[:2]] or [""]
    reason = reasons[-1 if re.search(_WANTS_VECTOR, reasons[0]) else 0]
    unknown = [k for k, role in form.roles.items() if role in ("...", *form.guessed)]
    if reason and tuple(form.roles.values()) == STANDARD:
        return reason
    if unknown:
        doubt = f"The checker cannot tell what to pass as {', '.join(unknown)}."
        reason = f"{doubt} It tried a guess. {reason}" if reason else doubt
    form = dataclasses.replace(form, roles=form.roles | dict.fromkeys(unknown, "..."))
    form = dataclasses.replace(form, scale=form.scales[0])
    lines = ["def wrapper(log_density, start, n_draws, rng):"]
    if form.scale == "density":
        lines.append("density = lambda x: np.exp(log_density(x))")
    if form.scale == "energy":
        lines.append("energy = lambda x: -log_density(x)")
    if form.name_of("seed"):
        lines.append("seed = int(rng.integers(2**31))")
    if form.name_of("gradient"):
        lines.append(f"{'energy_' * (form.gradient_sign < 0)}gradient = ...")
    lines.append(f"return {form.written(runner.sampler, 1)}")
    return (
        f"{reason} Complete or correct this wrapper, so that it returns the draws, and "
        "check that instead:\n" + "\n    ".join(lines)
    )
