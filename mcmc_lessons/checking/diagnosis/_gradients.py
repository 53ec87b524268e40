"""Hamiltonian and Langevin samplers, which follow the gradient."""

from __future__ import annotations

import numpy as np
from scipy import stats

from ._acceptance import is_calibrated, not_left_to_chance
from ._lab import BASE, CLIFF, NEAR, Hint, Lab, Run, State, distance, flat
from ._records import misrecorded, takes_differences
from ._steps import read_steps

_ONCE = Hint(
    "it takes too few random numbers to draw a momentum at every step",
    "Draw a fresh momentum for each trajectory, inside the loop (chapter 12)",
)
_LANGEVIN = (
    "Check that the Hastings ratio is q(y -> x) / q(x -> y), that way up, with the "
    "proposal's own drift and variance (chapter 12)"
)
_ACCEPT = (
    "Accept with chance min(1, exp(H_old − H_new)), where H = −log f + p²/2; for "
    "Langevin proposals, with the Metropolis-Hastings ratio (chapter 12)"
)


def diagnose(lab: Lab) -> Hint | None:
    """Use densities on which the leapfrog is exact: a flat one, and a slope."""
    if not any(run.slopes for run in lab.usual) and not takes_differences(lab):
        return _built_in_gradient(lab)
    start = lab.some_start()
    tests = any(run.points for run in lab.usual)
    if not tests or _moves(lab.on_ledge(start, -CLIFF, slope=0)):
        if tests and not _moves(lab.on_ledge(start, CLIFF, slope=0)):
            return Hint("it accepts a rise in energy and rejects a fall", _ACCEPT)
        if (hint := misrecorded(lab)) and "rejected proposals" in hint.seen:
            return hint
        if lab.run(flat, start).overwrites > lab.ask / 3:
            return Hint(
                "the trajectory changes the current state in place, so a rejection "
                "cannot undo it",
                "Begin each trajectory from a copy, as in x.copy() (chapter 12)",
            )
        return Hint(
            "it follows the gradient and keeps every move, however low the density",
            f"The acceptance step is missing, or cannot fail. {_ACCEPT}",
        )
    walled = lab.on_ledge(start, -CLIFF, slope=0)
    if len(walled.draws) < 2 < len(walled.new) and lab.run(flat, slope=0).draws:
        return Hint(
            "it records nothing when it rejects, so it is dropping its rejections",
            "A rejected trajectory must record the current state again (chapter 12)",
        )
    return _on_the_flat(lab) or _on_a_slope(lab)


def _moves(run: Run) -> bool:
    return any(distance(x, run.start) >= NEAR for x in run.draws)


def _built_in_gradient(lab: Lab) -> Hint | None:
    """Look for an old momentum in a sampler that shows us only its proposals."""
    if lab.is_discrete or not lab.is_short_of_numbers():
        return None
    start = lab.some_start()
    run = lab.run(lab.dealt(), start, key=1)
    other = lab.run(lab.dealt(), tuple(x + 0.5 for x in start), key=1)
    if not (run.new and other.new):
        return None
    shift = np.subtract(other.new[0], run.new[0])
    is_walk = np.allclose(shift, 0.5) or np.allclose(shift, 0)
    if is_walk or (
        (steps := read_steps(lab.usual, False)) and not_left_to_chance(steps)
    ):
        return None
    return _ONCE


def _on_the_flat(lab: Lab) -> Hint | None:
    """With no force, a step is the momentum times the time."""
    runs = [r for r in lab.many(lambda: lab.run(flat, slope=0), 10) if r.draws]
    if not runs:
        return None
    steps = [np.diff(run.draws, axis=0)[:, 0] for run in runs]
    if all(len(np.unique(abs(each).round(7))) <= 2 for each in steps):
        return Hint("on a flat density every step has the same length", _ONCE.remedy)
    if lab.is_short_of_numbers():
        return _ONCE
    every = np.concatenate(steps)
    if abs(np.sign(every).sum()) > 5 * np.sqrt(len(every)):
        return Hint(
            "on a flat density its steps lean to one side",
            "Draw the momentum from a normal law with mean zero (chapter 12)",
        )
    if np.mean(every == 0) > 0.02:
        return Hint(
            "it rejects moves even on a flat density, where the energy cannot change",
            "The two kinetic energies, or the two proposal densities, must have the "
            f"same form and belong to this step. {_ACCEPT}",
        )
    return None


def _on_a_slope(lab: Lab) -> Hint | None:
    """Under a constant force a sound sampler makes no error, and accepts everything."""

    def climb(start: State, g: float, key: int | None = None) -> Run:
        def script(x: State) -> float:
            return BASE + g * (sum(x) - sum(start))

        return lab.run(script, start, min(lab.ask, 12), slope=g, key=key)

    start = lab.some_start()
    level, tilted = (_path(climb(start, g, 1)) for g in (0, 1))
    n = min(len(level), len(tilted))
    pushes = (np.array(tilted[:n]) - level[:n])[:, 0] if n else np.zeros(0)
    has_path = n > 2 and np.allclose(np.diff(level[:3], 2, axis=0), 0, atol=1e-4)
    force = pushes[2] - 2 * pushes[1] if has_path else 0
    if abs(force) > 1e-7 and abs((kick := pushes[1] / force) - 0.5) > 0.05:
        return Hint(
            f"its first push on the momentum is {kick:.0%} of a full step in place "
            "of 50%, so the integrator is not reversible",
            "The leapfrog begins and ends with half a step of the momentum "
            "(chapter 12)",
        )
    g = float(
        np.clip(1 / np.abs(np.diff(climb(start, 0).draws, axis=0)).mean(), 0.05, 20)
    )
    runs = [r for r in lab.many(lambda: climb(lab.some_start(), g), 100) if r.draws]
    steps = np.concatenate(
        [np.diff(run.draws, axis=0).sum(axis=1) for run in runs] or [[0]]
    )
    walled = lab.on_ledge(start, -CLIFF, slope=0)
    stale = len(set(walled.slopes)) == 1 and Hint(
        "it takes the gradient at the current state only, never at a point that it "
        "proposes or passes through",
        "Each leapfrog step, and the reverse density of a Langevin proposal, needs the "
        "gradient at the new point (chapter 12)",
    )
    if np.mean(steps == 0) < 0.005:
        seen = "it follows the gradient, and rejects nothing under a constant force"
        found = _momentum_scale(lab, force) if has_path else _langevin_ratio(lab)
        return stale or found or Hint(seen)
    if _plain_ratio(lab, start, g):
        return Hint(
            "it follows the gradient, but accepts by the ratio of densities alone",
            "The change in kinetic energy is missing, or is zero because the first "
            "momentum was overwritten"
            if has_path
            else "The Hastings ratio q(y -> x) / q(x -> y) is missing, or in "
            "Hamiltonian Monte Carlo the change in kinetic energy",
        )
    if has_path:
        return Hint(
            "under a constant force, where the leapfrog conserves energy exactly, it "
            "rejects moves, though its trajectory begins rightly",
            "Check that it ends with half a step of the momentum, and that the kinetic "
            "energy is p²/2m for the mass m with which p is drawn and moved "
            "(chapter 12)",
        )
    return Hint(
        "on a linear log-density, where a Langevin proposal is exact, it rejects "
        "moves, so its correction does not match its proposal",
        _LANGEVIN,
    )


def _momentum_scale(lab: Lab, force: float) -> Hint | None:
    """Compare the variance of a free step, ε² Var(p) / m², with the force's ε² / m."""
    if abs(force) < 1e-7:
        return None
    starts = [lab.some_start() for _ in range(400)]
    paths = [_path(lab.run(flat, start, 2, slope=0)) for start in starts]
    free = [path[1][0] - path[0][0] for path in paths if len(path) > 2]
    ratio = np.mean(np.square(free)) / abs(force) if free else 1
    if abs(np.log(ratio)) < 0.1 + 4.5 * np.sqrt(2 / max(len(free), 1)):
        return None
    return Hint(
        f"its momentum has about {ratio:.2g} times the variance that its steps assume",
        "Draw p with variance m, where the kinetic energy is p²/2m (chapter 12)",
    )


def _langevin_ratio(lab: Lab) -> Hint | None:
    """Measure the proposal's drift and noise, and so the ratio that it needs."""
    if takes_differences(lab) or (s := read_steps(lab.usual, False)) is None:
        return None
    here, there = (
        np.reshape([lab.case.gradient(x.reshape(lab.shape)) for x in ends], s.x.shape)
        for ends in (s.x, s.y)
    )
    drift = np.linalg.lstsq(here, s.y - s.x, rcond=None)[0]
    out, back = s.y - s.x - here @ drift, s.x - s.y - there @ drift
    log_q = stats.multivariate_normal(cov=np.cov(out.T), allow_singular=True).logpdf
    due = np.exp(np.minimum(s.new - s.old + log_q(back) - log_q(out), 0))
    if is_calibrated(due, s.moved, due):
        return None
    return Hint(
        f"it accepts {s.moved.mean():.0%} of its Langevin proposals, where their "
        f"measured drift and variance call for {due.mean():.0%}",
        _LANGEVIN,
    )


def _path(run: Run) -> list[State]:
    """Return the places at which the gradient was taken, each once."""
    places = [run.start]
    for point in (run.slopes or run.points)[:60]:
        if all(distance(point, place) > NEAR / 2 for place in places):
            places.append(point)
    return places


def _plain_ratio(lab: Lab, start: State, g: float) -> bool:
    """Say whether it accepts everything on level terraces, despite a steep gradient.

    The terraces are so narrow that a finite difference sees only their slope.
    """

    def terraces(x: State) -> float:
        return BASE + g * sum((value + 0.005) % 0.01 - 0.005 for value in x)

    runs = lab.many(lambda: lab.run(terraces, start, min(lab.ask, 12), slope=g), 30)
    return sum(run.repeats for run in runs) < 0.06 * sum(len(r.draws) for r in runs)
