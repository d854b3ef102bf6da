"""Front matter, contents, numbering, tags, the methods section and templates."""

import re
from importlib.metadata import version

import nbformat
import pandas as pd
import pytest
from report.read_back import Report, displayed, every_format, every_layout, picture, plotted
from support import ROOT, notebook_of

import epiwidgets as epi
from epiwidgets.core.citations import METHODS_MIME_TYPE, usage

SECTIONS = ["# The title\n\nIntro.", "## One", "### Deep\n\n#### Deeper", "## Two"]
PARAGRAPH = "Those who ate the ice cream fell ill more often. " * 8 + "\n\n"
FRAME = pd.DataFrame({"town": ["Ayr", "Ely"], "cases": [17, 29]})


def result(*methods, notes=(), sources=(), **metadata):
    data = {"text/plain": "2.00", METHODS_MIME_TYPE: usage(methods, notes, sources)}
    return displayed(data, **metadata)


@every_format
def test_front_matter(to):
    authors = [{"name": "Ada Okafor", "affiliation": "County"}, {"name": "Li"}]
    about = {"title": "Supper", "authors": authors, "date": "May 2026", "abstract": "Many *ill*."}
    report = Report(to, notebook_of("# Background", "Text.", **about))
    assert report.text.startswith(
        "Supper Ada Okafor (County), Li May 2026 Abstract Many ill. Background Text."
    )
    if to == "pdf":
        assert (report.pdf.metadata.title, report.pdf.metadata.author[:3]) == ("Supper", "Ada")
    if to == "docx":
        assert report.word.core_properties.title == report.word.paragraphs[0].text == "Supper"
        assert report.word.paragraphs[0].style.name == "Title"


@pytest.mark.parametrize(
    ("cells", "metadata", "text"),
    [
        (["# A *b*\n\nText."], {}, "A b Text."),
        (["Text.", "## A"], {}, "A Text."),
        (["# A", "Text."], {"title": "A"}, "A Text."),
        (["Text."], {}, "file name Text."),
        (
            ["---\ntitle: 'A: b'\nauthor: No\ndate: 2026-05-01\n---\nText."],
            {},
            "A: b No 2026-05-01 Text.",
        ),
        ([nbformat.v4.new_raw_cell("---\ntitle: A\n---")], {"title": "B"}, "A"),
        (["---\nText.\n\n---"], {}, "file name Text."),
    ],
)
def test_where_the_title_comes_from(cells, metadata, text):
    report = Report("html", notebook_of(*cells, **metadata))
    assert (report.text, report.warnings) == (text, [])


@pytest.mark.parametrize(
    ("cell", "layout", "message"),
    [
        ("---\ntitle: a: b\n---", {}, "not valid YAML"),
        ("", {"papr": "a4"}, "Did you mean 'paper'"),
        ("", {"paper": "a5"}, "Choose from a4, letter"),
        ("", "letter", "names and values"),
    ],
)
def test_bad_options_are_refused(cell, layout, message):
    with pytest.raises(epi.InputError, match=message):
        Report("html", notebook_of(cell, epiwidgets=layout))


@every_layout
def test_contents(to):
    text = Report(to, notebook_of(*SECTIONS), contents=True).text
    assert re.fullmatch(r"The title Contents One.+Deep.+Two.+Intro\. One Deep Deeper Two.*", text)
    assert text.count("Deeper") == 1


def test_only_a_long_report_has_contents_unless_asked():
    def pages_and_contents(paragraphs, **options):
        report = Report("pdf", notebook_of(*SECTIONS, PARAGRAPH * paragraphs), **options)
        return len(report.pdf.pages), "Contents" in report.text

    assert pages_and_contents(30) == (3, False)
    assert pages_and_contents(80) == (7, True)
    assert not pages_and_contents(80, contents=False)[1]


def test_words_contents_have_the_pages_that_libreoffice_finds():
    cells = [cell for name in "ABCD" for cell in (f"## {name}", PARAGRAPH * 19)]
    word = Report("docx", notebook_of("# T", *cells)).word
    entries = [p.text for p in word.paragraphs if p.style.name == "toc 1"]
    assert entries == ["A\t1", "B\t2", "C\t4", "D\t6"]
    assert word.settings.element.xpath("w:updateFields")


def test_a_heading_stays_with_its_table():
    """Each section starts a line lower on its page, and some tables are longer than a page."""
    cells = []
    for lines in range(30, 39):
        table = pd.DataFrame({"n": [f"row{lines}"] * (4 if lines % 2 else 30)})
        cells += ["<hr>", "Text.\n\n" * lines, f"## Head{lines}", displayed(table)]
    pages = Report("pdf", notebook_of("# T", *cells), contents=False).pdf.pages
    for text in (page.extract_text() for page in pages):
        assert set(re.findall(r"Head(\d+)", text)) <= set(re.findall(r"row(\d+)", text))


@pytest.mark.parametrize("strata", [14, 34])
def test_no_page_is_half_empty_before_a_widget_and_no_caption_stands_alone(strata):
    """More text comes before each widget, so that they start all over the page."""
    widget = epi.StratifiedExplorer([[20 + n, 30, 25, 40] for n in range(strata)])
    cells = [c for lines in range(3, 24, 2) for c in ("Text.\n\n" * lines, displayed(widget))]
    pages = Report("pdf", notebook_of("# T", *cells), methods=False).pdf.pages
    for page in pages[:-1]:
        assert lowest_line(page) < page.mediabox.height / 2
    assert not any(page.extract_text().startswith("Figure") for page in pages)


def lowest_line(page):
    """Its height above the foot of the page, the page number aside."""
    heights = []

    def note(text, outer, inner, *_):
        if text.strip():
            heights.append(outer[5] + inner[5] * outer[3])

    page.extract_text(visitor_text=note)
    return min(height for height in heights if height > 55)


def test_every_link_within_a_page_leads_somewhere():
    links = "[a](#Two) [b](#deep) [c](#nowhere) [d](#mine) <a id='mine'></a>[^n]\n\n[^n]: Note."
    page = Report("html", notebook_of(*SECTIONS, links), contents=True).page
    targets = {link.text: page.find(id=link["href"][1:]) for link in page.select("a[href]")}
    assert None not in targets.values()
    assert [targets[name].text for name in ("a", "b", "One", "d")] == ["Two", "Deep", "One", ""]
    assert "c" not in targets


@pytest.mark.parametrize(
    ("saved", "asked", "size"),
    [
        ({}, None, (595, 842)),
        ({"paper": "Letter"}, None, (612, 792)),
        ({"paper": "letter"}, "a4", (595, 842)),
    ],
)
def test_paper_and_page_numbers(saved, asked, size):
    notebook = notebook_of("Line.\n\n" * 50, epiwidgets=saved)
    pages = Report("pdf", notebook, paper=asked).pdf.pages
    assert (round(pages[0].mediabox.width), round(pages[0].mediabox.height)) == size
    assert "Page 2 of 2" in pages[1].extract_text()
    section = Report("docx", notebook, paper=asked).word.sections[0]
    assert (round(section.page_width.pt), round(section.page_height.pt)) == size
    assert section.footer._element.xpath(".//w:fldSimple/@w:instr") == ["PAGE"]


@every_format
def test_captions_and_references(to, tmp_path):
    (tmp_path / "map.png").write_bytes(picture())
    notebook = notebook_of(
        "See @fig-curve, [@fig-map], @tbl-towns and @tbl-typed; `@fig-map`, me@fig-map, @fig-gone.",
        displayed(plotted(), '#| tags: ["remove-cell"]\nx'),
        displayed(plotted(), '#| label: fig-curve\n#| fig-cap: "Onset: *by* hour"\nplot()'),
        "![The hall](map.png){#fig-map}\n\n![A logo](map.png)",
        displayed(FRAME, **{"label": "tbl-towns", "tbl-cap": "Towns, as in @fig-map"}),
        "| a |\n| - |\n| 1 |\n\n: Typed {#tbl-typed}\n\n| plain |\n| - |\n| 2 |",
        displayed(FRAME.style.set_caption("Styled")),
        displayed(epi.TwoByTwo(1, 2, 3, 4)),
        displayed({"text/plain": "3"}, "#| fig-cap: Lost"),
    )
    report = Report(to, notebook, tmp_path, exclude_input=False)
    assert not report.lacks(
        "See Figure 1, Figure 2, Table 1 and Table 2; @fig-map, me@fig-map, @fig-gone.",
        "Figure 1. Onset: by hour",
        "Figure 2. The hall",
        "Table 1. Towns, as in Figure 2",
        "Table 2. Typed",
        "Table 3. Styled",
        "Table 4. Cohort study",
    )
    assert not re.search(r"Figure 3|Table 5|#\||\{#", report.text)
    assert report.warnings == [
        "Cell 9: a fig-cap has no figure to go with.",
        "Cell 1: @fig-gone refers to no figure or table of the report.",
    ]


def test_word_has_real_tables_equations_and_fields():
    body = Report(
        "docx",
        notebook_of(*SECTIONS, r"$$\frac{a}{b}$$ One[^a]" "\n\n[^a]: Note.", displayed(FRAME)),
        contents=True,
    ).word
    assert [cell.text for cell in body.tables[0].rows[2].cells] == ["1", "Ely", "29"]
    assert [p.text for p in body.paragraphs if p.style.name == "Heading 1"] == ["One", "Two"]
    for path in (
        "m:oMathPara//m:f",
        "w:footnoteReference",
        "w:fldSimple",
        "w:instrText[contains(., 'TOC')]",
    ):
        assert len(body.element.xpath(f".//{path}")) == 1, path
    names = [style.name.lower() for style in body.styles]
    assert len(names) == len(set(names))
    used = set(body.element.xpath(".//w:pStyle/@w:val | .//w:rStyle/@w:val | .//w:tblStyle/@w:val"))
    assert used <= {style.style_id for style in body.styles}
    anchors = set(body.element.xpath(".//w:hyperlink/@w:anchor"))
    assert len(anchors) == 3
    assert anchors <= set(body.element.xpath(".//w:bookmarkStart/@w:name"))


@every_layout
def test_code_and_tags(to):
    def cell(number, *tags):
        return displayed({"text/plain": f"out{number}"}, f"code{number}", tags=list(tags))

    tagged = [cell(1), cell(2, "remove-input"), cell(3, "remove-output"), cell(4, "remove-cell")]
    notebook = notebook_of(*tagged, displayed({"application/x-other": "x"}))
    report = Report(to, notebook, exclude_input=False)
    assert re.findall(r"(?:code|out)\d", report.text) == ["code1", "out1", "out2", "code3"]
    assert [warning[:7] for warning in report.warnings] == ["Cell 5:"]
    assert re.findall(r"(?:code|out)\d", Report(to, notebook).text) == ["out1", "out2"]


@every_format
def test_the_methods_are_those_of_the_results_shown(to):
    notebook = notebook_of(
        "# T\n\n## Supper",
        result("mh-odds_ratio", "cmh", notes=["3 rows <b> were left out."], sources=["Survey."]),
        result("wilson", notes=["Hidden."], tags=["remove-output"]),
        result("yates", tags=["remove-cell"]),
    )
    report = Report(to, notebook)
    assert not report.lacks(
        "The analysis uses the Mantel-Haenszel odds ratio with the Robins-Breslow-Greenland "
        "interval [1, 2] and the Cochran-Mantel-Haenszel test [1].",
        "Notes on “Supper”: 3 rows <b> were left out.",
        "Data for “Supper”: Survey.",
        "retrospective studies of disease. Journal",
        "doi:10.1093/jnci/22.4.719",
        f"SciPy {version('scipy')}",
        "last run on another computer",
        "only printed as text",
    )
    assert report.text.count("Mantel N, Haenszel W (1959)") == 1
    assert not re.search("Wilson|Hidden|Yates", report.text)
    assert "Haenszel" not in Report(to, notebook, methods=False).text


def test_calculators_and_widgets_leave_their_methods():
    explorer = epi.StratifiedExplorer(epi.datasets.ugdp(), measure="odds_ratio", weighting="woolf")
    haldane = epi.TwoByTwo(0, 10, 1, 999).odds_ratio(method="haldane")
    cells = map(displayed, [explorer, epi.datasets.kidney_stones(), haldane])
    text = Report("html", notebook_of(*cells)).text
    section = text.partition("Methods and sources")[2]
    assert re.search(r"the inverse-variance pooled estimate \[\d\][^;]* \(Figure 1\)", section)
    assert f"Data for Table 1: {epi.datasets.kidney_stones().citation}" in section
    assert all(words in section for words in ("and Haldane's correction", "Haldane JBS"))
    assert [text.count(note) for note in haldane.notes] == [1]


@every_layout
def test_a_source_and_a_note_are_printed_once(to):
    rows = pd.DataFrame({"age": ["25-34", "35-44"], "deaths": [30, 50], "people": [900, 800]})
    rows.attrs["citation"] = "The county's register"
    rates = epi.standardize(
        rows, age="age", events="deaths", population="people", standard="us-2000"
    )
    text = "".join(Report(to, notebook_of(displayed(rates))).text.split())
    said = [*rates.attrs["notes"], *rates.attrs["sources"]]
    assert len(said) > 2
    assert {text.count("".join(words.split())) for words in said} == {1}


def test_a_citation_that_an_older_notebook_saved_gets_its_title():
    old = "Mantel N, Haenszel W (1959). Journal of the National Cancer Institute 22:719-748."
    cell = result()
    cell.outputs[0].data[METHODS_MIME_TYPE]["methods"] = [
        {"name": "Old test", "citations": [old, "Else A (1900). Nature 1:1."]}
    ]
    page = Report("html", notebook_of(cell, result("cmh"))).page
    known, other = page.select(".epi-references li")
    assert known.a["href"] == "https://doi.org/10.1093/jnci/22.4.719"
    assert other.text == "Else A (1900). Nature 1:1."


@pytest.mark.parametrize(
    "saved", [[], "x", {"methods": [1], "notes": [], "sources": []}, {**usage([]), "notes": "ab"}]
)
def test_a_damaged_record_of_methods_gives_a_warning(saved):
    report = Report("html", notebook_of(displayed({"text/plain": "2", METHODS_MIME_TYPE: saved})))
    assert report.text == "file name 2"
    assert "record of its methods is damaged" in report.warnings[0]


@every_format
def test_the_template_in_the_manual(to, tmp_path, monkeypatch):
    manual = (ROOT / "docs/reports.md").read_text(encoding="utf-8")
    example = re.search(r"```jinja\n(.*?)```", manual, re.DOTALL)[1]
    files = dict(re.findall(r"^\| [\w ]+ \| `(index\.\S+)` \| `(\S+)` \|$", manual, re.MULTILINE))
    folder = tmp_path / "health-department"
    folder.mkdir()
    (folder / "logo.png").write_bytes(picture())
    for name, base in files.items():
        (folder / name).write_text(example.replace("epi_html/index.html.j2", base))
    monkeypatch.chdir(tmp_path)
    report = Report(to, notebook_of(*SECTIONS), template_name=folder.name)
    assert report.picture_count == 1
    assert report.text.startswith("County Health Department The title")
    if to == "pdf":
        assert re.search(rb"0 0\.4\d* 0\.2\d* scn", report.pdf.pages[0].get_contents().get_data())
    elif to == "docx":
        assert str(report.word.styles["Heading 1"].font.color.rgb) == "006633"
    else:
        assert "--epi-accent: light-dark(#006633" in report.content

    (folder / "logo.png").unlink()
    with pytest.raises(epi.InputError, match=r"logo\.png"):
        Report(to, notebook_of(), template_name=folder.name)


@pytest.mark.parametrize(
    ("types", "slides"),
    [
        ("slide - slide fragment notes skip subslide", [["T a b"], ["c", "d"], ["g"]]),
        ("- - - - - - -", [["T a"], ["b c"], ["d e f g"]]),
    ],
)
def test_slides_follow_the_metadata_or_else_the_headings(types, slides):
    sources = ["# T\n\na", "b", "c", "## d", "e", "f", "g"]
    cells = [
        nbformat.v4.new_markdown_cell(source, metadata={"slideshow": {"slide_type": kind}})
        for source, kind in zip(sources, types.split(), strict=True)
    ]
    page = Report("slides", notebook_of(*cells)).page
    page.select_one(".epi-step").insert(0, page.header)
    steps = [slide.select(".epi-step") for slide in page.select(".epi-slide")]
    assert [[" ".join(step.text.split()) for step in slide] for slide in steps] == slides
    assert [note.text.strip() for note in page.select(".epi-speaker")] == ["e"] * ("notes" in types)


def test_a_hidden_cell_passes_on_the_start_of_its_slide():
    start = displayed({}, slideshow={"slide_type": "slide"})
    page = Report("slides", notebook_of("# T", start, "a")).page
    assert [slide.text.strip() for slide in page.select(".epi-slide")] == ["T", "a"]
