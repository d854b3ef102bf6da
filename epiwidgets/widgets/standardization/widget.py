"""Two populations compared by their crude rates, by the direct method and by the SMR."""

from collections.abc import Hashable, Mapping, Sequence
from types import SimpleNamespace
from typing import Any, Self

import numpy as np

from epiwidgets.charts.forest import FOREST
from epiwidgets.charts.panel import Panel
from epiwidgets.core.checks import MAX_COUNT
from epiwidgets.core.labels import PERSON_TIME, LabelsArgument, heading, read_labels
from epiwidgets.core.tracing import quietly
from epiwidgets.stats.standardization.calculator import Rates, Standard
from epiwidgets.widgets.framework import own_data, scene, traits
from epiwidgets.widgets.framework.base import EpiWidget
from epiwidgets.widgets.framework.own_data import call_source, literal
from epiwidgets.widgets.standardization.analysis import events_of
from epiwidgets.widgets.standardization.chart import PYRAMIDS
from epiwidgets.widgets.standardization.populations import (
    age_limit_note,
    made_up_towns,
    read_populations,
    standards_that_fit,
    weights_for,
    with_labels,
)
from epiwidgets.widgets.standardization.view import EDITING, standardization_scene

#: Events per person. With person-time, a rate can be above 1.
_HIGHEST_RATE = 1000


class _StandardSetting(traits.Setting):
    """Holds a weight for each band, and also takes a standard's name or weights by age."""

    def validate(self, obj: Any, value: Any) -> Any:
        if isinstance(value, str) or hasattr(value, "items"):
            with traits.as_setting_error():
                value = weights_for(obj._first, value).weights
        return super().validate(obj, value)


class Standardization(EpiWidget):
    """Compare the rates of two populations whose ages differ.

    The readouts are ``crude_ratio``, ``direct_ratio`` and ``smr``, each for the first population
    against the second, and ``first_crude_rate``, ``second_crude_rate``, ``first_direct_rate`` and
    ``second_direct_rate``. ``from_ages`` and ``from_rates`` are the parts of the difference between
    the crude rates, as `Rates.decompose` gives them.

    Parameters
    ----------
    populations : dict of two Rates by name, or a pair of Rates, optional
        Their bands are merged to fit each other and the standard, and put youngest first. The
        default is two made-up towns.
    standard : str, dict or list, optional
        As for `Rates.direct`. By default the two populations pooled, or "who-2000-2025" for the
        made-up towns. The trait takes the same, and holds a weight for each band.
    sizes, rates : list of lists, optional
        A row for each band, with a number for each population. The rates are quoted as the first
        population's are. They start as the data's, which `reset` brings back.
    editing : {"sizes", "rates", "standard"}
        Which sliders are on show. With "standard", the chart of weighted means shows the direct
        rates in place of the crude ones.
    labels : dict, optional
        The study's own words, which go over those that the populations have. "exposed" and
        "unexposed" name the first and the second, and "strata" the bands.

    Examples
    --------
    >>> towns = Standardization()
    >>> round(towns.values["crude_ratio"], 2), round(towns.values["direct_ratio"], 2)
    (0.36, 1.28)
    """

    _KIND = "Standardization"

    sizes = traits.number_rows()
    rates = traits.number_rows()
    standard = _StandardSetting(traits.numbers("age band").read)
    editing = traits.one_of(EDITING)

    def __init__(
        self,
        populations: Mapping[Any, Rates] | Sequence[Rates] | None = None,
        standard: Standard | None = None,
        *,
        sizes: Sequence[Sequence[float]] | None = None,
        rates: Sequence[Sequence[float]] | None = None,
        editing: str = "sizes",
        labels: LabelsArgument = None,
        **options: Any,
    ) -> None:
        self._is_own = populations is not None
        if populations is None:
            populations = made_up_towns()
            standard = "who-2000-2025" if standard is None else standard
        self._labels = read_labels(labels)
        tables, weights = read_populations(populations, standard)
        self._originals = with_labels(tables, self._labels)
        self._first, self._second = self._originals.values()
        self._presets = standards_that_fit(self._first, self._second)
        data = self._data()
        settings = {
            "sizes": data["sizes"] if sizes is None else sizes,
            "rates": data["rates"] if rates is None else rates,
            "standard": weights,
            "editing": editing,
        }
        super().__init__(settings, options)

    @property
    @quietly
    def table(self) -> dict[str, Rates]:
        """The two populations by name, with their current numbers."""
        s = self._as_arrays(self._settings())
        tables = {}
        for column, (name, original) in enumerate(self._originals.items()):
            events, people = events_of(s)[:, column].tolist(), s.sizes[:, column].tolist()
            provenance = original._provenance
            if (events, people) != (original.events, original.population):
                provenance = own_data.marked_as_edited(provenance)
            table = Rates(events, people, original.ages, original.per)
            tables[name] = table._described_by(provenance)
        return tables

    @quietly
    def _data(self) -> dict[str, list[list[float]]]:
        events = np.column_stack([self._first.events, self._second.events])
        sizes = np.column_stack([self._first.population, self._second.population])
        rates = np.where(sizes > 0, events * self._first.per / sizes, 0)
        return {"events": events.tolist(), "sizes": sizes.tolist(), "rates": rates.tolist()}

    def _panels(self) -> tuple[Panel, ...]:
        return PYRAMIDS, FOREST

    def _variant(self) -> Hashable:
        return tuple(self._presets)

    def _constant_inputs(self) -> dict[str, Any]:
        first, names = self._first, list(self._originals)
        numbered = [f"Band {row + 1}" for row in range(len(first.events))]
        ages, words = self._labels.named_strata(first.ages or numbered), first._words
        outcome = first._provenance.labels.outcome
        weights, standards, sources = zip(*self._presets.values(), strict=True)
        provenances = [table._provenance for table in self._originals.values()]
        return {
            **{f"original_{name}": rows for name, rows in self._data().items()},
            **words.inputs(),
            "title": f"Standardization: {heading(outcome)}" if outcome else "Standardization",
            "by": first._provenance.labels.by or "age",
            "is_own": self._is_own,
            "names": names,
            "short_names": own_data.shortened(names, 14),
            "ages": ages,
            "short_ages": own_data.shortened(ages, 6)
            if self._labels.strata
            else _brief_ages(first, ages),
            "per": first.per,
            "unit": f"per {first.per:,.15g}",
            "known_keys": list(self._presets),
            "known_weights": list(weights),
            "known_names": list(standards),
            "known_sources": list(sources),
            **own_data.note_inputs(self._notes()),
            "source": " ".join(dict.fromkeys(filter(None, (p.source_line for p in provenances)))),
        }

    def _notes(self) -> list[str]:
        """Each population's notes go under its name, unless the other has them too."""
        shared = [note for note in self._first.notes if note in self._second.notes]
        own = [
            type(note)(f"{name}: {note}")  # An alert stays one.
            for name, table in self._originals.items()
            for note in table.notes
            if note not in shared
        ]
        return [*shared, *own, age_limit_note(self._first)]

    def _python_data(self) -> list[str]:
        labels = [f"labels={literal(self._labels.as_dict())}"] if self._labels.as_dict() else []
        if not self._is_own:
            return labels

        def source(table: Rates) -> str:
            words = own_data.labels_source(table._provenance, PERSON_TIME)
            counts = table.events, table.population, table.ages
            return call_source("Rates", *counts, per=table.per, **words)

        items = (f"{literal(name)}: {source(table)}" for name, table in self._originals.items())
        return [f"{{{', '.join(items)}}}", *labels]

    def _settings_from_data(self) -> dict[str, Any]:
        return {name: self._data()[name] for name in ("sizes", "rates")}

    def _methods(self) -> list[str]:
        return ["byar", "wald-rate_ratio", "dobson", "direct-ratio", "smr-byar", "kitagawa"]

    def _sources(self) -> list[str]:
        in_use = [p.source for p in self._presets.values() if p.weights == self.standard]
        return [self._first.citation, self._second.citation, *in_use[:1]]

    def _saved_data(self) -> dict[str, Any]:
        labels = {"labels": self._labels.as_dict()} if self._labels.as_dict() else {}
        if not self._is_own:
            return labels
        populations = [
            {
                "name": name,
                "events": table.events,
                "population": table.population,
                "provenance": own_data.saved_provenance(table._provenance),
            }
            for name, table in self._originals.items()
        ]
        return {
            "ages": self._first.ages,
            "per": self._first.per,
            "populations": populations,
            **labels,
        }

    @classmethod
    def _rebuild(cls, settings: dict[str, Any], data: dict[str, Any]) -> Self:
        if not data.keys() - {"labels"}:
            return cls(**settings, **data)
        populations = {
            saved["name"]: Rates(
                saved["events"], saved["population"], data["ages"], data["per"]
            )._described_by(own_data.restored_provenance(saved["provenance"]))
            for saved in data["populations"]
        }
        return cls(populations, **settings, labels=data.get("labels"))

    def _check_shapes(self, settings: dict[str, Any]) -> None:
        bands = len(self._first.events)
        for name in ("sizes", "rates"):
            layout = "a row for each band, with a number for each population"
            own_data.check_shape(name, settings[name], (bands, 2), layout)
        own_data.check_shape("standard", settings["standard"], (bands,), "a weight for each band")

    def _rules(self, s: SimpleNamespace) -> list[scene.Rule]:
        is_empty = (s.sizes[:, 0].sum() == 0) | (s.sizes[:, 1].sum() == 0)
        too_high = f"A rate must be from 0 to {_HIGHEST_RATE:,} events a person."
        return [
            scene.people_rule("sizes", s.sizes, "A band's size"),
            scene.Rule(("sizes",), is_empty, "Each population needs people in some band."),
            scene.outside("rates", s.rates / s.per, 0, _HIGHEST_RATE, too_high),
            scene.outside(
                "standard", s.standard, 0, MAX_COUNT, f"A weight must be from 0 to {MAX_COUNT:.0e}."
            ),
            scene.Rule(("standard",), s.standard.sum() == 0, "Some band needs a positive weight."),
        ]

    def _scene(self, s: SimpleNamespace) -> scene.Scene:
        return standardization_scene(s, {key: preset.name for key, preset in self._presets.items()})


def _brief_ages(table: Rates, labels: Sequence[Hashable]) -> list[str]:
    """Such as "1-4" for "1-4 years"."""
    bands = table._ages.bands
    return list(map(str, bands)) if bands else own_data.shortened(list(map(str, labels)), 6)
