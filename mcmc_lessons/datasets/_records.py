"""The records that hold the data sets. Their loaders give the units."""

from __future__ import annotations

from dataclasses import dataclass
from typing import dataclass_transform

from .._validation import Array


@dataclass_transform(eq_default=False, frozen_default=True)
class _Record:
    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, eq=False, repr=False)(cls)

    def __repr__(self) -> str:
        columns = ", ".join(f"{name}[{len(a)}]" for name, a in vars(self).items())
        return f"<{type(self).__name__}: {columns}>"


class SeattleWeather(_Record):
    """What `seattle_weather` returns."""

    date: Array
    precipitation: Array
    temp_max: Array
    temp_min: Array


class CoalDisasters(_Record):
    """What `coal_disasters` returns."""

    date: Array
    year: Array
    count: Array


class Sunspots(_Record):
    """What `sunspots` returns."""

    year: Array
    number: Array


class Challenger(_Record):
    """What `challenger` returns."""

    temperature: Array
    n_failures: Array


class Longley(_Record):
    """What `longley` returns."""

    year: Array
    employed: Array
    gnp_deflator: Array
    gnp: Array
    unemployed: Array
    armed_forces: Array
    population: Array


class Airports(_Record):
    """What `airports` returns."""

    code: Array
    name: Array
    city: Array
    state: Array
    latitude: Array
    longitude: Array


class OldFaithful(_Record):
    """What `old_faithful` returns."""

    waiting: Array
    duration: Array


class Batting(_Record):
    """What `batting` returns."""

    name: Array
    hits: Array
    later_at_bats: Array
    later_average: Array
