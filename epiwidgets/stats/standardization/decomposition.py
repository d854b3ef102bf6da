"""Kitagawa's split of the gap between two crude rates into age structure and rates."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from epiwidgets.core.display import Table
from epiwidgets.core.formats import list_text, rate_text
from epiwidgets.core.labels import PERSON_TIME
from epiwidgets.core.results import Origin, Result, sentences, usage_of
from epiwidgets.core.summary import report
from epiwidgets.core.tracing import quietly
from epiwidgets.stats.phrases import Reading
from epiwidgets.stats.standardization import explain, formulas, interpret
from epiwidgets.stats.standardization.age_matching import match_ages
from epiwidgets.stats.standardization.direct import AgeCounts, require_same_ages

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class RateDecomposition(Result):
    """Rates per `per`, for which ``difference == from_ages + from_rates``."""

    difference: float
    from_ages: float
    from_rates: float
    per: float
    notes: tuple[str, ...] = ()

    @quietly
    def interpret(self) -> str:
        """What the split says, in a few plain sentences."""
        names = interpret.side_names(self._origin.provenance.labels)
        said = interpret.split(self.from_ages, self.from_rates, self.per, *names, self._risk_of)
        return Reading([*said, *self.notes], [self], [interpret.ONLY_ARITHMETIC]).as_text()

    def to_frame(self) -> "pd.DataFrame":
        """Each band's part of the three numbers, as a pandas frame."""
        import pandas as pd

        labels, _, terms = self._origin.inputs[:3]
        ages, rates = terms.from_ages * self.per, terms.from_rates * self.per
        return pd.DataFrame(
            {"age": labels, "difference": ages + rates, "from_ages": ages, "from_rates": rates}
        )

    @property
    def _risk_of(self) -> str:
        return str(self._origin.provenance.words(PERSON_TIME).risk_of)

    @property
    def _parts(self) -> dict[str, float]:
        return {
            "From age structure": self.from_ages,
            "From age-specific rates": self.from_rates,
            "Crude difference": self.difference,
        }

    def _heading(self) -> str:
        first, second = interpret.side_names(self._origin.provenance.labels)
        return f"Crude {self._risk_of} per {self.per:,.15g}: {first} minus {second}"

    @quietly
    def _table(self) -> Table:
        rows = [[name, str(rate_text(value))] for name, value in self._parts.items()]
        return Table(["Part", "Rate"], rows, range(1, 2))

    def _headline(self) -> str:
        return f"{self._heading()}\n{self._table().as_text()}"

    def _repr_mimebundle_(self, **_options: object) -> dict[str, Any]:
        shown = report(self._heading(), [self._table()], self.notes, usage_of([self]))
        return shown._repr_mimebundle_()


@quietly
def decompose(population: AgeCounts, other: AgeCounts) -> RateDecomposition:
    require_same_ages([population, other])
    matching = match_ages({"this population": population.ages, "the other population": other.ages})
    counts = [
        matching.merged(index, numbers)
        for index, each in enumerate((population, other))
        for numbers in (each.events, each.population)
    ]
    terms, notes = formulas.kitagawa_terms(*counts), list(matching.notes)
    if not (counts[1].any() and counts[3].any()):
        notes.append("The difference is undefined, since one population has no people.")
    elif (lone := (counts[1] > 0) != (counts[3] > 0)).any():
        notes.append(
            f"Only one population has people in band {list_text(np.array(matching.labels), lone)}, "
            "so the rates cannot be compared there, and that part counts as age structure."
        )
    per = population.per
    ages, rates = (float(part.sum() * per) for part in (terms.from_ages, terms.from_rates))
    inputs = matching.labels, per, terms
    origin = Origin(("kitagawa",), explain.kitagawa, inputs, population.provenance)
    return RateDecomposition(ages + rates, ages, rates, per, sentences(notes))._coming_from(origin)
