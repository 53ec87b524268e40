"""How the width of its jumps makes or breaks a Metropolis chain."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .._survey import Survey, survey
from .._validation import (
    Array,
    LogDensity,
    Seed,
    as_choices,
    as_count,
    as_generator,
    as_interval,
    as_number,
    as_real_array,
    check_log_density,
    show,
)
from ..diagnostics.autocorrelation import autocorrelation
from ..diagnostics.effective_size import ess
from ..diagnostics.kolmogorov import discrepancy
from ..proposals import Cauchy, Gaussian, Uniform
from ..samplers.metropolis import metropolis
from ..trace import Trace
from .explorer import Explorer, explore
from .jump_width_figure import MAX_LAG, Run, empty_panels, jump_width_figure

PROPOSALS = {"uniform": Uniform, "Gaussian": Gaussian, "Cauchy": Cauchy}
GOOD_ACCEPTANCE = 0.44


def explore_jump_width(
    log_density: LogDensity | Mapping[str, LogDensity] | None = None,
    start: float | None = None,
    *,
    widths: Sequence[float] | Array | None = None,
    proposals: str | Sequence[str] = ("Gaussian", "uniform", "Cauchy"),
    bounds: tuple[float, float] | None = None,
    n_draws: int = 10_000,
    seed: Seed = None,
) -> Explorer:
    """Explore random-walk Metropolis on a one-dimensional target, width by width.

    The picture shows the trace, the histogram against the target and the
    autocorrelation. It marks the chain's acceptance rate, and its effective draws
    per evaluation of the density, on curves over all the widths.

    Parameters
    ----------
    log_density : callable or dict, optional
        The unnormalised log-density of one real number, or a dict from labels to
        several, which adds a choice of target. By default, the standard normal.
    start : float, optional
        Where every chain starts. No draws are dropped. By default each starts at
        a point of high density.
    widths : sequence of float, optional
        The half width of a uniform step, the standard deviation of a Gaussian one
        and the scale of a Cauchy one. By default, round numbers that take the
        first proposal's acceptance rate from about 0.99 to about 0.01. The slider
        starts where that rate is nearest to 0.44.
    proposals : str or sequence of str
        Any of ``"uniform"``, ``"Gaussian"`` and ``"Cauchy"``. More than one adds a
        choice.
    bounds : (float, float), optional
        The range of x to show. By default, nearly all the mass of each target.
    n_draws : int
        The length of each chain, at least 100. One chain is run for every width
        when a target and a proposal are first shown, so lower it for a slow density.
    seed : int or numpy.random.Generator, optional
        With or without a seed, returning to a setting shows the same chain.

    Returns
    -------
    Explorer
        As from `explore`: make it the last expression of a cell.

    Notes
    -----
    The target is normalised numerically, from a search outwards from `start` or
    from zero. A narrow peak far from the others can escape that search; give
    `bounds` that contain it.

    Effective draws are ``ess(draws, "mean")``, and fewer than 50 are shown only as
    an upper limit. That estimate knows nothing of a region that the chain never
    visited. A chain whose CDF is further from the target's than its effective draws
    can explain is therefore labelled "target missed", and plotted at zero.

    Examples
    --------
    >>> import mcmc_lessons as ml
    >>> ml.explore_jump_width(lambda x: -abs(x - 50), proposals="Gaussian", seed=1)
    <Explorer: jump width = 2>
    """
    targets = _checked_targets(log_density)
    names = as_choices("proposals", proposals, PROPOSALS)
    start = None if start is None else as_number("start", start)
    bounds = None if bounds is None else as_interval(bounds)
    n_draws = as_count("n_draws", n_draws, minimum=100)
    # Every chain has the same random numbers, so that only the controls change it.
    chain_seed = int(as_generator(seed).integers(2**63))

    surveys = {label: survey(f, start, bounds) for label, f in targets.items()}
    views = {label: _view(each, bounds) for label, each in surveys.items()}
    step = PROPOSALS[names[0]](1.0)._unit_law().ppf
    grid = _checked_widths(
        _round_widths(surveys.values(), step) if widths is None else widths
    )
    first = next(iter(surveys.values()))
    good = min(grid, key=lambda w: abs(first.acceptance(w, step) - GOOD_ACCEPTANCE))
    panels = empty_panels()

    @functools.cache
    def runs(proposal: str, target: str) -> list[Run]:
        x0 = surveys[target].typical_point() if start is None else start
        moves = [PROPOSALS[proposal](width) for width in grid]
        # A long jump may land where the density underflows.
        with np.errstate(divide="ignore", over="ignore"):
            traces = [
                metropolis(targets[target], x0, n_draws, proposal=move, seed=chain_seed)
                for move in moves
            ]
        pairs = zip(grid, traces, strict=True)
        return [_measure(width, trace, surveys[target]) for width, trace in pairs]

    def draw(proposal: str, target: str, jump_width: float = good) -> Figure:
        """A Metropolis chain's trace, histogram against the target, autocorrelation,
        acceptance rate and effective draws per evaluation.
        """  # noqa: D205, D401
        every = runs(proposal, target)
        current = every[grid.index(jump_width)]
        return jump_width_figure(every, current, surveys[target], views[target], panels)

    return explore(draw, jump_width=grid, proposal=names, target=list(targets))


def _measure(width: float, trace: Trace, target: Survey) -> Run:
    draws = trace.draws[0]
    if draws.min() == draws.max():
        rho, size, misses = np.full(MAX_LAG + 1, np.nan), 0.0, True
    else:
        rho, size = autocorrelation(draws, MAX_LAG), ess(draws, method="mean")
        gap = np.abs(discrepancy(draws, target.cdf)[1]).max()
        # Among n independent draws, a gap above 2.5/√n has probability below 1e-5.
        misses = bool(gap > max(0.1, 2.5 / math.sqrt(size)))
    return Run(
        width, draws, trace.acceptance_rate, rho, size, trace.n_evaluations, misses
    )


def _round_widths(
    targets: Iterable[Survey], step: Callable[[Array], Array]
) -> list[float]:
    """Return the widths 1, 2, 5, 10, ... that span acceptance rates 0.99 to 0.01."""

    def width(k: int) -> float:
        return float(f"{(1, 2, 5)[k % 3]}e{k // 3}")

    ends = []
    for target in targets:
        spread = np.ptp(target.quantile([0.25, 0.75]))
        middle = round(3 * math.log10(spread))
        tried = range(middle - 15, middle + 13)
        rates = np.clip(
            [target.acceptance(width(k), step) for k in tried], 1e-4, 0.9999
        )
        log_odds = np.log(rates / (1 - rates))
        ends += [tried[np.abs(log_odds - end).argmin()] for end in np.log([99, 1 / 99])]
    return [width(k) for k in range(min(ends), max(ends) + 1)]


def _view(target: Survey, bounds: tuple[float, float] | None) -> tuple[float, float]:
    if bounds and np.ptp(target.cdf(np.array(bounds))) < 1e-6:
        raise ValueError(
            f"bounds={bounds} hold almost none of the target's mass. Try "
            "({:g}, {:g}), or leave bounds out.".format(*target.bounds())
        )
    return bounds or target.bounds()


def _checked_targets(log_density: Any) -> dict[str, LogDensity]:
    if log_density is None:
        return {"standard normal": lambda x: -x * x / 2}
    if not isinstance(log_density, Mapping):
        log_density = {"log_density": log_density}
    if not log_density:
        raise ValueError("log_density is an empty dict. Give at least one target.")
    for target in log_density.values():
        check_log_density(target)
    return {str(label): target for label, target in log_density.items()}


def _checked_widths(widths: Any) -> list[float]:
    array = as_real_array("widths", widths)
    if array.ndim > 1 or array.size == 0 or (array <= 0).any():
        raise ValueError(
            f"widths must be a list of numbers greater than zero, not {show(widths)}."
        )
    return np.unique(array).tolist()
