"""The trend in adjusted rates over the years, as an annual percent change."""

import math
import re
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from epiwidgets.core.alerts import alerts_among
from epiwidgets.core.checks import check_level
from epiwidgets.core.display import prose
from epiwidgets.core.errors import InputError, shown
from epiwidgets.core.formats import p_text
from epiwidgets.core.measures import Interval
from epiwidgets.core.results import Origin, explanation, make_estimate
from epiwidgets.core.tracing import quietly
from epiwidgets.data.spelling import column_names, find_columns
from epiwidgets.data.standardize.rate_frame import (
    Column,
    DescribedFrame,
    group_name,
    interval_heading,
)
from epiwidgets.stats.standardization import trend
from epiwidgets.stats.standardization.formulas import implied_variance

COLUMNS = ("annual_change", "lower", "upper", "p_value", "note")
_NEEDED = ("events", "adjusted_rate", "lower", "upper")


class ChangeFrame(DescribedFrame):
    """What `annual_change` returns."""

    _LAYOUTS, _NUMBERS = (COLUMNS,), COLUMNS[:4]

    @quietly
    def interpret(self) -> str:
        """The first groups' trends, as a paragraph."""
        rows, more = self._rows_in_words()
        said, is_shared = [self.attrs["adjustment"]], len({row["note"] for _, row in rows}) == 1
        for name, row in rows:
            change = Interval(*(row[column] for column in COLUMNS[:3]))
            years = self.attrs["series"][name]["year"]
            words = trend.in_words(change, row["p_value"], self.attrs["level"], years, name)
            said += [words, "" if is_shared else row["note"]]
        shared = rows[0][1]["note"] if is_shared else ""
        return prose([*said, shared, *more], self._usage(), [trend.ONE_PACE])

    def explain(self) -> str:
        """Each formula behind the first groups' trends, with the numbers put in."""
        results = {}
        for name, row in self._rows_in_words()[0]:
            series = self.attrs["series"][name]
            inputs = [np.array(series[key], float) for key in ("year", "adjusted_rate", "variance")]
            change = Interval(*(row[column] for column in COLUMNS[:3]))
            working = None if math.isnan(change.value) else trend.working
            origin = Origin(("annual-change",), working, (trend.Series(*inputs),))
            results[name] = make_estimate(
                change, self.attrs["level"], "Annual percent change", [row["note"]], "rate", origin
            )
        return explanation(results)

    @quietly
    def _cells(self, rows: pd.DataFrame) -> list[Column]:
        records = rows.to_dict("records")
        changes = [trend.change_text(row["annual_change"]) or "none" for row in records]
        p_values = ["" if math.isnan(p) else str(p_text(p)) for p in rows["p_value"]]
        limits = list(map(_limits, records))
        return [("Annual change", changes), (interval_heading(self.attrs), limits), ("p", p_values)]


def _limits(row: dict[Any, Any]) -> str:
    return " to ".join(filter(None, (trend.change_text(row[end]) for end in ("lower", "upper"))))


@quietly
def annual_change(rates: pd.DataFrame, *, year: str = "year", level: float = 0.95) -> ChangeFrame:
    """The annual percent change in each group's adjusted rate.

    A straight line is fitted to the log of the rate by least squares, with weights (rate / SE)²
    and t limits, as SEER*Stat does. The result has `interpret` and `explain`, and `plot` draws it.

    Parameters
    ----------
    rates : pandas.DataFrame
        A result of `standardize`, or some of its rows.
    year : str
        The column of its `by` that holds the years. A period such as "2010-2014" counts as its
        middle.
    level : float
        The confidence level.

    Returns
    -------
    pandas.DataFrame
        The other columns of `by`, then annual_change, lower and upper in percent, p_value and note.

    Notes
    -----
    A rate of 0 has no logarithm, so its group gets NaN, as does one with fewer than three rates.
    Years with no rate are left out. The ``note`` says so, and warns of a trend that bends.

    References
    ----------
    National Cancer Institute. SEER*Stat Help: Trend Algorithms.

    Examples
    --------
    >>> import epiwidgets as epi
    >>> town = pd.DataFrame({"year": [2020, 2021, 2022], "age": "0+", "n": [400, 380, 361]})
    >>> columns = {"age": "age", "events": "n", "population": "pop", "by": "year"}
    >>> rates = epi.standardize(town.assign(pop=50_000), standard="total", **columns)
    >>> annual_change(rates, year="year")["annual_change"].round(1).tolist()
    [-5.0]
    """
    level, facts = check_level(level), getattr(rates, "attrs", {})
    is_ours = isinstance(rates, pd.DataFrame) and "counted" in facts
    if not is_ours or not {*_NEEDED, *facts["by"]} <= set(rates.columns) or rates.empty:
        raise InputError(
            "annual_change needs one or more rows of a result of epi.standardize, with its columns "
            "and attrs. Make one with by='year', or by=['sex', 'year']."
        )
    remedy = "It must be among the columns that standardize got as by=."
    year = facts["by"][find_columns(column_names("year", year or ""), facts["by"], remedy)[0]]
    by = [name for name in facts["by"] if name != year]
    plain = pd.DataFrame(rates)
    events, *limits = (plain[name].to_numpy(float) for name in _NEEDED)
    variance = implied_variance(Interval(*limits), events, facts["methods"][0], facts["level"])
    times = {label: _time_of(label) for label in plain[year].unique()}
    if sum(time is None for time in times.values()) * 2 > len(times):
        raise InputError(f"Column {year!r} must hold years, but has {shown(list(times))}.")
    points = {"year": plain[year].map(times).to_numpy(float), "variance": variance}
    points |= dict(zip(_NEEDED[1:], limits, strict=True))

    groups: defaultdict[tuple[Any, ...], list[int]] = defaultdict(list)
    for row, key in enumerate(plain[[*by, year]].itertuples(index=False, name=None)):
        groups[key[:-1]].append(row)
    rows, series = [], {}
    for key, places in groups.items():
        own = {name: values[places] for name, values in points.items()}
        is_used = ~np.isnan(own["year"] + own["adjusted_rate"])
        order = np.argsort(own["year"][is_used])
        own = {name: values[is_used][order] for name, values in own.items()}
        fit = trend.fit(trend.Series(own["year"], own["adjusted_rate"], own["variance"]), level)
        skipped = (
            [str(label) for label in plain[year].iloc[places][~is_used]]
            if not is_used.all()
            else []
        )
        notes = [
            *fit.notes,
            *([f"Leaves out {shown(skipped)}, with no year or no rate."] if skipped else []),
        ]
        rows.append([*key, *map(float, fit.change), fit.p_value, " ".join(notes)])
        series[group_name({"by": by}, dict(zip(by, key, strict=True)))] = {
            name: [None if math.isnan(value) else value for value in values.tolist()]
            for name, values in {**own, "fitted": fit.fitted}.items()
        }

    frame = ChangeFrame(rows, columns=[*by, *COLUMNS])
    span = f"{np.nanmin(points['year']):g} to {np.nanmax(points['year']):g}"
    frame.attrs.update(
        {key: facts[key] for key in ("adjustment", "per", "labels", "citation", "sources")},
        title=f"{facts['title']}: annual percent change, {span}",
        by=by,
        headings=[
            h for name, h in zip(facts["by"], facts["headings"], strict=True) if name != year
        ],
        level=level,
        methods=["annual-change"],
        notes=alerts_among(facts["notes"]),
        series=series,
    )
    return frame


def _time_of(label: object) -> float | None:
    """Its year, the middle of its period, or a plain number such as a year of follow-up."""
    text = str(label).strip()
    if re.fullmatch(r"\d+(\.\d+)?", text):
        return float(text)
    match = re.fullmatch(r"\D*(\d{4})(?:\s*(?:[-–/]|to)\s*(\d{4}|\d\d))?\D*", text)
    if not match:
        return None
    first, last = match[1], match[2] or match[1]
    end = int(first[: 4 - len(last)] + last)
    return (int(first) + end + 100 * (end < int(first))) / 2
