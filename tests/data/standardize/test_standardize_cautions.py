"""Warnings that go with a rate."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

import epiwidgets as epi

AGES = ["0-44", "45-64", "65+"]


def town(events=(500, 500, 500), people=(10_000, 10_000, 10_000), ages=AGES, **more):
    return pd.DataFrame({"age": ages, "n": events, "pop": people, **more})


def standardize(data, **options):
    return epi.standardize(
        data, age="age", events="n", population="pop", standard=[1, 1, 1], **options
    )


def test_each_group_gets_the_cautions_of_its_own_direct_rate():
    random = np.random.default_rng(1)
    people = np.round(10 ** random.uniform(1, 6, (200, 3)))
    events = random.poisson(people / 300)
    towns = [town(*pair, town=i) for i, pair in enumerate(zip(events, people, strict=True))]
    notes = standardize(pd.concat(towns), by="town")["note"]
    alone = pd.Series(
        " ".join(epi.Rates(*pair, AGES).direct([1, 1, 1]).notes)
        for pair in zip(events, people, strict=True)
    )
    for words in ("of the variance", "double the variance", "fewer than 20", "is safer"):
        assert 0 < alone.str.contains(words).sum() < len(alone)
        assert notes.str.contains(words).tolist() == alone.str.contains(words).tolist()


def test_a_dominant_band_with_many_events_does_not_call_for_the_indirect_method():
    note = standardize(town([200, 5000, 5000], [1000, 1e6, 1e6]))["note"][0]
    assert note == "Most of the variance comes from age 0-44."


def test_a_population_in_thousands():
    note = standardize(town(people=[900, 900, 400]))["note"][0]
    assert "smaller than the events at age 65+" in note


def areas(total):
    parts = town(area="North"), town(people=[3000] * 3, area="South")
    return pd.concat([*parts, town([1000] * 3, [13_000] * 3, area=total)])


@pytest.mark.parametrize("engine", [pd.DataFrame, pl.from_pandas])
def test_a_total_under_a_name_of_its_own(engine):
    for name in ("England", "All areas"):
        rates = standardize(engine(areas(name)))
        assert rates[["events", "note"]].to_numpy().tolist() == [[3000, ""]]


def test_a_row_that_one_part_lacks():
    note = standardize(areas("Total").iloc[1:6])["note"][0]
    assert note.startswith("Check age 0-44: fewer rows were added up than at the other ages.")


def test_a_gap_is_told_in_the_labels_of_the_data():
    with pytest.raises(epi.InputError, match=r"If '>65' includes it, write '65\+'"):
        standardize(town(ages=["0-44", "45-64", ">65"]))
