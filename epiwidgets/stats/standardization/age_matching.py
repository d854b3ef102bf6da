"""Line up the age bands of populations and standards: by their ages, never by their rows."""

import math
from collections.abc import Hashable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiwidgets.core.errors import InputError, shown
from epiwidgets.core.formats import list_text
from epiwidgets.stats.standardization.age_bands import check_bands, hint_of_codes, read_bands
from epiwidgets.stats.standardization.age_labels import Band


class Ages(NamedTuple):
    """The rows of one table. Without `bands`, labels such as "young" are matched by name."""

    labels: Sequence[Hashable]
    bands: Sequence[Band] | None = None
    is_labeled: bool = True  # Rows with no labels at all can only be matched by position.
    notes: Sequence[str] = ()


def unlabeled_ages(size: int) -> Ages:
    return Ages(range(1, size + 1), is_labeled=False)


def read_ages(labels: Sequence[Hashable], name: str = "ages") -> Ages:
    bands, notes = read_bands(labels, name)
    if bands:
        check_bands(bands, labels, name)
    return Ages(labels, bands, notes=notes)


class Matching(NamedTuple):
    labels: list[str]  # of the common bands
    #: For each table, the common band that each of its rows falls in; -1 for a row left out.
    places: list[NDArray[np.intp]]
    notes: list[str]

    def merged(self, table: int, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """A table's values, added up by common band. Its rows lie along the last axis."""
        places = self.places[table]
        sums = [values[..., places == band].sum(axis=-1) for band in range(len(self.labels))]
        return np.stack(sums, axis=-1)

    def within(self, strata: Sequence[str]) -> "Matching":
        """For tables that repeat their rows for each of some strata, one after another."""
        if not strata:
            return self
        starts = len(self.labels) * np.arange(len(strata))[:, None]
        places = [np.where(own < 0, -1, own + starts).ravel() for own in self.places]
        return Matching(bands_within(self.labels, strata), places, self.notes)


def bands_within(labels: Sequence[str], strata: Sequence[str]) -> list[str]:
    return [f"{label} ({stratum})" for stratum in strata for label in labels] or list(labels)


def match_ages(tables: dict[str, Ages]) -> Matching:
    """The bands that all tables can be merged into, over the ages that the first one covers.

    The keys name the tables in notes and errors, as in "the data" or "the standard".
    """
    banded = {name: ages.bands for name, ages in tables.items() if ages.bands is not None}
    matching = _match_bands(banded) if len(banded) == len(tables) else _match_names(tables)
    read_as = [note for ages in tables.values() for note in ages.notes]
    return matching._replace(notes=[*read_as, *matching.notes])


def _match_names(tables: dict[str, Ages]) -> Matching:
    (first_name, first), *_ = tables.items()
    labels = list(map(str, first.labels))
    places = []
    for name, ages in tables.items():
        own = list(map(str, ages.labels))
        if ages.is_labeled != first.is_labeled:
            bare, other = (first_name, name) if ages.is_labeled else (name, first_name)
            raise InputError(
                f"There are no ages for {bare}, so its rows cannot be matched to those of "
                f"{other}. Give ages= to Rates, such as ages=['0-44', '45-64', '65+']."
            )
        if not ages.is_labeled and len(own) != len(labels):
            raise InputError(
                f"There are {len(labels)} bands in {first_name} and {len(own)} in {name}. "
                "Give both their ages=, and the finer bands will be merged to fit."
            )
        if set(own) != set(labels):
            raise InputError(
                f"The bands of {first_name}, {shown(labels)}, are not those of {name}, "
                f"{shown(own)}. Use the same labels, or label both with ages such as '0-44'."
            )
        places.append(np.array([labels.index(label) for label in own]))
    return Matching(labels, places, [])


def age_range(bands: Sequence[Band]) -> Band:
    return Band(min(bands).start, max(bands).end)


def _match_bands(tables: dict[str, Sequence[Band]]) -> Matching:
    (first_name, first), *_ = tables.items()
    whole = age_range(first)
    edges = {name: {edge for band in bands for edge in band} for name, bands in tables.items()}
    for name, bands in tables.items():
        covered = age_range(bands)
        if covered.start > whole.start or covered.end < whole.end:
            raise InputError(
                f"Ages {whole} are in {first_name}, but only {covered} in {name}. "
                f"Add the missing ages to {name}, or remove them from {first_name}."
            )
        for edge in whole:
            if edge not in edges[name]:
                is_top = edge == whole.end and math.isinf(covered.end)
                older = Band(max(first).start, math.inf)
                hint = f" If the last band holds everyone older, write '{older}'."
                hint = hint_of_codes(first) or hint * is_top
                raise _split_error(name, bands, edge, first_name, hint)

    cuts = sorted(set.intersection(*edges.values()))
    common = [Band(start, end) for start, end in pairwise(cuts)]
    for block in common:
        if not any(block in bands for bands in tables.values()):
            # Every table is cut somewhere inside the block, but never all at one age.
            edge = min(e for e in edges[first_name] if e > block.start)
            name = next(name for name in tables if edge not in edges[name])
            raise _split_error(name, tables[name], edge, first_name)

    places, notes = [], []
    for name, bands in tables.items():
        starts = np.array([band.start for band in bands])
        inside = (starts >= whole.start) & (starts < whole.end)
        places.append(np.where(inside, np.searchsorted(cuts, starts, side="right") - 1, -1))
        merged = np.array([block not in bands for block in common])
        if merged.any():
            names = list_text(np.array(list(map(str, common))), merged)
            notes.append(f"Bands of {name} were merged to fit: {names}.")
        if not inside.all():
            notes.append(
                f"Only ages {whole} of {name} were used, so the result holds for those ages alone."
            )
    return Matching(list(map(str, common)), places, notes)


def _split_error(
    name: str, bands: Sequence[Band], edge: float, cutter: str, hint: str = ""
) -> InputError:
    band = next(band for band in bands if band.start < edge < band.end)
    return InputError(
        f"The band {band} of {name} would have to be split at age {edge:.3g} to fit {cutter}, and "
        "nothing says how its people divide. Regroup the ages so that the bands nest, or give "
        f"weights or rates for exactly your bands.{hint}"
    )
