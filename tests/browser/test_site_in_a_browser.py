"""The built site, offline and on a phone: the whole course, and the calculator."""

import pytest
from harness import Tab, link_of, number_box, numbers_in, paste, readout
from playwright.sync_api import expect
from support import HOSTILE, ROOT, notebook_of, save

import epiwidgets as epi
from epiwidgets.cli import main
from epiwidgets.report.site import command

PHONE = {"viewport": {"width": 390, "height": 760}, "has_touch": True}
OVERFLOW = "document.documentElement.scrollWidth - innerWidth"


@pytest.fixture
def visit(browser):
    """Open an address in a new phone, which may ask for nothing but files."""
    tabs = []

    def open_(address):
        tabs.append(Tab(browser, offline=True, **PHONE))
        tabs[-1].page.goto(address)
        return tabs[-1]

    yield open_
    for tab in tabs:
        tab.context.close()
        assert tab.errors == []
        assert all(address.startswith("file:") for address in tab.requests)


@pytest.fixture(scope="module")
def calculator(tmp_path_factory):
    folder = tmp_path_factory.mktemp("small")
    assert (
        main(["site", str(save(notebook_of("# One"), folder / "1.ipynb")), "-o", str(folder)]) == 0
    )
    return (folder / "calculator.html").as_uri()


def test_a_student_takes_the_whole_course(visit, executed, monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(command, "read_notebook", executed)
    monkeypatch.setattr(command, "run_notebook", lambda *_: None)
    assert main(["site", "-o", str(tmp_path / "built")]) == 0
    assert capsys.readouterr().err == ""
    site = (tmp_path / "built").rename(tmp_path / "any place #2")
    assert sum(path.stat().st_size for path in site.rglob("*")) <= 10e6
    files = {path.as_uri() for path in site.iterdir()}

    tab = visit((site / "index.html").as_uri())
    page, seen = tab.page, []
    entries = page.locator("main :is(li, td) a:not(.epi-to-slides)")
    listed, onward = entries.evaluate_all("links => links.map((link) => link.href)"), entries.first
    while onward.count():
        links = page.eval_on_selector_all("a[href]", "links => links.map((link) => link.href)")
        assert {link.partition("#")[0] for link in links if link.startswith("file:")} <= files
        with page.expect_navigation():
            onward.click()
        seen.append(page.url)
        for index in range(page.locator("[data-epiwidget]").count()):
            tab.widget(index)
        assert page.evaluate(OVERFLOW) <= 0, page.url
        onward = page.locator("a[rel=next]")
    _, *lessons = sorted(ROOT.glob("notebooks/*.ipynb"))
    assert sorted(seen) == [(site / f"{lesson.stem}.html").as_uri() for lesson in lessons]
    assert seen[: len(listed)] == listed

    page.goto(seen[0])
    widget = tab.widget()
    before = numbers_in(widget)
    widget.locator("input[type=range]").first.press("PageUp")
    assert numbers_in(widget) != before
    assert numbers_in(visit(link_of(widget)).widget()) == numbers_in(widget)

    with page.expect_navigation():
        page.get_by_role("link", name="Slides", exact=True).click()
    tab.widget()
    page.get_by_role("link", name="Lesson", exact=True).click()
    page.get_by_role("link", name="Calculator", exact=True).first.click()
    page.wait_for_url("**/calculator.html")
    paste(tab.widget(), "counts[0]", "\tIll\tWell\nAte\t43\t11\nDid not\t3\t18\n")
    expect(readout(tab.widget(), "risk_ratio")).to_have_text("5.57")


STRATA = {"Young": [4, 96, 20, 880], "Middle": [30, 170, 25, 375], "Old": [90, 210, 30, 170]}
ROWS = "".join("\t".join(map(str, [name, *row])) + "\n" for name, row in STRATA.items())
WORDS = {"exposed": "smokers", "unexposed": "mRNA controls", "outcome": "cure", "good": True}


def stratified(design):
    return lambda labels: epi.StratifiedExplorer(
        epi.Stratified(STRATA, design=design), labels=labels
    )


EXPLORERS = [
    lambda labels: epi.TwoByTwoExplorer([4, 96, 20, 880], labels=labels),
    *map(stratified, ("cohort", "cross-sectional", "case-control")),
    lambda labels: epi.TwoByTwoExplorer(epi.PersonTime(4, 96, 20, 880, per=1000), labels=labels),
    lambda labels: epi.StratifiedExplorer(
        epi.StratifiedPersonTime(STRATA, per=1000), labels=labels
    ),
]


def test_the_calculator_says_what_python_says(visit, calculator):
    tab = visit(calculator)
    form = tab.page.locator("form")
    for index, explorer in enumerate(EXPLORERS):
        form.locator("select").select_option(index=index)
        widget, has_strata = tab.widget(), form.locator("[name=by]").is_visible()
        form.locator("textarea").fill(ROWS if has_strata else "4 96\n20 880")
        for labels in {**WORDS, "by": "age at entry"}, {"exposed": HOSTILE, "by": "age"}, {}:
            labels = {key: word for key, word in labels.items() if has_strata or key != "by"}
            for name in "exposed", "unexposed", "outcome", *["by"] * has_strata:
                form.locator(f"[name={name}]").fill(labels.get(name, ""))
            form.locator("[name=good]").set_checked("good" in labels)
            scene = explorer(labels)._current_scene()
            expect(widget.locator(".epi-title")).to_have_text(scene["title"])
            expect(widget.locator(".epi-sentence")).to_contain_text(scene["sentence"])
            assert numbers_in(widget) == {part["name"]: part["text"] for part in scene["readouts"]}
        assert tab.page.evaluate(OVERFLOW) <= 0


def test_the_calculators_link_has_the_table_and_its_names(visit, calculator):
    tab = visit(calculator)
    tab.page.locator("form select").select_option(index=3)
    tab.page.locator("form textarea").fill(ROWS)
    tab.page.locator("[name=outcome]").fill(HOSTILE)
    other = visit(link_of(tab.widget())).widget()
    expect(number_box(other, "counts[2][0]")).to_have_value("90")
    expect(other.locator(".epi-title")).to_have_text(HOSTILE)
    assert numbers_in(other) == numbers_in(tab.widget())
