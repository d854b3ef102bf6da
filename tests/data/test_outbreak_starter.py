"""The outbreak starter takes a real line list to a PDF. As shipped, it is run with the lessons."""

import nbformat
from support import ROOT, pdf_text

from epiwidgets.cli import main

STEGEN = {
    "exposures": {
        "tira": "tiramisu",
        "wmousse": "white chocolate mousse",
        "dmousse": "dark chocolate mousse",
        "redjelly": "red jelly",
        "fruitsalad": "fruit salad",
        "chickenwin": "chicken wings",
        "roastbeef": "roast beef",
        **{food: food for food in ("beer", "tomato", "mince", "salmon", "horseradish", "pork")},
    },
    "dose": "tportion",
    "dose_levels": [0, 1, 2, 3],
    "dose_name": "tiramisu portions",
    "second": "beer",
    "by": "tira",
}


def test_stegen_from_the_file_to_a_pdf(shared, tmp_path, capsys):
    notebook = nbformat.read(ROOT / "notebooks" / "starter-outbreak.ipynb", as_version=4)
    (cell,) = (cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", []))
    for name, value in {"path": str(shared / "stegen.csv"), **STEGEN}.items():
        cell.source += f"\n{name} = {value!r}"
    nbformat.write(notebook, path := tmp_path / "stegen.ipynb")
    assert main(["report", str(path), "--execute", "-o", str(tmp_path / "stegen.pdf")]) == 0
    assert capsys.readouterr().err == ""
    text = pdf_text((tmp_path / "stegen.pdf").read_bytes())
    for words in "tiramisu: 18.31", "15.96", "21.33", "20.20", "0.80 (95% CI 0.62 to 1.03)":
        assert words in text
    assert "Warning" not in text
