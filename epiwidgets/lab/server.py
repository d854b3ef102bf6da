"""The program that `run_lab` starts: JupyterLab at the index, with a few lines for its log."""

import logging
import warnings
from pathlib import Path

from jupyter_server.serverapp import ServerApp
from jupyterlab.labapp import LabApp
from traitlets import default

from epiwidgets.lab.preloading import serve_scripts
from epiwidgets.lab.reopening import NotebookFiles

_INDEX = "00-index.ipynb"


class LessonServer(ServerApp):
    @default("contents_manager_class")
    def _files(self) -> type[NotebookFiles]:
        return NotebookFiles

    def init_server_extensions(self) -> None:
        # Voilà turns on warnings about Jupyter's own code, which a student can do nothing about.
        with warnings.catch_warnings(record=True):
            super().init_server_extensions()

    def init_webapp(self) -> None:
        if self.default_url == "/lab" and Path(self.root_dir, _INDEX).exists():
            self.default_url = f"/lab/tree/{_INDEX}"
        super().init_webapp()

    def load_server_extensions(self) -> None:
        super().load_server_extensions()
        serve_scripts(self)

    def start_app(self) -> None:
        def is_news(record: logging.LogRecord) -> bool:
            """Jupyter gives its address as a critical message, three times over."""
            return "?token=" not in record.getMessage()

        self.log.addFilter(is_news)
        super().start_app()
        self.log.removeFilter(is_news)
        print(f"JupyterLab is running at {self.display_url.split()[0]}")
        print("If no browser opens, paste that address into one.")
        print("Keep this window open while you work. To stop, press Ctrl+C twice.", flush=True)


if __name__ == "__main__":
    LabApp.serverapp_class = LessonServer
    LabApp.launch_instance()  # type: ignore[no-untyped-call]
