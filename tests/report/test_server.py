"""What JupyterLab's menu does: an export through the route of a real server."""

import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection

import nbformat
import pytest
from bs4 import BeautifulSoup
from harness import TIMEOUT_MS, jupyter_lab
from support import ROOT, notebook_of, save

FORMATS = ["epi_html", "epi_pdf", "epi_docx", "epi_slides"]
REFUSED = {
    "header": (notebook_of("---\ntitle: a: b\n---"), "not valid YAML"),
    "option": (notebook_of("Text.", epiwidgets={"papr": "a4"}), "no option 'papr'"),
    "value": (notebook_of("Text.", epiwidgets={"paper": "100%s"}), "cannot be '100%s'"),
    "metadata": (notebook_of("Text.", epiwidgets=3), "names and values"),
}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with jupyter_lab(tmp_path_factory.mktemp("menu"), stock=False) as server:
        server.first_words = server.log.read_text()
        yield server


def ask(server, path, body=None):
    connection = HTTPConnection("127.0.0.1", server.info["port"], timeout=TIMEOUT_MS / 1000)
    headers = {"Authorization": f"token {server.info['token']}"}
    connection.request("POST" if body else "GET", path, body and json.dumps(body), headers)
    response = connection.getresponse()
    return response, response.read()


def refusal(server, path, body=None):
    """What the browser shows. The server must go on answering."""
    response, page = ask(server, path, body)
    assert (response.status, ask(server, "/api/contents")[0].status) == (500, 200)
    message = BeautifulSoup(page, "html.parser").pre.text
    assert "--execute" not in message
    return message


def test_the_lab_starts_with_a_few_lines_and_opens_at_the_index(server):
    assert len(server.first_words.splitlines()) <= 5
    assert f"/lab/tree/00-index.ipynb?token={server.info['token']}" in server.first_words
    assert ask(server, "/")[0].getheader("Location").startswith("/lab/tree/00-index.ipynb")


def test_node_does_not_take_the_files_under_venv_for_modules():
    assert "type" not in json.loads((ROOT / "package.json").read_text())


@pytest.mark.parametrize("to", FORMATS)
def test_a_lesson_that_was_not_run_is_refused_in_the_words_of_the_menu(server, to):
    assert "Run > Run All Cells" in refusal(server, f"/nbconvert/{to}/04-confounding.ipynb")


@pytest.mark.parametrize("to", FORMATS)
@pytest.mark.parametrize("kind", REFUSED)
def test_a_mistake_in_the_notebook_is_refused(server, kind, to):
    notebook, words = REFUSED[kind]
    save(notebook, server.folder / f"{kind}.ipynb")
    assert words in refusal(server, f"/nbconvert/{to}/{kind}.ipynb")


@pytest.mark.parametrize("to", FORMATS)
def test_a_damaged_notebook_is_refused(server, to):
    notebook = notebook_of(nbformat.v4.new_code_cell("1", execution_count=1))
    notebook.cells[0]["outputs"] = [{"output_type": "stream"}]
    assert "damaged" in refusal(server, f"/nbconvert/{to}", {"content": notebook})


@pytest.mark.parametrize("to", FORMATS)
def test_a_mistake_in_a_template_is_refused_and_then_the_export_works(server, to):
    save(notebook_of("Text."), server.folder / "good.ipynb")
    mistakes = {
        "{% if %}": "template has a mistake",
        "{% include 'absent' %}": "no file absent",
        "{{ 'logo.png' | picture }}": "not an image file",
        **({"#unknown()": "could not be typeset"} if to == "epi_pdf" else {}),
    }
    own = shutil.copytree(ROOT / "templates" / to, server.folder / to)  # It comes before ours.
    (index,) = own.glob("index.*.j2")
    for text, words in mistakes.items():
        index.write_text(text)
        assert words in refusal(server, f"/nbconvert/{to}/good.ipynb")
    shutil.rmtree(own)
    assert ask(server, f"/nbconvert/{to}/good.ipynb")[0].status == 200


def test_the_server_answers_during_a_long_export(server):
    table = "| a | b |\n| - | - |\n" + "| $x^2$ | 2 |\n" * 30
    save(notebook_of(*[table] * 20), server.folder / "long.ipynb")
    with ThreadPoolExecutor() as pool:
        export, answers = pool.submit(ask, server, "/nbconvert/epi_pdf/long.ipynb"), []
        while not export.done():
            answers.append(ask(server, "/api/status")[0].status)
    assert export.result()[0].status == 200
    # A stalled server would answer only those that came before the export began.
    assert answers.count(200) == len(answers) > 10
