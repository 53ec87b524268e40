"""The playground's samplers and sliders, and the checks on what a caller sets."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .._validation import as_choice, as_count, as_positive, show


class Slider(NamedTuple):
    """A range and a default: in a length of the target, if there is a `unit`."""

    label: str
    low: float
    high: float
    usual: float
    whole: bool = False
    unit: str | None = None


class Sampler(NamedTuple):
    """A name for the menu, and the settings and switches that apply."""

    label: str
    settings: tuple[str, ...]


SLIDERS = {
    "width": Slider("Jump width", 0.02, 100, 2.4, unit="typical"),
    "step_size": Slider("Step size", 0.02, 3, 0.25, unit="narrow"),
    "n_steps": Slider("Leapfrog steps", 1, 200, 8, whole=True),
    "rungs": Slider("Rungs", 2, 8, 4, whole=True),
    "hottest": Slider("Hottest T", 1, 1000, 20),
    "coldest": Slider("Last T", 0.01, 1, 0.05),
    "cooling": Slider("Steps to cool", 10, 10_000, 300, whole=True),
    "scale": Slider("Spread of q", 0.2, 10, 1.5, unit="wide"),
    "bound": Slider("M ÷ best M", 0.1, 10, 1),
    "walkers": Slider("Walkers", 4, 64, 16, whole=True),
    "stretch": Slider("Largest stretch", 1.1, 10, 2),
}
SAMPLERS = {
    "metropolis": Sampler(
        "Metropolis", ("width", "proposal", "drop_rejections", "no_hastings")
    ),
    "slice": Sampler("Slice sampling", ("width",)),
    "gibbs": Sampler("Gibbs sampling", ("old_state",)),
    "hmc": Sampler("Hamiltonian Monte Carlo", ("step_size", "n_steps")),
    "nuts": Sampler("No-U-Turn sampler", ("step_size",)),
    "tempering": Sampler("Parallel tempering", ("width", "rungs", "hottest")),
    "ensemble": Sampler("Ensemble stretch move", ("walkers", "stretch")),
    "rejection": Sampler("Rejection sampling", ("scale", "bound", "low_bound")),
    "importance": Sampler("Importance sampling", ("scale",)),
    "annealing": Sampler(
        "Simulated annealing", ("width", "hottest", "coldest", "cooling")
    ),
}
WALKER = Sampler("Markov chain", ())
PROPOSALS = ("gaussian", "uniform", "lorentzian", "factor", "independent")
#: In steps a second. `script/view/toolbar.js` has the same range.
SLOWEST, FASTEST = 0.2, 3_000_000


def as_settings(
    name: str, value: Any, samplers: Mapping[str, Sampler]
) -> dict[str, Any]:
    """Return the first values of settings, each of which some sampler uses."""
    if not isinstance(value, Mapping | None):
        raise TypeError(
            f"{name} must be a dict, as in {{'width': 2}}, not {show(value)}."
        )
    known = [key for key in _own(samplers) if key != "low_bound"]
    if value and not known:
        raise ValueError(f"{name} must be left out: there is nothing to set here.")
    return {
        as_choice(f"Each key of {name}", key, known): _as_setting(key, setting)
        for key, setting in (value or {}).items()
    }


def _as_setting(key: str, value: Any) -> Any:
    if key == "proposal":
        return as_choice(key, value, PROPOSALS)
    if key not in SLIDERS:
        if not isinstance(value, bool | np.bool_):
            raise TypeError(f"{key} must be True or False, not {show(value)}.")
        return bool(value)
    slider = SLIDERS[key]
    number = as_count(key, value) if slider.whole else as_positive(key, value)
    return number if slider.unit else within(key, number, slider.low, slider.high)


def within(name: str, value: float, low: float, high: float) -> float:
    """Return `value` if it lies from `low` to `high`."""
    if not low <= value <= high:
        raise ValueError(f"{name} must be from {low:,g} to {high:,.7g}, not {value:g}.")
    return value


def check_against_box(settings: Mapping[str, Any], box: np.ndarray) -> None:
    """Refuse settings that cannot work on a table that covers `box`."""
    if settings.get("proposal") == "factor":
        if (box[0] < 0).any():
            raise ValueError(
                "The proposal 'factor' never changes a sign, so it needs a target on "
                "positive numbers. Give bounds that start at 0, or another proposal."
            )
        return
    size = float(np.ptp(box, axis=0).max())
    for key, slider in SLIDERS.items():
        if slider.unit and key in settings:  # a far shorter one would freeze the page
            within(f"On this target, {key}", settings[key], 1e-5 * size, 1e3 * size)


def as_controls(value: Any, samplers: Mapping[str, Sampler]) -> list[str]:
    """Return the controls to show: by default, all that apply."""
    known = _own(samplers)
    if "walker" not in samplers:
        known += ["draw", "race", *["sampler"] * (len(samplers) > 1)]
    if value is None:
        return known
    if isinstance(value, str) or not np.iterable(value):
        raise TypeError(
            f"controls must be a list of names, as in ['width'], not {show(value)}."
        )
    return [as_choice("Each of controls", name, known) for name in value]


def _own(samplers: Mapping[str, Sampler]) -> list[str]:
    return list(dict.fromkeys(key for s in samplers.values() for key in s.settings))
