"""The state diagram of a finite Markov chain."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Circle, Polygon
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from .._labels import in_order
from .._validation import Array, as_real_array, show
from ..finite._checks import as_labels, index_of
from ..finite.chain import MarkovChain
from . import _diagram_layout as layout
from ._panels import new_grid
from .style import COLORS, plain

MAX_STATES = 12
_ARROW_COLOR = "#555555"


def state_diagram(
    chain: MarkovChain,
    ax: Axes | None = None,
    *,
    positions: Any = None,
    flux: bool = False,
    highlight: Iterable[Any] | None = None,
) -> Axes:
    """Draw a circle for each state of a chain, and an arrow for each possible move.

    Parameters
    ----------
    chain : MarkovChain
        At most 12 states. Up to about 8 read well, or 4 if every move is possible.
    ax : Axes, optional
        Where to draw. The default is a new figure. The labels shrink to fit.
    positions : mapping, DataFrame or array_like, optional
        A point ``(x, y)`` for each state, by label or in order, on any scale. The
        default is a clockwise ring, or a row for up to five states that move only
        to their neighbours.
    flux : bool
        Label the arrows with the stationary flux ``pi[i] * P[i, j]`` in place of
        the probability ``P[i, j]``. Either way a larger number has a thicker arrow.
    highlight : sequence of states, optional
        A cycle to draw in another colour, such as ``chain.unbalanced_cycle()``. Its
        last state leads back to its first.

    Returns
    -------
    Axes

    Examples
    --------
    >>> import mcmc_lessons as ml
    >>> ring = ml.MarkovChain([[0, 0.8, 0.2], [0.2, 0, 0.8], [0.8, 0.2, 0]], "ABC")
    >>> ax = ml.plots.state_diagram(ring, highlight=ring.unbalanced_cycle())
    """
    if not isinstance(chain, MarkovChain):
        raise TypeError(
            f"chain must be a MarkovChain, not {show(chain)}. "
            "Make one from a matrix with MarkovChain(matrix)."
        )
    check_drawable(chain)
    if ax is not None and not isinstance(ax, Axes):
        raise TypeError(f"ax must be one matplotlib Axes or None, not {show(ax)}.")
    values = chain.flux() if flux else chain.matrix
    spread = layout.spread(chain.matrix > 0)
    centers = spread * _centers(chain, positions)
    marked = _cycle_moves(chain, highlight)

    names = [textwrap.fill(str(x), 9, break_long_words=False) for x in chain.states]
    name_reach = max(abs(_half_size(name)) for name in names)
    radius = float(np.clip(0.13 * name_reach + 0.04, 0.19, 0.27))
    curves = layout.route(chain.matrix > 0, centers, radius)
    outline = np.concatenate(
        [*curves.values(), centers + radius * (1 + 1j), centers - radius * (1 + 1j)]
    )
    extent = np.array([np.ptp(outline.real), np.ptp(outline.imag)]) + 0.4
    if ax is None:
        inches = min(1.45, 7.2 / extent[0], 4.4 / extent[1])
        ax = new_grid(1, 1, tuple(inches * extent))[0, 0]

    # Start from the usual font size, and shrink it until every label has room.
    numbers = [format_probability(values[move]) for move in curves]
    halves = np.array([_half_size(number) for number in numbers])
    share = ax.get_position(original=True).size
    room = np.multiply(share, ax.figure.bbox.size) / ax.figure.dpi
    wanted = min(mpl.rcParams["font.size"] / (72 * (room / extent).min()), 0.16)
    for size in wanted * 0.9 ** np.arange(20):
        places, cost = layout.place_labels(
            curves, size * halves, centers, radius, spread > 1
        )
        if cost < (layout.CROSSING if size > 0.75 * wanted else layout.CLASH):
            break

    for (move, curve), number, place in zip(
        curves.items(), numbers, places, strict=True
    ):
        color = COLORS.red if move in marked else _ARROW_COLOR
        weight = values[move] / values.max()
        _draw_arrow(ax, curve, color, weight, zorder=2 if move in marked else 1)
        label = _Label(place, number, size, COLORS.red if move in marked else None)
        label.set_bbox({"boxstyle": "round,pad=0.08", "fc": "white", "ec": "none"})
        ax.add_artist(label)
    name_size = min(1.25 * wanted, 0.9 * radius / name_reach)
    for i, (center, name) in enumerate(zip(centers, names, strict=True)):
        color = COLORS.red if any(i in move for move in marked) else COLORS.blue
        tint = tuple(0.88 + 0.12 * np.array(to_rgb(color)))
        point = (center.real, center.imag)
        ax.add_patch(Circle(point, radius, fc=tint, ec=color, lw=1.5, zorder=3))
        ax.add_artist(_Label(center, name, name_size))

    drawn = np.concatenate([outline, places + size * halves, places - size * halves])
    margin = max(0.06, (1.9 - np.ptp(drawn.real)) / 2)
    ax.set_xlim(drawn.real.min() - margin, drawn.real.max() + margin)
    ax.set_ylim(drawn.imag.min() - 0.06, drawn.imag.max() + 0.06)
    ax.set_aspect("equal")
    ax.set_axis_off()
    return ax


def check_drawable(chain: MarkovChain) -> None:
    """Refuse a chain with too many states for a diagram."""
    if len(chain.states) > MAX_STATES:
        raise ValueError(
            f"chain has {len(chain.states)} states, and a diagram can show at most "
            f"{MAX_STATES}. Draw the matrix instead, with plt.imshow(chain.matrix)."
        )


class _Label(Text):
    """Text that shrinks with its axes, so that it stays inside the room given to it."""

    def __init__(
        self, place: complex, text: str, size: float, color: str | None = None
    ) -> None:
        super().__init__(
            place.real, place.imag, plain(text), color=color or COLORS.black
        )
        self.set(ha="center", va="center_baseline", zorder=4, in_layout=False)
        if "\n" in text:
            self.set(va="center")
        self._size_in_data = size
        self._most_points = 1.2 * mpl.rcParams["font.size"]

    def draw(self, renderer: Any) -> None:
        (x0, _), (x1, _) = self.get_transform().transform([(0, 0), (1, 0)])
        points = self._size_in_data * abs(x1 - x0) / renderer.points_to_pixels(1)
        # Unlike set_fontsize, this does not ask a live figure for another redraw.
        self.get_fontproperties().set_size(min(points, self._most_points))
        super().draw(renderer)


def _draw_arrow(ax: Axes, curve: Array, color: str, weight: float, zorder: int) -> None:
    """Draw `curve` with a head at its end; `weight`, from 0 to 1, thickens it."""
    tip, length = curve[-1], 0.085 + 0.025 * weight
    shaft = curve[: np.flatnonzero(np.abs(curve - tip) > 0.8 * length)[-1] + 1]
    back = length * (shaft[-1] - tip) / abs(shaft[-1] - tip)
    head = tip + back * np.array([0, 1 + 0.36j, 1 - 0.36j])
    ax.plot(shaft.real, shaft.imag, color=color, lw=0.8 + 1.2 * weight, zorder=zorder)
    corners = np.column_stack([head.real, head.imag])
    ax.add_patch(Polygon(corners, fc=color, ec="none", zorder=zorder))


def format_probability(value: float) -> str:
    """Return up to three decimals, or two significant figures of a small number."""
    if value >= 0.9995 and value != 1:
        return "≈1"
    if value < 0.001:
        return f"{value:.2g}".replace("e-0", "e-")
    return f"{value:.3g}" if value >= 0.1 else f"{value:.2g}"


def _half_size(text: str) -> complex:
    """Return half the width + 1j * half the height of `text`, in font sizes."""
    font, lines = FontProperties(size=10), text.split("\n")
    measure = text_to_path.get_text_width_height_descent
    width = max(measure(line, font, ismath=False)[0] for line in lines) / 10
    return complex(width + 0.2, layout.LINE_HEIGHT * len(lines)) / 2


def _centers(chain: MarkovChain, positions: Any) -> Array:
    """Return the states' positions, scaled so that the nearest two are 1 apart."""
    if positions is None:
        return layout.default_centers(chain.matrix > 0)
    if isinstance(positions, Mapping):
        if missing := [state for state in chain.states if state not in positions]:
            raise ValueError(f"positions needs a point (x, y) for {show(missing)} too.")
        positions = [positions[state] for state in chain.states]
    points = as_real_array("positions", in_order("positions", positions, chain.states))
    if points.shape != (len(chain.states), 2):
        raise ValueError(
            f"positions must hold a point (x, y) for each of the {len(chain.states)} "
            f"states, not {show(points)}."
        )
    centers = points @ np.array([1, 1j])
    apart = np.abs(centers - centers[:, np.newaxis])[np.triu_indices(len(centers), 1)]
    if apart.size and apart.min() <= apart.max() / 20:
        raise ValueError(
            f"positions must keep the states apart, but two of {show(points)} are "
            "within a twentieth of the diagram's width. Spread them out."
        )
    return centers / apart.min() if apart.size else centers


def _cycle_moves(chain: MarkovChain, highlight: Any) -> set[tuple[int, int]]:
    """Return the moves round the cycle `highlight`, as pairs of indices."""
    states = [] if highlight is None else as_labels("highlight", highlight)
    cycle = [index_of("Each entry of highlight", x, chain.states) for x in states]
    if len(cycle) > 1 and cycle[0] == cycle[-1]:
        cycle.pop()
    moves = list(zip(cycle, cycle[1:] + cycle[:1], strict=True))
    for i, j in moves:
        if chain.matrix[i, j] == 0:
            raise ValueError(
                f"highlight must be a cycle of possible moves, but {show(states)} goes "
                f"from {show(chain.states[i])} to {show(chain.states[j])}, which has "
                "probability 0."
            )
    return set(moves)
