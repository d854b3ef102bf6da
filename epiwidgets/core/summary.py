"""A calculator's results laid out: as tables to read, and as a data frame."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from epiwidgets.core.citations import Usage
from epiwidgets.core.display import Displayed, Table, Text, paragraph, table_of, with_warnings
from epiwidgets.core.formats import count_text
from epiwidgets.core.results import (
    Estimate,
    HypothesisTest,
    estimate_texts,
    explanation,
    outcome_text,
    sentences,
    usage_of,
)

if TYPE_CHECKING:
    import pandas as pd


#: Estimates and tests, each under the name that a table gives it.
Results: TypeAlias = Mapping[str, Estimate | HypothesisTest]

_NUMBERS = ["value", "lower", "upper", "level", "statistic", "df", "p_value"]


def summary(
    title: str,
    counts: Sequence[Table],
    results: Results,
    notes: Sequence[str] = (),
    first_column: str = "Measure",
) -> Text:
    estimates = {name: e for name, e in results.items() if isinstance(e, Estimate)}
    tests = {name: test for name, test in results.items() if isinstance(test, HypothesisTest)}
    tables = list(counts)
    if estimates:
        level = next(iter(estimates.values())).level
        rows = [[name, *estimate_texts(e), e.method] for name, e in estimates.items()]
        header = [first_column, "Estimate", f"{level * 100:.12g}% CI", "Method"]
        tables.append(Table(header, rows, range(1, 3)))
    if tests:
        rows = [[name, outcome_text(test), test.method] for name, test in tests.items()]
        tables.append(Table(["Test of", "Result", "Method"], rows, range(0)))
    notes = sentences([*(note for result in results.values() for note in result.notes), *notes])
    return report(title, tables, notes, usage_of(results.values()))


def report(
    title: str, tables: Sequence[Table], notes: Sequence[str], used: Usage, footnotes: bool = True
) -> Text:
    notes = [note for note in notes if note not in used.get("warnings", [])]
    parts = [title, *(table.as_text() for table in tables), "\n".join(notes)]
    html = [
        paragraph(title, "strong"),
        *(table.as_html() for table in tables),
        *(paragraph(note, "small" if footnotes else "") for note in notes),
    ]
    return with_warnings("summary", "\n\n".join(filter(None, parts)), "".join(html), used)


def strata_summary(headings: Sequence[str], counts: Any, is_informative: Any) -> Table:
    """In place of a list of very many strata: their sums, by whether they allow a comparison."""
    kinds = {"That allow a comparison": is_informative, "That do not": ~is_informative}
    kinds = {name: rows for name, rows in kinds.items() if not rows.all() and rows.any()}
    kinds["All (to_frame() lists each)"] = np.ones(len(counts), dtype=bool)
    sums = np.array([[rows.sum(), *counts[rows].sum(axis=0)] for rows in kinds.values()])
    return table_of(["Strata", "Number", *headings], [list(kinds), *count_text(sums.T)])


def result_rows(results: Results, **where: Any) -> list[dict[str, Any]]:
    """A row of `results_frame` for each result. `where` fills the columns that come first."""
    return [
        {
            **where,
            "measure": name,
            **{field: getattr(result, field) for field in _NUMBERS if hasattr(result, field)},
            "method": result.method,
            "note": " ".join(result.notes),
        }
        for name, result in results.items()
    ]


def results_frame(rows: Sequence[Mapping[str, Any]], *first: str) -> "pd.DataFrame":
    import pandas as pd

    frame = pd.DataFrame(list(rows), columns=[*first, "measure", *_NUMBERS, "method", "note"])
    # As objects, whole-number labels stay whole beside the rows that have none.
    for name in first:
        frame[name] = pd.Series([row.get(name) for row in rows], dtype=object)
    return frame.astype(dict.fromkeys(_NUMBERS, float))


def strata_frame(
    strata: Mapping[Hashable, Any], crude: Any, effects: Callable[[Any], Results], pooled: Results
) -> "pd.DataFrame":
    """The `effects` of each stratum's table and of the crude one, and then the pooled results."""
    rows = []
    # Matched sets repeat a few tables many times.
    known: dict[tuple[float, ...], Results] = {}
    for label, table in strata.items():
        if table.counts not in known:
            known[table.counts] = effects(table)
        rows += result_rows(known[table.counts], stratum=label)
    rows += result_rows({f"Crude {name.lower()}": e for name, e in effects(crude).items()})
    return results_frame(rows + result_rows(pooled), "stratum")


def long_frame(counts: Any, strata: Sequence[Hashable] | None, *, has_time: bool) -> "pd.DataFrame":
    """Rows of four numbers as a row for each cell or, with person-time, for each group."""
    import pandas as pd

    rows = np.reshape(counts, (-1, 4))
    columns: dict[str, Any]
    if has_time:
        columns = {"exposed": [1, 0] * len(rows), "events": rows[:, ::2], "time": rows[:, 1::2]}
    else:
        columns = {"exposed": [1, 1, 0, 0] * len(rows), "case": [1, 0] * 2 * len(rows)}
        columns["count"] = rows
    frame = pd.DataFrame({name: np.ravel(column) for name, column in columns.items()})
    counted = "events" if has_time else "count"
    if (frame[counted] % 1 == 0).all():
        frame[counted] = frame[counted].astype("int64")
    if strata is not None:
        # Categories keep the strata's order, so a model's reference is the first.
        codes = np.repeat(np.arange(len(rows)), len(frame) // len(rows))
        names = pd.Index(list(strata), tupleize_cols=False)
        frame.insert(0, "stratum", pd.Series(pd.Categorical.from_codes(codes, names)))
    return frame


class Estimates(Displayed, dict[Hashable, Estimate]):
    """A dict of estimates that displays as a table."""

    _title, _noun = "", ""

    def _named(self, title: str, noun: str) -> "Estimates":
        self._title, self._noun = title, noun
        return self

    def explain(self) -> str:
        """Each formula behind these estimates, with the numbers put in."""
        return explanation({f"{self._noun} {label}": e for label, e in self.items()})

    def _shown(self) -> Text:
        results = {str(label): estimate for label, estimate in self.items()}
        return summary(self._title, [], results, first_column=self._noun)
