"""What all calculators share: a provenance, a summary, the working and a reading in words."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from copy import copy
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self

from epiwidgets.core.checks import check_choice, check_level
from epiwidgets.core.citations import Provenance
from epiwidgets.core.display import Displayed, Table, Text
from epiwidgets.core.errors import explaining_calls, unknown_name
from epiwidgets.core.labels import DESIGNS, PERSON_TIME, Design, LabelsArgument, Words, read_labels
from epiwidgets.core.results import Origin, explanation
from epiwidgets.core.summary import Results, result_rows, results_frame, summary
from epiwidgets.core.tracing import quietly
from epiwidgets.stats.phrases import Reading

if TYPE_CHECKING:
    import pandas as pd


class Calculator(Displayed, ABC):
    _provenance = Provenance()

    def __init_subclass__(cls) -> None:
        for name, member in list(vars(cls).items()):
            if inspect.isfunction(member) and (name == "__init__" or not name.startswith("_")):
                setattr(cls, name, explaining_calls(member, cls))

    if not TYPE_CHECKING:  # Or a type checker would accept any name.

        def __getattr__(self, name: str) -> Any:
            known = [each for each in dir(type(self)) if not each.startswith("_")]
            raise unknown_name(type(self).__name__, name, known)

    @property
    def notes(self) -> tuple[str, ...]:
        """How the counts were made: which levels were taken, and which rows were left out."""
        return self._provenance.notes

    @property
    def labels(self) -> dict[str, Any]:
        """The study's own words, as given with ``labels=``."""
        return self._provenance.labels.as_dict()

    @property
    def citation(self) -> str:
        """The source of a bundled data set; empty for other data."""
        return self._provenance.citation

    def to_frame(self, *, level: float = 0.95) -> "pd.DataFrame":
        """The main results as a pandas frame, a row for each estimate and test.

        The columns are ``measure, value, lower, upper, level, statistic, df, p_value, method,
        note``, after any that say which stratum or level a row is about. Code selects rows by
        ``measure``, so its names do not depend on the labels, which are in ``attrs["labels"]``.
        """
        unlabeled = copy(self)
        unlabeled._provenance = Provenance(is_matched=self._provenance.is_matched)
        frame = unlabeled._frame(check_level(level))
        frame.attrs.update(notes=list(self.notes), citation=self.citation, labels=self.labels)
        return frame

    def explain(self, *, level: float = 0.95) -> str:
        """The working of the main results: each formula, the numbers put in, and the result.

        Every estimate and test has an ``explain()`` of its own, for any other method.
        """
        return explanation(self._main_results(check_level(level)))

    @quietly
    def interpret(self, *, level: float = 0.95) -> str:
        """The results as a paragraph in the study's words, fit for a report.

        It gives the finding, how sure it is, and any caution that these numbers call for. A
        notebook adds the cautions that always hold, in small print.
        """
        return self._reading(check_level(level)).as_text()

    @abstractmethod
    def _kind(self) -> str: ...

    @abstractmethod
    def _counts_table(self) -> Table: ...

    @abstractmethod
    def _main_results(self, level: float) -> Results: ...

    @abstractmethod
    def _reading(self, level: float) -> Reading: ...

    def _remarks(self) -> list[str]:
        """What the printed table says of its results taken together."""
        return []

    def _frame(self, level: float) -> "pd.DataFrame":
        return results_frame(result_rows(self._main_results(level)))

    def _described_by(self, provenance: Provenance) -> Self:
        """Labels that the calculator was made with are kept, unless `provenance` has its own."""
        if self.labels and not provenance.labels.as_dict():
            provenance = replace(provenance, labels=self._provenance.labels)
        if self._provenance.is_matched:
            provenance = replace(provenance, is_matched=True)
        self._provenance = provenance
        return self

    def _take_labels(self, labels: LabelsArgument, parts: Iterable["Calculator"] = ()) -> None:
        """By default they are those that the tables it is made from agree on."""
        if labels is None:
            shared = {part._provenance.labels for part in parts}
            labels = shared.pop() if len(shared) == 1 else None
        if labels is not None:
            self._provenance = Provenance(labels=read_labels(labels))

    @property
    def _title(self) -> str:
        return self._provenance.title

    @property
    def _words(self) -> Words:
        return self._provenance.words(PERSON_TIME)

    def _origin(self, methods: str, working: Callable[..., None], *inputs: Any) -> Origin:
        """`methods` holds keys of `METHODS`, with spaces between."""
        return Origin(tuple(methods.split()), working, inputs, self._provenance)

    @quietly
    def _shown(self) -> Text:
        return summary(
            ": ".join(filter(None, [self._kind(), self._title])),
            [self._counts_table()],
            self._main_results(0.95),
            [*self._remarks(), *self.notes, self._provenance.source_line],
        )


class StudyCalculator(Calculator):
    """A calculator of cases and non-cases, whose meaning depends on how they were sampled."""

    def __init__(self, design: Design) -> None:
        check_choice("design", design, DESIGNS)
        self._design = design

    @property
    def design(self) -> Design:
        """The study design, which decides what can be estimated."""
        return self._design

    @property
    def _words(self) -> Words:
        return self._provenance.words(self.design)

    def _kind(self) -> str:
        return f"{'matched ' * self._provenance.is_matched}{self.design} study".capitalize()
