"""Find the cause of a fault by experiment.

The checker owns the density and the random numbers, so it can put questions to a
sampler: what does it do on a flat density, behind a wall, or with heights dealt at
random? A cause is named only when an answer shows it. Otherwise the hint says what
was seen.

This module tells a sampler's family, and chooses the experiments that suit it.
"""

from __future__ import annotations

import contextlib
import dataclasses

import numpy as np

from .._cases import Case
from .._running import NoDraws, Runner
from .._signature import Form
from . import (
    _gradients,
    _metropolis,
    _own_target,
    _records,
    _rejection,
    _slices,
    _tempering,
)
from ._lab import Hint, Lab

# Each returns None unless the sampler is of its family, or has its fault.
_EXPERIMENTS = (
    _records.unfilled,
    _own_target.diagnose,
    _records.unevaluated,
    _rejection.diagnose,
    _slices.diagnose,
    _gradients.diagnose,
    _metropolis.simultaneous,
    _tempering.diagnose,
    _records.misrecorded,
    _records.clipped,
    _metropolis.diagnose,
)


def diagnose(runner: Runner, case: Case, rng: np.random.Generator) -> Hint:
    """Return the cause of a wrong law, or else what was seen."""
    form = runner.form
    try:
        runner.form = _with_our_gradient(form, case, rng)
        with runner.timed():
            lab = Lab(runner, case, rng)
            if not any(run.draws for run in lab.usual):
                return Hint("it does not run when its evaluations are recorded")
            hint = next(filter(None, (test(lab) for test in _EXPERIMENTS)), None)
            return _with_start(lab, hint or _overview(lab))
    except NoDraws:
        return Hint("it does not return on some densities")
    finally:
        runner.form = form


def _with_our_gradient(form: Form, case: Case, rng: np.random.Generator) -> Form:
    """Replace a right gradient that was given as a default, so as to script it."""
    if form.own_gradient is None:
        return form
    name, theirs = form.own_gradient
    ours = dataclasses.replace(form, roles=form.roles | {name: "gradient"})
    with contextlib.suppress(Exception):
        if all(
            np.allclose(theirs(x), ours.gradient_sign * case.gradient(x), atol=1e-4)
            for x in case.sample(3, rng)
        ):
            return ours
    return form


def diagnose_endless(
    runner: Runner, case: Case, rng: np.random.Generator
) -> Hint | None:
    """Return the reason why a run did not end, if its last evaluations show one."""
    try:
        with runner.timed():
            lab = Lab(runner, case, rng)
            runs = (lab.run(cap=20_000) for _ in range(30))
            stuck = next((run for run in runs if len(run.points) > 20_000), None)
            return None if stuck is None else _slices.endless(stuck)
    except NoDraws:
        return None


def _with_start(lab: Lab, hint: Hint) -> Hint:
    """Note a start of the sampler's own, which makes any short run wrong."""
    one, other = lab.twins()
    ignored = one.points[:2] == other.points[:2]
    if not (one.points and ignored) or hint.needs_target:
        return hint
    return dataclasses.replace(hint, own_start=True)


def _overview(lab: Lab) -> Hint:
    draws = sum(len(run.draws) for run in lab.usual)
    points = sum(len(run.new) for run in lab.usual)
    repeats = sum(run.repeats for run in lab.usual)
    return Hint(
        f"it evaluates {points / draws:.1f} new points for each draw, and "
        f"{repeats / draws:.0%} of its draws repeat the one before"
    )
