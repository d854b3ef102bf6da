import ast
import re

import pytest
from support import ROOT

import epiwidgets as epi


@pytest.fixture
def shared():
    """The folder of real input files."""
    folder = ROOT.parent / "shared" / "files"
    if not folder.is_dir():
        pytest.skip("../shared/files, which holds the real exports, is absent")
    return folder


@pytest.fixture
def saved(tmp_path):
    """Write text or bytes to a file, and give its path."""

    def save(content, name="data.csv", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save


@pytest.fixture
def warned():
    """Call a function that must warn once. Give its result, and the options that it advises."""

    def call(function, data, **options):
        with pytest.warns(epi.DataWarning) as raised:
            result = function(data, **options)
        (text,) = (str(warning.message) for warning in raised)
        assert text in (result.attrs["notes"] if hasattr(result, "attrs") else result.notes)
        assert raised[0].filename == __file__
        advised = re.findall(r"(\w+)=(\{.*?\}|\[.*?\]|'.*?')", text)
        return result, [{name: ast.literal_eval(value)} for name, value in advised]

    return call
