"""Tables as agencies and programs lay them out. The samples are invented."""

import re

import pytest

import epiwidgets as epi

YEARS = {"2020": [52000, 41000], "2021": [52100, 41500]}
AGES = ["0 to 44 years", "45 years and over"]
BY_YEAR = {"Age group": AGES, **YEARS}
NAMES = '"Age group","2020","2021"\n'
ROWS = '"0 to 44 years","52,000","52,100"\n"45 years and over","41,000","41,500"\n'
DEATHS = {"Year": [2000, 2000], "Age": ["0-44", "45+"], "Female": [10.5, 200], "Male": [14, 220]}
ALIGNED = """\
  Year     Age    Female      Male
  2000    0-44     10.50     14.00
  2000     45+    200.00    220.00
"""


def table(path, **options):
    frame = epi.read(path, **options)
    return frame.astype(object).where(frame.notna(), None).to_dict("list")


def notes(path, **options):
    return " ".join(epi.read(path, **options).attrs["notes"])


@pytest.mark.parametrize(
    "footer",
    [
        '\n\nFootnotes:\n1,"Counts are rounded."\n2,"Provisional."\n\n"Source: an office"\n',
        '\nFootnotes:\n1,"The group "Other" is left out."\n2,"So is “None" here."\n',
        '\n"A remark on\ntwo lines, with "quotes" in it."\n',
        "\nSymbol legend:\n..,not available\nx, suppressed, by law\nE,use with caution\n",
        '\nRenvois :\n1,"Les chiffres sont arrondis."\nhttps://example.invalid/t?id=1\n',
        "Fußnoten:,,\n1),Ohne Ausland,\n",
        '__________\n"A remark on\ntwo lines."\nCopyright an office\nAs of 2022\n',
        "markID,Text,\n1,A register count.,\n2,An estimate.,\n",
        '1,"Counts are rounded."\n2,"Counts are for mid-year."\n',
        "a,Counts are rounded.,\n",
        "\nSenaste uppdatering:\n20240222 08:00\n\nEnhet:\nantal\nInternt referensnummer:,BE0101\n",
        "Źródło: GUS\n",
        "Источник: Росстат,,\n",
        "資料\uff1a人口動態統計,,\n※概数\n",
        "Last update:,2024\n",
        "\n,Footnotes:\nCounts are rounded.,1\n",
        "ID,Footnote\n1,Estimate\n120,Census\n",
        "\nGenerated,2024-01-01T10\n",
    ],
)
def test_footnotes_in_any_language(saved, footer):
    path = saved(NAMES + ROWS + footer)
    assert table(path) == BY_YEAR
    assert "of footnotes" in notes(path)


@pytest.mark.parametrize(
    "last",
    [
        "85+,Suppressed,Suppressed",
        "85+,Suppressed,",
        "85+,,",
        "Unknown,-,-",
        "85+,not available for this year,",
        "9,x,x",
        "Age: unknown,3,4",
        "\n85+,x,x",
    ],
)
def test_a_last_row_with_no_numbers_is_still_data(saved, last):
    assert len(epi.read(saved(f"{NAMES}{ROWS}{last}\n"))) == 3


def test_a_remark_in_a_line_list_is_no_footnote(saved):
    path = saved("id,remark\n1,fine\n2,\n3,Came late and left before the dessert.\n")
    assert table(path)["id"] == [1, 2, 3]


@pytest.mark.parametrize("separator", [",", ", "])
@pytest.mark.parametrize("label", ["* other", "Ward: B", "a) first"])
def test_an_odd_label_does_not_end_a_table_of_words(saved, separator, label):
    text = f"place,result\nNorth,ill\n{label},well\nSouth,well\nEast,ill\n"
    assert len(epi.read(saved(text.replace(",", separator)))) == 4


def test_a_table_of_footnotes_with_its_own_header(saved):
    rows = "country,year,value\nX,2019,5200\nX,2020,4100\n"
    path = saved(f'{rows}noteID,Note,\n1,"Final, complete",\n2,Provisional,\n')
    assert table(path)["year"] == [2019, 2020]


def test_footnotes_do_not_start_above_a_label_of_the_data(saved):
    assert len(epi.read(saved("town,n\nRome,1\nOslo,2\nSt. Ives on the Sea,\nRome,\n"))) == 4


def test_a_broken_quote_among_the_data_is_refused(saved):
    with pytest.raises(epi.InputError, match=r"Line 2 .* quote"):
        epi.read(saved(f'{NAMES}"The "old" ones",1,2\n{ROWS}'))


@pytest.mark.parametrize(
    "head",
    [
        f'"Residents"\n"Table: 00"\n""\n\n{NAMES}',
        f'"Geography","Utopia",\n"Gender","Total - gender",\n{NAMES},"Persons",\n',
        f'"Géographie","Utopie",\n{NAMES},"Personnes","Personnes"\n',
        f"Residents,2022\n\n{NAMES},Anzahl,Anzahl\n",
    ],
)
def test_years_as_column_names(saved, head):
    assert table(saved(head + ROWS)) == BY_YEAR


def test_one_year_below_details_of_the_export(saved):
    head = '"Geography","Utopia"\n"Gender","All"\n"Age group","2020"\n,"Persons"\n'
    assert table(saved(head + 'young,"5,200"\nold,41\n')) == {
        "Age group": ["young", "old"],
        "2020": [5200, 41],
    }


def test_labels_that_have_no_column_name(saved):
    path = saved("Deaths by year;;;\n;;2020;2021\nmen;0-44;12;14\nmen;45+;270;281\n")
    assert list(epi.read(path)) == ["column 1", "column 2", "2020", "2021"]
    columns = {"age": "column 2", "events": "2020", "population": "2021"}
    assert epi.standardize(path, standard=[1, 1], **columns)["events"][0] == 282


@pytest.mark.parametrize(
    "head",
    [
        "Sex,Men,,Women,\nAge,2020,2021,2020,2021\n",
        "Place,Utopia,,,\nSex,Men,,Women,\nAge,2020,2021,2020,2021\n,Persons,,,\n",
        "Age,Men,,Women,\n,2020,2021,2020,2021\n",
        "Deaths,,,,\nAge,Men,Men,Women,Women\n,2020,2021,2020,2021\n",
    ],
)
def test_a_header_of_two_tiers(saved, head):
    assert table(saved(head + "0-44,1,2,3,4\n45+,15,16,17,18\n")) == {
        "Age": ["0-44", "45+"],
        **{"Men 2020": [1, 15], "Men 2021": [2, 16], "Women 2020": [3, 17], "Women 2021": [4, 18]},
    }


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (
            "연령,2020,2020,2021\n연령,남,여,남\n0세,380,294,350\n1-4세,90,70,85\n",
            ["연령", "2020 남", "2020 여", "2021 남"],
        ),
        (
            "Gestorbene;;;;\n;2022;;2023;\nunter 1;1266;e;1200;e\n1-4;80;e;70;p\n",
            ["column 1", "2022", "column 3", "2023", "column 5"],
        ),
        ("| age | n |\n|---|---:|\n| 0-44 | 12 |\n| 45+ | 85 |\n", ["age", "n"]),
        ("Deaths,2020\nage,n\n0-44,12\n45+,85\n", ["age", "n"]),
    ],
)
def test_other_headers(saved, text, names):
    frame = epi.read(saved(text))
    assert (list(frame), len(frame)) == (names, 2)


def test_eurostat(saved):
    path = saved(
        "sex,age,geo\\TIME_PERIOD\t2019 \t2020 \nF,Y_LT5,AT\t120 \t110 p\nF,Y5-9,AT\t: c\t12 \n"
    )
    assert table(path) == {
        **{"sex": ["F", "F"], "age": ["Y_LT5", "Y5-9"], "geo": ["AT", "AT"]},
        **{"2019": [120, None], "2020": [110, 12]},
    }
    assert "flags" in notes(path)


def test_years_above_words(saved):
    frame = epi.read(saved(";2019;;2020;\n;m;w;m;w\n0-44;1;2;3;4\n45+;15;16;17;18\n"))
    assert list(frame) == ["column 1", "2019 m", "2019 w", "2020 m", "2020 w"]


@pytest.mark.parametrize(
    "text",
    [
        "area,0,1,5,10,15\nX,50,210,260,270,250\nY,5,21,26,27,25\n",
        "smoker,0,1\nyes,10,20\nno,5,30\n",
        ",10,25\nyes,11,20\nno,5,30\n",
        "area,deaths\nA,2000\nB,350\n",
        ",deaths\nA,2000\nB,350\n",
        "age,2020\n0-4,Suppressed\n5-9,12\n",
        "2019,2020\n5,6\n7,8\n",
        "area,2020\nNorth,Suppressed\nSouth,12\n",
        "area,deaths\n\nNorth,Suppressed\nSouth,12\n",
    ],
)
def test_numbers_that_are_names_and_numbers_that_only_look_like_years(saved, text):
    frame = epi.read(saved(text))
    assert (frame.columns[-1], len(frame)) == (text.partition("\n")[0].split(",")[-1], 2)


@pytest.mark.parametrize(
    "text",
    [
        '"Male"\t"0-44"\t2.4\t12\n"Male"\t"45+"\t90.0\t270\n"Female"\t"0-44"\t1.8\t9\n',
        "0-44,12,52000\n45-64,80,26000\n65+,400,15000\n",
        "Under 1,12,52000\n1,80,26000\n2,400,15000\n",
        "0-44;~;52000\n45-64;80;26000\n65+;400;15000\n",
        "2019,12\n2020,15\n2021,11\n",
        "1,2,3\n2,5,1\n3,7,7\n",
        "P1,yes,no\nP2,no,no\nP3,yes,yes\n",
        "Mann,krank\nFrau,krank\nMann,gesund\n",
        "1 0 35\n0 0 41\n1 1 29\n",
    ],
)
def test_a_file_with_no_header_reads_by_following_the_advice(saved, text):
    with pytest.raises(epi.InputError, match="names= with a list of") as refusal:
        epi.read(saved(text))
    names = list("abcd"[: int(re.search(r"list of (\d)", str(refusal.value))[1])])
    frame = epi.read(saved(text), names=names)
    assert (list(frame), len(frame), frame.attrs["notes"]) == (names, 3, [])
    assert len(epi.read(saved(text), header=1)) == 2


def test_names_for_a_path_and_for_a_file_that_has_its_own(saved):
    text, names = "1,1\n1,0\n0,0\n", ["x", "y"]
    counts = epi.tabulate(saved(f"A title\n{text}"), exposure="x", outcome="y", names=names).counts
    assert counts == (1, 1, 0, 1)
    assert "pass header=1" in notes(saved("a,b\n" + text), names=names)
    assert table(saved("a,b\n" + text), names=names, header=1) == {"x": [1, 1, 0], "y": [1, 0, 0]}
    assert table(saved("x,y\n" + text), names=names) == {"x": [1, 1, 0], "y": [1, 0, 0]}
    for wrong in (["x"], ["x", "y", "z"], "xy", ["x", "x"], [1, 2], []):
        with pytest.raises(epi.InputError, match="names"):
            epi.read(saved(text), names=wrong)


def test_rows_that_spell_the_header_are_kept_where_they_are_data(saved):
    path = saved("exposed,ill\nexposed,ill\nexposed,well\nunexposed,ill\nunexposed,well\n")
    options = {"exposure": "exposed", "outcome": "ill", "exposed": "exposed", "case": "ill"}
    for data in (path, epi.read(path, header=1)):
        assert epi.tabulate(data, **options).counts == (1, 1, 1, 1)


@pytest.mark.parametrize(
    "text",
    [
        ALIGNED,
        "Utopia, Deaths by age, \tRevised 2020\n\n" + ALIGNED,
        "Utopia, Deaths (period 1x1), \tLast modified: 29 Apr 2022;  Protocol: v6 (2017)\n\n"
        + ALIGNED,
        "Deaths in all Utopia\n\n" + ALIGNED + "\nSource: the office of Utopia, 2021\n",
        ALIGNED + "Counts are for the whole year\n",
        ALIGNED.replace(".", ","),
        ALIGNED.replace("Male\n", "Male\n  ----    ----    ------    ------\n"),
        re.sub(" +", " ", ALIGNED),
        re.sub(" +", " ", ALIGNED).replace(".", ","),
    ],
)
def test_text_aligned_with_spaces(saved, text):
    assert table(saved(text)) == DEATHS


def test_aligned_labels_with_spaces_and_empty_cells(saved):
    text = """\
Place       Age group   Deaths   People
New York    0-44 years      12   52,000
New York    45+ years            41,000
Utah        0-44 years       3    9,000
"""
    assert table(saved(text)) == {
        "Place": ["New York", "New York", "Utah"],
        "Age group": ["0-44 years", "45+ years", "0-44 years"],
        "Deaths": [12, None, 3],
        "People": [52000, 41000, 9000],
    }


def test_a_short_line_among_spaces_could_lack_any_value(saved):
    text = "x y n\n1 1 120\n0 30\n0 0 7\n1000 1 5\n"
    with pytest.raises(epi.InputError, match=r"Line 3 .* Write NA"):
        epi.read(saved(text))
    assert table(saved(text.replace("0 30", "0 NA 30")))["n"] == [120, 30, 7, 5]


@pytest.mark.parametrize(
    "text",
    [
        "Age group,n\n0 to 4,12\n5 to 9,14\n",
        "Age group,  n\n0 to 4,     12\n5 to 9,     14\n",
        "Deaths by age\n\nAge group,n\n0 to 4,12\n5 to 9,14\n",
        "Age group  | n\n0 to 4     | 12\n5 to 9     | 14\n",
        "Age group\tn\n0 to 4\t12\n5 to 9\t14\n",
    ],
)
def test_spaces_inside_values_do_not_make_a_file_aligned(saved, text):
    assert table(saved(text)) == {"Age group": ["0 to 4", "5 to 9"], "n": [12, 14]}


@pytest.mark.parametrize("separator", [" ", "\t", ",", ";"])
@pytest.mark.parametrize("rows", [["1", "2", "3"], ["Ann Lee", "Bo", "Cy"]])
def test_what_write_table_writes(saved, separator, rows):
    cells = [['"a, b"', "1"], ["NA", "0"], ['"c"', "1"]]
    lines = [['"x"', '"y"'], *([f'"{n}"', *row] for n, row in zip(rows, cells, strict=True))]
    found = table(saved("".join(separator.join(line) + "\n" for line in lines)))
    assert list(map(str, found.pop("row name"))) == rows
    assert found == {"x": ["a, b", None, "c"], "y": [1, 0, 1]}


def test_write_table_with_other_options(saved):
    assert table(saved('"x" "y"\n"say \\"hi\\"" 1,5\n"b" 0,25\n')) == {
        "x": ['say "hi"', "b"],
        "y": [1.5, 0.25],
    }
    assert table(saved("x y\n1 yes no\n2 no no\n"))["x"] == ["yes", "no"]
    with pytest.raises(epi.InputError, match="has 3 values"):
        epi.read(saved("id,dose\n1,1,5\n2,2,5\n"))


@pytest.mark.parametrize("end", ["\n", ""])
def test_rows_without_their_last_empty_cells(saved, end):
    path = saved(f"id,x,y,remark\n1,1,1,\n2,1,0,late\n3,0,1\n4\n5,1{end}")
    assert table(path)["x"] == [1, 1, 0, None, 1]
    assert "3 rows with fewer values than the header, first on line 4" in notes(path)


@pytest.mark.parametrize("rest", ["2,M\n3,41\n", "\nMean,48\nMax,85\n", "____\n2,3\n3,4,F\n"])
def test_a_short_row_that_is_unlike_the_others_is_refused(saved, rest):
    with pytest.raises(epi.InputError, match=r"Line [45] "):
        epi.read(saved(f"id,age,sex\n1,30,F\n7,31,M\n{rest}8,20,F\n"))


def test_statistics_canada(shared):
    frame = epi.read(shared / "statcan_population.csv")
    assert list(frame)[1:] == ["2021", "2022", "2023", "2024", "2025"]
    assert frame["2021"][0] == frame["2021"][1:-1].sum() == 38_239_864
    assert frame.iloc[-1, :2].tolist() == ["Median age", 41]


def test_destatis(shared):
    frame = epi.read(shared / "destatis_deaths.csv", zero="-")
    assert list(frame)[2:] == ["2014", "2015", "2016", "2017", "2018"]
    assert frame.iloc[0, :3].tolist() == ["männlich", "unter 1 Jahr", 1266]
    assert len(frame) == 3 * 103
    assert frame["2018"][-103:-1].sum() == frame["2018"].iloc[-1] == 954_874


@pytest.mark.parametrize(
    ("name", "shape", "last"),
    [
        ("sweden_deaths.csv", 202, "20"),
        ("sweden_population.csv", 222, "20"),
        ("handbook_deaths.csv", 18, "Female"),
        ("handbook_population.csv", 18, "f"),
        ("stegen.csv", 291, "pork"),
    ],
)
def test_plain_real_files(shared, name, shape, last):
    frame = epi.read(shared / name)
    assert (len(frame), frame.attrs["notes"]) == (shape, [])
    assert frame.columns[-1].startswith(last)
    assert frame.iloc[:, -1].dtype.kind in "if"


def test_seer_with_no_header(shared):
    with pytest.raises(epi.InputError, match="list of 11 names"):
        epi.read(shared / "seer_no_header.txt")
    frame = epi.read(shared / "seer_no_header.txt", names=list("abcdefghijk"))
    assert (len(frame), frame["k"][0]) == (72, 8_443_998)
