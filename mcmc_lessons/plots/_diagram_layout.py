"""Where the circles, arrows and labels of a state diagram go.

A point is a complex number, x + iy, so that multiplying by 1j turns it to the left.
The two nearest states are 1 apart, or up to 1.9 if arrows crowd between them.
"""

from __future__ import annotations

import numpy as np

from .._validation import Array

_ALONG = np.linspace(0, 1, 101)
#: The height of a label's box, in font sizes.
LINE_HEIGHT = 1.1
#: What a label costs if it lies across another arrow, and if it touches anything else.
CROSSING, CLASH = 3.0, 1000.0


def default_centers(moves: Array) -> Array:
    """Return a row for a short chain of neighbours, and otherwise a clockwise ring."""
    size = len(moves)
    i, j = np.nonzero(moves)
    if size <= 5 and (np.abs(i - j) <= 1).all():
        return np.arange(size) + 0j
    first = np.pi / 2 + (np.pi / size if size % 2 == 0 else 0)
    ring = np.exp(1j * (first - 2 * np.pi * np.arange(size) / size))
    return ring / abs(ring[1] - ring[0])


def spread(moves: Array) -> float:
    """Return how far apart the nearest states must be for the labels between them."""
    linked = ((moves | moves.T) & ~np.eye(len(moves), dtype=bool)).astype(int)
    triangles = np.trace(linked @ linked @ linked) // 6
    return 1.0 if triangles == 0 else 1.4 if triangles <= 2 else 1.9


def route(moves: Array, centers: Array, radius: float) -> dict[tuple[int, int], Array]:
    """Return the points along the arrow of each move, from one circle to the next."""
    pairs = [(int(i), int(j)) for i, j in np.argwhere(moves) if i != j]
    curves: dict[tuple[int, int], Array] = {}
    for i, j in pairs:
        curves[i, j] = _arc(
            i, j, centers, radius, bool(moves[j, i]), curves.get((j, i))
        )
    for i in map(int, np.flatnonzero(np.diag(moves))):
        curves[i, i] = _loop(i, centers, radius, list(curves.values()))
    return curves


def _arc(
    i: int, j: int, centers: Array, radius: float, paired: bool, twin: Array | None
) -> Array:
    """Return the flattest arc that clears the other states and the arrow back."""
    start, chord = centers[i], centers[j] - centers[i]
    left = 1j * chord / abs(chord)
    inward = ((centers.mean() - start) / left).real
    side = -1 if inward > 1e-9 and not paired else 1  # a lone arrow bows outward
    others = np.delete(centers, [i, j])[:, np.newaxis]
    # Of two arrows along the rim, the inner is flatter, to leave room in the middle.
    least = 0.14
    if paired and (((others - start) / left).real * np.sign(inward) > 0.1).all():
        least -= 0.08 * np.sign(inward) * (len(others) > 0)
    # An arc that must go round a state leaves room for that state's loop.
    blocked = (np.abs(start + chord * _ALONG - others) < radius).any()
    enough = 0.55 if blocked else 0.1
    arcs, clearances = [], []
    for bulge in np.outer(least + np.arange(0, 1.2, 0.09), [side, -side]).flat:
        arc = start + chord * _ALONG + 4 * bulge * left * _ALONG * (1 - _ALONG)
        clearance = np.abs(arc - others).min(initial=np.inf) - radius
        if twin is not None and np.abs(twin - arc[50]).min() < 0.17:
            clearance = -np.inf
        arcs.append(arc)
        clearances.append(min(clearance, enough))
    return _outside(arcs[int(np.argmax(clearances))], centers[[i, j]], radius)


def _loop(i: int, centers: Array, radius: float, curves: list[Array]) -> Array:
    """Return a loop that points outward, or as nearly so as leaves it clear."""
    outward = centers[i] - centers.mean()
    in_a_row = np.ptp(centers.imag) < 1e-9 and len(centers) > 2
    outward = 1j if in_a_row or abs(outward) < 1e-9 else outward / abs(outward)
    turns = np.radians([0, *np.outer(np.arange(15, 181, 15), [1, -1]).flat])
    directions = outward * np.exp(1j * turns)
    middles = centers[i] + directions[:, np.newaxis] * (radius + 0.09)
    obstacles = np.concatenate([np.empty(0), *curves])
    to_arrows = np.abs(middles - obstacles).min(axis=1, initial=0.25)
    to_states = np.abs(middles - np.delete(centers, i)).min(axis=1, initial=np.inf)
    best = np.argmax(np.minimum(to_arrows, to_states - radius - 0.15))
    circle = middles[best] - 0.14 * directions[best] * np.exp(-2j * np.pi * _ALONG)
    return _outside(circle, centers[[i]], radius)


def _outside(curve: Array, centers: Array, radius: float) -> Array:
    """Return the part of `curve` outside the circles, in equal steps."""
    fine = np.interp(np.linspace(0, 1, 1001), _ALONG, curve)
    kept = fine[np.abs(fine - centers[:, np.newaxis]).min(axis=0) > radius + 0.015]
    length = np.concatenate([[0], np.abs(np.diff(kept)).cumsum()])
    return np.interp(_ALONG * length[-1], length, kept)


def _gap(offset: Array, half: Array | complex) -> Array:
    """Return how far each offset lies outside a centred box with the corner `half`."""
    return np.hypot(
        np.maximum(np.abs(offset.real) - half.real, 0),
        np.maximum(np.abs(offset.imag) - half.imag, 0),
    )


def _candidates(curve: Array, half: complex, is_loop: bool) -> tuple[Array, Array]:
    """Return places for a label, beside its arrow or on it, and a cost for each."""
    steps = np.arange(26, 75, 6) if is_loop else np.arange(14, 81, 3)
    normal = 1j * np.gradient(curve)[steps]
    normal /= np.abs(normal)
    if ((curve[50] - (curve[0] + curve[-1]) / 2) / normal[len(steps) // 2]).real < 0:
        normal = -normal  # towards the outside of the bend
    reach = np.abs(normal.real) * half.real + np.abs(normal.imag) * half.imag + 0.03
    beside, off_center = curve[steps] + reach * normal, np.abs(steps - 50) / 50
    if is_loop:
        return beside, off_center
    places = np.concatenate([beside, curve[steps]])
    return places, np.concatenate([off_center, off_center + 0.7])


def _is_enclosed(curve: Array, others: Array) -> bool:
    """Tell whether other arrows lie beyond the outside of the bend of `curve`."""
    bend = curve[50] - (curve[0] + curve[-1]) / 2
    return bool((np.abs(np.angle((others - curve[50]) / bend)) < 0.3).any())


def place_labels(
    arrows: dict[tuple[int, int], Array],
    halves: Array,
    centers: Array,
    radius: float,
    crowded: bool,
) -> tuple[Array, float]:
    """Return a place for each arrow's label, and the highest cost paid for one.

    `halves` holds each label's half width + 1j * half height. Each label in turn takes
    its cheapest place, given the others. Touching a label, a state or an arrowhead
    costs far more than lying across another arrow. In the middle of a `crowded`
    diagram, labels sit on their arrows.
    """
    curves, is_loop = list(arrows.values()), [i == j for i, j in arrows]
    lines = np.array(curves)[:, ::2]
    options = []
    for k, (curve, half) in enumerate(zip(curves, halves, strict=True)):
        places, costs = _candidates(curve, half, is_loop[k])
        column = places[:, np.newaxis]
        costs += CLASH * (_gap(column - centers, half) < radius + 0.02).any(axis=1)
        costs += CLASH * (_gap(column - lines[:, -2], half) < 0.06).any(axis=1)
        gaps = _gap(column[:, np.newaxis] - lines, half).min(axis=2)
        on_own_arrow = gaps[:, k] < 0.02
        gaps[:, k] = np.inf
        # A label beside its arrow must not seem to belong to another one.
        costs += np.where(
            on_own_arrow,
            CROSSING * (gaps < 0.02).sum(axis=1),
            20 * (gaps < 0.09).any(axis=1),
        )
        others = np.delete(lines, [k, *np.flatnonzero(is_loop)], axis=0)
        if crowded and not is_loop[k] and _is_enclosed(curve, others):
            costs += 20 * ~on_own_arrow
        options.append((places, costs))

    chosen, paid = np.full(len(curves), np.inf + 0j), np.zeros(len(curves))
    for _ in range(4):
        for k, (places, costs) in enumerate(options):
            chosen[k] = np.inf
            touching = _gap(places[:, np.newaxis] - chosen, halves[k] + halves) < 0.02
            total = costs + CLASH * touching.sum(axis=1)
            chosen[k], paid[k] = places[total.argmin()], total.min()
    return chosen, float(paid.max())
