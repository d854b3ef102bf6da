import multiprocessing
import os
import signal

import pytest

import epiwidgets as epi
from epiwidgets.charts.theme import LIGHT, config
from epiwidgets.charts.vega import draw, process

posix_only = pytest.mark.skipif(os.name != "posix", reason="It needs signals and fork.")


def label(text):
    return {"data": {"values": [{}]}, "mark": {"type": "text", "text": text}}


@pytest.fixture
def own():
    started = process.Process()
    yield started
    started._stop()


@pytest.mark.parametrize("kind", [epi.Confounding, epi.StratifiedExplorer, epi.Standardization])
def test_a_panel_compiled_without_its_numbers_draws_the_same(kind):
    widget = kind()
    charts = widget._current_scene()["charts"]
    for panel in widget._panels():
        content = charts[panel.name]
        whole = {
            **panel._drawn(LIGHT).to_dict(validate=False),
            **{key: panel._vega_lite()[key] for key in ("autosize", "padding", "background")},
            **panel._size(content),
            "config": config(LIGHT),
            "datasets": content["tables"],
            "params": [{"name": name, "value": value} for name, value in content["params"].items()],
        }
        (spec,) = panel.static_specs(content, 36)
        assert draw(spec).result().encode() == draw(whole).result().encode()


def test_each_request_gets_its_own_answer_around_one_that_is_invalid():
    first, invalid, last = map(draw, [label("first"), {"mark": "none"}, label("last")])
    assert invalid.result() is None
    assert ">first<" in first.result()
    assert ">last<" in last.result()


def test_an_idle_process_ends_and_another_starts_when_needed(own, monkeypatch):
    own.ask("svg", label("a")).result()
    running = own._running
    monkeypatch.setattr(process, "_IDLE_SECONDS", 0.01)
    own.ask("svg", label("b")).result()
    running.wait(60)
    assert ">c<" in own.ask("svg", label("c")).result()


@posix_only
def test_it_outlives_an_interrupt_and_is_replaced_after_a_crash(own):
    own.ask("svg", label("a")).result()
    running = own._running
    running.send_signal(signal.SIGINT)
    assert ">b<" in own.ask("svg", label("b")).result()
    assert own._running is running
    running.kill()
    running.wait()
    assert ">c<" in own.ask("svg", label("c")).result()


@posix_only
@pytest.mark.filterwarnings("ignore:.*fork.*")
def test_a_forked_worker_draws_with_a_process_of_its_own():
    draw(label("parent")).result()
    context = multiprocessing.get_context("fork")
    answers = context.SimpleQueue()
    worker = context.Process(target=lambda: answers.put(draw(label("child")).result(60)))
    worker.start()
    worker.join()
    assert worker.exitcode == 0
    assert ">child<" in answers.get()
    assert ">parent<" in draw(label("parent")).result()
