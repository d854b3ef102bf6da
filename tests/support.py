"""Inputs and helpers that several test files use."""

import io
import subprocess
import sys
from pathlib import Path

import nbformat
import pypdf
from hypothesis import strategies as st

import epiwidgets as epi

ROOT = Path(__file__).parent.parent
OSWEGO = Path(epi.__file__).parent / "data" / "datasets" / "oswego.csv"
MEASURES = ["odds_ratio", "risk_ratio", "risk_difference"]
HOSTILE = '</script><b>#1 "$x$" @a'

counts = st.one_of(st.just(0), st.integers(0, 4), st.integers(0, 60), st.integers(0, 10**6))
rows = st.lists(counts, min_size=4, max_size=4)
tables = st.lists(rows, min_size=1, max_size=6)
shares = st.one_of(st.sampled_from([0, 0.5, 1]), st.integers(0, 100).map(lambda n: n / 100))
ratios = st.one_of(st.just(1), st.integers(1, 100).map(lambda n: n / 10), st.floats(0.001, 1000))


def per_stratum(size, values):
    return st.lists(values, min_size=size, max_size=size)


@st.composite
def confounding_settings(draw):
    size, measure = draw(st.integers(2, 6)), draw(st.sampled_from(MEASURES))
    differences = st.integers(-30, 30).map(lambda n: n / 100)
    return {
        "sizes": draw(per_stratum(size, st.integers(0, 20).map(lambda n: 250 * n))),
        "exposed_shares": draw(per_stratum(size, shares)),
        "base_risks": draw(per_stratum(size, shares | shares.map(lambda share: share / 10))),
        "effect": draw(differences if measure == "risk_difference" else ratios),
        "measure": measure,
    }


non_collapsibility_settings = st.integers(2, 6).flatmap(
    lambda size: st.fixed_dictionaries(
        {
            "weights": per_stratum(size, shares),
            "base_risks": per_stratum(size, shares),
            "odds_ratio": ratios,
        }
    )
)
gap_settings = st.fixed_dictionaries({"base_risk": shares, "risk_ratio": ratios})
explorer_settings = st.fixed_dictionaries(
    {
        "table": tables,
        "measure": st.sampled_from(MEASURES),
        "weighting": st.sampled_from(["mh", "woolf", "standardized"]),
    }
)


def sentence(widget):
    return widget._current_scene()["sentence"]


def notes(widget):
    return " ".join(widget._current_scene()["notes"])


def shown(data):
    """A code cell that has been run, and displayed this data or this widget."""
    if not isinstance(data, dict):
        data = data._repr_mimebundle_()[0]
    output = nbformat.v4.new_output("display_data", data)
    return nbformat.v4.new_code_cell("secret_code()", execution_count=1, outputs=[output])


def notebook_of(*cells, **metadata):
    """Strings become Markdown cells."""
    cells = [nbformat.v4.new_markdown_cell(c) if isinstance(c, str) else c for c in cells]
    return nbformat.v4.new_notebook(cells=cells, metadata=metadata)


def save(notebook, path):
    nbformat.write(notebook, path)
    return path


def pdf_text(content):
    pages = pypdf.PdfReader(io.BytesIO(content)).pages
    return " ".join(" ".join(page.extract_text() for page in pages).split())


def assert_as_printed(result, printed):
    """A number, or an estimate's value and limits, to one unit in the last printed digit."""
    found = (result.value, result.lower, result.upper) if hasattr(result, "lower") else [result]
    for number, text in zip(found, printed.split(), strict=False):
        assert abs(number - float(text)) <= 10 ** -len(text.partition(".")[2]), (number, text)


def python(code, *arguments, **options):
    """What this code prints in a new interpreter."""
    return subprocess.check_output([sys.executable, "-c", code, *arguments], text=True, **options)
