"""Read the populations of `Standardization`, and put them and a standard on the same bands."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from epiwidgets.core.citations import Provenance
from epiwidgets.core.errors import InputError, shown
from epiwidgets.core.labels import Labels
from epiwidgets.stats.standardization.age_matching import age_range
from epiwidgets.stats.standardization.calculator import Rates
from epiwidgets.stats.standardization.direct import on_common_bands
from epiwidgets.stats.standardization.explain import Weighted
from epiwidgets.stats.standardization.standards import STANDARDS
from epiwidgets.widgets.framework import own_data

MOST_BANDS = 120


class Preset(NamedTuple):
    weights: list[float]
    name: str  # reads on from "the"
    source: str


def made_up_towns() -> dict[str, Rates]:
    ages, described = (
        ["0-14", "15-44", "45-64", "65+"],
        Provenance(notes=("The towns are made up.",)),
    )
    towns = {
        "Newtown": ([6, 39, 81, 180], [12_000, 26_000, 9_000, 3_000]),
        "Seaside": ([2, 15, 105, 720], [5_000, 15_000, 15_000, 15_000]),
    }
    return {
        name: Rates(deaths, people, ages, per=1000)._described_by(described)
        for name, (deaths, people) in towns.items()
    }


def read_populations(populations: object, standard: object) -> tuple[dict[str, Rates], list[float]]:
    """Two populations by name and the standard's weights, on common bands, youngest first.

    With no standard, the weights are those of the two populations pooled.
    """
    named = _two_by_name(populations)
    first, second = named.values()
    any_weights = np.ones(len(first.population))
    bands, _, _ = on_common_bands(
        [first._counts, second._counts], any_weights if standard is None else standard
    )
    if len(bands[0].labels) > MOST_BANDS:
        raise InputError(
            f"The populations have {len(bands[0].labels):,} bands, and Standardization shows at "
            f"most {MOST_BANDS}. Merge bands, or use Rates.direct, which has no limit."
        )
    ages = _labels(first, bands[0].labels)
    weights = sum(each.population for each in bands) if standard is None else bands[0].weights
    tables = {
        name: _regrouped(table, common, ages)
        for (name, table), common in zip(named.items(), bands, strict=True)
    }
    return tables, np.asarray(weights).tolist()


def with_labels(tables: dict[str, Rates], labels: Labels) -> dict[str, Rates]:
    """Whatever the bands are called, they keep the ages by which a standard is matched to them."""
    given = labels.exposed, labels.unexposed
    names = [word or name for word, name in zip(given, tables, strict=True)]
    if names[0] == names[1]:
        raise InputError(
            f"labels would call both populations {names[0]!r}. Give each its own name."
        )
    words = replace(labels, exposed="", unexposed="", strata=())
    return {
        name: table._described_by(own_data.relabeled(table._provenance, words))
        for name, table in zip(names, tables.values(), strict=True)
    }


def _two_by_name(populations: object) -> dict[str, Rates]:
    named: dict[str, Any] = {}
    if isinstance(populations, Mapping) and len(populations) == 2:
        named = {str(name): table for name, table in populations.items()}
    elif isinstance(populations, list | tuple) and len(populations) == 2:
        named = dict(zip(("Population A", "Population B"), populations, strict=True))
    if len(named) != 2 or not all(isinstance(table, Rates) for table in named.values()):
        got = own_data.described(populations)
        raise InputError(
            f"populations must be two Rates with different names, but got {got}. Write "
            "{'North': epi.Rates(events, population, ages), 'South': epi.Rates(...)}."
        )
    for name, table in named.items():
        if not any(table.population):
            raise InputError(f"There are no people in {name!r}. Fill in its population.")
    return named


def _labels(first: Rates, common: Sequence[str]) -> list[str] | None:
    """The user's own labels, unless bands were merged or the labels took interpreting."""
    ages = first._ages
    if not ages.is_labeled:
        return None
    if ages.bands is None or ages.notes or len(common) < len(ages.labels):
        return list(common)
    return [str(label) for _, label in sorted(zip(ages.bands, ages.labels, strict=True))]


def _regrouped(table: Rates, common: Weighted, ages: list[str] | None) -> Rates:
    notes = [*table.notes, *table._ages.notes]
    before, after = len(table.events), len(common.labels)
    if after < before:
        notes.append(
            f"{before} age bands were merged into {after}, to fit the standard or the other "
            "population."
        )
    provenance = replace(table._provenance, notes=tuple(dict.fromkeys(notes)))
    return Rates(common.events, common.population, ages, common.per)._described_by(provenance)


def weights_for(table: Rates, standard: object) -> Preset:
    """A standard, added up into the table's bands."""
    (bands,), chosen, _ = on_common_bands([table._counts], standard)
    if len(bands.labels) < len(table.events):
        raise InputError(
            f"The standard {shown(standard)} has wider age bands than this widget. Make a new one "
            "with epi.Standardization(populations, standard), which merges the bands to fit."
        )
    return Preset(bands.weights.tolist(), chosen.name, chosen.source)


def standards_that_fit(first: Rates, second: Rates) -> dict[str, Preset]:
    """The named standards that need no band merged or split, and then the two pooled."""
    presets = {}
    for key in STANDARDS:
        with suppress(InputError):
            presets[key] = weights_for(first, key)
    pooled = np.add(first.population, second.population).tolist()
    return {**presets, "pooled": Preset(pooled, "two original populations pooled", "")}


def age_limit_note(table: Rates) -> str:
    bands = table._ages.bands
    if bands is None or age_range(bands) == (0, np.inf):
        return ""
    return f"The data cover ages {age_range(bands)} only, and so do the standardized rates."
