"""Turn the numbers of a summary into what is wrong and what to try."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from . import _causes
from ._coordinate import Chains
from ._summary_table import ONE_CHAIN, Rows
from .effective_size import mean_ess, standard_error
from .run import Run, listing
from .suggestions import settling_time

MAX_RHAT = 1.01
#: Above this the chains may be in different modes, and not merely too short.
FAR_APART_RHAT = 1.1
MIN_ESS = 400
MIN_AUTOCORRELATION_TIMES = 50


class Symptoms(NamedTuple):
    """What the draws of one coordinate show, beyond their row of the table."""

    fault: str = ""
    burn_in: int = 0
    longest_stay: int = 0
    doubt: str = ""
    period: int = 1
    #: The largest size of draws that wander freely; 0 if they do not.
    reach: float = 0.0
    #: 0 unless the tails are too heavy.
    pareto_k: float = 0.0
    needs_bounds: bool = False
    #: The value at which only rounding stops the draws.
    limit: float | None = None
    copies: str = ""
    #: The step between the numbers that hold the draws; 0 unless it matters.
    coarse_step: float = 0.0


def examine(chains: Chains, row: dict[str, float], run: Run) -> Symptoms:
    """Return what one coordinate shows, given its row of the table."""
    mixes = row["ess_bulk"] >= MIN_AUTOCORRELATION_TIMES * len(chains.values)
    if (
        not mixes
        and run.log_densities is not None
        and _causes.wanders_freely(chains.values, run.log_densities)
    ):
        return Symptoms(reach=float(np.abs(chains.values).max()))
    if chains.fault:
        return Symptoms(chains.fault)
    limit = None if run.log_densities is None else _causes.rounding_limit(chains)
    if limit is not None:
        return Symptoms(limit=limit)
    burn_in, ess, needs_bounds = _harmful_start(chains), row["ess_bulk"], False
    if not burn_in and run.proposals is not None and run.draws.dtype.kind == "f":
        proposals = np.atleast_3d(run.proposals)[:, :, chains.index]
        needs_bounds = _causes.long_tail_from_edge(chains, proposals, ess)
    return Symptoms(
        burn_in=burn_in,
        longest_stay=chains.longest_stay,
        doubt=chains.doubt,
        period=chains.period,
        pareto_k=0 if burn_in else _causes.heavy_tail(chains, ess),
        needs_bounds=needs_bounds,
        copies=chains.copies,
        coarse_step=_coarse_step(chains, run.draws.dtype),
    )


def problems(run: Run, rows: Rows, symptoms: dict[str, Symptoms]) -> tuple[str, ...]:
    """Return what is wrong, with causes before their effects."""
    stuck = [*_stuck(run, symptoms)]
    effects = [*_disagreement(run, rows), *_too_few_draws(run, rows)]
    causes = [*_flat(symptoms), *_at_limit(symptoms), *_periodic(run, symptoms)]
    # An odd shape or acceptance rate is no fault in a run that has done its job.
    if effects or stuck or run.n_divergent:
        causes = causes or [*_funnel(run)]
    steps = []
    if (effects or stuck) and not causes:
        causes, steps = [*_stray(run)], [*_step_size(run, rows)]
    # The usual remedies would point the wrong way once the cause is known.
    stays, mixing = (
        [sign if causes else f"{sign} {remedy}".strip() for sign, remedy in pairs]
        for pairs in (stuck, effects)
    )
    drift = _drift(run, symptoms)
    copies = [f"For {k}, {s.copies}" for k, s in symptoms.items() if s.copies][:1]
    return (*_divergences(run), *copies, *causes, *stays, *drift, *steps, *mixing)


def remarks(run: Run, symptoms: dict[str, Symptoms]) -> tuple[str, ...]:
    """Return the limits of the table that apply to this run."""
    notes = []
    heavy = {name: s.pareto_k for name, s in symptoms.items() if s.pareto_k}
    if heavy:
        notes.append(
            f"The tails of {listing([*heavy])} look too heavy for a mean and its MCSE: "
            f"a few extreme draws dominate them (Pareto k up to "
            f"{max(heavy.values()):.2f}; from 0.5 there is no variance, and from 1 no "
            "mean). Report the quantiles instead."
        )
    if names := [name for name, s in symptoms.items() if s.needs_bounds]:
        notes.append(
            f"The draws of {listing(names)} have an edge on one side and a long tail "
            "on the other. Steps of one size seldom reach its end, so the mean may be "
            "out by many MCSEs. Give the sampler the edge, as in bounds=(0, None), and "
            "it will step on the log scale."
        )
    if coarse := {k: s.coarse_step for k, s in symptoms.items() if s.coarse_step}:
        notes.append(
            f"The draws of {listing([*coarse])} are rounded to steps of up to "
            f"{max(coarse.values()):g}, too coarse for their sd and quantiles. Keep "
            "them in float64, and measure them from an origin near their mean."
        )
    if len(run.draws) == 1:
        notes.append(ONE_CHAIN)
    return tuple(notes)


def _coarse_step(chains: Chains, dtype: np.dtype) -> float:
    """Return the rounding step if it adds 1% to the variance, or else 0."""
    kind = dtype.type if dtype.kind == "f" else np.float64
    step = float(np.spacing(kind(abs(chains.values[0, -1]))))
    return step if step > chains.sd / 3 else 0.0


def _harmful_start(chains: Chains) -> int:
    """Return the burn-in if a chain starts far out and that sways the estimates."""
    x = chains.scaled
    half = x.shape[1] // 2
    if x[:, half:].min() <= x[:, 0].min() and x[:, 0].max() <= x[:, half:].max():
        return 0
    cut = settling_time(chains)
    rest = Chains(chains.values[:, min(cut, half) :])
    if rest.fault:
        return 0
    shift = abs(x.mean() * chains.unit - rest.scaled.mean() * rest.unit)
    matters = shift > standard_error(rest, mean_ess(rest)) or chains.sd > 1.1 * rest.sd
    return cut if matters else 0


def _periodic(run: Run, symptoms: dict[str, Symptoms]) -> Iterator[str]:
    period = max(s.period for s in symptoms.values())
    names = [name for name, s in symptoms.items() if s.period == period]
    if period == 1 and len(names) > 1:
        period = _causes.joint_period(run.draws)
    if period > 1:
        yield (
            f"The chain is periodic: {listing(names)} can return to a value only "
            f"after a multiple of {period} steps. Its law never settles, it may miss "
            "some states altogether, and the ESS and R-hat show neither. Let each "
            "update sometimes leave the state as it is."
        )


def _flat(symptoms: dict[str, Symptoms]) -> Iterator[str]:
    if names := [name for name, s in symptoms.items() if s.reach]:
        reach = max(s.reach for s in symptoms.values())
        yield (
            f"The target looks flat along {listing(names)}: the draws wander, as far "
            f"as {reach:.2g} in size, and the log-density takes no notice. It may be "
            "improper. Check that it uses every parameter, that each has a proper "
            "prior, and that it is -inf, not a large negative number, outside the "
            "support. If all that holds, the steps are far too small in that direction."
        )


def _at_limit(symptoms: dict[str, Symptoms]) -> Iterator[str]:
    if limits := {k: s.limit for k, s in symptoms.items() if s.limit is not None}:
        limit = next(iter(limits.values()))
        yield (
            f"The draws of {listing([*limits])} run on, to {limit:.3g}, "
            "until only the computer's rounding stops them, so part of the target is "
            "missing. It may be improper. Check that each parameter has a proper "
            "prior: neither a constant nor 1/x is one for a positive x."
        )


def _stray(run: Run) -> Iterator[str]:
    if run.log_densities is None:
        return
    strays, levels = _causes.stray_chains(run.log_densities)
    if strays:
        many, level = len(strays) > 1, levels[strays].max()
        yield (
            f"Chain{'s' * many} {listing([*map(str, strays)])} (counting from 0) "
            f"strayed: {'their best' if many else 'its'} mean log-density is "
            f"{level:.1f}, which is {levels.max() - level:.1f} below that of chain "
            f"{levels.argmax()}. That suggests a minor mode, which a longer run may "
            "never leave. Find it with ml.plots.trace. Unless it is wide enough to "
            "matter, start every chain near the best one; if it is, try "
            "ml.parallel_tempering."
        )


def _funnel(run: Run) -> Iterator[str]:
    draws = run.draws
    if run.log_densities is not None:
        # A minor mode has a width of its own. But if most chains seem to have strayed,
        # the best may be caught in a funnel's neck.
        strays, _ = _causes.stray_chains(run.log_densities)
        if 0 < len(strays) <= len(draws) / 2:
            draws = np.delete(draws, strays, axis=0)
    if funnel := _causes.find_funnel(draws):
        scale = run.names[funnel.scale]
        members = listing([run.names[k] for k in funnel.members])
        yield (
            f"The target looks like a funnel: the spread of {members} shrinks about "
            f"{funnel.ratio:.0f}-fold as {scale} "
            f"{'falls' if funnel.narrows_downwards else 'rises'}, so no one step size "
            "suits both ends. Reparameterise. In a hierarchical model, use the "
            "non-centred form: sample a standard z, and compute mean + scale * z."
        )


def _divergences(run: Run) -> Iterator[str]:
    if run.n_divergent:
        yield (
            f"{run.n_divergent:,} of {run.size:,} "
            "trajectories diverged, so the chains may be missing a narrow part of "
            "the target. See where with ml.plots.pairs, then try a smaller step size "
            "or reparameterise."
        )


def _stuck(run: Run, symptoms: dict[str, Symptoms]) -> Iterator[tuple[str, str]]:
    for fault in dict.fromkeys(s.fault for s in symptoms.values() if s.fault):
        names = [name for name, s in symptoms.items() if s.fault == fault]
        yield f"There are no diagnostics for {listing(names)}: {fault}", ""
    limit = max(run.draws.shape[1] / 10, 50)
    stays = {k: s.longest_stay for k, s in symptoms.items() if s.longest_stay > limit}
    if stays:
        yield (
            f"A chain was stuck at one value of {listing([*stays])} for "
            f"{max(stays.values()):,} draws in a row.",
            "Find the place with ml.plots.trace, and try smaller steps.",
        )
    still = {
        name: s.doubt
        for name, s in symptoms.items()
        if s.doubt and s.period == 1 and name not in stays
    }
    if still:
        first, doubt = next(iter(still.items()))
        yield f"The chains hardly move in {listing([*still])}. For {first}, {doubt}", ""


def _drift(run: Run, symptoms: dict[str, Symptoms]) -> Iterator[str]:
    cuts = {name: s.burn_in for name, s in symptoms.items() if s.burn_in}
    if not cuts:
        return
    cut, half = max(cuts.values()), run.draws.shape[1] // 2
    if cut > half:
        yield (
            f"The draws of {listing([*cuts])} still drift in the second half of the "
            "run. Run for longer with a warm-up, or start nearer the bulk of the "
            "target, and check that its density has a finite integral."
        )
    else:
        yield (
            f"The draws of {listing([*cuts])} drift away from the start for about "
            f"{cut:,} steps, which biases the estimates. Drop them with "
            f"trace.discard({min(2 * cut, half)}), or run with a longer warm-up."
        )


def _step_size(run: Run, rows: Rows) -> Iterator[str]:
    rate, (low, high) = run.acceptance_rate, run.sound_acceptance
    slow = any(row["ess_bulk"] < run.size / 10 for row in rows.values())
    tune = "or leave the steps unset and give the sampler a warm-up to tune them"
    if rate < low:
        yield (
            f"Only {rate:.1%} of the proposals were accepted, so the chains seldom "
            f"move. Try smaller steps, {tune}."
        )
    elif rate > high and slow:
        yield (
            f"{rate:.1%} of the proposals were accepted, yet the chains move slowly, "
            f"which suggests that the steps are too small. Try larger ones, {tune}."
        )


def _disagreement(run: Run, rows: Rows) -> Iterator[tuple[str, str]]:
    high = {name: row["rhat"] for name, row in rows.items() if row["rhat"] > MAX_RHAT}
    if high:
        parts = (
            "the two halves of the chain disagree"
            if len(run.draws) == 1
            else "the chains disagree, or the halves of one do"
        )
        is_far = max(high.values()) > FAR_APART_RHAT
        modes = "; for separate modes, try ml.parallel_tempering" if is_far else ""
        yield (
            f"R-hat is above {MAX_RHAT} for {listing([*high])} (up to "
            f"{max(high.values()):.3f}): {parts}.",
            f"Look at ml.plots.trace and run for longer{modes}.",
        )


def _too_few_draws(run: Run, rows: Rows) -> Iterator[tuple[str, str]]:
    sizes = {name: min(row["ess_bulk"], row["ess_tail"]) for name, row in rows.items()}
    low = {name: size for name, size in sizes.items() if size < MIN_ESS}
    if low:
        yield (
            f"The ESS is below {MIN_ESS} for {listing([*low])} (down to "
            f"{min(low.values()):.0f}), too few to rely on the quantiles or the "
            "MCSE.",
            "Run for longer, or make the sampler mix faster.",
        )
    # A chain is n/τ = ESS/chains autocorrelation times long.
    spans = {name: row["ess_bulk"] / len(run.draws) for name, row in rows.items()}
    short = [name for name, span in spans.items() if span < MIN_AUTOCORRELATION_TIMES]
    if short:
        yield (
            f"Each chain is shorter than {MIN_AUTOCORRELATION_TIMES} autocorrelation "
            f"times of {listing(short)}, so the ESS and the MCSE are themselves "
            "unreliable, and probably too hopeful.",
            "Run longer chains, not more of them.",
        )
