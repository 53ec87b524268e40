"""`playground`, and the object that it returns."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from .._validation import (
    LogDensity,
    Seed,
    as_choice,
    as_choices,
    as_generator,
    as_positive,
    show,
    warn,
)
from ..explorers.static import save_page
from ..finite.chain import MarkovChain
from ..targets import Target
from . import settings as known
from .accuracy import tabulate
from .density import Density
from .page import fragment
from .walker import walker_spec

Subject = LogDensity | MarkovChain
#: A saved page follows the system's theme.
ALONE = "<style>:root{color-scheme:light dark}main{max-width:62rem;margin:auto}</style>"


class Playground:
    """A sampler that runs in the page. Make one with `playground`.

    It shows itself as the last line of a notebook's cell.

    Attributes
    ----------
    table_error : float
        The share of the mass that the table misplaces within its bounds: the
        total-variation distance from the real function, measured at random points
        in every cell. With several targets, the largest.
    """

    def __init__(self, spec: dict[str, Any], table_error: float) -> None:
        self._spec = spec
        self.table_error = table_error

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one HTML file that needs nothing else.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> import mcmc_lessons as ml
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     ml.playground(ml.targets.Normal()).save(pathlib.Path(folder, "a.html"))
        """
        save_page(path, self._repr_html_() + ALONE, self._describe())

    def _describe(self) -> str:
        samplers = ", ".join(each["label"] for each in self._spec["samplers"].values())
        return f"{samplers} on {', '.join(t['name'] for t in self._spec['targets'])}"

    def _repr_html_(self) -> str:
        return fragment(self._spec, self._describe())

    def __repr__(self) -> str:
        return f"<Playground: {self._describe()}. See it in a notebook, or save(path).>"


def playground(
    log_density: Subject | Mapping[str, Subject],
    sampler: str | Sequence[str] = "metropolis",
    *,
    bounds: Any = None,
    start: Any = None,
    seed: Seed = None,
    settings: Mapping[str, Any] | None = None,
    race: str | Mapping[str, Any] | None = None,
    controls: Iterable[str] | None = None,
    speed: float = 4,
) -> Playground:
    """Run a sampler live in the page, on a target of one or two coordinates.

    The log-density is tabulated now, and a script samples from the table, so the
    playground needs no kernel once it is shown.

    Parameters
    ----------
    log_density : callable, MarkovChain or dict
        A function of a float or of an array of two; a built-in target; a finite chain,
        which gets a walker on its diagram; or a dict of functions, or of chains, by
        name.
    sampler : str or list of str
        ``"metropolis"``, ``"slice"``, ``"gibbs"``, ``"hmc"``, ``"nuts"``,
        ``"tempering"``, ``"ensemble"``, ``"rejection"``, ``"importance"`` or
        ``"annealing"``; or a list of them to choose from.
    bounds : (low, high), or one pair for each coordinate, optional
        What the table covers; the density is zero beyond it. A side that is None is
        placed to hold nearly all the mass. For several targets, a dict by name.
    start : float, pair or state, optional
        By default, the highest point. For several targets, a dict by name.
    seed : int or Generator, optional
        The same seed gives the same run.
    settings : dict, optional
        First values, of these:

        - ``width``: of a jump, or of the slice sampler's bracket.
        - ``proposal``: ``"gaussian"``, ``"uniform"``, ``"lorentzian"``, ``"factor"``
          (a step in log x) or ``"independent"`` (a normal law about the mean).
        - ``step_size``, ``n_steps``: of the leapfrog.
        - ``rungs``, ``hottest``: the ladder of tempering.
        - ``hottest``, ``coldest``, ``cooling``: annealing's temperatures and steps.
        - ``scale``: the sd of the normal proposal of rejection and importance
          sampling. ``bound``: M, as a multiple of the best M.
        - ``walkers``, ``stretch``: of the ensemble.
        - ``drop_rejections``, ``no_hastings``, ``old_state``: True to switch on a bug.
          The last makes Gibbs update both coordinates from the old state.
    race : str or dict, optional
        A rival, run alongside at equal numbers of evaluations: a sampler's name, or
        the settings in which it differs, among which may be ``sampler``.
    controls : list of str, optional
        Which to show, of the names of the settings, ``"low_bound"`` (a bug's switch),
        ``"sampler"``, ``"draw"`` and ``"race"``. By default, all that apply.
    speed : float
        Steps a second at first, from 0.2 to 3,000,000. Up to 1.5, each step is put
        into words.

    Returns
    -------
    Playground

    Warns
    -----
    SamplingWarning
        If the table cannot hold the target: it has a pole or a peak narrower than a
        cell, or more than 1% of its mass is misplaced or lies beyond the bounds. A
        spike so thin that no point tried comes near it goes unnoticed.

    Examples
    --------
    >>> import mcmc_lessons as ml
    >>> shown = ml.playground(lambda x: -abs(x), settings={"width": 1}, race="slice")
    >>> shown.table_error < 1e-4
    True
    >>> ml.playground({"a banana": ml.targets.Banana()}, "hmc")
    <Playground: Hamiltonian Monte Carlo on a banana. See it in a notebook, or ...>
    """
    subjects = _by_name(log_density)
    names = as_choices("sampler", sampler, known.SAMPLERS)
    changes = dict(race) if isinstance(race, Mapping) else {}
    if race is not None and not isinstance(race, Mapping):
        changes = {"sampler": race}
    rival = changes.pop("sampler", names[0 if race else -1])
    rival = as_choice("sampler", rival, known.SAMPLERS)
    samplers = {name: known.SAMPLERS[name] for name in [*names, rival]}
    if any(isinstance(each, MarkovChain) for each in subjects.values()):
        _check_only_chains(subjects, names, bounds, race)
        names, rival, samplers = ["walker"], "walker", {"walker": known.WALKER}
    first = {**known.as_settings("settings", settings, samplers), "sampler": names[0]}
    second = {**first, **known.as_settings("race", changes, samplers), "sampler": rival}
    speed = as_positive("speed", speed)
    spec: dict[str, Any] = {
        "targets": [],
        "samplers": {name: each._asdict() for name, each in samplers.items()},
        "sliders": {name: each._asdict() for name, each in known.SLIDERS.items()},
        "settings": first,
        "rival": second,
        "racing": race is not None,
        "controls": known.as_controls(controls, samplers),
        "speed": known.within("speed", speed, known.SLOWEST, known.FASTEST),
        "seed": int(as_generator(seed).integers(2**32)),
    }

    errors = [0.0]
    all_bounds = _each("bounds", bounds, subjects)
    starts = _each("start", start, subjects)
    for name, subject in subjects.items():
        try:
            if isinstance(subject, MarkovChain):
                target = walker_spec(subject, starts[name])
            else:
                density = Density.of(subject, all_bounds[name], starts[name])
                target, error = _table_spec(name, density, [first, second])
                errors.append(error)
        except Exception as fault:
            if bounds is None and re.search("is NaN at|domain error", str(fault)):
                fault.add_note("Or give the support as bounds, such as (0, None).")
            if isinstance(log_density, Mapping):
                fault.add_note(f"That is in the target {show(name)}.")
            raise
        spec["targets"].append({"name": str(name), **target})
    return Playground(spec, max(errors))


def _by_name(log_density: Any) -> dict[Any, Any]:
    if isinstance(log_density, Mapping):
        if not log_density:
            raise ValueError("log_density is an empty dict. Give it a target.")
        return dict(log_density)
    if isinstance(log_density, MarkovChain):
        return {f"{len(log_density.states)} states": log_density}
    if isinstance(log_density, Target):
        return {repr(log_density): log_density}
    name = str(getattr(log_density, "__name__", ""))
    return {name if name.isidentifier() else "your function": log_density}


def _each(argument: str, value: Any, subjects: Mapping[Any, Any]) -> dict[Any, Any]:
    """Return a value for each target, from one for all or from a dict by name."""
    if not isinstance(value, Mapping):
        return dict.fromkeys(subjects, value)
    if strangers := [name for name in value if name not in subjects]:
        raise ValueError(
            f"{argument} names {show(strangers)}, but the targets are "
            f"{show(list(subjects))}."
        )
    return {name: value.get(name) for name in subjects}


def _check_only_chains(
    subjects: Mapping[Any, Any], names: list[str], bounds: Any, race: Any
) -> None:
    if not all(isinstance(each, MarkovChain) for each in subjects.values()):
        raise TypeError("Finite chains and densities need a playground each.")
    if names != ["metropolis"] or bounds is not None or race is not None:
        raise ValueError(
            "A MarkovChain moves by its own matrix. Leave out sampler, bounds and race."
        )


def _table_spec(
    name: Any, density: Density, lanes: list[dict[str, Any]]
) -> tuple[dict[str, object], float]:
    found = tabulate(density)
    for settings in lanes:
        known.check_against_box(settings, found.table.box)
    for fault in found.faults:
        warn(f"The target {show(name)} {fault}")
    start = found.table.mode if density.start is None else density.start
    return {**found.table.as_spec(), "start": start.tolist()}, found.error
