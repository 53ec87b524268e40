"""Choose the box that a table covers."""

from __future__ import annotations

import numpy as np
from scipy import optimize

from .._survey import NOWHERE, STRIDES, body, edge_of_support, survey
from .._validation import Array
from ..algorithms.importance import normalized_weights
from .density import Density
from .table import Table

#: The mass left out on each side, and the quantiles that measure the bulk.
TAIL = 1e-4
LEVELS = [TAIL, 0.1, 0.9, 1 - TAIL]
#: A heavy tail is cut this many widths of the bulk beyond it.
LONGEST_TAIL = 6
MARGIN = 0.06  # of the width, on each side
COARSE_CELLS = 48
MAX_ROUNDS = 50


def find_box(density: Density) -> tuple[Array, Array]:
    """Return ``[low, high]``, and the highest point that the search came across."""
    limits, start = density.limits, density.start
    closed = bool(np.isfinite(limits).all())
    if density.dim == 1:
        first = None if start is None else float(start[0])
        if first is None and not closed:  # strides from 0 are too coarse at a far edge
            first = _just_inside(density)
        found = survey(density.on_line, first, tuple(limits[:, 0]) if closed else None)
        peak = found.x[[found.density.argmax()]]
        box = body(found.quantile(LEVELS)[:, np.newaxis], LONGEST_TAIL, MARGIN)
    elif closed:
        box, peak = limits, Table.of(density, limits, COARSE_CELLS).mode
    else:
        peak = _climb(density)
        box = _settle(density, peak)
    if start is not None:
        margin = 0.05 * (box[1] - box[0])
        box = np.array(
            [np.minimum(box[0], start - margin), np.maximum(box[1], start + margin)]
        )
    return _trim(density, np.where(np.isfinite(limits), limits, box)), peak


def _just_inside(density: Density) -> float | None:
    ends = density.limits[np.isfinite(density.limits)]
    points = np.add.outer(ends, [-1 / np.pi, 1 / np.pi]).reshape(-1, 1)
    inside = points[density(points) > -np.inf]
    return float(inside[0, 0]) if inside.size else None


def _climb(density: Density) -> Array:
    """Return a high point of a density in the plane."""
    if density.start is None:
        steps = np.outer([1, -1], STRIDES[492:604:4]).ravel()  # from 0.001 to 200,000
        axes = [
            np.concatenate([steps + end for end in {0.0, *ends[np.isfinite(ends)]}])
            for ends in density.limits.T
        ]
        tried = np.stack(np.meshgrid(*axes), -1).reshape(-1, 2)
        # The nearest first, since a formula may overflow far out.
        size = np.abs(tried).max(axis=1)
        for reach in (10, 1e3, np.inf):
            points = tried[size < reach]
            if (values := density(points)).max() > -np.inf:
                break
        else:
            raise ValueError(NOWHERE)
        first = points[values.argmax()]
    else:
        first = density.start
    with np.errstate(all="ignore"):
        best = optimize.minimize(
            lambda x: -density(x[np.newaxis])[0],
            first,
            method="Nelder-Mead",
            options={
                "initial_simplex": first + 0.1 * np.array([[0, 0], [1, 0], [0, 1]])
            },
        )
    return best.x


def _settle(density: Density, peak: Array) -> Array:
    """Grow a box about `peak` while mass lies on its border, and shrink it to fit."""
    top = density(peak[np.newaxis])[0]
    reach = np.zeros(2)
    for k, way in enumerate(np.eye(2)):
        for reach[k] in STRIDES[400::2]:
            if density(peak + reach[k] * np.array([way, -way])).max() < top - 2:
                break
    box = peak + 8 * np.array([-reach, reach])
    for _ in range(MAX_ROUNDS):
        if np.abs(box).max() > 1e-6 * STRIDES[-1]:
            break
        mass = normalized_weights(Table.of(density, box, COARSE_CELLS).values)
        marginals = np.array([mass.sum(axis=1), mass.sum(axis=0)])
        edges = np.linspace(box[0], box[1], COARSE_CELLS + 1).T
        quantiles = np.transpose(
            [
                np.interp(LEVELS, np.r_[0, marginal.cumsum()], edge)
                for marginal, edge in zip(marginals, edges, strict=True)
            ]
        )
        width = box[1] - box[0]
        quantiles[0] -= width * (marginals[:, 0] > TAIL)
        quantiles[-1] += width * (marginals[:, -1] > TAIL)
        box, before = body(quantiles, LONGEST_TAIL, MARGIN), box
        if (np.abs(box - before) < 0.1 * width).all():
            return box
    raise ValueError(
        "No box was found that holds log_density: it may not die away, and so cannot "
        "be normalised. Check its sign and that it is the logarithm of the density, or "
        "give bounds."
    )


def _trim(density: Density, box: Array) -> Array:
    """Move each side in to the edge of the support, so that no cell straddles it."""
    try:
        table = Table.of(density, box, 1024 if density.dim == 1 else COARSE_CELLS)
    except ValueError:
        return box  # a finer table may find the support, or will say the same
    inside = table.points[table.values.ravel() > -np.inf]
    trimmed = box.copy()
    for axis, way in enumerate(np.eye(density.dim)):
        for side, sign in enumerate([-1, 1]):
            furthest = (sign * inside[:, axis]).max()
            row = inside[sign * inside[:, axis] == furthest] * (1 - way)

            def highest(x: float, row: Array = row, way: Array = way) -> float:
                return float(density(row + x * way).max())

            if highest(box[side, axis] - sign * 1e-9 * table.cell[axis]) == -np.inf:
                edge = edge_of_support(highest, sign * furthest, box[side, axis])
                trimmed[side, axis] = 0 if abs(edge) < 1e-9 * table.cell[axis] else edge
    return trimmed
