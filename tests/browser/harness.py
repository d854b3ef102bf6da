"""A real JupyterLab and a real Chromium, for the browser tests and the benchmarks."""

import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from urllib.parse import quote, urlparse

import nbformat
from playwright.sync_api import expect

TIMEOUT_MS = 60_000
expect.set_options(timeout=TIMEOUT_MS)

SET_VALUE = """(input, value) => {
    input.value = value;
    input.dispatchEvent(new Event("input", { bubbles: true }));
    input.dispatchEvent(new Event("change", { bubbles: true }));
}"""

SMALLEST_CHART_TYPE = """(root) => Math.min(...[...root.querySelectorAll("svg text")]
    .filter((text) => text.checkVisibility())
    .map((text) => parseFloat(text.getAttribute("font-size")) * text.currentCSSZoom))"""


def find_chromium():
    names = [os.environ.get("EPIWIDGETS_CHROMIUM"), "chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, (shutil.which(name) for name in names if name)), None)


def launch(playwright):
    """Chromium with the network off: no name resolves, and only the loopback address answers."""
    offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    return playwright.chromium.launch(executable_path=find_chromium(), args=[offline])


class Tab:
    """A page that keeps a list of its script errors and of its requests to other hosts."""

    def __init__(self, browser, **options):
        self.context = browser.new_context(
            **{"viewport": {"width": 1280, "height": 720}, **options}
        )
        self.page = self.context.new_page()
        self.page.set_default_timeout(TIMEOUT_MS)
        self.errors, self.requests = [], []
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("console", self._on_console)
        self.page.on("request", lambda request: self.requests.append(request.url))

    def _on_console(self, message):
        # Vega reports a bad specification or a bad number as a warning.
        if message.type == "error" or message.text.startswith("WARN"):
            self.errors.append(message.text)

    @property
    def outside_requests(self):
        return [url for url in self.requests if urlparse(url).hostname not in (None, "127.0.0.1")]

    def widget(self, index=0):
        """A widget, once its charts are drawn."""
        widget = self.page.locator(".epiwidget").nth(index)
        expect(widget.locator("svg").first).to_be_attached()
        expect(widget.locator(".epi-waiting")).to_have_count(0)
        return widget


def slider(widget, name):
    return widget.locator(f'input[type="range"][name="{name}"]')


def number_box(widget, name):
    return widget.locator(f'input[type="number"][name="{name}"]')


def readout(widget, name):
    return widget.locator(f'output[name="{name}"]')


def slide(widget, name, value):
    slider(widget, name).evaluate(SET_VALUE, str(value))


def button(widget, label):
    """A button, with the menu that holds it opened."""
    found = widget.get_by_role("button", name=label, include_hidden=True)
    found.evaluate("button => button.closest('details')?.setAttribute('open', '')")
    return found


def press(widget, label):
    button(widget, label).click()


PASTE = """(box, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    box.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
}"""


def paste(widget, name, text):
    number_box(widget, name).evaluate(PASTE, text)


def numbers_in(widget):
    """The text of each readout, by name."""
    read = "outputs => Object.fromEntries(outputs.map((o) => [o.name, o.textContent]))"
    return widget.locator("output[name]").evaluate_all(read)


def link_of(widget):
    widget.get_by_role("button", name="Link", exact=True).click()
    return widget.get_by_label("Address").input_value()


def write_notebook(path, *sources):
    cells = [nbformat.v4.new_code_cell(source) for source in sources]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)
    return path


def jupyter_lab(home, *, stock):
    """Serve `home / "work"`, with stock JupyterLab or through `epiwidgets lab`."""
    command = ["jupyterlab"] if stock else ["epiwidgets", "lab", str(home / "work")]
    options = [
        "--expose-app-in-browser",
        # JupyterLab would otherwise look for news, updates and extensions on the internet.
        "--LabApp.news_url=",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    return jupyter_server(home, [*command, *options])


@contextmanager
def jupyter_server(home, command):
    """Run a module that serves `home / "work"`, with settings of its own."""
    folder, runtime = home / "work", home / "runtime"
    folder.mkdir()
    names = ("JUPYTER_CONFIG_DIR", "JUPYTERLAB_SETTINGS_DIR", "JUPYTERLAB_WORKSPACES_DIR")
    private = {name: str(home / name) for name in (*names, "IPYTHONDIR", "JUPYTER_DATA_DIR")}
    no_news = home / "JUPYTERLAB_SETTINGS_DIR/@jupyterlab/apputils-extension"
    no_news.mkdir(parents=True)
    (no_news / "notification.jupyterlab-settings").write_text('{"fetchNews": "false"}')
    with (home / "server.log").open("w") as log:
        server = subprocess.Popen(
            [sys.executable, "-m", *command, "--no-browser", "--allow-root"],
            cwd=folder,
            env={**os.environ, **private, "JUPYTER_RUNTIME_DIR": str(runtime)},
            stdout=log,
            stderr=log,
        )
        try:
            yield Server(folder, _wait_for_info(server, runtime, home / "server.log"))
        finally:
            server.terminate()
            server.wait(TIMEOUT_MS / 1000)


def _wait_for_info(server, runtime, log):
    deadline = time.monotonic() + TIMEOUT_MS / 1000
    while server.poll() is None and time.monotonic() < deadline:
        if "is running at" in log.read_text():
            with suppress(StopIteration, json.JSONDecodeError):  # It may not be written yet.
                return json.loads(next(runtime.glob("jpserver-*.json")).read_text())
        time.sleep(0.05)
    raise RuntimeError(f"JupyterLab did not start:\n{log.read_text()}")


class Server:
    def __init__(self, folder, info):
        self.folder, self.info = folder, info
        self.log = folder.with_name("server.log")
        self.url = f"http://127.0.0.1:{info['port']}"

    @contextmanager
    def notebook(self, browser, name, *sources, **page_options):
        """Open a notebook, first writing it if sources are given."""
        if sources:
            write_notebook(self.folder / name, *sources)
        tab = NotebookTab(browser, self, name, **page_options)
        try:
            yield tab
        finally:
            tab.page.evaluate("jupyterapp.serviceManager.sessions.shutdownAll()")
            tab.context.close()


class NotebookTab(Tab):
    def __init__(self, browser, server, name, view="lab/tree", **options):
        super().__init__(browser, **options)
        self.path = server.folder / name
        self.page.goto(f"{server.url}/{view}/{quote(name)}?reset&token={server.info['token']}")
        self.wait_for_kernel()

    def wait_for_kernel(self):
        self.page.wait_for_function(
            """() => {
                const session = window.jupyterapp?.shell.currentWidget?.sessionContext;
                return session?.session?.kernel?.status === "idle" && session.isReady;
            }"""
        )

    def reload(self):
        self.page.reload()
        self.wait_for_kernel()

    def command(self, name, **arguments):
        self.page.evaluate(
            "async ([name, args]) => { await jupyterapp.commands.execute(name, args); }",
            [name, arguments],
        )

    def run_all(self):
        self.command("notebook:run-all-cells")

    def save(self):
        self.page.evaluate("jupyterapp.shell.currentWidget.context.save()")
        return nbformat.read(self.path, as_version=4)

    def python(self, expression):
        """The repr of an expression, evaluated in the notebook's kernel."""
        reply = self.page.evaluate(
            """async (expression) => {
                const { kernel } = jupyterapp.shell.currentWidget.sessionContext.session;
                const request = { code: "", user_expressions: { expression } };
                const reply = await kernel.requestExecute(request).done;
                return reply.content.user_expressions.expression;
            }""",
            expression,
        )
        assert reply["status"] == "ok", reply
        return reply["data"]["text/plain"]

    def wait_for_python(self, condition):
        deadline = time.monotonic() + TIMEOUT_MS / 1000
        while self.python(f"bool({condition})") != "True":
            assert time.monotonic() < deadline, f"Python never saw {condition}"

    def wait_until_recorded(self, **settings):
        """Wait until an output of the open notebook holds these settings."""
        self.page.wait_for_function(
            """(wanted) => jupyterapp.shell.currentWidget.model.toJSON().cells
                .flatMap((cell) => cell.outputs ?? [])
                .map((output) => output.data?.["application/vnd.epiwidgets.v1+json"]?.settings)
                .some((saved) => saved && Object.keys(wanted).every(
                    (name) => JSON.stringify(saved[name]) === JSON.stringify(wanted[name])))""",
            arg=settings,
            polling=50,
        )
