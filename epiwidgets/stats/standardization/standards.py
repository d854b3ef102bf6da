"""The named standard populations, and reading the one that a user names or gives."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiwidgets.core.checks import check_choice, check_counts, check_labels, labels_of
from epiwidgets.core.errors import InputError
from epiwidgets.stats.standardization.age_labels import Band
from epiwidgets.stats.standardization.age_matching import Ages, read_ages


class Standard(NamedTuple):
    name: str
    source: str
    starts: tuple[int, ...]  # of the age bands; the last band is open-ended
    weights: tuple[int, ...]  # as published, so the WHO's add up to 100,035


def _fives(last: int) -> tuple[int, ...]:
    return tuple(range(0, last + 1, 5))


def _infants_then_fives(last: int) -> tuple[int, ...]:
    return (0, 1, *range(5, last + 1, 5))


# fmt: off
STANDARDS = {
    "who-2000-2025": Standard(
        "WHO World Standard 2000-2025",
        "Ahmad OB et al. (2001), GPE Discussion Paper 31, World Health Organization.",
        _fives(100),
        (8860, 8690, 8600, 8470, 8220, 7930, 7610, 7150, 6590, 6040, 5370, 4550, 3720, 2960, 2210,
         1520, 910, 440, 150, 40, 5),
    ),
    "european-2013": Standard(
        "European Standard Population 2013",
        "Eurostat (2013), Revision of the European Standard Population.",
        _infants_then_fives(95),
        (1000, 4000, 5500, 5500, 5500, 6000, 6000, 6500, 7000, 7000, 7000, 7000, 6500, 6000, 5500,
         5000, 4000, 2500, 1500, 800, 200),
    ),
    "european-1976": Standard(
        "European Standard Population 1976",
        "Waterhouse J et al. (1976), Cancer Incidence in Five Continents, volume III, IARC.",
        _infants_then_fives(85),
        (1600, 6400, 7000, 7000, 7000, 7000, 7000, 7000, 7000, 7000, 7000, 7000, 6000, 5000, 4000,
         3000, 2000, 1000, 1000),
    ),
    "us-2000": Standard(
        "US 2000 standard population",
        "US Census Bureau projection P25-1130 (Day 1996), as distributed by NCI SEER.",
        _infants_then_fives(85),
        (3794901, 15191619, 19919840, 20056779, 19819518, 18257225, 17722067, 19511370, 22179956,
         22479229, 19805793, 17224359, 13307234, 10654272, 9409940, 8725574, 7414559, 4900234,
         4259173),
    ),
    "us-2000-million": Standard(
        "US 2000 standard million",
        "US Census Bureau projection P25-1130 (Day 1996), as distributed by NCI SEER.",
        _infants_then_fives(85),
        (13818, 55317, 72533, 73032, 72169, 66478, 64529, 71044, 80762, 81851, 72118, 62716, 48454,
         38793, 34264, 31773, 26999, 17842, 15508),
    ),
    "segi-1960": Standard(
        "Segi World Standard 1960",
        "Segi M (1960), as used by Doll R et al. (1966), Cancer Incidence in Five Continents.",
        _infants_then_fives(85),
        (2400, 9600, 10000, 9000, 9000, 8000, 8000, 6000, 6000, 6000, 6000, 5000, 4000, 4000, 3000,
         2000, 1000, 500, 500),
    ),
    "canada-2011": Standard(
        "Canada 2011 standard population",
        "Statistics Canada, final postcensal estimate for 1 July 2011.",
        _fives(85),
        (1899064, 1810433, 1918164, 2238952, 2354354, 2369841, 2327955, 2273087, 2385918, 2719909,
         2691260, 2353090, 2050443, 1532940, 1153822, 919338, 701140, 643070),
    ),
    "australia-2001": Standard(
        "Australia 2001 standard population",
        "Australian Bureau of Statistics, estimated resident population at 30 June 2001.",
        _infants_then_fives(85),
        (253031, 1029326, 1351664, 1353177, 1352745, 1302412, 1407081, 1466615, 1492204, 1479257,
         1358594, 1300777, 1008799, 822024, 682513, 638380, 519356, 330050, 265235),
    ),
    "china-2010": Standard(
        "China 2010 census population",
        "National Bureau of Statistics of China, tabulation of the sixth census.",
        _fives(100),
        (75532610, 70881549, 74908462, 99889114, 127412518, 101013852, 97138203, 118025959,
         124753964, 105594553, 78753171, 81312474, 58667282, 41113282, 32972397, 23852133, 13373198,
         5631928, 1578307, 369979, 35934),
    ),
}



class StandardWeights(NamedTuple):
    ages: Ages
    #: One for each band; or, to adjust for more than age, a row of them for each stratum.
    weights: NDArray[np.float64]
    name: str = "given weights"  # reads on from "the"
    source: str = ""


def named_standard(name: object) -> StandardWeights:
    standard = STANDARDS[check_choice("standard", name, STANDARDS)]
    bands = list(map(Band, standard.starts, [*standard.starts[1:], math.inf]))
    weights = np.array(standard.weights, dtype=float)
    source = f"{standard.name}: {standard.source}"
    return StandardWeights(Ages(list(map(str, bands)), bands), weights, standard.name, source)


def numbers_by_age(
    name: str, given: Any, own: Ages, noun: str, expected: str
) -> tuple[Ages, NDArray[np.float64]]:
    """From ``{age label: number}``, a frame of both, or a number for each of `own` rows."""
    if hasattr(given, "columns"):
        columns = list(given.columns)
        if len(columns) != 2:
            raise InputError(
                f"As a data frame, {name} must have two columns, the ages and then each {noun}, "
                f"but it has {len(columns)}. Select them, as in frame[['age', '{noun}']]."
            )
        labels, numbers = (list(given[column]) for column in columns)
    elif (keys := labels_of(given)) is not None:
        labels, numbers = keys, [number for _, number in given.items()]
    else:
        listed = check_counts(name, given, expected)
        if len(listed) != len(own.labels):
            raise InputError(
                f"{name} must have a {noun} for each of the {len(own.labels)} age bands, but has "
                f"{len(listed)}. Give it as {{age label: {noun}}} to match other bands by age."
            )
        return own, listed
    checked = check_counts(name, numbers)
    return read_ages(check_labels(f"The ages of {name}", labels, len(labels)), name), checked


def read_standard(standard: Any, own: Ages) -> StandardWeights:
    if isinstance(standard, str):
        return named_standard(standard)
    expected = "a name such as 'who-2000-2025', a dict of weights by age, or a list of weights"
    ages, weights = numbers_by_age("standard", standard, own, "weight", expected)
    if not weights.any():
        raise InputError("The weights of standard are all 0. Give some band a positive weight.")
    return StandardWeights(ages, weights)
