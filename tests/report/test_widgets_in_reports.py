"""Widgets come back as they were saved, in every format."""

import ipywidgets
import nbformat
import pytest
from bs4 import BeautifulSoup
from every_widget import KINDS
from nbclient import NotebookClient
from nbconvert import HTMLExporter
from nbformat.v4 import new_code_cell
from report.read_back import Report, every_format, every_layout
from support import ROOT, notebook_of, shown

import epiwidgets as epi
from epiwidgets.report.notebook.saved_widgets import VIEW_MIME_TYPE
from epiwidgets.widgets.framework.kinds import widget_kind
from epiwidgets.widgets.framework.record import MIME_TYPE

STATE = "application/vnd.jupyter.widget-state+json"


def state_of(*widgets):
    return {widget.model_id: {"state": widget.get_state()} for widget in widgets}


def test_every_public_widget_can_be_rebuilt():
    assert [widget_kind(kind._KIND) for kind in KINDS] == KINDS
    assert [widget_kind(name) for name in ("TwoByTwo", "read", "os", "__class__")] == [None] * 4


def test_ten_widgets_take_under_three_megabytes():
    widgets = [kind() for kind in KINDS[:8]] + [
        epi.StratifiedExplorer([[5, 9, 4, 11]] * 100),
        epi.StratifiedExplorer(epi.datasets.oral_contraceptives()),
    ]
    report = Report("html", notebook_of(*map(shown, widgets)))
    assert len(report.page.select("[data-epiwidget]")) == 10
    assert len(report.content.encode()) < 3_000_000


@every_layout
def test_a_figure_has_its_readouts_and_settings_as_text(to):
    report = Report(to, notebook_of(shown(epi.Confounding(effect=3))))
    adjusted = "Adjusted OR: 3.00" if to == "html" else "Adjusted OR 3.00"
    assert not report.lacks(adjusted, "True effect: 3", "Stratum 1 1000 0.9 0.05")
    # In a PDF the charts are vectors, and their labels are text.
    assert report.picture_count == (0 if to == "pdf" else 2)
    assert ("No effect" in report.text) == (to == "pdf")


@pytest.mark.parametrize("kind", [kind._KIND for kind in KINDS])
def test_each_widget_prints_on_one_page_with_all_that_it_shows(kind):
    widget = getattr(epi, kind)()
    scene = widget._current_scene()
    report = Report("pdf", notebook_of(shown(widget)), methods=False)
    # The 2x2 table is printed under its own headings, and not its sliders' labels.
    controls = [c for c in scene["controls"] if c["shown"] and c["type"] != "fourfold"]
    labels = [
        part.get("label", "") for c in controls for part in c.get("sliders", [c]) if part["shown"]
    ]
    readouts = [part["label"] + part["text"] for part in scene["readouts"]]
    margins = [text for control in scene["controls"] for text in control.get("margins", [])]
    assert not report.lacks(scene["title"], scene["sentence"], *readouts, *labels, *margins)
    assert (len(report.pdf.pages), report.warnings) == (1, [])


def test_settings_behind_a_menu_are_printed_too_but_none_twice():
    text = Report("html", notebook_of(shown(epi.Standardization()), shown(epi.Confounding()))).text
    assert "Standard weight" in text
    assert text.count("True effect") == 1


def test_a_pdf_holds_all_of_100_strata():
    table = {f"s{i}x": [5 + i, 9, 4, 11] for i in range(100)}
    text = Report("pdf", notebook_of(shown(epi.StratifiedExplorer(table)))).text
    assert all(text.count(label) >= 2 for label in table)  # In the forest plot and in the counts.


@every_format
@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("format-1", ["3.00", "6.00", "9.00", "Edited", "Oswego"]),
        ("format-1-bias", ["1.34", "1.63", "0.49", "smokers"]),
        ("format-1-functions", ["94.7% of positive results", "1000, rare, no: power 18.6%"]),
        (
            "format-1-more",
            [
                "2.98",
                "0.306",
                "522.7",
                "2.12",
                "-0.116",
                "36.3%",
                "14.6%",
                "0.56",
                "Edited",
                "Doll R",
            ],
        ),
    ],
)
def test_a_saved_notebook_of_each_format_still_exports(name, expected, to):
    report = Report(to, nbformat.read(ROOT / f"tests/report/{name}.ipynb", as_version=4))
    assert not report.lacks(*expected)


def test_the_newest_record_wins():
    widget = epi.OddsRiskGap(base_risk=0.1)
    first, stale_state = shown(widget), state_of(widget)
    widget.base_risk = 0.4
    record = shown({MIME_TYPE: widget._record()})
    record.metadata.tags = ["remove-cell"]
    widget.base_risk = 0.25

    def text(state):
        return Report("html", notebook_of(first, record, widgets={STATE: {"state": state}})).text

    assert "Odds ratio: 6.00" in text(stale_state)
    assert "Odds ratio: 3.00" in text(state_of(widget))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ({"format": 2}, "saved in format 2"),
        ({"kind": "os.system"}, "unknown kind"),
        ({"kind": "read"}, "unknown kind"),
        ({"settings": {"base_risk": 7}}, "damaged"),
        ({"revision": None}, "damaged"),
    ],
)
def test_a_record_that_cannot_be_used_gets_a_placeholder(damage, message):
    cell = shown(epi.OddsRiskGap())
    cell.outputs[0].data[MIME_TYPE].update(damage)
    report = Report("html", notebook_of(cell, shown(epi.OddsRiskGap(base_risk=0.4))))
    (warning,) = report.warnings
    assert warning.startswith("Cell 1: ")
    assert message in warning
    assert not report.lacks("[Not shown here", "Odds ratio: 6.00")


@pytest.mark.parametrize("damage", [{"revision": "2"}, {"id": None}])
def test_a_damaged_newer_record_is_never_passed_over_in_silence(damage):
    widget = epi.OddsRiskGap()
    newer = shown({MIME_TYPE: {**widget._record(), **damage}})
    (warning,) = Report("html", notebook_of(shown(widget), newer)).warnings
    assert "damaged" in warning


@pytest.mark.parametrize("from_colab", [False, True])
def test_widgets_in_boxes_and_tabs(from_colab):
    low, high = epi.OddsRiskGap(base_risk=0.25), epi.OddsRiskGap(base_risk=0.4)
    foreign, output = ipywidgets.IntSlider(), ipywidgets.Output()
    output.append_stdout("Captured.")
    row = ipywidgets.HBox([high, foreign, output])
    column = ipywidgets.VBox([row])
    tabs = ipywidgets.Tab([low, column], titles=["Low <risk>", "High"])
    state = state_of(low, high, foreign, output, row, column, tabs)
    saved = {STATE: state if from_colab else {"state": state}}
    report = Report("html", notebook_of("# T", shown(tabs._repr_mimebundle_()), widgets=saved))
    order = [
        "Low <risk>",
        "Odds ratio: 3.00",
        "High",
        "Odds ratio: 6.00",
        "[Not shown",
        "Captured.",
    ]
    assert sorted(order, key=report.text.index) == order
    assert "Slider" not in report.text
    assert [warning[:39] for warning in report.warnings] == [
        "Cell 2: the report cannot show a widget"
    ]


@pytest.mark.parametrize(
    "saved",
    [
        {},
        [],
        {STATE: {"state": []}},
        {STATE: {"x": {"state": {"children": ["IPY_MODEL_x"]}}}},
        {STATE: {"x": {"state": {"outputs": [{"output_type": "stream"}]}}}},
    ],
)
def test_a_widget_with_no_usable_state_gets_a_placeholder(saved):
    view = {VIEW_MIME_TYPE: {"model_id": "x"}, "text/plain": "Slider()"}
    report = Report("html", notebook_of(shown(view), widgets=saved))
    assert "[Not shown here: a widget" in report.text
    assert "Slider()" not in report.text


def test_stock_nbconvert_shows_a_summary():
    html, _ = HTMLExporter(template_name="basic").from_notebook_node(
        notebook_of(shown(epi.OddsRiskGap()))
    )
    assert "Odds ratio: 3.50" in html


def test_stock_nbconvert_shows_the_last_settings_even_when_it_prefers_saved_state():
    cell = new_code_cell(
        "import epiwidgets as epi\ndisplay(w := epi.OddsRiskGap())\nw.base_risk = 0.4"
    )
    notebook = NotebookClient(notebook_of(cell)).execute()
    assert STATE in notebook.metadata.widgets
    html, _ = HTMLExporter(template_name="basic").from_notebook_node(notebook)
    assert "Odds ratio: 6.00" in BeautifulSoup(html, "html.parser").get_text()
