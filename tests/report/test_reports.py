import base64
import io
import os
import shutil
import subprocess
from functools import partial

import altair as alt
import nbformat
import pandas as pd
import pypdf
import pytest
import typst
from bs4 import BeautifulSoup
from matplotlib.figure import Figure
from support import HOSTILE, KINDS, ROOT, notebook_of, pdf_text, shown

import epiwidgets as epi
from epiwidgets.report.exporters import EpiHTMLExporter, EpiPDFExporter
from epiwidgets.widgets.record import MIME_TYPE


def export(exporter, notebook, folder=".", **options):
    content, resources = exporter(**options).from_notebook_node(
        notebook, {"metadata": {"path": str(folder)}}
    )
    return content, resources["report_warnings"]


def page_of(notebook, **options):
    return BeautifulSoup(export(EpiHTMLExporter, notebook, **options)[0], "html.parser").main


def texts(notebook, **options):
    """The words of the HTML report and of the PDF report."""
    html = " ".join(page_of(notebook, **options).get_text(" ").split())
    return html, pdf_text(export(EpiPDFExporter, notebook, **options)[0])


def png():
    file = io.BytesIO()
    Figure(figsize=(1, 1)).savefig(file, format="png")
    return file.getvalue()


def test_ten_widgets_take_under_three_megabytes():
    widgets = [kind() for kind in KINDS * 2] + [
        epi.StratifiedExplorer([[5, 9, 4, 11]] * 100),
        epi.StratifiedExplorer(epi.datasets.oral_contraceptives()),
    ]
    html, _ = export(EpiHTMLExporter, notebook_of(*map(shown, widgets)))
    assert html.count("<figure data-epiwidget") == 10
    assert len(html.encode()) < 3_000_000


def test_a_pdf_figure_is_vector_with_its_settings_and_readouts_as_text():
    pdf, _ = export(EpiPDFExporter, notebook_of(shown(epi.Confounding(effect=3))))
    text = pdf_text(pdf)
    for words in ("Adjusted OR 3.00", "True effect: 3", "Stratum 1 1000 0.9 0.05", "no effect"):
        assert words in text
    assert not any(page.images for page in pypdf.PdfReader(io.BytesIO(pdf)).pages)


def test_a_pdf_needs_no_system_font(monkeypatch):
    compile_ = partial(typst.compile, ignore_system_fonts=True)
    monkeypatch.setattr(typst, "compile", compile_)
    text = pdf_text(export(EpiPDFExporter, notebook_of(shown(epi.OddsRiskGap())))[0])
    assert "Odds ratio 3.50" in text
    assert "Unexposed: 30 in 100" in text


def test_a_pdf_holds_all_of_100_strata():
    table = {f"s{i}x": [5 + i, 9, 4, 11] for i in range(100)}
    text = pdf_text(export(EpiPDFExporter, notebook_of(shown(epi.StratifiedExplorer(table))))[0])
    assert all(text.count(label) >= 2 for label in table)  # In the forest plot and in the counts.


@pytest.mark.parametrize("path", sorted((ROOT / "tests/report").glob("format-*.ipynb")), ids=str)
def test_a_saved_notebook_of_each_format_still_exports(path):
    for text in texts(nbformat.read(path, as_version=4)):
        for words in ("3.00", "6.00", "9.00", "Edited", "Oswego"):
            assert words in text


def test_the_newest_record_wins():
    widget = epi.OddsRiskGap(base_risk=0.1)
    first, stale_state = shown(widget), widget.get_state()
    widget.base_risk = 0.4
    record = shown({MIME_TYPE: widget._record()})
    widget.base_risk = 0.25

    def odds_ratio(state):
        saved = {"application/vnd.jupyter.widget-state+json": {"state": {"x": {"state": state}}}}
        return page_of(notebook_of(first, record, widgets=saved)).select("li")[1].text

    assert odds_ratio(stale_state).startswith("Odds ratio: 6.00")
    assert odds_ratio(widget.get_state()).startswith("Odds ratio: 3.00")


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ({"format": 2}, "saved in format 2"),
        ({"kind": "os.system"}, "unknown kind"),
        ({"settings": {"base_risk": 7}}, "damaged"),
        ({"revision": None}, "damaged"),
    ],
)
def test_a_record_that_cannot_be_used_is_refused(damage, message):
    cell = shown(epi.OddsRiskGap())
    cell.outputs[0].data[MIME_TYPE].update(damage)
    with pytest.raises(epi.InputError, match=message):
        page_of(notebook_of(cell))


def test_users_text_stays_text():
    table = epi.Stratified({HOSTILE: (1, 2, 3, 4), "25~29": (4, 3, 2, 1)})
    prose = 'It costs $5 and $10. #panic("x") @a\n\n```{=typst}\n#panic("y")\n```'
    cells = [prose, shown({"text/html": table._repr_html_()})]
    for text in texts(notebook_of(*cells, title=HOSTILE)):
        for words in (HOSTILE, "25~29", '$5 and $10. #panic("x") @a', '#panic("y")'):
            assert words in text
    pdf = export(EpiPDFExporter, notebook_of(shown(epi.StratifiedExplorer(table))))[0]
    assert HOSTILE in pdf_text(pdf)


def test_chinese_text_reaches_a_pdf():
    fonts = shutil.which("fc-list") and subprocess.check_output(["fc-list", ":lang=zh"])
    if not fonts and not os.environ.get("CI"):
        pytest.skip("No Chinese font is installed.")
    assert "χ² ≥ 3.84, 25~29岁" in texts(notebook_of("χ² ≥ 3.84, 25~29岁"))[1].replace(" 岁", "岁")


def test_math_needs_no_script():
    source = (
        "$$\na\n+ \\frac{b}{c}\n$$\n\n\\begin{align}\nx &= 1 \\\\\ny &= 2\n\\end{align}\n\n`$$`"
    )
    html, warnings = export(EpiHTMLExporter, notebook_of(source))
    assert (html.count("<math"), html.count("<mfrac>"), warnings) == (2, 1, [])
    assert "<script" not in html
    assert "frac" not in texts(notebook_of(source))[1]


def test_math_as_jupyter_reads_it():
    source = (
        "| a | b |\n| - | - |\n| $P(D|E)$ | kept |\n\n$ x_1 = 2 $ costs $5 and $10, or $y$.\n\n"
        r"$$A \cap B \perp\!\!\!\perp \partial C \text{#panic()} \tag{7}$$"
    )
    assert len(page_of(notebook_of(source)).select("math")) == 4
    for text in texts(notebook_of(source)):
        for words in ("kept", "costs $5 and $10, or", "∩", "(7)"):
            assert words in text


def test_a_wide_table_continues_below_in_a_pdf():
    frame = epi.datasets.oswego().head(2)
    words = texts(notebook_of(shown({"text/html": frame.to_html()})))[1].split()
    assert set(frame.columns) <= set(words)


def test_footnotes_links_and_folds():
    first = "One[^a], [up](#nowhere).\n\n[^a]: First note."
    second = "Two[^a]\n\n[^a]: Second note.\n\n---\n\n"
    second += "<details><summary>Q</summary>\n\nHidden.\n\n</details>"
    for text in texts(notebook_of(first, "```\nan unclosed fence", second)):
        for words in ("First note.", "Second note.", "Hidden."):
            assert words in text
        assert "[^a]" not in text


def test_only_local_images_are_included(tmp_path):
    (tmp_path / "my plot.png").write_bytes(png())
    (tmp_path / "private.png").write_text("a password")
    cell = nbformat.v4.new_markdown_cell(
        "![a](my%20plot.png) ![b](attachment:b.png) ![c](private.png) "
        "![d](https://example.invalid/d.png) <script>alert(1)</script>",
        attachments={"b.png": {"image/png": base64.b64encode(png()).decode()}},
    )
    html, warnings = export(EpiHTMLExporter, notebook_of(cell), tmp_path)
    assert html.count('src="data:image/png') == html.count("<img") == 2
    assert "alert(1)" not in html
    assert [warning[:7] for warning in warnings] == ["Cell 1:"] * 3
    pdf, _ = export(EpiPDFExporter, notebook_of(cell), tmp_path)
    assert pypdf.PdfReader(io.BytesIO(pdf)).pages[0].images


def test_ordinary_outputs():
    frame = pd.DataFrame({"town": ["Ayr", "Ely"], "cases": [17, 29]})
    chart = alt.Chart(frame, title="Cases by town").mark_bar().encode(x="town", y="cases")
    printed = shown({})
    printed.outputs = [nbformat.v4.new_output("stream", text="\x1b[31m<printed>\x1b[0m")]
    cells = [
        shown({"text/html": frame._repr_html_()}),
        shown(chart._repr_mimebundle_()),
        shown(epi.OddsRiskGap().chart._repr_mimebundle_()),
        shown({"image/png": base64.b64encode(png()).decode(), "text/plain": "<Figure>"}),
        printed,
    ]
    assert len(page_of(notebook_of(*cells)).select("img")) == 3
    html, pdf = texts(notebook_of(*cells))
    for text in (html, pdf):
        assert "Ely 29" in text
        assert "<printed>" in text
        assert "<Figure>" not in text
    assert "Cases by town" in pdf


def test_a_foreign_widget_gets_a_placeholder_and_a_warning():
    view = {"application/vnd.jupyter.widget-view+json": {"model_id": "x"}, "text/plain": "Slider()"}
    html, warnings = export(EpiHTMLExporter, notebook_of("# Title", shown(view)))
    assert "[Not shown here: a widget" in html
    assert "Slider()" not in html
    assert warnings[0].startswith("Cell 2")


def test_code_is_shown_only_on_request():
    notebook = notebook_of(shown({"text/plain": "42"}))
    assert all("secret_code" not in text for text in texts(notebook))
    assert all("secret_code" in text for text in texts(notebook, exclude_input=False))
    notebook.cells[0].metadata.tags = ["remove-input"]
    assert "secret_code" not in page_of(notebook, exclude_input=False).text
