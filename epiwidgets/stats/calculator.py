"""What all calculators share: a design, a provenance and a printed summary."""

from abc import ABC, abstractmethod
from typing import Self

from epiwidgets.stats.checks import check_choice
from epiwidgets.stats.names import DESIGNS
from epiwidgets.stats.provenance import Provenance
from epiwidgets.stats.results import Estimate, HypothesisTest, sentences
from epiwidgets.stats.summary import Summary, Table, results_table


class Calculator(ABC):
    _provenance = Provenance()

    def __init__(self, design: str) -> None:
        self._design = check_choice("design", design, DESIGNS)

    @property
    def design(self) -> str:
        """The study design, which decides what can be estimated."""
        return self._design

    @property
    def notes(self) -> tuple[str, ...]:
        """How the counts were made: which levels were taken, and which rows were left out."""
        return self._provenance.notes

    @property
    def citation(self) -> str:
        """The source of a bundled data set; empty for other data."""
        return self._provenance.citation

    def _described_by(self, provenance: Provenance) -> Self:
        self._provenance = provenance
        return self

    @abstractmethod
    def _counts_table(self) -> Table: ...

    @abstractmethod
    def _main_results(self) -> tuple[dict[str, Estimate], dict[str, HypothesisTest]]: ...

    def _summary(self) -> Summary:
        estimates, tests = self._main_results()
        results: list[Estimate | HypothesisTest] = [*estimates.values(), *tests.values()]
        notes = [note for result in results for note in result.notes]
        return Summary(
            ": ".join(filter(None, [f"{self.design.capitalize()} study", self._provenance.title])),
            [self._counts_table(), *results_table(estimates, tests)],
            sentences([*notes, *self.notes, self._provenance.source_line]),
        )

    def __repr__(self) -> str:
        return self._summary().as_text()

    def _repr_html_(self) -> str:
        return self._summary().as_html()
