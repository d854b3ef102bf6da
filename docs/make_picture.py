"""Make the README's picture in real JupyterLab: .venv/bin/python docs/make_picture.py"""

import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

DOCS = Path(__file__).parent
sys.path.insert(0, str(DOCS.parent / "tests" / "browser"))
from harness import jupyter_lab, launch  # noqa: E402


def main() -> None:
    code = "import epiwidgets as epi\nepi.Confounding()"
    with (
        tempfile.TemporaryDirectory() as home,
        jupyter_lab(Path(home), stock=True) as lab,
        sync_playwright() as playwright,
        lab.notebook(launch(playwright), "picture.ipynb", code, device_scale_factor=1.5) as tab,
    ):
        tab.run_all()
        tab.widget().screenshot(path=DOCS / "confounding.png")


if __name__ == "__main__":
    main()
