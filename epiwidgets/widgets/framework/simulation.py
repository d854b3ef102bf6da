"""A widget whose numbers are made up, told in the words of the lecturer's own example."""

from dataclasses import replace
from types import SimpleNamespace
from typing import Any, ClassVar, Self

import numpy as np

from epiwidgets.core.citations import Provenance
from epiwidgets.core.formats import fill
from epiwidgets.core.labels import LabelsArgument, read_labels
from epiwidgets.core.tracing import Array
from epiwidgets.widgets.framework import own_data
from epiwidgets.widgets.framework.base import EpiWidget

EXPECTED = "These are expected counts, not observed ones."
_MOST_LETTERS_IN_A_CHART = 24


class Simulation(EpiWidget):
    """Its scene has `Words.traced`, and `short_groups`: the two groups' names, fit for a chart."""

    #: Whether there is a third variable, for the label "by" to name.
    _IS_STRATIFIED: ClassVar[bool] = True

    def __init__(
        self, settings: dict[str, Any], labels: LabelsArgument, options: dict[str, Any]
    ) -> None:
        self._labels = read_labels(labels)
        super().__init__(settings, options)

    @property
    def labels(self) -> dict[str, Any]:
        """The example's own words, as given with ``labels=``."""
        return self._labels.as_dict()

    def _table_provenance(self, note: str = EXPECTED, **columns: Any) -> Provenance:
        """For the widget's `table`, which names its own strata."""
        provenance = Provenance(**columns, notes=(note,), labels=replace(self._labels, strata=()))
        return provenance if self._IS_STRATIFIED else provenance.unstratified()

    def _constant_inputs(self) -> dict[str, Any]:
        words = self._table_provenance().words()
        groups = [words.exposed_heading, words.unexposed_heading]
        return {
            **words.inputs(),
            "short_groups": own_data.shortened(groups, _MOST_LETTERS_IN_A_CHART),
        }

    def _python_data(self) -> list[str]:
        return [f"labels={own_data.literal(self.labels)}"] if self.labels else []

    def _saved_data(self) -> dict[str, Any]:
        return {"labels": self.labels} if self.labels else {}

    @classmethod
    def _rebuild(cls, settings: dict[str, Any], data: dict[str, Any]) -> Self:
        return cls(**settings, labels=data.get("labels"))


def titled(concept: Array, s: SimpleNamespace) -> Array:
    """Such as "Confounding: Smoking and death, by age"."""
    with_example = fill("{concept}: {example}", concept=concept, example=s.word_title)
    return np.where(s.word_title == "", concept, with_example)
