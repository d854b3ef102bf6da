"""No character that XML forbids may stop a chart or a report."""

import json
from xml.etree import ElementTree

import altair as alt
import pandas as pd
from report.read_back import Report, displayed, every_format, printed
from support import notebook_of, shown

import epiwidgets as epi

ALL = "".join(map(chr, [*range(32), 0xD800, 0xDC80, 0xFFFE, 0xFFFF])).replace("\r", "")
STRATA = epi.Stratified(dict.fromkeys(["New\vYork", "a\x1a", "a\x01", f"z{ALL}"], (9, 5, 4, 8)))


def test_charts_are_shown_and_saved(tmp_path):
    rows = pd.DataFrame({"age": "0+", "n": [30, 40], "of": 900, "by\x1a": ["a\x1a", "b\uffff"]})
    rates = epi.standardize(rows, age="age", events="n", population="of", by="by\x1a", standard=[1])
    ages = epi.Rates([30, 40], [900, 900], ["a\x1a", f"z{ALL}"])
    for chart in [*map(epi.plot, (STRATA, rates, ages)), epi.StratifiedExplorer(STRATA).chart]:
        svg = chart._repr_mimebundle_()[0]["image/svg+xml"]
        assert "a^Z" in "".join(ElementTree.fromstring(svg).itertext())
    chart.save(tmp_path / "a.png")
    epi.plot(STRATA).save(tmp_path / "a.svg")
    assert "a^Z" in "".join(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())


def test_tables_can_be_sent_to_the_page():
    dag = epi.Dag('X <- "a\x1a\ud800" -> Y', "X", "Y")
    for value in (STRATA, STRATA.interpret(), dag, dag.check([])):
        json.dumps(value._repr_mimebundle_(), ensure_ascii=False).encode()


@every_format
def test_reports_hold_them_wherever_they_are(to):
    others = alt.Chart(pd.DataFrame({"x": ["a\x1a"]})).mark_bar().encode(x="x")
    drawing = (
        '<svg xmlns="http://www.w3.org/2000/svg" width="50" height="20"><text>a\v</text></svg>'
    )
    notebook = notebook_of(
        f"# Title\x1a\n\nProse{ALL} $x\x0c+y$ `code\x1a` entity&#26;&#xFFFF; <b>tag&#11;</b>",
        displayed(epi.StratifiedExplorer(STRATA), "#| fig-cap: Caption\x1a"),
        displayed(STRATA),
        displayed(others),
        displayed(pd.DataFrame({"column\x1a": ["cell\x02"]})),
        shown({"image/svg+xml": drawing}),
        shown({"application/json": {"key\x1a": ALL}}),
        printed(f"\x1b[31mred\x1b[0m{ALL}"),
        authors=[{"name": "Author\uffff"}],
    )
    report = Report(to, notebook)
    assert report.warnings == []
    words = "Title^Z", "code^Z", "entity^Z", "New York", "a^A", "column^Z", "cell^B", "red^A"
    assert report.lacks(*words) == []
    if isinstance(report.content, str):
        assert report.content.encode()
