"""What the bias analyses share. Each supplies its inputs, and the counts that they imply."""

from collections.abc import Hashable, Sequence
from types import SimpleNamespace
from typing import Any, ClassVar, NamedTuple, Self, TypeAlias

import numpy as np

from epiwidgets.charts.panel import Panel
from epiwidgets.core.errors import InputError
from epiwidgets.core.formats import effect_text, fill, interval_text, when
from epiwidgets.core.labels import LabelsArgument, Words, measure_name, noncase_word, require_risks
from epiwidgets.core.measures import MEASURES, Fit, is_ratio, linearized, wald_interval
from epiwidgets.core.primitives import capitalized, choose, first_of
from epiwidgets.core.tracing import Array, quietly
from epiwidgets.stats.one_table import reasons
from epiwidgets.stats.one_table.calculator import TwoByTwo
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.one_table.formulas import table_fit
from epiwidgets.stats.phrases import in_a_row
from epiwidgets.stats.strata.arguments import read_row
from epiwidgets.widgets.bias_analysis import chart
from epiwidgets.widgets.bias_analysis.chart import Track
from epiwidgets.widgets.framework import own_data, scene, traits
from epiwidgets.widgets.framework.analysis import LEVEL, measure_menu, printed_side
from epiwidgets.widgets.framework.base import EpiWidget

Table: TypeAlias = TwoByTwo | Sequence[float] | None

_MADE_UP_COUNTS = (120, 280, 90, 510)
_MOST_LETTERS_IN_A_CHART, _MOST_LETTERS_OVER_A_COUNT = 20, 11
_GRID = np.linspace(0, 1, 101)


class Input(NamedTuple):
    """One assumed number."""

    name: str  # as in Python, such as "chances[0]"
    label: Array
    phrase: Array  # its name in a sentence
    value: Array
    #: The value that would leave no association, with the other inputs as they are. It need not be
    #: one that the input can take.
    tipping_point: Array
    is_ratio: bool = False  # or else a probability


class BiasAnalysis(EpiWidget):
    _TITLE: ClassVar[str]
    #: The names of the tables that `_implied` returns.
    _IMPLIED: ClassVar[tuple[str, ...]] = ("Corrected",)
    _METHOD: ClassVar[str]

    measure = traits.one_of(MEASURES)

    def __init__(
        self,
        table: Table,
        settings: dict[str, Any],
        measure: str | None,
        labels: LabelsArgument,
        options: dict[str, Any],
    ) -> None:
        given = _as_two_by_two(table)
        self._is_own = table is not None
        provenance = own_data.relabeled(given._provenance, labels)
        self._table = TwoByTwo(*given.counts, design=given.design)._described_by(provenance)
        usual = "odds_ratio" if given.design == "case-control" else "risk_ratio"
        super().__init__({"measure": usual if measure is None else measure, **settings}, options)

    # What a subclass defines. `values` are those of its inputs, in order, and any may be an array.

    def _inputs(self, s: SimpleNamespace, words: Words) -> list[Input]:
        raise NotImplementedError

    def _implied(self, s: SimpleNamespace, values: Sequence[Array]) -> list[Cells]:
        raise NotImplementedError

    def _controls(self, s: SimpleNamespace, inputs: list[Input]) -> list[scene.Part]:
        raise NotImplementedError

    def _presets(self, s: SimpleNamespace) -> list[scene.Part]:
        raise NotImplementedError

    def _bias(self, s: SimpleNamespace) -> Array:
        """What is assumed, as it stands in a sentence."""
        raise NotImplementedError

    def _assumptions(self, s: SimpleNamespace) -> list[Array]:
        raise NotImplementedError

    def _corrected(self, s: SimpleNamespace, values: Sequence[Array]) -> Cells:
        """A table whose measure is the corrected one."""
        return self._implied(s, values)[0]

    def _is_possible(self, s: SimpleNamespace, values: Sequence[Array]) -> Array:
        possible: Array = np.True_
        for count in (count for cells in self._implied(s, values) for count in cells):
            possible = possible & np.isfinite(count) & (count >= 0)
        return possible

    @property
    def table(self) -> TwoByTwo:
        """The table as observed."""
        return self._table

    @property
    @quietly
    def tipping_points(self) -> dict[str, float]:
        """For each input, the value at which the association would vanish; NaN if there is none.

        The other inputs stay as they are.
        """
        s = self._as_arrays(self._settings())
        inputs = self._inputs(s, Words.traced(s))
        tracks = self._tracks(s, inputs)
        return {each.name: float(t.tipping_point) for each, t in zip(inputs, tracks, strict=True)}

    def _panels(self) -> tuple[Panel, ...]:
        return chart.CORRECTION, chart.TIPPING

    def _variant(self) -> Hashable:
        return self._table.design

    @property
    def _is_sampled(self) -> bool:
        return self._table.design == "case-control"

    def _constant_inputs(self) -> dict[str, Any]:
        provenance, words = self._table._provenance, self._table._words
        short: dict[str, str] = {}
        for pair in ("in_exposed", "in_unexposed"), ("exposed_heading", "unexposed_heading"):
            texts = own_data.shortened([getattr(words, n) for n in pair], _MOST_LETTERS_IN_A_CHART)
            short |= dict(zip(pair, texts, strict=True))
        columns = [words.cases_heading, words.noncases_heading]
        if own_data.shortened(columns, _MOST_LETTERS_OVER_A_COUNT) != columns:
            columns = ["Cases", noncase_word(self._table.design).capitalize()]
        return {
            "counts": list(self._table.counts),
            "columns": columns,
            "groups": [short["exposed_heading"], short["unexposed_heading"]],
            "title": ": ".join(filter(None, [self._TITLE, provenance.title])),
            **words.inputs(),
            **words._replace(**short).inputs("short"),
            **own_data.note_inputs(provenance.notes),
            "source": provenance.source_line if self._is_own else "The counts are made up.",
        }

    def _python_data(self) -> list[str]:
        table = self._table
        labels = own_data.labels_source(table._provenance, table.design)
        if not self._is_own:
            return [f"{key}={own_data.literal(words)}" for key, words in labels.items()]
        return [own_data.call_source("TwoByTwo", *table.counts, design=table.design, **labels)]

    def _methods(self) -> list[str]:
        return [f"wald-{self.measure}", self._METHOD]

    def _sources(self) -> list[str]:
        return [self._table.citation]

    def _saved_data(self) -> dict[str, Any]:
        table = self._table
        if not self._is_own:
            return {"labels": table.labels}
        provenance = table._provenance.saved()
        return {"counts": list(table.counts), "design": table.design, "provenance": provenance}

    @classmethod
    def _rebuild(cls, settings: dict[str, Any], data: dict[str, Any]) -> Self:
        if "counts" not in data:
            return cls(**settings, labels=data["labels"])
        table = TwoByTwo(*data["counts"], design=data["design"])
        provenance = own_data.restored_provenance(data["provenance"])
        return cls(table._described_by(provenance), **settings)

    def _check_shapes(self, settings: dict[str, Any]) -> None:
        if settings["measure"] != "odds_ratio":
            require_risks(self._table.design, measure_name(settings["measure"]))

    def _count_rule(
        self, s: SimpleNamespace, settings: tuple[str, ...], remedy: Array
    ) -> scene.Rule:
        values = [each.value for each in self._inputs(s, Words.traced(s))]
        message = fill("That implies a negative count. {remedy}", remedy=remedy)
        return scene.Rule(settings, ~self._is_possible(s, values), message)

    def _tracks(self, s: SimpleNamespace, inputs: list[Input]) -> list[Track]:
        """What would happen if each input alone were moved."""
        tracks = []
        for index, each in enumerate(inputs):

            def possible(value: Array, index: int = index, ratio: bool = each.is_ratio) -> Array:
                values = [value if i == index else other.value for i, other in enumerate(inputs)]
                least, most = (1 / scene.MAX_RATIO, scene.MAX_RATIO) if ratio else (0, 1)
                return (value >= least) & (value <= most) & self._is_possible(s, values)

            # The possible values are one stretch, which holds the present one.
            tried = np.hstack(
                [chart.value_at(_GRID, each.is_ratio), each.value, each.tipping_point]
            )
            kept = np.where(possible(tried), tried, each.value)
            tipping = np.where(possible(each.tipping_point), each.tipping_point, np.nan)
            tracks.append(
                Track(each.label, each.value, kept.min(), kept.max(), tipping, each.is_ratio)
            )
        return tracks

    def _scene(self, s: SimpleNamespace) -> scene.Scene:
        words, cells, ratio = Words.traced(s), observed_cells(s), is_ratio(s.measure)
        inputs = self._inputs(s, words)
        values = [each.value for each in inputs]
        tracks = self._tracks(s, self._inputs(s, Words.traced(s, "short")))
        name = choose(s.measure, {measure: words.measure(measure) for measure in MEASURES})
        observed = wald_interval(_fit(cells, s.measure), ratio, LEVEL)
        corrected = _fit(self._corrected(s, values), s.measure).value
        limits = interval_text(observed.lower, observed.upper, ratio)
        details = {
            "observed": np.where(limits == "", "no interval", fill("95% CI {to}", to=limits)),
            "corrected": "no interval",
        }
        readouts = [
            scene.readout(
                key,
                fill("{kind} {name}", kind=key.capitalize(), name=name),
                value,
                effect_text(value, ratio),
                details[key],
                role=role,
            )
            for key, value, role in (
                ("observed", observed.value, "crude"),
                ("corrected", corrected, "adjusted"),
            )
        ]
        tables = dict(zip(self._IMPLIED, self._implied(s, values), strict=True))
        headings = chart.Headings(capitalized(name), s.groups, s.columns)
        menu = measure_menu(s.measure, MEASURES, words=words)
        cause = reasons.table_cause(cells, s.measure, words)
        return {
            "title": s.title,
            "sentence": in_a_row(
                _finding(self._bias(s), name, observed.value, corrected, ratio),
                when(printed_side(corrected, ratio) != 0, _nearest(inputs, tracks)),
            ),
            "readouts": readouts,
            "charts": {
                "correction": chart.correction(observed, corrected, ratio, cells, tables, headings),
                "tipping": chart.tipping(tracks),
            },
            "controls": [*([] if self._is_sampled else [menu]), *self._controls(s, inputs)],
            "presets": self._presets(s),
            "warning": s.warning,
            "notes": [
                reasons.estimate_note(fill("observed {name}", name=name), observed, cause),
                "The corrected estimate is only as good as the inputs, and the observed interval "
                "is not its interval.",
                s.notes,
            ],
            "fine_print": [
                *self._assumptions(s),
                "Only this one bias is corrected. The observed interval is Wald's.",
                s.source,
            ],
        }


def observed_cells(s: SimpleNamespace) -> Cells:
    return Cells(*(s.counts[index] for index in range(4)))


def without_noise(count: Array, total: Array) -> Array:
    """Zero for what rounding leaves where an input is exactly at its limit."""
    return np.where(np.abs(count) <= 1e-12 * total, 0, count)


def _fit(cells: Cells, measure: Array) -> Fit:
    fit: Fit = choose(measure, {name: table_fit(cells, name) for name in MEASURES})
    return fit


def _finding(bias: Array, name: Array, observed: Array, corrected: Array, ratio: Array) -> Array:
    was, now = (printed_side(value, ratio) for value in (observed, corrected))
    parts = {"was": effect_text(observed, ratio), "now": effect_text(corrected, ratio)}
    grew = np.abs(linearized(corrected, ratio)) > np.abs(linearized(observed, ratio))
    verdict = first_of(
        (now == 0, "the bias explains all of the association"),
        (was == 0, "the bias hid an association"),
        (was != now, "the bias reversed the association"),
        (grew, "the bias weakened the association"),
        otherwise="the bias exaggerated the association",
    )
    parts |= {"bias": bias, "name": name, "verdict": verdict}
    return first_of(
        (np.isnan(observed), fill("The table gives no {name} to correct.", **parts)),
        (np.isnan(corrected), fill("With {bias}, the {name} would be undefined.", **parts)),
        (parts["was"] == parts["now"], fill("These inputs leave the {name} at {was}.", **parts)),
        otherwise=fill(
            "With {bias}, the {name} would be {now} and not the {was} observed: {verdict}.", **parts
        ),
    )


def _nearest(inputs: list[Input], tracks: list[Track]) -> Array:
    """The tipping point that is the shortest way along its track."""
    gaps = np.hstack([np.abs(t.place(t.tipping_point) - t.place(t.value)) for t in tracks])
    # In steps, so that two inputs equally near are not told apart by rounding error.
    row = np.where(np.isnan(gaps), -np.inf, -np.floor(gaps * 1e6 + 0.3)).argmax()
    sentence = fill(
        "The association would vanish if {input} were {value}.",
        input=np.hstack([each.phrase for each in inputs])[row],
        value=np.hstack([track.text(track.tipping_point) for track in tracks])[row],
    )
    return np.where(np.isnan(gaps).all(), "No one input alone can make it vanish.", sentence)


def _as_two_by_two(table: object) -> TwoByTwo:
    if isinstance(table, TwoByTwo):
        return table
    if hasattr(table, "_repr_html_"):
        remedy = "Make one with epi.TwoByTwo, or epi.tabulate(frame, exposure=..., outcome=...)."
        if isinstance(getattr(table, "crude", None), TwoByTwo):
            remedy = "Pass table.crude or one of table.strata."
        raise InputError(
            f"table must be one 2x2 table, but got {own_data.described(table)}. {remedy}"
        )
    return TwoByTwo(*read_row("table", _MADE_UP_COUNTS if table is None else table))
