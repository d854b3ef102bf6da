"""What an ordinary notebook holds, and what is known to go wrong in reports."""

import base64
import http.server
import io
import os
import re
import threading
from functools import partial

import altair as alt
import nbformat
import numpy as np
import pandas as pd
import pytest
import typst
from PIL import Image
from report.read_back import (
    Report,
    displayed,
    every_format,
    every_layout,
    picture,
    plotted,
    printed,
)
from support import HOSTILE, notebook_of, shown

import epiwidgets as epi
from epiwidgets.report.document.paper import PAPERS
from epiwidgets.report.notebook.pictures import data_url
from epiwidgets.report.word.file import _converted

WORLD = "χ² ≥ 3.84, 25~29岁"
FRAME = pd.DataFrame({"town": ["Ayr", "Ely"], "cases": [17, 29]})


def bars(frame):
    return alt.Chart(frame, title="Cases by town").mark_bar().encode(y="town:N", x="cases:Q")


def chart_labels(report):
    if report.to == "pdf":
        return report.text
    urls = (image["src"] for image in report.page.select('img[src^="data:image/svg"]'))
    return "".join(base64.b64decode(url.partition(",")[2]).decode() for url in urls)


@pytest.fixture
def no_system_fonts(monkeypatch):
    monkeypatch.setattr(typst, "Fonts", partial(typst.Fonts, include_system_fonts=False))


@every_format
def test_symbols_and_chinese_survive(to):
    if not any("CJK" in name for name in typst.Fonts().families()) and not os.environ.get("CI"):
        pytest.skip("No Chinese font is installed.")
    frame = pd.DataFrame({"town": [f"label {WORLD}"], "cases": [1]})
    cells = [f"prose {WORLD}", displayed(frame, f"'code {WORLD}'"), displayed(bars(frame))]
    report = Report(to, notebook_of(*cells), exclude_input=False)
    assert not report.lacks(*(f"{place} {WORLD}" for place in ("prose", "code", "label")))
    assert report.warnings == []
    if to != "docx":  # There the chart is a bitmap, and the lack of a warning speaks for it.
        assert chart_labels(report).count("岁") >= (4 if to == "pdf" else 1)


def test_a_pdf_needs_no_system_font(no_system_fonts):
    report = Report("pdf", notebook_of(r"χ² ≥ 3.84 $\sum_i x_i$", shown(epi.OddsRiskGap())))
    assert not report.lacks("χ² ≥ 3.84", "Odds ratio 3.50", "odds 30 to 70")
    assert report.warnings == []


@pytest.mark.parametrize(
    ("to", "fonts"), [("pdf", ["Noto Sans Thai", "Noto Sans CJK"]), ("docx", ["Noto Sans CJK"])]
)
def test_a_missing_font_is_named(no_system_fonts, to, fonts):
    """Word finds the fonts for its text when it is opened, but its charts are drawn here."""
    chart = bars(pd.DataFrame({"town": [WORLD], "cases": [1]}))
    warnings = Report(to, notebook_of("ไทย", displayed(chart))).warnings
    assert [re.search("free font (.*), and", warning)[1] for warning in warnings] == fonts
    assert "has 岁," in warnings[-1]


@every_format
def test_users_text_stays_text(to):
    table = epi.Stratified({HOSTILE: (1, 2, 3, 4), "@fig-x": (4, 3, 2, 1)})
    cells = [displayed(table), shown(epi.StratifiedExplorer(table))]
    report = Report(to, notebook_of(*cells, title=HOSTILE, authors=[{"name": HOSTILE}]))
    assert not report.lacks(
        HOSTILE * 2, f"{HOSTILE} 1 2 3 4 0.78", f"{HOSTILE} 1 2 3 4 @fig-x 4 3 2 1", "@fig-x"
    )
    assert report.warnings == []


@every_layout
def test_prose_is_never_markup(to):
    phrases = [
        "It costs $5 and $10.",
        "If a<b and c>d, set <name> or <a, b> to x<y.",
        'A -- b // c /* d */ ~ #panic("x") @a <label> "q" \\',
        '#panic("y")',
    ]
    cells = ["- 2", "1.", "= 3", "/ a: b", "+ c"]
    table = "".join(f"| {cell} |\n" for cell in ["h", "-", *cells])
    prose = [*phrases[:3], f"```{{=typst}}\n{phrases[3]}\n```", table, "*a*.func() <b>bold</b>"]
    prose += ["Fill in <code> as `x`.", "<div>When p<q holds</div>"]
    report = Report(to, notebook_of(*prose))
    assert not report.lacks(*phrases, " ".join(cells), "a.func() bold")
    assert not report.lacks("Fill in <code> as x.", "When p<q holds")
    assert report.warnings == []


@pytest.mark.parametrize(
    "tex",
    [
        r"\text{#panic()}",
        r'\text{"#panic()"}',
        r'\text{\textbackslash" #panic() "}',
        r"\#panic()",
        r"\mathrm{panic}(1)",
        r"x \label{a>#panic()<b}",
        r"\boxed{\text{]#panic()[}}",
        r"\color{#panic()}{x}",
        r"\operatorname{a\#panic()}",
        r"\unknown ] #panic() \$ #panic()",
    ],
)
def test_math_cannot_run_typst(tex):
    assert "after" in Report("pdf", notebook_of(f"$${tex}$$ after")).text


@every_layout
def test_math_as_jupyter_reads_it(to):
    macros = nbformat.v4.new_markdown_cell(
        "$\n\\newcommand{\\OR}{{\\rm OR}}\n\\def\\half#1{{#1 \\over 2}}\n"
        "\\DeclareMathOperator{\\logit}{logit}\n$",
        metadata={"tags": ["remove-cell"]},
    )
    formulas = [
        "| a | b |\n| - | - |\n| $P(D|E)$ | kept |",
        "$ x_1 = 2 $ costs $5 and $10, or $y$. `$$`",
        r"$$A \cap B \perp\!\!\!\perp \partial C \tag{7}$$",
        "$$\na\n+ \\frac{b}{c}\n$$",
        "\\begin{align}\nx &= 1 \\\\\ny &= 2\n\\end{align}",
        r"$$\OR = \half{x} \\ \logit p = {\bf x} \rm abc$$",
        r"\\(\large z\\) and $\textcolor{red}{w}\ $",
    ]
    report = Report(to, notebook_of(macros, *formulas))
    assert report.warnings == []
    assert not report.lacks("kept", "costs $5 and $10, or", "∩", "(7)", "OR", "logit")
    assert "\\" not in report.text
    if to == "html":
        assert [len(report.page.select(name)) for name in ("math", "mfrac", "mtr")] == [9, 2, 4]
        assert "<script" not in report.content
    if to == "docx":
        assert len(report.word.element.xpath(".//m:oMath")) == 9


def test_math_in_a_pdf_is_not_confused_with_the_templates_names():
    report = Report("pdf", notebook_of(r"A $\widehat{\mathrm{OR}} + \mathsf{x} \quad 1$ B"))
    assert re.fullmatch(r"file name A \W*OR\W*\+ ?\w ?1 B Page 1 of 1", report.text)


def test_indented_code_is_not_math():
    report = Report("html", notebook_of("Code:\n\n    $a|b$\n\n1. Item\n\n    $ c^2 $"))
    assert (report.page.pre.text, len(report.page.select("math"))) == ("$a|b$", 1)


def test_unreadable_math_is_shown_as_typed():
    report = Report("pdf", notebook_of("Text", r"$\nosuch{x}$"))
    assert r"$\nosuch{x}$" in report.text
    assert report.warnings[0].startswith(r"Cell 2: the math $\nosuch{x}$")


def test_an_array_keeps_its_rules():
    def strokes(notebook):
        return Report("pdf", notebook).pdf.pages[0].get_contents().get_data().split().count(b"S")

    ruled = notebook_of(r"$$\begin{array}{l|cc} & 1 & 2 \\ \hline 3 & 4 & 5 \\ \hline\end{array}$$")
    plain = notebook_of(r"$$\begin{array}{lcc} & 1 & 2 \\ 3 & 4 & 5\end{array}$$")
    assert strokes(notebook_of(r"$$\begin{array}{c|c|c|c} 1 & 2 \end{array}$$")) > strokes(plain)
    assert strokes(ruled) - strokes(plain) == 3
    column = r"$\begin{array}{c} 1 \\ 2 \end{array}$"
    assert "array" not in Report("pdf", notebook_of(*ruled.cells, column)).text
    page = Report("html", ruled).page
    assert [len(page.select(name)) for name in ("mtr", ".epi-below", ".epi-after")] == [2, 6, 2]


@pytest.mark.parametrize("name", ["c{}", "a_long_column_name_{}"])
def test_a_large_table_keeps_every_cell_on_the_page_and_repeats_its_header(name):
    numbers = np.arange(100_000, 100_720).reshape(60, 12)
    frame = pd.DataFrame(numbers, columns=[name.format(letter) for letter in "ABCDEFGHIJKL"])
    notebook, paper = notebook_of("Text.\n\n" * 20, displayed(frame)), PAPERS["a4"]
    found = []
    for page in Report("pdf", notebook).pdf.pages:
        starts = []
        words = page.extract_text(
            visitor_text=lambda text, cm, tm, *_, starts=starts: starts.append(cm[4] + tm[4])
        ).split()
        cells = [int(word) for word in words if re.fullmatch(r"100\d{3}", word)]
        assert {frame.columns[(cell - 100_000) % 12] for cell in cells} <= set(words)
        assert max(starts) < paper.width - paper.margin - 10
        found += cells
    assert sorted(found) == numbers.ravel().tolist()

    tables = Report("docx", notebook).word.tables
    texts = [text for table in tables for text in table._element.xpath(".//w:t/text()")]
    assert set(map(str, numbers.ravel())) <= set(texts)
    for table in tables:
        assert table.rows[0]._tr.xpath("w:trPr/w:tblHeader")
        assert len(table._element.xpath("w:tr/w:trPr/w:cantSplit")) == 61
        assert sum(column.width.pt for column in table.columns) <= paper.line + 1


@every_layout
def test_tables_of_odd_shapes(to):
    grouped = epi.datasets.oswego().groupby(["sex", "ill"])[["age"]].agg(["min", "max"])
    nested = (
        "<table><tr><td><table><tr><td>inner</td></tr></table></td><td>beside</td></tr></table>"
    )
    ragged = "<table></table><table><tr><td colspan=x>one<tr><td>two<td rowspan=9>three</table>"
    long = pd.DataFrame({"word": ["x" * 45], "text": ["some words " * 4]})
    cells = [grouped, {"text/html": nested + ragged}, long, pd.DataFrame()]
    report = Report(to, notebook_of(*map(displayed, cells)))
    first = " ".join(map(str, grouped.iloc[0]))
    assert not report.lacks(
        f"sex ill min max F N {first} Y", "inner beside one two three", "x" * 45
    )


def test_a_wide_picture_fills_the_line_in_word():
    (shape,) = Report("docx", notebook_of(displayed(plotted(size=(2000, 500))))).word.inline_shapes
    assert (round(shape.width.pt), round(shape.height.pt)) == (471, 118)


def test_figures_are_not_split_across_pages():
    widget, tall = shown(epi.OddsRiskGap()), displayed(plotted(size=(300, 3000)))
    notebook = notebook_of("Text.\n\n" * 22, widget, tall)
    pages = Report("pdf", notebook, methods=False).pdf.pages
    assert [len(page.images) for page in pages] == [0, 0, 1]
    assert "risk" not in pages[0].extract_text()
    assert re.search("risk ratio.*Settings.*Figure.1", pages[1].extract_text(), re.DOTALL)
    assert re.search("Figure.2", pages[2].extract_text())

    word = Report("docx", notebook, methods=False).word
    paragraphs = word.element.xpath(".//w:p[w:pPr/w:pStyle/@w:val='Finding']/following::w:p")
    for paragraph in paragraphs:
        by_style = word.styles.element.get_by_id(paragraph.style).pPr.keepNext_val
        is_kept = by_style if paragraph.pPr.keepNext_val is None else paragraph.pPr.keepNext_val
        if paragraph.style != "Figure":  # The page may end under a widget's charts.
            assert bool(is_kept) == (paragraph.style != "ImageCaption")
    assert word.inline_shapes[-1].height.pt < PAPERS["a4"].height - 2 * PAPERS["a4"].margin


@every_layout
def test_footnotes_links_and_folds(to):
    first = "# One[^a]\n\nSee [up](#nowhere), two[^b].\n\n[^a]: First note."
    second = "Three[^a]\n\n[^a]: Third note.\n\n[^b]: Second note.\n\n[^c]: Unused.\n\n---\n\n"
    second += "<details><summary>Q</summary>\n\nHidden.\n\n</details>"
    report = Report(to, notebook_of(first, "```\nan unclosed fence", second))
    assert not report.lacks("First note.", "Second note.", "Third note.", "Q Hidden.")
    assert "[^" not in report.text
    assert to == "html" or "↩" not in report.text
    assert to == "docx" or not report.lacks("One1 See up, two2.", "Three3")
    assert [warning[:25] for warning in report.warnings] == ["Cell 3: the footnote [^c]"]


@every_layout
def test_only_images_on_this_computer_are_included(to, tmp_path):
    (tmp_path / "my 图.png").write_bytes(picture("red"))
    (tmp_path / "b.webp").write_bytes(picture("green", kind="WEBP"))
    (tmp_path / "cut.png").write_bytes(picture()[:50])
    (tmp_path / "private.png").write_text("a password")
    svg = '<svg xmlns="http://www.w3.org/2000/svg"><image href="private.png"/></svg>'
    (tmp_path / "link.svg").write_text(svg)
    cell = nbformat.v4.new_markdown_cell(
        "![a](<my 图.png>) ![b](b.webp) ![c](attachment:c.png) "
        "![d](private.png) ![e](cut.png) ![f](link.svg) ![g](.) <script>alert(1)</script>",
        attachments={"c.png": {"image/png": base64.b64encode(picture("blue")).decode()}},
    )
    report = Report(to, notebook_of(cell), tmp_path)
    assert report.picture_count == 3
    assert not report.lacks(*(f"[Image not included: {name}]" for name in "defg"))
    assert not re.search("password|alert", report.text)
    assert [warning[:7] for warning in report.warnings] == ["Cell 1:"] * 5


@every_layout
def test_nothing_is_fetched(to):
    requests = []

    class Counter(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_error(404)

    with http.server.HTTPServer(("127.0.0.1", 0), Counter) as server:
        threading.Thread(target=partial(server.serve_forever, 0.01)).start()
        url = f"http://127.0.0.1:{server.server_port}/x.png"
        cells = [
            f"![a]({url})",
            f'<iframe src="{url}"></iframe>',
            f'<svg width="9" height="9"><image href="{url}"/></svg>',
            displayed(bars(url)),
            displayed(bars("cases.csv")),
            displayed(alt.Chart(FRAME).mark_image().encode(url=alt.value(url))),
        ]
        try:
            report = Report(to, notebook_of(*cells))
        finally:
            server.shutdown()
    assert requests == []
    assert [warning[:7] for warning in report.warnings] == [f"Cell {n}:" for n in range(1, 7)]


@every_layout
def test_ordinary_outputs(to):
    figure = displayed(plotted())
    leftover = {"text/plain": "[<matplotlib.lines.Line2D at 0x7f>]"}
    figure.outputs.insert(0, nbformat.v4.new_output("execute_result", leftover, execution_count=1))
    failure = printed()
    failure.outputs = [nbformat.v4.new_output("error", traceback=["\x1b[31mKeyError\x1b[0m: 1"])]
    colab = (
        '<div class="colab-df-container"><table><tr><td>Colab</td></tr></table><button><svg></svg>'
        '</button><style>a {}</style><script>f()</script><p style="display: none">Unseen</p></div>'
    )
    cells = [
        displayed(FRAME),
        displayed(bars(FRAME)),
        figure,
        printed("10%\r", "100%\n<printed>"),
        failure,
        displayed({"text/html": colab}),
        displayed(
            {"application/json": {"a": 1}, "text/plain": "<IPython.core.display.JSON object>"}
        ),
        '<svg viewBox="0 0 9 9"><circle r="4"/></svg>',
    ]
    report = Report(to, notebook_of(*cells))
    assert not report.lacks("1 Ely 29", "Figure 2 100% <printed> KeyError: 1", 'Colab { "a": 1 }')
    assert not re.search("<Figure>|Line2D|Unseen|object", report.text)
    assert (report.picture_count, report.warnings) == (1 if to == "pdf" else 3, [])
    assert to == "docx" or "Cases by town" in chart_labels(report)


@pytest.mark.parametrize(
    "data",
    [
        {"text/plain": "<Figure size 640x480 with 1 Axes>"},
        {"text/plain": "alt.Chart(...)"},
        {"text/plain": "Figure({'data': []})", "application/vnd.plotly.v1+json": {}},
        {"text/plain": "<folium.Map at 0x1>", "text/html": "<script>draw()</script>"},
        {"text/plain": "<Chart>", "application/vnd.vegalite.v5+json": {"mark": "nothing"}},
        {"text/plain": "<SVG>", "image/svg+xml": "<svg <"},
    ],
)
def test_no_repr_stands_in_for_a_figure(data):
    report = Report("html", notebook_of("Text.", displayed(data)))
    assert re.search(r"Text\. \[(Not shown here|Image not included)", report.text)
    assert data["text/plain"] not in report.text
    assert [warning[:7] for warning in report.warnings] == ["Cell 2:"]


def test_pictures_of_one_size_each_keep_their_place_in_word():
    pngs = []
    for color in ("red", "blue", "red"):
        Image.new("RGB", (30, 20), color).save(file := io.BytesIO(), "PNG")
        pngs.append(file.getvalue())
    document = _converted("".join(f'<p><img src="{data_url("image/png", p)}"></p>' for p in pngs))
    shown = document.element.body.xpath(".//a:blip/@r:embed")
    assert [document.part.related_parts[name].blob for name in shown] == pngs
