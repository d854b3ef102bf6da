import csv
import io
from contextlib import suppress

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import epiwidgets as epi
from epiwidgets.data.read import decoding, delimited

CLEAN = "town,people,dose\nJosé,1200,1.5\nZoë,3,1234.5\nNone,40,0.25\n"
TABLE = {"town": ["José", "Zoë", "None"], "people": [1200, 3, 40], "dose": [1.5, 1234.5, 0.25]}
HEADER, BODY = CLEAN.split("\n", 1)


def notes(frame):
    return " ".join(frame.attrs["notes"])


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (CLEAN, ""),
        (CLEAN.encode("utf-8-sig"), ""),
        *((CLEAN.encode(name), "") for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        (CLEAN.encode("cp1252"), "Windows-1252"),
        (CLEAN.replace("é", "e\u0301"), ""),
        *((CLEAN.replace("\n", end), "") for end in ("\r\n", "\r", ",\n", "\xa0\n")),
        *((CLEAN.replace(",", mark), "") for mark in ("\t", ";", "|", ", ", " ,")),
        (CLEAN.rstrip(), ""),
        (CLEAN + ",,\n\n", ""),
        ("sep=;\n" + CLEAN.replace(",", ";"), ""),
        (CLEAN.replace("Zoë,", '"Zoë" , ').replace(",1200", ', "1200"'), ""),
        ("town;people;dose\nJosé;1.200;1,5\nZoë;3;1.234,5\nNone;40;0,25\n", "decimal comma"),
        ("town;people;dose\nJosé;1 200;1,5\nZoë;3;1\xa0234,5\nNone;40;0,25\n", "decimal comma"),
        (CLEAN.replace("1200", '"1,200"').replace("1234.5", '"1,234.5"'), ""),
        (CLEAN.replace("40", "\uff14\uff10"), ""),
        ("Table 1: doses, by town\n\n" + CLEAN, "line 3"),
        ("Doses,,\n,,\n" + CLEAN, "line 3"),
        ("Exported:,today\nBy,me\n\n" + CLEAN, "line 4"),
        ("Place,Amounts,\n" + CLEAN, "line 2"),
        (f"{HEADER}\n,(n),(mg)\n{BODY}", "units"),
        (CLEAN.replace("Zoë", "\n,,\nZoë"), "2 empty rows"),
        (CLEAN.replace("Zoë", f"{HEADER}\nZoë"), "repeated the header"),
        (CLEAN + "\nSource: a survey, 2020, table 4\n* Provisional\n", "2 lines of footnotes"),
        (CLEAN + "Counts below five are not shown,,\n", "footnotes"),
        (CLEAN + "Data from our own survey, revised, see annex\n", "footnotes"),
        (CLEAN + "\nConfidential\n", "footnotes"),
        (CLEAN + "Total,1243,\n", "total row"),
    ],
)
def test_an_ordinary_file_reads_like_a_clean_one(saved, content, note):
    frame = epi.read(saved(content))
    assert frame.to_dict("list") == TABLE
    assert frame["people"].dtype == "int64"
    assert note in notes(frame) if note else not notes(frame)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [("是", "gbk"), ("北京市", "gbk"), ("Q组", "gbk"), ("população", "cp1252"), ("£5", "cp1252")],
)
def test_legacy_encodings(saved, text, encoding):
    assert epi.read(saved(f"a,b\n{text},1\n", encoding=encoding))["a"][0] == text


@pytest.mark.parametrize(
    ("text", "encoding"), [("Москва и область", "cp1251"), ("서울특별시 부산광역시 대구", "cp949")]
)
def test_other_encodings_must_be_named(saved, text, encoding):
    path = saved(f"a,b\n{text},1\n", encoding=encoding)
    with pytest.raises(epi.InputError, match="encoding="):
        epi.read(path)
    assert epi.read(path, encoding=encoding)["a"][0] == text


def test_an_ambiguous_number_needs_the_decimal_mark(saved):
    path = saved("town;people\nA;1.234\nB;567\n")
    with pytest.raises(epi.InputError, match=r"'1\.234'.*decimal=','"):
        epi.read(path)
    assert epi.read(path, decimal=",")["people"].tolist() == [1234, 567]
    assert epi.read(path, decimal=".")["people"].tolist() == [1.234, 567]


def test_an_assumed_decimal_mark_is_noted(saved):
    frame = epi.read(saved("town\tpeople\nA\t1,234\nB\t567\n"))
    assert frame["people"].tolist() == [1234, 567]
    assert "decimal=" in notes(frame)


def test_a_count_is_not_assumed_to_have_three_decimals(saved):
    with pytest.raises(epi.InputError, match="decimal="):
        epi.tabulate(saved("x\ty\tn\n1\t1\t1.234\n"), exposure="x", outcome="y", count="n")


@pytest.mark.parametrize("title", ["Outbreak, Oswego\n", "Report,2024\n", "Made,today\n\n"])
def test_a_title_as_wide_as_the_table(saved, title):
    assert list(epi.read(saved(f"{title}x,y\nY,1\nN,0\n"))) == ["x", "y"]


def test_codes_and_words_are_kept(saved):
    frame = epi.read(saved('fips,n,m,k\n01001,"1,200",n/a,NA\n48201,Suppressed,2,None\n'))
    assert frame["fips"].tolist() == ["01001", "48201"]
    assert frame["n"].tolist() == ["1200", "Suppressed"]
    assert frame["m"].isna().tolist() == frame["k"].isna().tolist() == [True, False]
    assert "became missing values in ['m']" in notes(frame)


@pytest.mark.parametrize("last", ["Ann Lee Jones,,", "Total,1,0", "* x,1,0"])
def test_a_last_row_of_data_is_not_taken_for_a_footnote(saved, last):
    assert len(epi.read(saved(f"name,x,y\nBo Li,1,0\nAl Wu,0,1\n{last}\n"))) == 3


def test_a_total_row_is_a_check(saved):
    assert "says 1250, but the rows add up to 1243" in notes(epi.read(saved(CLEAN + "Total,1250,")))


def test_skipped_text_stays_out_of_the_notes(saved):
    frame = epi.read(saved("Patients of Dr Who\n" + CLEAN))
    assert frame.attrs["skipped"] == ["Patients of Dr Who"]
    assert "Who" not in notes(frame)


def test_unnamed_and_repeated_columns(saved):
    names = list(epi.read(saved(",a,a\n1,2,3\n")).columns)
    assert names == ["column 1", "a (column 2)", "a (column 3)"]


def test_options_override_what_is_inferred(saved):
    frame = epi.read(saved("a b\nx y\n1 2\n"), header=2, separator=" ")
    assert frame.to_dict("list") == {"x": [1], "y": [2]}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b" \n\n", "is empty"),
        (bytes(range(256)) * 9, "binary"),
        (b"\x1f\x8b\x08", "compressed"),
        (b"<!DOCTYPE html><p>Sign in, please</p>", "web page"),
        (CLEAN[:-6], "Line 4 .* cut off"),
        (CLEAN + '"Al,1', "Line 5 .* quote"),
        (CLEAN.encode("utf-16")[:-1], "cut off"),
        (CLEAN.replace("Zoë", "Zoë, Jr"), "Line 3 .* has 4 values"),
        (CLEAN.encode() + "Léa,1,1".encode("cp1252"), "Line 5 .* not utf-8"),
        ("1,2\n3,4\n", "no column names"),
        ("Just a letter\nto a friend\n", "Found no table"),
        (b"a" * 9_000_000, "line of more than 8 MB"),
        (",".join(["a"] * 20_001), "limit is 20,000"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_files(saved, content, message):
    with pytest.raises(epi.InputError, match=message):
        epi.read(saved(content))


@pytest.mark.parametrize(
    "option",
    [
        *({"header": 0}, {"header": 99}, {"sheet": 1}, {"decimal": ";"}, {"separator": "tab"}),
        *({"encoding": "hex"}, {"encoding": 8}),
    ],
)
def test_bad_options(saved, option):
    with pytest.raises(epi.InputError, match=next(iter(option))):
        epi.read(saved(CLEAN), **option)


def test_bad_paths(saved):
    path = saved(CLEAN)
    for name, message in [
        (path.with_name("dta.csv"), r"Did you mean 'data\.csv'"),
        (path.parent, "folder"),
        ("https://example.invalid/a.csv", "web address"),
        (None, "name of a file"),
    ]:
        with pytest.raises(epi.InputError, match=message):
            epi.read(name)


@pytest.fixture
def small_blocks(monkeypatch):
    """Send a file of a few kilobytes the way of a large one."""

    def shrink():
        monkeypatch.setattr(delimited, "END_BYTES", 200)
        monkeypatch.setattr(decoding, "_CHUNK_BYTES", 1001)

    return shrink


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "oddity", ["", ";;", HEADER.replace(",", ";"), '"A\nB";1;1', 'A; "2";1', "5'10\";NA;", "A;1;1;"]
)
def test_a_large_file_reads_like_a_small_one(saved, small_blocks, encoding, end, oddity):
    rows = [f"Zoë {i % 7};{i};{i},5" for i in range(300)]
    lines = ["A title", HEADER.replace(",", ";"), *rows, oddity, *rows, "Source: none"]
    path = saved(end.join(lines), encoding=encoding)
    whole = epi.read(path)
    small_blocks()
    in_blocks = epi.read(path)
    assert len(whole) >= 600
    pd.testing.assert_frame_equal(in_blocks, whole)
    assert in_blocks.attrs == whole.attrs


def test_labels_deep_in_a_large_file(saved, small_blocks):
    small_blocks()
    rows = "1,0\n" * 600
    path = saved(f"x,y\n{rows}NA,1\n{rows},\n{rows}x,y\n{rows}, 1\n{rows} 0,1\n{rows}")
    table = epi.tabulate(path, exposure="x", outcome="y")
    assert table.counts == (0, 3600, 1, 0)
    assert table.notes[1].startswith("2 of 3603 rows were left out")


def test_a_bad_line_deep_in_a_large_file_is_named(saved, small_blocks):
    small_blocks()
    with pytest.raises(epi.InputError, match="Line 2002 "):
        epi.read(saved("x,y\n" + "1,0\n" * 2000 + "1\n" + "1,0\n" * 2000))


PIECES = [
    *(b",", b";", b"\t", b"\n", b"\n", b"\r", b'"', b" ", b"\0", b"\xff\xfe", b"\xef\xbb\xbf"),
    *(b"x", b"y", b"1", b"0", b".", b"1.234", b"1e999", b"NA", b"Total", b"sep=", b"Source:", b"-"),
    *(b"\xe9", b"\xca\xc7", b"x,y\n", b"1,0\n", b"Notes,x,x Code,Deaths\n", b"---\n", b"(n)"),
    *(
        b"  ",
        b"2020",
        b'"x" "y"\n',
        b"a  1  2\n",
        b"Notes:\n",
        b"#N/A",
        b"a,b\\c\t",
        b"X\n\0\0\0\2\0",
    ),
    *(b"Total,,,3\n", b",a,1,Suppressed\n", b"PK\x03\x04", b"PAR1\x15", b"\xd0\xcf\x11\xe0"),
]


@settings(max_examples=500)
@given(st.binary(max_size=200) | st.lists(st.sampled_from(PIECES), max_size=30).map(b"".join))
def test_any_bytes_give_a_table_or_an_input_error(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_bytes(content)
    with suppress(epi.InputError):
        frame = epi.read(path)
        assert frame.columns.is_unique
        assert all(isinstance(note, str) for note in frame.attrs["notes"])
    with suppress(epi.InputError):
        assert sum(epi.tabulate(path, exposure="x", outcome="y").counts) > 0


@given(
    st.lists(
        st.tuples(st.text('ab ,;"\n', max_size=8).map("<{}>".format), st.integers(0, 10**9)),
        min_size=1,
        max_size=8,
    ),
    st.sampled_from(",;\t|"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_what_the_csv_module_writes_is_read_back(tmp_path_factory, rows, separator, encoding):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([("name", "n"), *rows])
    path = tmp_path_factory.getbasetemp() / "written.csv"
    path.write_bytes(text.getvalue().encode(encoding))
    assert list(epi.read(path).itertuples(index=False, name=None)) == rows
