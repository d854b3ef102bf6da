"""Make the gallery's pictures in real JupyterLab: .venv/bin/python docs/make_pictures.py"""

import io
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

DOCS = Path(__file__).parent
sys.path[:0] = [str(DOCS.parent / "tests"), str(DOCS.parent / "tests" / "browser")]
from every_widget import KINDS  # noqa: E402
from harness import jupyter_lab, launch, slide  # noqa: E402

REVERSAL = """
labels = {"exposure": "smoking", "exposed": "smokers", "unexposed": "non-smokers",
          "outcome": "death", "by": "age", "strata": ["Young", "Old"]}
epi.Confounding(exposed_shares=[0.2, 0.2], effect=1.5, measure="risk_ratio", labels=labels)
"""


def picture_of(widget) -> Image.Image:
    picture = Image.open(io.BytesIO(widget.screenshot())).convert("RGB")
    return picture.quantize(255, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)


def film_reversal(widget, path: Path) -> None:
    frames = []
    for percent in range(20, 95, 5):
        slide(widget, "exposed_shares[0]", percent / 100)
        frames.append(picture_of(widget))
    durations = [2000, *[220] * (len(frames) - 2), 4000]
    frames[0].save(path, save_all=True, append_images=frames[1:], duration=durations, loop=0)


def main() -> None:
    cells = [f"import epiwidgets as epi\nepi.{kind.__name__}()" for kind in KINDS] + [REVERSAL]
    # Tall enough that JupyterLab draws every cell at once.
    page = {"viewport": {"width": 1500, "height": 800 * len(cells)}, "device_scale_factor": 1.25}
    (DOCS / "pictures").mkdir(exist_ok=True)
    with (
        tempfile.TemporaryDirectory() as home,
        jupyter_lab(Path(home), stock=True) as lab,
        sync_playwright() as playwright,
        lab.notebook(launch(playwright), "gallery.ipynb", *cells, **page) as tab,
    ):
        tab.run_all()
        for index, kind in enumerate(KINDS):
            picture = picture_of(tab.widget(index))
            picture.save(DOCS / "pictures" / f"{kind.__name__}.png", optimize=True)
        film_reversal(tab.widget(len(KINDS)), DOCS / "pictures" / "reversal.gif")


if __name__ == "__main__":
    main()
