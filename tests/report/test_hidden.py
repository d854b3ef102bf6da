"""What a notebook hides is nowhere in a report's file."""

import re

import pandas as pd
import pytest
from report.read_back import Report, displayed, every_format
from support import notebook_of

HIDING = [
    *("display: none", "DISPLAY : None !important", "visibility: hidden", "visibility: collapse"),
    *("opacity: 0", "opacity: 1%", "filter: opacity(0)", "filter: blur(6px)"),
    *("color: transparent", "color: #0000", "color: rgba(9, 9, 9, 0)", "color: hsl(0 0% 0% / 0)"),
    *("color: white", "background: black", "color: #f00; background-color: rgb(254, 1, 0)"),
    *("color: navy; background: currentColor", "-webkit-text-fill-color: transparent"),
    *("color: var(--jp-layout-color0)", "--a: none; display: var(--b, var(--a))"),
    *("font-size: 0", "font-size: 0.01em", "font: 0/0 a", "transform: scale(0)"),
    *("height: 0; overflow: hidden", "max-width: 0px; overflow: clip", "text-indent: -9999px"),
    *("position: absolute; left: -10000px", "clip: rect(0, 0, 0, 0)", "clip-path: inset(50%)"),
    "content-visibility: hidden",
]
ROW = '<table id="t"><tr><td>seen<td class="a" data-small="yes" headers="SECRET">SECRET</table>'
SHEETS = [
    "#t tbody td:nth-child(2) { display: none }",
    "td + td { display: none }",
    "[data-small=yes] { display: none }",
    "td:not(:first-child) { display: none }",
    "tr:has(.a) > :is(.a, .b) { display: none }",
    "#t .a { display: none } td.a { display: table-cell }",
    ".a { display: none !important } #t .a { display: table-cell }",
    "@media screen and (min-width: 600px) { .a { display: none } }",
    "#t { .a { display: none } }",
    ".jp-RenderedHTMLCommon .a { display: none }",
    ":root { --ink: #fff0 } .a { color: var(--ink) }",
    "tr { background: #036 } td { color: #036 } td:first-child { color: white }",
    "table { visibility: hidden } td:first-child { visibility: visible }",
]
MARKUP = [
    "seen <span hidden>SECRET</span><!-- SECRET --><template>SECRET</template>",
    'seen <font color="#FFFFFF">SECRET</font> <input type="hidden" value="SECRET">',
    '<table><tr><td>seen<td bgcolor="black">SECRET</table>',
    '<table><col><col style="visibility: collapse"><tr><td>seen<td>SECRET</table>',
    'seen <a href="https://example.org/SECRET" style="opacity: 0"><img alt="SECRET"></a>',
    'seen <svg style="display: none"><text>SECRET</text></svg>',
    '<svg><text visibility="hidden">SECRET</text></svg> seen',
    '<svg><g style="opacity:0"><text>SECRET</text></g></svg> seen',
    'seen <my-note data-private style="display: none">SECRET</my-note>',
    r"seen $\phantom{SECRET} \color{white}{SECRET}$ $\textcolor{white}{SECRET}$",
    "<select><option>seen<option>SECRET</select>",
]


def html(text):
    return displayed({"text/html": text})


def styled(style):
    frame = pd.DataFrame({"ward": ["seen"], "initials": ["SECRET"]})
    return displayed(frame.style.map(lambda _: style, subset="initials"))


@every_format
def test_nothing_hidden_is_in_the_file(to):
    tips = pd.DataFrame({"a": ["seen"]}).style.set_tooltips(pd.DataFrame({"a": ["SECRET"]}))
    cells = [
        *map(styled, HIDING),
        *(f'seen <span style="{style}"><b>SECRET</b></span>' for style in HIDING),
        *(html(markup) for markup in MARKUP),
        *MARKUP,
        displayed(tips),
    ]
    report = Report(to, notebook_of(*cells))
    assert b"SECRET" not in report.body_bytes
    assert "SECRET" not in "".join(report.text.split())
    assert report.text.count("seen") == len(cells)


@pytest.mark.parametrize("sheet", SHEETS)
def test_a_sheet_holds_for_other_cells_even_if_its_own_is_removed(sheet):
    styles = displayed({"text/html": f"<style>{sheet}</style>"}, tags=["remove-cell"])
    report = Report("html", notebook_of(html(ROW), styles))
    assert (report.text, report.warnings) == ("file name Table 1 seen", [])
    assert "SECRET" not in report.content


@pytest.mark.parametrize(
    "markup",
    [
        "<style>@media print { p { display: none } } p:hover { opacity: 0 }</style><p>seen</p>",
        '<style>p { display: none }</style><p style="display: block">seen</p>',
        "<style>p { display: block }</style><p hidden>seen</p>",
        "<!-- <style>p { display: none }</style> --><p>seen</p>",
        '<div style="background: navy"><p style="color: white">seen</p></div>',
        '<p style="background: linear-gradient(navy, teal); color: #fff">seen</p>',
        '<p style="font-size: 0"><span style="font-size: 12px">seen</span></p>',
        '<p style="color: red; background: green; opacity: .5; width: 0">seen</p>',
        '<style>p { visibility: hidden } p::after { content: "seen"; visibility: visible }</style>'
        "<p>2</p>",
    ],
)
def test_what_can_be_seen_stays(markup):
    report = Report("html", notebook_of(html(markup)))
    assert (report.text, report.warnings) == ("file name seen", [])
    assert "#ffffff" not in str(report.page)


def test_where_the_report_cannot_be_sure_it_warns():
    cells = [
        html("<style>p:future(2) { display: none }</style>"),
        html('<p style="color: white">Made for a dark theme.</p>'),
        displayed({"text/plain": "SECRET"}, jupyter={"outputs_hidden": True}),
        displayed({"text/html": f"{ROW}<script>hide()</script>", "text/latex": "SECRET"}),
    ]
    report = Report("html", notebook_of(*cells))
    assert sorted(warning[:7] for warning in report.warnings) == [f"Cell {n}:" for n in range(1, 5)]
    assert not re.search("SECRET|dark theme", report.text)


def test_bars_behind_cells_are_not_dropped_in_silence():
    counts = pd.DataFrame({"cases": [12, 345]})
    bars, shades = (
        Report("html", notebook_of(displayed({"text/html": style.to_html()})))
        for style in (counts.style.bar(), counts.style.background_gradient())
    )
    assert "345" in bars.text
    (warning,) = bars.warnings
    assert warning.startswith("Cell 1: bars")
    assert shades.warnings == []
