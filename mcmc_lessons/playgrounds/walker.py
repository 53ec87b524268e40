"""A finite chain as a target of the playground: its diagram and its long-run laws."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._validation import Array
from ..finite._checks import index_of
from ..finite.chain import MarkovChain
from ..plots import _diagram_layout as layout
from ..plots.diagram import check_drawable, format_probability
from .table import Table

RADIUS = 0.27
#: The size of the labels' type, in the diagram's units, on a phone.
TYPE_SIZE = 0.13


def walker_spec(chain: MarkovChain, start: Any) -> dict[str, object]:
    """Return `TargetSpec` of `script/types.d.ts`, but for the name."""
    check_drawable(chain)
    size, moves = len(chain.states), chain.matrix > 0
    spread = layout.spread(moves)
    centres = spread * layout.default_centers(moves)
    curves = layout.route(moves, centres, RADIUS)
    labels = [format_probability(chain.matrix[move]) for move in curves]
    halves = TYPE_SIZE * np.array([0.3 * len(text) + 0.1 + 0.55j for text in labels])
    places, _ = layout.place_labels(curves, halves, centres, RADIUS, spread > 1)
    circles = np.add.outer(centres, RADIUS * np.array([1 + 1j, -1 - 1j])).ravel()
    drawn = np.array(
        _pairs(np.r_[*curves.values(), places + halves, places - halves, circles])
    )
    laws = chain.stationary_laws()
    flat = Table(np.array([[-0.5], [size - 0.5]]), np.zeros(size), 0.0)
    return {
        **flat.as_spec(),
        "start": [0 if start is None else index_of("start", start, chain.states)],
        "diagram": {
            "states": [str(state) for state in chain.states],
            "matrix": chain.matrix.tolist(),
            "laws": [
                next((law.tolist() for law in laws if len(laws) == 1 or law[k]), None)
                for k in range(size)
            ],
            "centres": _pairs(centres),
            "radius": RADIUS,
            "arrows": [
                {
                    "from": i,
                    "to": j,
                    "curve": _pairs(curve[::4]),
                    "label": label,
                    "place": place,
                }
                for ((i, j), curve), label, place in zip(
                    curves.items(), labels, _pairs(places), strict=True
                )
            ],
            "extent": [list(drawn.min(axis=0) - 0.08), list(drawn.max(axis=0) + 0.08)],
        },
    }


def _pairs(points: Array) -> list[list[float]]:
    return np.column_stack([points.real, points.imag]).round(3).tolist()
