"""A log-density as its values at the centres of a grid of cells.

`script/table.js` is what the samplers read a table with. `Table.read` follows it, so
that the error can be measured here, where the real function is.
"""

from __future__ import annotations

import base64
import dataclasses
from collections.abc import Callable

import numpy as np

from .._validation import Array

PADDING = 2
OVERSHOOT = 1.0
FLOOR = -1e6  # far below any mass, and small enough for single precision to add up


def centres(box: Array, cells: int) -> Array:
    """Return the centres of the cells, row by row; `box` is ``[low, high]``."""
    axes = box[0] + np.outer(np.arange(cells) + 0.5, box[1] - box[0]) / cells
    return np.stack(np.meshgrid(*axes.T, indexing="ij"), -1).reshape(-1, box.shape[1])


@dataclasses.dataclass(frozen=True)
class Table:
    """The log-density in `box`, less its highest value `top`."""

    box: Array
    values: Array
    top: float

    @classmethod
    def of(cls, evaluate: Callable[[Array], Array], box: Array, cells: int) -> Table:
        """Tabulate a function of points shaped ``(n, dim)``, with `cells` to a side."""
        values = evaluate(centres(box, cells)).reshape((cells,) * box.shape[1])
        top = float(values.max())
        if top == -np.inf:
            raise ValueError(
                "log_density was -inf at every point tried. Give bounds that lie "
                "closely about its support."
            )
        floored = np.where(values == -np.inf, values, np.maximum(values - top, FLOOR))
        return cls(box, floored, top)

    @property
    def cells(self) -> int:
        """The number of cells along each side."""
        return len(self.values)

    @property
    def cell(self) -> Array:
        """The sides of one cell."""
        return (self.box[1] - self.box[0]) / self.cells

    @property
    def points(self) -> Array:
        """The centres of the cells, in the order of ``values.flat``."""
        return centres(self.box, self.cells)

    @property
    def mode(self) -> Array:
        """The centre of the highest cell."""
        return self.points[self.values.argmax()]

    def padded(self) -> Array:
        """Return the values that the page gets, continued past each side."""
        values = self.values
        for axis in range(values.ndim):
            rows = np.moveaxis(values, axis, 0)
            for _ in range(PADDING):
                rows = np.concatenate([_before(rows), rows, _before(rows[::-1])])
            values = np.moveaxis(rows, 0, axis)
        return values.astype("<f4")

    def read(self, points: Array) -> Array:
        """Return the log-density, less `top`, as the page finds it inside the box."""
        place = (points - self.box[0]) / self.cell + PADDING - 0.5
        corner, t = np.divmod(place, 1)
        near = corner.astype(int)[..., np.newaxis] + np.arange(-1, 3)
        padded, lines = self.padded().astype(float), np.stack([1 - t, t], axis=-1)
        with np.errstate(invalid="ignore"):
            if self.values.ndim == 1:
                block = padded[near[:, 0]]
                value, corners, weights = _cubic(block, t[:, 0]), block[:, 1:3], lines
            else:
                block = padded[near[:, 0, :, np.newaxis], near[:, 1, np.newaxis, :]]
                value = _cubic(_cubic(block, t[:, 1:]), t[:, 0])
                corners = block[:, 1:3, 1:3].reshape(-1, 4)
                weights = lines[:, 0, :, np.newaxis] * lines[:, 1, np.newaxis, :]
            # Beside a hard edge, a point is inside if half its weight is.
            weights = weights.reshape(corners.shape) * (corners > -np.inf)
            inside = weights.sum(axis=1)
            blend = np.where(weights > 0, weights * corners, 0).sum(axis=1) / inside
        return np.where(
            np.isfinite(value),
            np.minimum(value, corners.max(axis=1) + OVERSHOOT),
            np.where(inside >= 0.5, blend, -np.inf),
        )

    def as_spec(self) -> dict[str, object]:
        """Return the table's part of `TargetSpec` in `script/types.d.ts`."""
        return {
            "low": self.box[0].tolist(),
            "high": self.box[1].tolist(),
            "cells": self.cells,
            "values": base64.b64encode(self.padded().tobytes()).decode(),
        }


def _before(rows: Array) -> Array:
    """Return the row before the first: on their parabola, or else a copy of it."""
    if len(rows) < 3:
        return rows[:1]
    with np.errstate(invalid="ignore"):
        parabola = 3 * (rows[:1] - rows[1:2]) + rows[2:3]
    return np.where(np.isfinite(parabola), parabola, rows[:1])


def _cubic(values: Array, t: Array) -> Array:
    """Return the Catmull-Rom cubic between the middle two of four values."""
    a, b, c, d = np.moveaxis(values, -1, 0)
    third = 3 * (b - c) + d - a
    return b + 0.5 * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * third))
