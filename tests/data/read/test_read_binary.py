import datetime
import sys
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyreadstat
import pytest

import epiwidgets as epi
from epiwidgets.data.read import workbooks

ROWS = [["x", "y", "n"], ["Yes", 1, 12], ["No", 1, 2.5], ["No", 0, 30]]
FRAME = pd.DataFrame(ROWS[1:], columns=ROWS[0])


def xlsx(path, change=lambda sheet: None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    change(sheet)
    book.save(path)
    return path


def ods(path, rows, ending=""):
    def cell(value):
        if isinstance(value, str):
            text = f"<text:p>{value}</text:p>"
            return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    table = f'<table:table table:name="Data">{body}{ending}</table:table>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f"<office:spreadsheet>{table}</office:spreadsheet>")
    return path


WRITERS = {
    "xlsx": lambda path: xlsx(path, Data=[["A title"], [], *ROWS, [], ["Source: made up"]]),
    "xls": lambda path: path.write_bytes(Path(__file__).with_name("small.xls").read_bytes()),
    "ods": lambda path: ods(path, ROWS),
    "parquet": FRAME.to_parquet,
    "dta": lambda path: FRAME.to_stata(path, write_index=False),
    "sav": lambda path: pyreadstat.write_sav(FRAME, str(path)),
    "por": lambda path: pyreadstat.write_por(FRAME.rename(columns=str.upper), str(path)),
    "xpt": lambda path: pyreadstat.write_xport(FRAME, str(path)),
}


@pytest.mark.filterwarnings("ignore::epiwidgets.DataWarning")  # 2.5 looks like a weight.
@pytest.mark.parametrize("kind", WRITERS)
def test_each_format(tmp_path, kind):
    WRITERS[kind](path := tmp_path / f"data.{kind}")
    assert epi.read(path).to_numpy().tolist() == ROWS[1:]
    assert epi.tabulate(path, exposure="X", outcome="y", count="n").counts == (12, 0, 2.5, 30)
    with pytest.raises(epi.InputError, match="no column 'nn'"):
        epi.tabulate(path, exposure="x", outcome="y", count="nn")


@pytest.mark.parametrize("kind", WRITERS)
@pytest.mark.parametrize("share", [0.1, 0.55, 0.9])
def test_a_cut_off_file(tmp_path, kind, share):
    WRITERS[kind](path := tmp_path / f"data.{kind}")
    content = path.read_bytes()
    path.write_bytes(content[: int(len(content) * share) | 1])
    with pytest.raises(epi.InputError, match="cut off"):
        epi.read(path)


def test_content_outweighs_the_extension(tmp_path, saved):
    assert len(epi.read(xlsx(tmp_path / "really_excel.csv", Data=ROWS))) == 3
    assert len(epi.read(saved("a\tb\n1\t2\n", "really_text.xls"))) == 1


def test_sheets(tmp_path):
    cover = [["Author", "Me"], ["Date", "today"]]
    path = xlsx(tmp_path / "a.xlsx", Cover=cover, Data=ROWS, More=[["x", "z"], [1, 0]])
    assert "Read sheet 'Data'" in epi.read(path).attrs["notes"][0]
    assert list(epi.read(path, sheet="more")) == list(epi.read(path, sheet=3)) == ["x", "z"]
    assert epi.tabulate(path, exposure="x", outcome="z").counts == (0, 1, 0, 0)
    with pytest.raises(epi.InputError, match="Did you mean 'Data'"):
        epi.read(path, sheet="Dta")


def test_dates_and_merged_labels(tmp_path):
    day = datetime.datetime(2020, 3, 1)
    rows = [["town", "day"], ["A", day], [None, day], ["B", None]]
    frame = epi.read(xlsx(tmp_path / "a.xlsx", lambda sheet: sheet.merge_cells("A2:A3"), Data=rows))
    assert frame["town"].tolist() == ["A", "A", "B"]
    assert frame["day"].tolist() == [day, day, pd.NaT]


def test_a_number_cell_is_never_reread_by_the_decimal_mark_of_text_cells(tmp_path):
    frame = epi.read(xlsx(tmp_path / "a.xlsx", Data=[["a", "b"], [1.234, "1,5"], [2.345, "2,5"]]))
    assert frame.to_dict("list") == {"a": [1.234, 2.345], "b": [1.5, 2.5]}


def test_an_ambiguous_number_stored_as_text(tmp_path):
    path = xlsx(tmp_path / "a.xlsx", Data=[["a", "b"], ["1.850", 2], [12, 3]])
    with pytest.raises(epi.InputError, match="decimal="):
        epi.read(path)
    assert epi.read(path, decimal=",")["a"].tolist() == [1850, 12]


def test_a_workbook_that_unpacks_past_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_UNPACKED_BYTES", 1_000_000)
    with zipfile.ZipFile(path := xlsx(tmp_path / "a.xlsx", Data=ROWS), "a") as archive:
        archive.writestr("xl/padding.xml", b" " * 2_000_000, zipfile.ZIP_DEFLATED)
    with pytest.raises(epi.InputError, match="unpacks to 2 MB, and the limit is 1 MB"):
        epi.read(path)


def test_a_sheet_that_spans_too_many_cells(tmp_path):
    far = xlsx(tmp_path / "a.xlsx", lambda sheet: sheet.cell(1_000_000, 16_000, "x"), Data=ROWS)
    repeated = (
        '<table:table-row table:number-rows-repeated="1000000">'
        '<table:table-cell table:number-columns-repeated="1000" {}/></table:table-row>'
    )
    filled = repeated.format('office:value-type="float" office:value="1"')
    for path in (far, ods(tmp_path / "a.ods", ROWS, filled)):
        with pytest.raises(epi.InputError, match="limit is 20,000,000 cells"):
            epi.read(path)
    assert len(epi.read(ods(tmp_path / "b.ods", ROWS, repeated.format("")))) == 3


def test_spss_labels_and_missing_codes(tmp_path):
    frame = pd.DataFrame({"x": [1, 2, 2, 9], "y": [1, 1, 2, 1], "age": [30, 999, 50, 60]})
    labels = {"x": {1: "No", 2: "Yes", 9: "Refused"}, "y": {1: "Ill", 2: "Fine"}, "age": {999: "?"}}
    missing = {"x": [9], "age": [{"lo": 900, "hi": 999}]}
    path = tmp_path / "a.sav"
    pyreadstat.write_sav(frame, str(path), variable_value_labels=labels, missing_ranges=missing)
    read = epi.read(path)
    assert list(read["y"].cat.categories) == ["Ill", "Fine"]
    np.testing.assert_array_equal(read["age"], [30, np.nan, 50, 60])
    assert "(x: 1, age: 1)" in read.attrs["notes"][0]
    for data in (path, read):
        assert epi.tabulate(data, exposure="x", outcome="y", case="Ill").counts == (1, 1, 1, 0)
        by_code = epi.tabulate(data, exposure="x", outcome="y", exposed=1, case=1)
        assert by_code.counts == (1, 0, 1, 1)


def test_stata_labels_and_missing_codes(tmp_path):
    pyreadstat.write_dta(
        pd.DataFrame({"x": [1, 0, "a"], "w": [1.5, "b", 2.5]}),
        str(path := tmp_path / "a.dta"),
        variable_value_labels={"x": {0: "Never", 1: "Ever", "a": "Refused"}},
        missing_user_values={"x": ["a"], "w": ["b"]},
    )
    frame = epi.read(path)
    assert frame["x"].dropna().tolist() == ["Ever", "Never"]
    assert frame["w"].dtype == float
    assert "(x: 1, w: 1)" in frame.attrs["notes"][0]


def test_the_extra_is_named_when_it_is_absent(tmp_path, monkeypatch):
    WRITERS["sav"](path := tmp_path / "a.sav")
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(epi.InputError, match=r"pip install pyreadstat.*statfiles"):
        epi.read(path)


@pytest.mark.parametrize("bands", [None, {"x": 24.9}])
def test_a_single_precision_value_can_be_named(tmp_path, bands):
    frame = pd.DataFrame({"x": np.float32([24.9, 24.9, 18.1, 99.9]), "y": [1, 0, 0, 1]})
    frame.to_parquet(tmp_path / "a.parquet")
    frame.to_stata(tmp_path / "a.dta")
    kinds = [frame.astype({"x": kind}) for kind in ("Float32", "float32[pyarrow]", "category")]
    engines = [frame, pl.from_pandas(frame), pa.table(frame)]
    options = {"bands": bands} if bands else {"exposed": 24.9}
    for data in (*engines, *kinds, *tmp_path.iterdir()):
        table = epi.tabulate(data, exposure="x", outcome="y", missing=99.9, **options)
        assert table.counts == (1, 1, 0, 1)


@pytest.mark.parametrize("encoding", ["latin-1", "latin1", "iso-8859-15", "windows-1252", "utf_8"])
def test_spss_takes_pythons_names_of_encodings(tmp_path, encoding):
    word = "Zoë".encode(encoding)
    pyreadstat.write_sav(pd.DataFrame({"x": ["#" * len(word)]}), str(path := tmp_path / "a.sav"))
    path.write_bytes(path.read_bytes().replace(b"#" * len(word), word))
    assert epi.read(path, encoding=encoding)["x"][0] == "Zoë"


def test_error_cells_are_noted(tmp_path):
    cell = (
        '<table:table-cell office:value-type="string" office:string-value="" '
        'calcext:value-type="error"><text:p>#DIV/0!</text:p></table:table-cell>'
    )
    ending = f"<table:table-row>{cell * 3}</table:table-row>"
    for path, names in [
        (xlsx(tmp_path / "a.xlsx", Data=[*ROWS, ["#N/A", 1, "#DIV/0!"]]), "['x', 'n']"),
        (ods(tmp_path / "a.ods", ROWS, ending), "['x', 'y', 'n']"),
        (Path(__file__).with_name("error_cell.xls"), "['n']"),
    ]:
        frame = epi.read(path)
        assert frame["n"].isna().sum() == 1
        assert f"#DIV/0!, became missing values in {names}" in frame.attrs["notes"][-1]


@pytest.mark.parametrize("cell", ["C9000", "XFD2", "GR1500"])
def test_a_stray_cell_far_from_the_table(tmp_path, cell):
    frame = epi.read(xlsx(tmp_path / "a.xlsx", lambda s: s.__setitem__(cell, "x"), Data=ROWS))
    assert frame.to_numpy().tolist() == ROWS[1:]
    assert frame.attrs["notes"] == [f"Left out 1 stray cell far from the table: {cell}."]


def test_a_table_away_from_the_corner_with_no_header(tmp_path):
    path = xlsx(tmp_path / "a.xlsx", Data=[[], [], *([None, None, *row] for row in ROWS[1:])])
    with pytest.raises(epi.InputError, match=r"line 3 .* list of 3 names"):
        epi.read(path)
    assert epi.read(path, names=ROWS[0]).equals(FRAME)


def test_dates_make_the_same_strata_from_a_path(tmp_path):
    days = [datetime.date(2020, 3, day) for day in (1, 2)]
    rows = [[x, y, day] for day in days for x in (0, 1) for y in (0, 1)]
    path = xlsx(tmp_path / "a.xlsx", Data=[["x", "y", "day"], *rows])
    for data in (path, epi.read(path)):
        table = epi.tabulate(data, exposure="x", outcome="y", by="day")
        assert list(table.strata) == ["2020-03-01", "2020-03-02"]
