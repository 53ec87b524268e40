"""Figures that show where the draws lie."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .._survey import body
from .._validation import Array, as_count, as_real_array, show
from ..diagnostics.kolmogorov import as_cdfs, discrepancy
from ._density import LARGEST_WHOLE, LEVELS, Density
from ._panels import (
    BYTES_PER_BIN,
    MAX_POINTS,
    Names,
    add_legend,
    axes_for,
    check_axes,
    envelope,
    new_grid,
    one_each,
    panels,
    select,
)
from .style import COLORS, plain

MAX_PAIRED = 8


def histogram(
    draws: Any,
    target: Any = None,
    ax: Any = None,
    *,
    bins: int | None = None,
    limits: tuple[float, float] | None = None,
    coordinates: Names = None,
) -> Any:
    """Draw a histogram of all the chains together, under the target's density.

    Whole-number draws get a bar for each value, and the target a dot for each. Over
    a wide range, both show the mean probability of the values in each bin.

    Parameters
    ----------
    draws : Trace or array_like
        Shaped ``(draw,)``, ``(chain, draw)`` or ``(chain, draw, dim)``, all finite.
    target : callable or frozen SciPy distribution, or a list of them, optional
        A log-density of one variable, such as a built-in target; for a vector state,
        the marginal of each coordinate drawn, in a list or in a dict by name. It is
        normalised numerically over the whole line, so a mode that the chains missed
        shows, unless it is narrower than about 1% of its distance from them.
    ax : Axes or array of Axes, optional
        One for each coordinate. By default, a new figure of up to 30 panels.
    bins : int, optional
        The number of bins. By default it grows with the number of draws.
    limits : (float, float), optional
        The range to show. By default, the body of both the draws and the target.
        Draws outside it still count in the total, and the axis label gives their
        share if it exceeds 0.5%.
    coordinates : str or sequence of str, optional
        The names of the coordinates to draw. By default, all of them.

    Returns
    -------
    Axes or array of Axes
        What was drawn on: an array for a vector state.

    Examples
    --------
    >>> import mcmc_lessons as ml
    >>> draws = np.random.default_rng(1).normal(size=2000)
    >>> ax = ml.plots.histogram(draws, lambda x: -x * x / 2)
    >>> print(f"{ax.lines[0].get_ydata().max():.3f}")
    0.399
    """
    chosen = select(draws, coordinates)
    targets = one_each("target", target, chosen)
    bins = None if bins is None else as_count("bins", bins, bytes_each=BYTES_PER_BIN)
    if limits is not None:
        ends = as_real_array("limits", limits)
        if ends.shape != (2,) or ends[0] >= ends[1]:
            raise ValueError(f"limits must be a pair (low, high), not {show(limits)}.")
    axes = axes_for(chosen, ax)
    for (panel, label, chains), law in zip(panels(chosen, axes), targets, strict=True):
        _draw_histogram(panel, label, chains, law, bins, limits)
        if len(targets) > 3:  # Narrow panels.
            panel.locator_params(axis="x", nbins=4)
    add_legend(axes)
    return axes


def pairs(draws: Any, ax: Any = None, *, coordinates: Names = None) -> Any:
    """Draw each coordinate against each other one, and mark divergences in red.

    A long run is thinned to about 4,000 points, and its divergences to as many.

    Parameters
    ----------
    draws : Trace or array_like
        Shaped ``(chain, draw, dim)``, all finite.
    ax : Axes or array of Axes, optional
        For d coordinates, a square grid with d − 1 rows, of which the lower triangle
        is used. By default, a new figure for up to 8 coordinates.
    coordinates : sequence of str, optional
        The names of the coordinates to draw. By default, all of them.

    Returns
    -------
    Axes or array of Axes
        What was drawn on: a single Axes for two coordinates.

    Examples
    --------
    >>> import mcmc_lessons as ml
    >>> ml.plots.pairs(np.random.default_rng(1).normal(size=(2, 500, 3))).shape
    (2, 2)
    """
    chosen = select(draws, coordinates)
    side = len(chosen.names) - 1
    if side < 1 or (ax is None and side >= MAX_PAIRED):
        raise ValueError(
            f"pairs draws from 2 to {MAX_PAIRED} coordinates, but draws has shape "
            f"{chosen.draws.shape}, read as (chain, draw, dim). Pass a vector state, "
            "or name a few with coordinates=[...]."
        )
    if ax is None:
        inches = min(2.2 + 1.7 * side, 10)
        ax = new_grid(side, side, (1.1 * inches, inches))
        ax = ax if side > 1 else ax[0, 0]
    check_axes(ax, side * side, f"in a {side} by {side} grid")
    points = chosen.draws.reshape(-1, side + 1)
    divergent = np.ravel(chosen.stats.get("divergent", []))
    shown, marked = _thinned(points), _thinned(points[np.flatnonzero(divergent)])
    dots: dict[str, Any] = {"color": COLORS.blue, "markeredgewidth": 0}
    dots |= {"markersize": 4, "alpha": 0.25} if len(shown) > 500 else {"alpha": 0.7}
    for (row, column), panel in np.ndenumerate(np.reshape(ax, (side, side))):
        if column > row:
            panel.set_axis_off()
            continue
        panel.plot(shown[:, column], shown[:, row + 1], ".", **dots)
        if len(marked):
            crosses = marked[:, column], marked[:, row + 1]
            panel.plot(*crosses, "x", color=COLORS.red, ms=4, label="divergence")
        panel.tick_params(labelbottom=row == side - 1, labelleft=column == 0)
        if row == side - 1:
            panel.set_xlabel(plain(chosen.names[column]))
        if column == 0:
            panel.set_ylabel(plain(chosen.names[row + 1]))
    if len(marked) and side == 1:
        add_legend(ax)
    elif len(marked):  # In the empty corner, so that the panels keep equal scales.
        grid = np.ravel(ax)
        grid[side - 1].legend(handles=grid[0].lines[-1:], loc="center", frameon=False)
    return ax


def cdf_discrepancy(
    draws: Any, cdf: Any, ax: Any = None, *, coordinates: Names = None
) -> Any:
    """Draw the empirical minus the exact distribution function.

    The widest gap, which is marked, is the statistic of `mcmc_lessons.ks_test`.

    Parameters
    ----------
    draws : Trace or array_like
        Shaped ``(draw,)``, ``(chain, draw)`` or ``(chain, draw, dim)``, all finite.
    cdf : callable, object with a ``cdf`` method, or a list of them
        The exact distribution function of each coordinate drawn.
    ax : Axes or array of Axes, optional
        One for each coordinate. By default, a new figure of up to 30 panels.
    coordinates : str or sequence of str, optional
        The names of the coordinates to draw. By default, all of them.

    Returns
    -------
    Axes or array of Axes
        What was drawn on: an array for a vector state.

    Examples
    --------
    >>> import mcmc_lessons as ml
    >>> ax = ml.plots.cdf_discrepancy([0.1, 0.2, 0.3, 0.4], lambda x: x)
    >>> ax.get_legend().get_texts()[0].get_text()
    'widest gap, 0.6'
    """
    chosen = select(draws, coordinates)
    functions = as_cdfs(cdf, chosen.names)
    axes = axes_for(chosen, ax)
    for (panel, label, chains), law in zip(
        panels(chosen, axes), functions, strict=True
    ):
        points, gaps = discrepancy(chains.astype(float), law)
        shown, widest = envelope(gaps), np.argmax(np.abs(gaps))
        x, gap = points[widest], gaps[widest]
        panel.plot(points[shown], gaps[shown], color=COLORS.blue, linewidth=1)
        panel.axhline(0, color=COLORS.black, linewidth=1)
        mark = f"widest gap, {abs(gap):.2g}"
        panel.plot([x, x], [0, gap], color=COLORS.red, linewidth=2, label=mark)
        low, high = body(np.quantile(chains.astype(float), LEVELS))
        if points[-1] - points[0] > 2 * (high - low) > 0:  # Heavy tails.
            panel.set_xlim(min(low, x), max(high, x))
        panel.set(xlabel=label, ylabel="empirical − exact CDF")
        add_legend(panel)
    return axes


def _draw_histogram(
    panel: Axes, label: str, chains: Array, target: Any, bins: int | None, limits: Any
) -> None:
    """Draw one coordinate's histogram, and its target if there is one."""
    x = chains.astype(float).ravel()
    span = np.ptp(x)
    whole = chains.dtype.kind != "f" or (span > 0 and (x == np.round(x)).all())
    whole = bool(whole and np.abs(x).max() < LARGEST_WHOLE)
    density = None if target is None else Density(target, x, whole)
    low, high = body(np.quantile(x, LEVELS)).tolist()
    if density is not None:
        low, high = min(low, density.view[0]), max(high, density.view[1])
    low, high = (low, high) if limits is None else limits

    if whole:
        first, count = math.floor(low), math.ceil(high) - math.floor(low) + 1
        width = float(math.ceil(count / (bins or 100)))
        edges = first - 0.5 + width * np.arange(math.ceil(count / width) + 1)
        points = edges[:-1] + width / 2
        panel.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    else:
        bins = bins or int(np.clip(2 * x.size ** (1 / 3), 10, 80))
        least = 4 * bins * np.spacing(float(max(abs(low), abs(high))))
        if (high - low or 1) < least:  # Too few floats between them to make the bins.
            low, high = low - least, high + least
        edges = np.histogram_bin_edges([], bins, (low, high))
        points = np.linspace(edges[0], edges[-1], 500)
    counts = np.histogram(x, edges)[0]
    heights = counts / x.size / np.diff(edges)

    style: dict[str, Any] = {"color": COLORS.blue, "alpha": 0.55, "linewidth": 0}
    style["label"] = None if density is None else "draws"
    dotted = whole and width == 1
    if dotted:
        panel.bar(points, heights, **style)
    else:
        panel.stairs(heights, edges, fill=True, **style)
    if density is not None:
        line = "o" if dotted else "-"
        exact = density.average(edges) if whole and not dotted else density(points)
        if not whole:  # An end that lies on a pole would flatten the bars.
            exact[[0, -1]] = np.minimum(exact[[0, -1]], 2 * exact[[1, -2]])
        panel.plot(points, exact, line, color=COLORS.black, ms=4, label="target")
    outside = 1 - counts.sum() / x.size
    if outside > 0.005:
        label += f"  ({outside:.1%} of draws not shown)"
    panel.set(xlabel=label, ylabel="probability" if whole else "density")
    if limits is not None:
        panel.set_xlim(edges[0], edges[-1])


def _thinned(points: Array) -> Array:
    """Return at most MAX_POINTS of the rows, evenly spaced."""
    return points[:: max(math.ceil(len(points) / MAX_POINTS), 1)]
