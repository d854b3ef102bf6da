"""A report shows what JupyterLab shows. Each notebook in cases/ starts with its right result."""

import json
import re
from functools import cache
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from report.read_back import Report, displayed, every_format, every_layout, printed
from support import notebook_of

from epiwidgets.report.notebook.delimiters import DOLLAR, math_spans
from epiwidgets.report.notebook.file import parse_notebook, read_notebook
from epiwidgets.report.notebook.printed import without_warnings

CASES = Path(__file__).with_name("cases")


@cache
def case(name, to):
    """Without the sentence that gives the right result, which would pass for it."""
    notebook = read_notebook(CASES / f"{name}.ipynb")
    for cell in notebook.cells:
        cell.source = cell.source.partition("**Right result")[0]
    return Report(to, notebook)


def formula_count(report):
    if report.to == "docx":
        return len(report.word.element.xpath(".//m:oMath"))
    return len(report.page.select("math"))


@every_format
@pytest.mark.parametrize(
    ("name", "ending"),
    [
        ("empty-svg", "BEFORE AFTER"),
        ("equation-references", r"\(1\) See \(1\) and \(1\)\. .*\(2\) See Equation 2\."),
        ("hidden-column", "ward days 0 A 3 1 B 8 Table 2. .* blanked ward deaths 0 A 31 1 B"),
        ("quarto-header", "^13-quarto-header"),
        ("r-vector", "vector 12 7 30 4"),
        ("warning-false", "false kept"),
    ],
)
def test_the_text_of_a_case(name, ending, to):
    report = case(name, to)
    assert re.search(rf"{ending}( Page 1 of 1)?$", report.text)
    assert (report.warnings, report.picture_count) == ([], 0)
    assert not re.search(rb"HIDDEN|initials|/home/|<ol|w:numPr", report.body_bytes)


@every_format
@pytest.mark.parametrize(("name", "count"), [("math-delimiters", 6), ("math-inside-html", 8)])
def test_every_formula_of_a_case_is_typeset(name, count, to):
    report = case(name, to)
    assert (report.warnings, re.findall(r"[$\\]", report.text)) == ([], [])
    if to == "pdf":
        assert report.text.count("\N{MATHEMATICAL ITALIC CAPITAL R}") >= 2
    else:
        assert formula_count(report) == count


@every_format
@pytest.mark.parametrize(("name", "words"), [("mermaid", "Mermaid.*source"), ("plotly", "Plotly")])
def test_a_case_that_cannot_be_drawn_names_its_cell_and_a_remedy(name, words, to):
    (warning,) = case(name, to).warnings
    assert re.match(rf"Cell 2: .*{words}.*(PNG|png)", warning)


@every_format
def test_a_highlighted_cell_is_red_and_bold(to):
    report = case("styler-highlight", to)
    if to == "pdf":
        page, fonts = report.pdf.pages[0], {}
        page.extract_text(visitor_text=lambda text, _, __, f, ___: fonts.update({text.strip(): f}))
        assert ["Bold" in fonts[rate]["/BaseFont"] for rate in ("South", "48")] == [False, True]
        assert page.get_contents().get_data().count(b"1 0 0 scn") == 1
    elif to == "docx":
        for marked in ("w:tcPr/w:shd/@w:fill='FF0000'", "w:tcPr/w:shd and .//w:b"):
            assert report.word.element.xpath(f".//w:tc[{marked}]//w:t/text()") == ["48"]
    else:
        (cell,) = report.page.select("[style*='background-color:#ff0000'][style*=bold]")
        assert cell.text == "48"


@every_format
def test_a_cell_is_as_wide_as_its_longest_line(to):
    text = case("line-breaks-split-table", to).text
    assert "(1) (2) (3) (4) (5) (6) Smoker" in text
    assert "Continued" not in text


@every_format
def test_a_groups_label_is_beside_the_first_row_of_a_page(to):
    report = case("group-label-next-page", to)
    if to == "pdf":
        assert re.match(r"county age deaths\s+Cedar [1-8]\d-", report.pdf.pages[1].extract_text())
        assert [report.text.count(name) for name in ("Birch", "Cedar")] == [1, 2]
    elif to == "docx":
        labels = report.word.element.xpath(".//w:tr/w:tc[1]//w:t/text()")
        assert labels[1:] == [n for n in ("Alder", "Birch", "Cedar", "Dogwood") for _ in range(18)]
    else:
        assert [cell["rowspan"] for cell in report.page.select("[rowspan]")] == ["18"] * 4


@pytest.mark.parametrize(
    ("markdown", "found"),
    [
        ("It costs $5 and $10, or $5-$10, or US$ 5 and US$ 10.", []),
        ("Pay 5$ or 10$. Cost ($) and gain ($).", []),
        ("| $5 | $10 |\n| in $ | $3 |", []),
        ("It is $5, and the odds are $p$.", ["p"]),
        (r"It is $5 for each \alpha and $x$.", ["x"]),
        (
            r"$2 \times 2$ or $2x$, $\pm$2, $<$5, $ 1 - p $",
            [r"2 \times 2", "2x", r"\pm", "<", " 1 - p "],
        ),
        (r"$\text{if $x$}$ \$y\$", [r"\text{if $x$}"]),
        ("$a\n\nb$", []),
        ("`$a$` ```x``` $b$\n```\n$c$\n```\n<code>$d$</code>", ["b"]),
        ("> $$\n> a > b\n> $$", ["\na > b\n"]),
        (r"\(a\) \\(b\\) \\[c\\]", ["b", "c"]),
    ],
)
def test_where_math_is(markdown, found):
    spans = math_spans(markdown, is_markdown=True)
    assert [span.tex for span in spans if span.tex != DOLLAR] == found


def test_math_in_outputs_and_what_only_looks_like_it():
    cells = [
        r"\$3 and \\$4, [a](https://example.org/?$a=b&$c=d)",
        '<div style="display: none">$\\newcommand{\\RR}{\\mathrm{RR}}$</div>',
        displayed({"text/latex": r"\[\RR\] and \(a<b\)"}),
        displayed(pd.DataFrame({"cost": ["$5", "$5 to $10"], r"$\beta$": [1, 2]})),
        displayed({"text/html": r'<p class="tex2jax_ignore">$\alpha$</p>'}),
        printed("$x$"),
    ]
    report = Report("html", notebook_of(*cells))
    assert report.text.endswith(
        r"$3 and $4, a RR and a<b Table 1 cost β 0 $5 1 1 $5 to $10 2 $\alpha$ $x$"
    )
    assert (report.page.a["href"], report.warnings) == ("https://example.org/?$a=b&$c=d", [])


@every_layout
def test_equations_are_numbered_around_their_tags(to):
    cells = [
        r"First \eqref{c}, then $\ref{b}$, $x \overset{\eqref{a}}{=} y$ and \eqref{gone}.",
        r"\begin{align} a &= 1 \label{a} \\ u &= 2 \nonumber \\ b &= 3 \label{b} \end{align}",
        r"$$c = 4 \tag{2} \label{c}$$",
        r"An unclosed $\frac{1}{2} here.",
    ]
    report = Report(to, notebook_of(*cells))
    assert not report.lacks("First (2), then 3,")
    assert re.findall(r"\((.)\)", report.text) == list("21?132")
    assert [warning[:22] for warning in report.warnings] == [
        r"Cell 4: $\frac{1}{2} l",
        "Cell 1: no equation of",
    ]


def test_a_formula_with_blanks_is_typeset():
    report = Report(
        "pdf",
        notebook_of(r"$\frac{}{} + \frac{a}{} + \text{95% CI} \unicode{x2AEB} \hbox{a}\mkern-9mu$"),
    )
    assert (report.lacks("95% CI"), report.warnings) == ([], [])


WARNINGS = (
    "/home/ann/my project/fit.py:3: ConvergenceWarning: It failed.\nSee:\n    the manual\n  fit()\n"
    "50 rows read\n"
    "C:\\Users\\ann\\AppData\\Local\\Temp\\ipykernel_1\\2.py:1: FutureWarning: Old.\n  old()\n"
    "<ipython-input-3-ab>:2: RuntimeWarning: Zero.\n"
    "/home/ann/load.py:9: DataWarning: Check sex.\n  epi.tabulate(rows)\n"
    "Warning message in glm(y ~ x):\n“fitted probabilities\nof 0”\n"
)


@pytest.mark.parametrize(
    ("wanted", "kept"),
    [
        (None, "50 rows read\nDataWarning: Check sex.\n"),
        (False, "DataWarning: Check sex.\n"),
        (
            True,
            "ConvergenceWarning: It failed.\nSee:\n    the manual\n50 rows read\n"
            "FutureWarning: Old.\nRuntimeWarning: Zero.\nDataWarning: Check sex.\n"
            "Warning message in glm(y ~ x):\n“fitted probabilities\nof 0”\n",
        ),
    ],
)
def test_no_warning_keeps_its_path(wanted, kept):
    assert without_warnings(WARNINGS, is_error_stream=True, wanted=wanted) == kept


@pytest.mark.parametrize(
    ("header", "source", "options", "is_shown"),
    [
        ("", "", {}, False),
        ("", "", {"warnings": True}, True),
        ("", "#| warning: TRUE", {}, True),
        ("", "#| warning: false", {"warnings": True}, False),
        ("---\nexecute:\n  warning: true\n---", "", {}, True),
    ],
)
def test_warnings_are_shown_when_asked_for(header, source, options, is_shown):
    cell = printed(WARNINGS)
    cell.source, cell.outputs[0].name = source, "stderr"
    report = Report("html", notebook_of(header, cell), **options)
    assert ("It failed." in report.text) == is_shown
    assert report.page.select_one(".epi-warning").text == "Warning: Check sex."
    assert not re.search(r"[/\\]ann", report.content)


def test_what_a_later_version_of_the_format_adds_gives_a_warning():
    saved = json.loads(nbformat.writes(notebook_of("Text.", printed("kept"))))
    saved["nbformat_minor"] = 99
    saved["cells"][1]["outputs"].append({"output_type": "hologram"})
    saved["cells"].append({"cell_type": "poll", "metadata": {}, "source": "Which?", "id": "p"})
    report = Report("html", parse_notebook(json.dumps(saved)))
    assert "Text. kept [Not shown here: an output of the unknown type 'hologram'" in report.text
    assert [warning[:7] for warning in report.warnings] == ["Cell 2:", "Cell 3:"]
