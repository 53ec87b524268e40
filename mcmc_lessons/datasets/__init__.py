"""Small real data sets, stored in the package.

Each function returns a frozen record of new NumPy arrays, so changing an array
affects no later call. The book's page "Data sources" says what was changed from each
source.
"""

from __future__ import annotations

import csv
from importlib import resources
from typing import Any

import numpy as np

from .._validation import Array
from . import _records

__all__ = [
    "airports",
    "batting",
    "challenger",
    "coal_disasters",
    "longley",
    "old_faithful",
    "seattle_weather",
    "sunspots",
]


def _read(table: str, /, **dtypes: Any) -> dict[str, Array]:
    """Return the columns of a table: floats, unless `dtypes` says otherwise."""
    path = resources.files("mcmc_lessons.datasets") / f"{table}.csv"
    rows = csv.reader(path.read_text(encoding="utf-8").splitlines())
    return {
        name: np.array(values, dtype=dtypes.get(name, float))
        for name, *values in zip(*rows, strict=True)
    }


def seattle_weather() -> _records.SeattleWeather:
    """Return Seattle's weather on each of the 1,461 days from 2012 to 2015.

    Returns
    -------
    record
        ``date`` as ``datetime64[D]``, ``precipitation`` in millimetres, and
        ``temp_max`` and ``temp_min`` in degrees Celsius.

    Notes
    -----
    From the US National Oceanic and Atmospheric Administration, by way of the
    ``vega_datasets`` package, which describes the records as public domain.

    Examples
    --------
    >>> import mcmc_lessons as ml
    >>> weather = ml.datasets.seattle_weather()
    >>> weather
    <SeattleWeather: date[1461], precipitation[1461], temp_max[1461], temp_min[1461]>
    >>> int((weather.precipitation > 0).sum())
    623
    """
    return _records.SeattleWeather(**_read("seattle_weather", date="datetime64[D]"))


def coal_disasters() -> _records.CoalDisasters:
    """Return the 191 coal-mine explosions that killed ten or more, 1851 to 1962.

    Returns
    -------
    record
        ``date``, for each explosion, as a year with a fraction. Also ``year``, the
        112 calendar years, and ``count``, the number of explosions in each. The
        record runs from 15 March 1851 to 22 March 1962, so the first and last years
        are incomplete.

    Notes
    -----
    From Jarrett (1979), Biometrika 66, 191-193, by way of the R package ``boot``,
    whose licence is "Unlimited".

    Examples
    --------
    >>> import mcmc_lessons as ml
    >>> coal = ml.datasets.coal_disasters()
    >>> coal.year[:3], coal.count[:3]
    (array([1851, 1852, 1853]), array([4, 5, 4]))
    """
    date = _read("coal_disasters")["date"]
    year = date.astype(int)
    count = np.bincount(year - year[0])
    return _records.CoalDisasters(date, year[0] + np.arange(len(count)), count)


def sunspots() -> _records.Sunspots:
    """Return the sunspot number for each year from 1700 to 2008.

    Returns
    -------
    record
        ``year``, and ``number``, the year's mean sunspot number, which has no unit.

    Notes
    -----
    This appears to be the International Sunspot Number, on its scale before 2015.
    Its keeper, WDC-SILSO, Royal Observatory of Belgium, Brussels, asks to be
    credited. The copy is from the US National Geophysical Data Center, by way of
    ``statsmodels``, which describes it as public domain.

    Examples
    --------
    >>> import mcmc_lessons as ml
    >>> sun = ml.datasets.sunspots()
    >>> int(sun.year[sun.number.argmax()])
    1957
    """
    return _records.Sunspots(**_read("sunspots", year=int))


def challenger() -> _records.Challenger:
    """Return the O-ring record of 23 shuttle flights before the loss of Challenger.

    Returns
    -------
    record
        ``temperature`` at launch in degrees Fahrenheit, and ``n_failures``, how many
        of the six primary O-rings were found damaged. One more flight has no record and
        is left out.

    Notes
    -----
    From Dalal, Fowlkes and Hoadley (1989), Journal of the American Statistical
    Association 84, 945-957, by way of the R package ``vcd``. That package is under
    the GPL, version 2, and states no separate terms for these published measurements.

    Examples
    --------
    >>> import mcmc_lessons as ml
    >>> flights = ml.datasets.challenger()
    >>> flights.temperature[flights.n_failures > 0]
    array([70., 57., 63., 70., 53., 75., 58.])
    """
    return _records.Challenger(**_read("challenger", n_failures=int))


def longley() -> _records.Longley:
    """Return Longley's collinear series on the US economy, 1947 to 1962.

    Returns
    -------
    record
        ``employed``, the usual response, and six predictors: ``year``,
        ``gnp_deflator`` (100 in 1954), ``gnp`` in millions of dollars, ``unemployed``,
        ``armed_forces`` and ``population`` (aged 14 or more, outside institutions).
        People are counted in thousands.

    Notes
    -----
    From Longley (1967), Journal of the American Statistical Association 62, 819-841,
    by way of ``statsmodels``, which describes the data as public domain.

    Examples
    --------
    >>> import numpy as np
    >>> import mcmc_lessons as ml
    >>> economy = ml.datasets.longley()
    >>> round(float(np.corrcoef(economy.gnp, economy.year)[0, 1]), 3)
    0.995
    """
    return _records.Longley(**_read("longley", year=int))


def airports() -> _records.Airports:
    """Return one main airport in each of the 48 contiguous United States.

    Returns
    -------
    record
        The three-letter ``code``, ``name``, ``city`` and two-letter ``state``, with
        ``latitude`` in degrees north and ``longitude`` in degrees east (so negative).
        The airports are in alphabetical order of their states' full names.

    Notes
    -----
    From the ``vega_datasets`` package, which describes the list as public domain.
    The Vega project gives the US Federal Aviation Administration as its likely
    source. Some of the airports have since been renamed.

    Examples
    --------
    >>> import mcmc_lessons as ml
    >>> ml.datasets.airports().code[:3].tolist()
    ['BHM', 'PHX', 'LIT']
    """
    return _records.Airports(
        **_read("airports", code=str, name=str, city=str, state=str)
    )


def old_faithful() -> _records.OldFaithful:
    """Return 299 successive eruptions of the geyser Old Faithful, in August 1985.

    Returns
    -------
    record
        ``waiting``, the minutes from the previous eruption to this one, and this
        one's ``duration`` in minutes. Some eruptions at night were noted only as
        short, medium or long, and their durations are given as 2, 3 or 4.

    Notes
    -----
    From Azzalini and Bowman (1990), Applied Statistics 39, 357-365, by way of the R
    package ``MASS``, whose authors understand its data not to be copyright.

    Examples
    --------
    >>> import mcmc_lessons as ml
    >>> ml.datasets.old_faithful().waiting[:4]
    array([80., 71., 57., 80.])
    """
    return _records.OldFaithful(**_read("old_faithful"))


def batting() -> _records.Batting:
    """Return the batting records of 18 major-league baseball players in 1970.

    Returns
    -------
    record
        Each player's ``name``, and his ``hits`` in his first 45 at-bats of the season.
        For the rest of the season, ``later_at_bats`` and ``later_average``, the share
        of them that were hits, to three decimals.

    Notes
    -----
    From Efron and Morris (1975), Journal of the American Statistical Association 70,
    311-319, by way of the R package ``pscl``. That package is under the GPL, version
    2, and the table's documentation states no separate terms for these published
    records.

    Examples
    --------
    >>> import mcmc_lessons as ml
    >>> players = ml.datasets.batting()
    >>> str(players.name[0]), int(players.hits[0]), float(players.later_average[0])
    ('Roberto Clemente', 18, 0.346)
    """
    return _records.Batting(**_read("batting", name=str, hits=int, later_at_bats=int))
