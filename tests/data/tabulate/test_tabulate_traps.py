"""Data that would give a plausible but wrong table."""

import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest

import epiwidgets as epi

PAIR = {"exposure": "x", "outcome": "y"}
CELLS = pd.DataFrame({"x": [1, 1, 0, 0], "y": [1, 0, 1, 0], "n": [1, 2, 3, 4]})


def notes(table):
    return " ".join(table.notes)


def with_total(word, times=2, parts="FM"):
    total = CELLS.assign(sex=word, n=CELLS["n"] * times)
    return pd.concat([*(CELLS.assign(sex=part) for part in parts), total])


@pytest.mark.parametrize("word", ["Total", "Both sexes", "T", " ALL"])
@pytest.mark.parametrize("parts", ["FM", [None, None]])
def test_totals_in_a_column_that_was_not_named_are_not_counted_twice(word, parts, saved):
    rows = with_total(word, parts=parts)
    for data in (rows, saved(rows.to_csv(index=False))):
        table = epi.tabulate(data, count="n", **PAIR)
        assert table.counts == (2, 4, 6, 8)
        assert "Removed 4 rows where sex is" in notes(table)


def test_totals_that_are_not_the_sum_are_counted_with_a_warning():
    with pytest.warns(epi.DataWarning, match="counted with the rest"):
        table = epi.tabulate(with_total("Total", times=1), count="n", **PAIR)
    assert table.counts == (3, 6, 9, 12)
    assert len(epi.tabulate(with_total("Total", parts=[]), count="n", **PAIR).notes) == 1


def test_both_sexes_is_not_a_third_stratum():
    table = epi.tabulate(with_total("Both sexes"), count="n", by="sex", **PAIR)
    assert list(table.strata) == ["F", "M"]


def test_the_index_of_a_grouped_frame_serves_as_columns():
    assert epi.tabulate(CELLS.groupby(["x", "y"]).sum(), count="n", **PAIR).counts == (1, 2, 3, 4)


def test_a_single_precision_value_reaches_its_own_cut_point(tmp_path):
    rows = pd.DataFrame({"x": np.array([24.9, 24.8, 99.9], "float32"), "y": 1})
    rows.to_stata(path := tmp_path / "a.dta", write_index=False)
    for data in (rows, path):
        assert epi.tabulate(data, bands={"x": 24.9}, missing=99.9, **PAIR).counts == (1, 0, 1, 0)
    assert epi.read(path)["x"].tolist() == [24.9, 24.8, 99.9]


def test_numbers_with_a_few_labels_can_be_cut(tmp_path):
    labels = {"x": {0: "Under 1 year", 90: "90 or more", 998: "Refused"}}
    rows = pd.DataFrame({"x": [0, 30, 50, 90, 998], "y": 1})
    pyreadstat.write_sav(rows, str(path := tmp_path / "a.sav"), variable_value_labels=labels)
    with pytest.raises(epi.InputError, match=r"but has \['Refused'\]"):
        epi.tabulate(path, bands={"x": 40}, **PAIR)
    for missing in (998, "Refused"):
        assert epi.tabulate(path, bands={"x": 40}, missing=missing, **PAIR).counts == (2, 0, 2, 0)


def test_text_that_could_be_thousands_or_decimals():
    table = epi.tabulate(CELLS.assign(n=["1.000", "2", "3", "4"]), count="n", **PAIR)
    assert "the text '1.000' was read as 1," in notes(table)


def test_na_among_country_codes(saved):
    text = "x,y,z\n1,1,NA\n1,1,{}\n"
    assert "Namibia" in notes(epi.tabulate(saved(text.format("ZA")), by="z", **PAIR))
    assert "Namibia" not in notes(epi.tabulate(saved(text.format("North")), by="z", **PAIR))


@pytest.mark.parametrize("rows", [2, 200_000])
def test_a_second_table_with_its_columns_in_another_order(rows, saved):
    body = "1,0\n" * rows
    with pytest.raises(epi.InputError, match=f"Line {rows + 2} .* in another order"):
        epi.tabulate(saved(f"x,y\n{body}y,x\n{body}"), exposed=1, case=1, **PAIR)


def test_sas_labels_and_missing_codes(tmp_path):
    """Nine made-up rows and their catalog, written with ReadStat: 1 is Yes, 2 is No."""
    with zipfile.ZipFile(Path(__file__).with_name("sas_survey.zip")) as archive:
        archive.extractall(tmp_path)
    path, pair = tmp_path / "survey.sas7bdat", {"exposure": "smokes", "outcome": "ill"}
    table = epi.tabulate(path, **pair)
    assert table.counts == (2, 1, 1, 3)
    assert "2 of 9 rows" in notes(table)
    assert "labels come from formats.sas7bcat" in notes(table)
    (tmp_path / "formats.sas7bcat").unlink()
    assert epi.tabulate(path, exposed=1, case=1, **pair).counts == (2, 1, 1, 3)


def test_a_transport_file_cut_at_the_end_of_a_record(tmp_path):
    pyreadstat.write_xport(pd.concat([CELLS] * 3), str(path := tmp_path / "a.xpt"))
    assert len(epi.read(path)) == 12
    path.write_bytes(path.read_bytes()[:-160])
    with pytest.raises(epi.InputError, match="last row is incomplete"):
        epi.read(path)


def test_a_parquet_file_whose_description_is_damaged(tmp_path):
    table = pa.Table.from_pandas(CELLS)
    damaged = table.schema.metadata[b"pandas"].replace(b"int64", b"in 64")
    pq.write_table(table.replace_schema_metadata({"pandas": damaged}), tmp_path / "a.parquet")
    with pytest.raises(epi.InputError, match="damaged"):
        epi.read(tmp_path / "a.parquet")
