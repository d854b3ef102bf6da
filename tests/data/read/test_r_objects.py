import sys

import numpy as np
import pandas as pd
import pytest
import rdata

import epiwidgets as epi

FRAME = pd.DataFrame(
    {
        "x": pd.Categorical(["Yes", "No", None, "No"], pd.Index(["Yes", "No"], object)),
        "y": pd.array([1, 0, 1, None], "Int32"),
        "w": [1.5, np.nan, 2, 3],
        "town": pd.Series(["Zoë", None, "b", "c"], range(1, 5), object),
    },
    index=pd.RangeIndex(1, 5),
)


@pytest.mark.parametrize("compression", ["gzip", "bzip2", "xz", None])
@pytest.mark.parametrize("file_format", ["xdr", "ascii"])
def test_both_kinds_of_file_under_any_name(tmp_path, compression, file_format):
    options = {"compression": compression, "file_format": file_format}
    rdata.write_rds(tmp_path / "one.dat", FRAME, **options)
    rdata.write_rda(tmp_path / "many.dat", {"n": np.array([3]), "people": FRAME}, **options)
    for path in tmp_path.iterdir():
        frame = epi.read(path)
        assert frame.astype(object).where(frame.notna(), None).to_dict("list") == {
            **{"x": ["Yes", "No", None, "No"], "y": [1, 0, 1, None], "w": [1.5, None, 2, 3]},
            "town": ["Zoë", None, "b", "c"],
        }
        assert epi.tabulate(path, exposure="x", outcome="y").counts == (1, 0, 0, 1)


def test_one_of_several_data_frames(tmp_path):
    rdata.write_rda(path := tmp_path / "a.rda", {"towns": FRAME[["town"]], "people": FRAME})
    assert "also has ['people']: see sheet=" in epi.read(path).attrs["notes"][0]
    assert list(epi.read(path, sheet="people")) == list(epi.read(path, sheet=2)) == list(FRAME)
    assert epi.tabulate(path, exposure="x", outcome="y").counts == (1, 0, 0, 1)
    with pytest.raises(epi.InputError, match="Did you mean 'people'"):
        epi.read(path, sheet="peple")


def test_row_names_are_kept(tmp_path):
    rdata.write_rds(
        path := tmp_path / "a.rds", pd.DataFrame({"n": [1.0, 2]}, pd.Index(["0-44", "45+"], object))
    )
    assert epi.read(path).to_dict("list") == {"row name": ["0-44", "45+"], "n": [1, 2]}


def text(*words):
    return f"16 {len(words)}" + "".join(f" 262153 {len(word)} {word}" for word in words)


def vector(values, **attributes):
    """R's own text format, for the classes that rdata cannot write."""
    kind, rest = values.split(" ", 1)
    flags = int(kind) + 512 + 256 * ("class" in attributes)
    pairs = (f"1026 1 262153 {len(name)} {name} {value}" for name, value in attributes.items())
    return f"{flags} {rest} {' '.join(pairs)} 254"


def test_a_tibble_with_dates_and_labels_from_haven(saved):
    labels = vector("14 3 1 2 9", names=text("Ill", "Well", "Refused"))
    haven = {"class": text("haven_labelled_spss", "haven_labelled"), "na_values": "14 1 9"}
    columns = [
        vector("14 3 18322 NA 18323", **{"class": text("Date")}),
        vector("14 3 2 9 1", labels=labels, **haven),
        vector("13 3 2 1 2", levels=text("low", "high"), **{"class": text("ordered", "factor")}),
        "10 3 1 NA 0",
    ]
    about = {"class": text("tbl_df", "tbl", "data.frame"), "row.names": "13 2 NA -3"}
    tibble = vector(f"19 4 {' '.join(columns)}", names=text("day", "y", "dose", "x"), **about)
    path = saved(f"A 2 262913 131840 {tibble} ".replace(" ", "\n"), "a.rds")
    frame = epi.read(path)
    assert frame["day"].dropna().astype(str).tolist() == ["2020-03-01", "2020-03-02"]
    assert frame["y"].dropna().tolist() == ["Well", "Ill"]
    assert frame["dose"].min() == "low"
    assert epi.tabulate(path, exposure="x", outcome="y", case=1).counts == (0, 1, 1, 0)


def test_refusals(tmp_path, monkeypatch):
    rdata.write_rds(path := tmp_path / "a.rds", np.array([1.0]))
    with pytest.raises(epi.InputError, match="no data frame"):
        epi.read(path)
    rdata.write_rds(path, FRAME)
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(epi.InputError, match="cut off"):
        epi.read(path)
    monkeypatch.setitem(sys.modules, "rdata", None)
    with pytest.raises(epi.InputError, match=r"pip install rdata.*statfiles"):
        epi.read(path)


def test_stegen_is_the_same_from_r_as_from_csv(shared):
    frames = [epi.read(shared / name) for name in ("stegen.rda", "stegen.csv")]
    numbers = [frame.drop(columns="dateonset") for frame in frames]
    pd.testing.assert_frame_equal(*numbers, check_dtype=False)
    table = epi.tabulate(shared / "stegen.rda", exposure="tira", outcome="ill")
    assert round(table.risk_ratio().value, 2) == 18.31
