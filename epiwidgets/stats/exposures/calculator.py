"""Several exposures against one outcome."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np

from epiwidgets.core.alerts import alerts_among
from epiwidgets.core.checks import check_level
from epiwidgets.core.citations import Usage, usage
from epiwidgets.core.display import Table, Text
from epiwidgets.core.errors import InputError, shown
from epiwidgets.core.formats import count_text, p_text, ratio_text, share_text
from epiwidgets.core.labels import LabelsArgument, heading, measure_name
from epiwidgets.core.results import Result, estimate_texts, sentences, usage_of
from epiwidgets.core.summary import Results, report
from epiwidgets.core.tracing import Array, quietly
from epiwidgets.stats.calculator import StudyCalculator
from epiwidgets.stats.exposures import interpret
from epiwidgets.stats.exposures.row import Compared, Row, row_of
from epiwidgets.stats.matched.calculator import MatchedPairs
from epiwidgets.stats.one_table.formulas import table_fit
from epiwidgets.stats.phrases import Reading, amount_text, listed, standing_cautions
from epiwidgets.stats.strata.calculator import Stratified

if TYPE_CHECKING:
    import pandas as pd


class ExposureTable(StudyCalculator):
    """The attack-rate table of an outbreak: a row for each exposure, the highest ratio first.

    ``tabulate(data, exposure=[...], outcome=...)`` makes one from a line list. It has risk ratios
    or, in a case-control study, odds ratios: Mantel-Haenszel ones if the tables have strata.
    Nothing is added to a zero. Where one leaves no Wald interval, a score or an exact interval
    stands in if the table has one, and a note says so.

    Parameters
    ----------
    tables : dict
        For each exposure's name, its `TwoByTwo`, `Stratified` or `MatchedPairs`.
    labels : dict, optional
        The study's own words for the title and the headings, as for `TwoByTwo`.

    Examples
    --------
    >>> import epiwidgets as epi
    >>> foods = ["milk", "vanilla.ice.cream", "cakes"]
    >>> table = epi.tabulate(epi.datasets.oswego(), exposure=foods, outcome="ill")
    >>> list(table.tables)
    ['vanilla.ice.cream', 'cakes', 'milk']
    """

    def __init__(self, tables: Mapping[str, Compared], *, labels: LabelsArgument = None) -> None:
        given = list(tables.values()) if isinstance(tables, Mapping) else []
        if not given or not all(isinstance(table, Compared) for table in given):
            raise InputError(
                "tables must be a dict with a TwoByTwo, a Stratified or a MatchedPairs for each "
                "exposure. From a line list, use epi.tabulate(data, exposure=[...], outcome=...)."
            )
        kinds = {(table.design, _analysis_of(table)) for table in given}
        if len(kinds) > 1:
            found = sorted(f"{analysis or 'crude'} {design}" for design, analysis in kinds)
            raise InputError(
                f"The tables must come from one kind of analysis, but are {shown(found)}. Make an "
                "ExposureTable for each kind."
            )
        design, self._analysis = kinds.pop()
        super().__init__(design)
        self._take_labels(labels)
        self._tables = dict(tables)
        #: For each exposure, the people who lack it; and why any column has no table.
        self._missing: Mapping[str, float] = {}
        self._skipped: Mapping[str, str] = {}

    @property
    def tables(self) -> Mapping[str, Compared]:
        """Each exposure's own calculator, the highest ratio first."""
        return MappingProxyType({row.column: row.table for row in self._rows(0.95)})

    @quietly
    def to_frame(self, *, level: float = 0.95) -> "pd.DataFrame":
        """The table as a pandas frame, a row for each exposure.

        The columns are ``exposure, exposed_cases, exposed_total, exposed_risk, unexposed_cases,
        unexposed_total, unexposed_risk, share_of_cases, missing, measure, value, lower, upper,
        level, p_value, method, note``. Risks are NaN in a case-control study. A column that could
        not be analyzed has only its note.
        """
        import pandas as pd

        records = [self._record(row) for row in self._rows(check_level(level))]
        records += [{"exposure": name, "note": str(why)} for name, why in self._skipped.items()]
        frame = pd.DataFrame(records)
        frame.attrs.update(notes=list(self.notes), citation=self.citation, labels=self.labels)
        return frame

    def _record(self, row: Row) -> dict[str, Any]:
        people, ratio, has_risks = row.people, row.ratio, self.design != "case-control"
        measure = f"{self._analysis} {measure_name(self._measure, self.design)}"
        return {
            "exposure": row.column,
            "exposed_cases": people.a,
            "exposed_total": people.exposed,
            "exposed_risk": people.a / people.exposed if has_risks else np.nan,
            "unexposed_cases": people.c,
            "unexposed_total": people.unexposed,
            "unexposed_risk": people.c / people.unexposed if has_risks else np.nan,
            "share_of_cases": people.a / people.cases,
            "missing": row.missing,
            "measure": measure.strip().capitalize(),
            **{name: getattr(ratio, name) for name in ("value", "lower", "upper", "level")},
            "p_value": row.test.p_value,
            "method": ratio.method,
            "note": " ".join(ratio.notes),
        }

    @quietly
    def _rows(self, level: float) -> list[Row]:
        rows = (
            row_of(column, table, self._missing.get(column, 0), level)
            for column, table in self._tables.items()
        )
        return sorted(rows, key=lambda row: row.rank)

    @property
    def _measure(self) -> str:
        return "odds_ratio" if self.design == "case-control" else "risk_ratio"

    @property
    def _ratio_name(self) -> str:
        return f"{self._analysis} {self._words.measure(self._measure)}".strip()

    def _kind(self) -> str:
        return heading("matched " * (self._analysis == "matched") + f"{self.design} study")

    @property
    def _title(self) -> str:
        """Such as "Foods and illness, by sex"."""
        labels = self._provenance.labels
        labels = replace(labels, exposure=labels.exposure or "exposures")
        return replace(self._provenance, labels=labels).title

    def _counts_table(self) -> Table:
        rows, words, labels = self._rows(0.95), self._words, self._provenance.labels
        groups = [row.people for row in rows]
        columns = {heading(labels.exposure or "exposure"): [heading(row.name) for row in rows]}
        if self.design == "case-control":
            columns["Cases exposed"] = [_out_of(each.a, each.cases) for each in groups]
            columns["Controls exposed"] = [_out_of(each.b, each.noncases) for each in groups]
        else:
            exposed, unexposed = labels.exposed or "exposed", labels.unexposed or "unexposed"
            columns[f"{words.cases_heading}: {exposed}"] = [
                _out_of(each.a, each.exposed) for each in groups
            ]
            columns[f"{words.cases_heading}: {unexposed}"] = [
                _out_of(each.c, each.unexposed) for each in groups
            ]
        if self._analysis == "adjusted":
            crude = (table_fit(each, self._measure).value for each in groups)
            columns["Crude ratio"] = [str(ratio_text(value)) for value in crude]
        texts = [estimate_texts(row.ratio) for row in rows]
        columns[heading(self._ratio_name)] = [value for value, _ in texts]
        columns["95% CI"] = [limits for _, limits in texts]
        columns["p"] = [str(p_text(np.float64(row.test.p_value))) for row in rows]
        if self.design != "case-control":
            columns["Cases exposed"] = [str(share_text(each.a / each.cases)) for each in groups]
        if any(row.missing for row in rows):
            columns["Missing"] = [str(count_text(row.missing)) for row in rows]
        lines = [list(line) for line in zip(*columns.values(), strict=True)]
        return Table(list(columns), lines, range(1, len(columns)))

    def _main_results(self, level: float) -> Results:
        return {
            f"{heading(self._ratio_name)}, {row.column}": row.ratio for row in self._rows(level)
        }

    def _remarks(self) -> list[str]:
        rows = self._rows(0.95)
        remarks = [
            _methods("Intervals", [(row.ratio.method, row.name) for row in rows]),
            _methods("Tests", [(row.test.method, row.name) for row in rows]),
        ]
        if self._analysis != "matched":  # Sets that agree add nothing, which is no news.
            remarks += [f"{heading(row.name)}: {note}" for row in rows for note in row.ratio.notes]
        return [*remarks, self._disagreement(rows)]

    def _disagreement(self, rows: list[Row]) -> str:
        names = [
            row.name
            for row in rows
            if self._analysis == "adjusted"
            and isinstance(row.table, Stratified)
            and row.table._verdict(self._measure).strata_disagree
        ]
        if not names:
            return ""
        return (
            f"The {self._words.measure(self._measure)} differs {self._words.across} for "
            f"{listed(np.array(names))}, which one adjusted value hides."
        )

    @quietly
    def _shown(self) -> Text:
        results = [result for row in self._rows(0.95) for result in (row.ratio, row.test)]
        notes = sentences([*self._remarks(), *self.notes, self._provenance.source_line])
        title = f"{self._kind()}: {self._title}"
        return report(title, [self._counts_table()], notes, self._usage(results))

    def _usage(self, results: Iterable[Result]) -> Usage:
        """The methods of these results, with the whole table's notes in place of each one's."""
        alerts = (note for table in self._tables.values() for note in alerts_among(table.notes))
        used = usage([], [*self.notes, *alerts], [self.citation])
        return {**used, "methods": usage_of(results)["methods"]}

    def _reading(self, level: float) -> Reading:
        rows = self._rows(level)
        said = interpret.paragraph(rows, self._measure, self._ratio_name, level)
        if self._analysis == "adjusted":
            said += [f"The ratios are adjusted for {self._words.by}.", self._disagreement(rows)]
        standing = standing_cautions(
            self.design, is_adjusted=bool(self._analysis), is_matched=self._analysis == "matched"
        )
        cited = [row.ratio for row in rows]
        return Reading(said, cited, [interpret.MANY_COMPARISONS, *standing], self._usage(cited))


def _analysis_of(table: Compared) -> str:
    if isinstance(table, MatchedPairs) or table._provenance.is_matched:
        return "matched"
    return "adjusted" if isinstance(table, Stratified) else ""


def _out_of(part: Array, whole: Array) -> str:
    share = f" ({share_text(part / whole)})" if whole else ""
    return f"{amount_text(part)}/{amount_text(whole)}{share}"


def _methods(what: str, used: list[tuple[str, str]]) -> str:
    """The commonest method, and then the exposures that have another."""
    methods = [method for method, _ in used]
    usual, *others = sorted(dict.fromkeys(methods), key=methods.count, reverse=True)
    exceptions = (
        f"{other} for {listed(np.array([name for method, name in used if method == other]))}"
        for other in others
    )
    return f"{what}: {'; '.join([usual, *exceptions])}."
