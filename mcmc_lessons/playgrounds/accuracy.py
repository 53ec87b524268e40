"""Make a table that is fine enough, and say what it still fails to hold."""

from __future__ import annotations

import dataclasses
import itertools

import numpy as np
from scipy import special

from .._calls import probe
from .._survey import log_mass_outside
from .._validation import Array, LogDensity
from ..algorithms.importance import normalized_weights
from .density import Density
from .extent import find_box
from .table import Table, centres

#: Cells along each side, by dimension: the usual number, and the most.
CELLS = {1: (1024, 4096), 2: (128, 256)}
#: Along each side, the fewest points at which a table is compared with the function.
TRIALS = {1: 32_768, 2: 128}
#: Shares of the mass: what is worth a finer table, and what is worth a warning.
REFINE_ABOVE, WARN_ABOVE = 0.002, 0.01
#: A second difference of log f below this marks a peak with sd under 0.7 of a cell.
SHARPEST = -2.0
#: How far log f may rise above the cells around it.
HIGHEST_RISE = 2.0


@dataclasses.dataclass(frozen=True)
class Tabulation:
    """A table, its total-variation `error` within its box, and any warnings."""

    table: Table
    error: float
    faults: list[str]


def tabulate(density: Density) -> Tabulation:
    """Tabulate `density`, and compare the table with it between the table's points."""
    box, peak = find_box(density)
    for cells in CELLS[density.dim]:
        table = Table.of(density, box, cells)
        error, worst = _measure(density, table)
        thin = _share_on_thin_peaks(table)
        if max(error, thin) <= REFINE_ABOVE:
            break

    faults = []
    suspects = [table.mode, peak, worst, density.start]
    spikes = (_spike(density, table, x) for x in suspects if x is not None)
    spike = next((x for x in spikes if x is not None), None)
    if spike is not None or thin > WARN_ABOVE:
        faults.append(
            "has a pole, or a peak or ridge narrower than a cell of its table"
            + ("" if spike is None else f", near {_place(spike, table)}")
            + ". The playground will not show that part truly. Give closer bounds, or "
            "change variable, for example to a logarithm."
        )
    elif error > WARN_ABOVE:
        faults.append(
            f"changes too quickly for its table, which misplaces {error:.1%} of the "
            f"mass, most of all near {_place(worst, table)}. Give closer bounds."
        )
    if (beyond := _share_beyond(density, table)) > WARN_ABOVE:
        sides = " × ".join(f"({low:.3g}, {high:.3g})" for low, high in box.T)
        faults.append(
            f"has about {beyond:.0%} of its mass beyond {sides}, and the playground "
            "samples only what is inside. Give wider bounds; or, if the density is "
            "meant to end there, return -inf outside them."
        )
    return Tabulation(table, error, faults)


def _place(point: Array, table: Table) -> str:
    rounded = np.where(np.abs(point) < 0.01 * table.cell, 0, point)
    text = ", ".join(f"{x:.4g}" for x in rounded)
    return f"x = {text}" if len(point) == 1 else f"({text})"


def _measure(density: Density, table: Table) -> tuple[float, Array]:
    """Return the total-variation error, and the point where it is worst."""
    n = max(table.cells, TRIALS[density.dim])
    points = centres(table.box, n)
    jitter = np.random.default_rng(0).uniform(-0.5, 0.5, points.shape)
    points += jitter * (table.box[1] - table.box[0]) / n
    true, read = density(points), table.read(points)
    if min(true.max(), read.max()) == -np.inf:
        return 1.0, table.mode
    gaps = np.abs(normalized_weights(true) - normalized_weights(read))
    return float(gaps.sum() / 2), points[gaps.argmax()]


def _share_on_thin_peaks(table: Table) -> float:
    """Return the mass in cells that stand well above both their neighbours."""
    thin = np.zeros(table.values.shape, dtype=bool)
    for axis in range(table.values.ndim):
        rows = np.moveaxis(table.values, axis, 0)
        before, here, after = rows[:-2], rows[1:-1], rows[2:]
        with np.errstate(invalid="ignore"):
            sharp = (before + after - 2 * here < SHARPEST) & (
                (before == -np.inf) == (after == -np.inf)  # a hard edge is no peak
            )
        np.moveaxis(thin, axis, 0)[1:-1] |= sharp & (here >= np.maximum(before, after))
    return float(normalized_weights(table.values)[thin].sum())


def _spike(density: Density, table: Table, point: Array) -> Array | None:
    """Climb from `point` in ever smaller steps; return a top that the table lacks."""
    ways = np.array(list(itertools.product([0, -1, 1], repeat=density.dim)))
    for halvings in range(1, 36):
        near = point + ways * table.cell / 2**halvings
        near = near[((near > table.box[0]) & (near < table.box[1])).all(axis=1)]
        if not near.size:
            return None
        values = density(near) - table.top
        point = near[values.argmax()]
    index = ((point - table.box[0]) / table.cell).astype(int)
    around = table.values[tuple(slice(max(i - 1, 0), i + 2) for i in index)]
    return point if values.max() > max(around.max() + HIGHEST_RISE, -5) else None


def _continued(density: Density, table: Table) -> LogDensity:
    """Return the log-density as it goes on past the bounds.

    A formula that does not die away out there, such as ``-x`` on ``(0, None)``, can
    only mean that the bounds are the edge of the support.
    """
    ways = np.array(list(itertools.product([-1, 0, 1], repeat=density.dim)))
    far = table.mode + 1e3 * table.cells * table.cell * ways[ways.any(axis=1)]

    def formula(x: Array) -> float:
        return density.function(np.array(x) if density.dim == 2 else x)

    heights = probe(formula, far if density.dim == 2 else far[:, 0])
    if (heights >= table.top + table.values[table.values > -np.inf].min()).any():
        return lambda x: density(np.reshape(x, (1, -1)))[0]
    return formula


def _share_beyond(density: Density, table: Table) -> float:
    """Return the share of the mass outside the table, roughly."""
    inside = table.top + special.logsumexp(table.values) + np.log(table.cell).sum()
    function = _continued(density, table)
    if density.dim == 1:
        parts = list(log_mass_outside(function, *table.box[:, 0]))
    else:
        # Frames about the box, a few cells thick, with cells that double as they go.
        parts, middle, half = [], table.box.mean(axis=0), table.cell * table.cells / 2
        for inner, cells, rings in [(1, 64, 4), (1.125, 18, 7), (2, 16, 8), (4, 16, 8)]:
            cell = 2 * inner * half / cells
            reach = inner * half + rings * cell
            points = centres(middle + np.array([-reach, reach]), cells + 2 * rings)
            points = points[(np.abs(points - middle) > inner * half).any(axis=1)]
            values = probe(function, points, -np.inf)
            parts.append(np.logaddexp.reduce(values) + np.log(cell).sum())
    return float(special.expit(np.logaddexp.reduce(parts) - inside))
