"""From a widget in real JupyterLab to its reports, with the network off."""

import json
import urllib.error
import urllib.request

import pytest
from every_widget import KINDS
from harness import button, jupyter_lab, number_box, press, readout, slide, slider
from playwright.sync_api import expect
from support import OSWEGO, pdf_text

from epiwidgets.cli import main

IMPORT = "import epiwidgets as epi, ipywidgets"


def wait_for(file):
    """Code that keeps the kernel busy until the test makes a file."""
    return f"import os, time\nwhile not os.path.exists({file!r}): time.sleep(0.05)"


def report(notebook, to):
    assert main(["report", str(notebook), "--to", to]) == 0
    return notebook.with_suffix(f".{to}")


def test_oswego_from_slider_to_reports(browser, stock_lab, open_file):
    code = f"""{IMPORT}
table = epi.tabulate({str(OSWEGO)!r}, exposure="vanilla.ice.cream", outcome="ill", by="sex")
explorer = epi.StratifiedExplorer(table)
explorer"""
    with stock_lab.notebook(browser, "oswego.ipynb", code) as tab:
        tab.run_all()
        widget = tab.widget()
        expect(readout(widget, "crude")).to_have_text("5.57")
        for _ in range(2):
            number_box(widget, "counts[1][2]").click()  # which brings up that stratum's sliders
            slider(widget, "counts[1][2]").press("ArrowRight")
        tab.wait_for_python("explorer.counts[1] == [16, 7, 2, 8]")
        expect(readout(widget, "crude")).to_have_text(f"{43 / 54 / (5 / 23):.2f}")
        adjusted = tab.python("f'{explorer.table.risk_ratio().value:.2f}'").strip("'")
        expect(readout(widget, "adjusted")).to_have_text(adjusted)
        numbers = widget.locator("output").all_text_contents()
        tab.wait_until_recorded(counts=[[27, 4, 3, 10], [16, 7, 2, 8]])
        assert "widgets" not in tab.save().metadata
        assert (tab.errors, tab.outside_requests) == ([], [])

    widget = open_file(report(tab.path, "html")).widget()
    expect(slider(widget, "counts[1][2]")).to_have_value("2")
    expect(widget.locator("output")).to_have_text(numbers)
    slide(widget, "counts[1][2]", 0)
    expect(widget.locator(".epi-estimate", has_text="5.57 (1.94 to 16.03)")).to_have_count(1)

    text = pdf_text(report(tab.path, "pdf").read_bytes())
    assert all(number in text for number in numbers)
    assert f"Adjusted RR {adjusted}" in text
    assert "M 16 7 2 8" in text


def test_python_moves_the_controls_and_a_busy_kernel_stops_nothing(browser, stock_lab):
    cells = [f"{IMPORT}\nw = epi.Confounding()\ndisplay(w, w)"]
    with stock_lab.notebook(browser, "sync.ipynb", *cells) as tab:
        tab.run_all()
        first, second = tab.widget(0), tab.widget(1)
        tab.python("w.update(sizes=[9] * 3, exposed_shares=[.5] * 3, base_risks=[.1, .2, .3])")
        expect(slider(first, "base_risks[2]")).to_have_value("0.3")
        tab.wait_until_recorded(sizes=[9, 9, 9])

        press(first, "Hide")
        expect(readout(second, "crude")).to_have_text("?")
        press(second, "Reveal")

        release = stock_lab.folder / "release"
        tab.page.evaluate(
            """(code) => { const { kernel } = jupyterapp.shell.currentWidget.sessionContext.session;
                globalThis.finished = false;
                kernel.requestExecute({ code }).done.then(() => { finished = true; }); }""",
            wait_for(release.name),
        )
        expect(tab.page.locator("#jp-main-statusbar")).to_contain_text("Busy")
        slide(first, "effect", 5)
        for widget in (first, second):
            expect(widget.locator("svg text", has_text="Adjusted OR 5.00")).to_have_count(1)
        assert not tab.page.evaluate("finished")
        release.touch()
        tab.wait_for_python("w.effect == 5")
        assert tab.errors == []


def test_a_widget_from_keys_to_500_updates_to_closing(browser, stock_lab):
    cells = [f"{IMPORT}\nw = epi.Confounding()\nw", "epi.OddsRiskGap().chart"]
    with stock_lab.notebook(browser, "life.ipynb", *cells) as tab:
        tab.run_all()
        widget = tab.widget()
        expect(tab.page.locator(".jp-RenderedSVG img")).to_be_attached()

        # In JupyterLab these keys are shortcuts too: edit the cell, make it a heading.
        button(widget, "Randomize").press("Enter")
        slider(widget, "effect").press("1")
        slider(widget, "effect").press("End")
        tab.wait_for_python("w.effect == 10 and w.exposed_shares == [0.5, 0.5]")

        # With an observer, Python hears of a drag that never pauses.
        tab.python("w.observe(lambda change: None, 'effect')")
        slider(widget, "effect").evaluate("""(input) => {
            const move = () => {
                input.value = input.value === "3" ? "3.5" : "3";
                input.dispatchEvent(new Event("input"));
            };
            globalThis.dragging = setInterval(move, 10);
        }""")
        tab.wait_for_python("w.effect in (3, 3.5)")
        tab.page.evaluate("clearInterval(dragging)")
        slide(widget, "effect", 2)
        tab.wait_for_python("w.effect == 2")

        models = "len(ipywidgets.widgets.widget._instances)"
        before, drawing = tab.python(models), widget.locator("svg").first.element_handle()
        tab.python("[w.update(effect=1 + n / 100) for n in range(1, 501)] and None")
        expect(readout(widget, "adjusted")).to_have_text("6.00")
        assert tab.python(models) == before
        assert drawing.evaluate("svg => svg.isConnected")
        tab.wait_until_recorded(effect=6)
        assert len(tab.save().cells[0].outputs) == 2

        tab.python("w.close()")
        expect(tab.page.locator(".epiwidget")).to_have_count(0)
        expect(tab.page.locator(".epi-saved-summary")).to_be_empty()
        assert int(tab.python(models)) == int(before) - 2  # the widget and its layout
        assert (tab.errors, tab.outside_requests) == ([], [])


def test_charts_are_drawn_while_later_cells_still_run(browser, stock_lab):
    with stock_lab.notebook(
        browser, "slow.ipynb", f"{IMPORT}\nepi.OddsRiskGap()", wait_for("go")
    ) as tab:
        tab.page.evaluate("() => { jupyterapp.commands.execute('notebook:run-all-cells'); }")
        slide(tab.widget(), "base_risk", 0.4)
        expect(readout(tab.widget(), "odds_ratio")).to_have_text("6.00")
        (stock_lab.folder / "go").touch()
        tab.wait_until_recorded(base_risk=0.4)
        tab.save()
        for to in ("html", "pdf"):  # What the export menu requests.
            url = f"{stock_lab.url}/nbconvert/epi_{to}/slow.ipynb"
            headers = {"Authorization": f"token {stock_lab.info['token']}"}
            content = tab.context.request.get(url, headers=headers).body()
            assert "odds ratio of 6.00" in (pdf_text(content) if to == "pdf" else content.decode())


def test_a_widget_says_when_its_settings_cannot_be_saved(browser, stock_lab):
    cells = [f"{IMPORT}\nw = epi.OddsRiskGap()\nw", "ipywidgets.VBox([epi.OddsRiskGap()])"]
    with stock_lab.notebook(browser, "unsaved.ipynb", *cells) as tab:
        tab.run_all()
        expect(tab.widget(1).locator(".epi-status")).to_contain_text("will not be saved")
        expect(tab.widget(0).locator(".epi-status")).to_be_empty()
        tab.save()
        tab.reload()
        slide(tab.widget(0), "base_risk", 0.1)
        tab.wait_for_python("w.base_risk == 0.1")
        expect(tab.widget(0).locator(".epi-status")).to_contain_text("Save Widget State")


def test_epiwidgets_lab_saves_after_a_reload_and_inside_a_box(browser, tmp_path, open_file):
    cells = [f"{IMPORT}\nepi.OddsRiskGap()", "ipywidgets.VBox([epi.NonCollapsibility()])"]
    with jupyter_lab(tmp_path, stock=False) as lab:
        assert len(list(lab.folder.glob("*.ipynb"))) >= 3
        assert lab.info["hostname"] == "localhost"
        with pytest.raises(urllib.error.HTTPError, match="403"):
            urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                f"{lab.url}/api/contents"
            )
        with lab.notebook(browser, "boxed.ipynb", *cells) as tab:
            tab.run_all()
            slide(tab.widget(0), "base_risk", 0.2)
            tab.wait_until_recorded(base_risk=0.2)
            tab.save()
            tab.reload()
            slide(tab.widget(0), "base_risk", 0.4)
            slide(tab.widget(1), "odds_ratio", 9)
            tab.save()
        every = ", ".join(f"epi.{kind.__name__}()" for kind in KINDS)
        with lab.notebook(browser, "every.ipynb", f"{IMPORT}\ndisplay({every})") as full:
            full.run_all()
            full.widget(len(KINDS) - 1)
            expect(full.page.locator(".epi-saved-summary img")).to_have_count(len(KINDS))
            saved = full.save()
            stills = [len(json.dumps(output)) for output in saved.cells[0].outputs[1::2]]
            assert max(stills) < 60_000
            states = saved.metadata.widgets["application/vnd.jupyter.widget-state+json"]
            assert sum("_blueprint" in m.state for m in states.state.values()) == len(KINDS) >= 10
            assert full.path.stat().st_size - sum(stills) < 2_000_000
            assert (full.errors, full.outside_requests) == ([], [])
    assert not list(tmp_path.rglob("plugin.jupyterlab-settings"))

    page = open_file(report(tab.path, "html"))
    expect(readout(page.widget(0), "odds_ratio")).to_have_text("6.00")
    expect(readout(page.widget(1), "conditional_odds_ratio")).to_have_text("9.00")
