import json
from types import SimpleNamespace

import pandas as pd
import pytest

import epiwidgets as epi
from epiwidgets.core.citations import Provenance
from epiwidgets.core.labels import YES_AND_NO, Values, Words, read_labels, readable

SMOKING = {
    "exposure": "smoking",
    "exposed": "smokers",
    "unexposed": "non-smokers",
    "outcome": "death",
    "cases": "died",
    "noncases": "survived",
    "by": "age",
    "strata": ["Young", "Old"],
}
ROWS = [(4, 62, 2, 224), (9, 33, 12, 390)]


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ({"exposd": "smokers"}, "Did you mean 'exposed'"),
        (["Young", "Old"], "labels={'strata'"),
        ({"outcome": 1}, "must be text"),
        ({"good": "yes"}, "must be True"),
        ({"strata": ["One"]}, "must have 2 labels"),
        ({"strata": ["Same", "Same"]}, "each given once"),
        ({"exposed": "men", "unexposed": "men"}, "its own name"),
    ],
)
def test_bad_labels_are_refused(labels, message):
    with pytest.raises(epi.InputError, match=message):
        epi.Stratified(ROWS, labels=labels)


@pytest.mark.parametrize("kind", [epi.Stratified, epi.StratifiedPersonTime])
def test_labels_reach_the_table_and_its_parts(kind):
    table = kind(ROWS, labels=SMOKING)
    assert table.labels == table.to_frame().attrs["labels"] == SMOKING
    assert "Smoking and death, by age" in repr(table)
    assert "Non-smokers, died" in repr(table)
    for part in table.crude, table.strata["Old"]:
        assert "in non-smokers" in repr(part)
        assert "by age" not in repr(part)
    assert kind(dict(table.strata)).labels["exposed"] == "smokers"


def test_a_good_outcome_is_no_risk():
    assert "risk" not in repr(epi.datasets.berkeley()).lower()


def test_labels_leave_the_names_that_code_selects_by():
    labeled, plain = epi.datasets.berkeley().crude, epi.TwoByTwo(50, 60, 70, 80)
    assert list(labeled.to_frame()["measure"]) == list(plain.to_frame()["measure"])


@pytest.mark.parametrize(
    ("name", "values", "phrases"),
    [
        ("vanilla.ice.cream", YES_AND_NO, ("with vanilla ice cream", "without")),
        ("baked_ham", YES_AND_NO, ("with baked ham", "without")),
        ("smoker", YES_AND_NO, ("where smoker is yes", "where smoker is no")),
        ("Ate fish", YES_AND_NO, ("where ate fish is yes", "where ate fish is no")),
        ("sex", Values("F", "M"), ("where sex is F", "where sex is M")),
        ("exposed", YES_AND_NO, ("in the exposed", "in the unexposed")),
        ("Sex", Values(), ("in the exposed", "in the unexposed")),
    ],
)
def test_words_from_columns(name, values, phrases):
    words = Provenance(name, exposure_values=values).words()
    assert (words.in_exposed, words.in_the_rest) == phrases


def test_codes_for_sex_are_not_yes_and_no():
    rows = pd.DataFrame({"sex": [1, 1, 0, 0], "beer": [1, 1, 0, 0], "ill": [1, 0, 1, 0]})
    assert "where sex is 1" in epi.tabulate(rows, exposure="sex", outcome="ill").interpret()
    assert "with beer" in epi.tabulate(rows, exposure="beer", outcome="ill").interpret()


def test_names_are_made_readable():
    names = ["Ice_Cream", "iceCream", "BMI", "HbA1c", "pm2.5", "Hepatitis B", "Born in Peru"]
    expected = ["ice cream", "ice cream", "BMI", "HbA1c", "pm2.5", "hepatitis B", "born in Peru"]
    assert list(map(readable, names)) == expected


def test_words_survive_json_and_tracing():
    made = Provenance("ham", "ill", "sex", ("A note.",), "", read_labels(SMOKING), YES_AND_NO)
    assert Provenance.restored(json.loads(json.dumps(made.saved()))) == made
    assert Words.traced(SimpleNamespace(**made.words().inputs())) == made.words()


def test_birth_orders_are_in_their_natural_order():
    rates = epi.tabulate(
        epi.datasets.down_syndrome().assign(old=lambda rows: rows.age == "40 and over"),
        exposure="old",
        cases="cases",
        time="births",
        by="birth_order",
    )
    assert list(rates.strata) == ["First", "Second to fourth", "Fifth or later"]


def test_more_of_a_good_outcome_is_no_harm():
    cured = epi.TwoByTwo(60, 40, 40, 60, labels={"outcome": "cure", "good": True}).number_needed()
    assert "needed to treat" in cured.method
    assert "harm" not in repr(cured)
    assert "needed to harm" in epi.TwoByTwo(60, 40, 40, 60).number_needed().method


def test_an_smr_speaks_of_its_own_events():
    ratio = epi.smr(23, 17.83, labels={"cases": "deaths", "exposed": "miners"})
    assert ratio.interpret().startswith("Deaths in miners: 23 observed")
