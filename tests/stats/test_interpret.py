"""What `interpret()` says must be true, in the study's words, and what the explorers say too."""

import re

import numpy as np
import pytest
from support import sentence

import epiwidgets as epi
from epiwidgets.core.citations import Provenance
from epiwidgets.core.labels import YES_AND_NO
from epiwidgets.stats.person_time import formulas

DATA = epi.datasets
HOMEWORK = epi.Stratified([(4, 62, 2, 224), (9, 33, 12, 390)], design="case-control")
NO_CONFOUNDING = [[100, 200, 60, 240], [200, 100, 150, 150]]
EQUAL_RATIOS = epi.Stratified([[200, 800, 100, 900], [800, 200, 400, 600]])


def esoph(by):
    columns = {"exposure": "alcgp", "cases": "ncases", "controls": "ncontrols"}
    return epi.tabulate(
        DATA.esoph(), **columns, exposed=["80-119", "120+"], by=by, design="case-control"
    )


def test_a_paragraph_from_labels():
    reading = DATA.whickham().interpret()
    assert reading.startswith(
        "The risk of death was 24% in smokers and 31% in non-smokers, a risk ratio of 0.76. "
        "Adjusting for age reverses it: 1.21 (95% CI 1.04 to 1.42). Smokers were more often in the "
        "age groups at low risk."
    )


def test_a_paragraph_from_column_names():
    values = {"exposure_values": YES_AND_NO, "outcome_values": YES_AND_NO}
    table = epi.Stratified({"F": (27, 4, 3, 10), "M": (16, 7, 0, 8)})
    table._described_by(Provenance("vanilla.ice.cream", "ill", "sex", **values))
    assert table.interpret() == (
        "Ill: 43 of 54 (80%) with vanilla ice cream, and 3 of 21 (14%) without, a risk ratio of "
        "5.57 (95% CI 1.94 to 16.03). Adjusting for sex barely changes it: 5.73 (95% CI 1.99 to "
        "16.51). The counts are too small to compare F with M."
    )


@pytest.mark.parametrize(
    ("table", "said", "not_said"),
    [
        (epi.TwoByTwo(43, 11, 3, 18), "23.45, is further from 1", "23.45 times"),
        (epi.TwoByTwo(43, 11, 3, 18, design="cross-sectional"), "prevalence was 80%", "risk"),
        (epi.TwoByTwo(43, 11, 3, 18, design="case-control"), "93% (43 of 46) of the cases", "risk"),
        (epi.TwoByTwo(24, 176, 20, 180), "neither show an association nor rule", "odds ratio"),
        (epi.TwoByTwo(5000, 45000, 5000, 45000), "any association is small", "too wide"),
        (epi.TwoByTwo(3, 39_997, 1, 39_999), "too wide to tell", "is small"),
        (epi.TwoByTwo(3, 39_997, 1, 39_999), "0.0075% (3 of 40,000)", "odds ratio"),
        (epi.TwoByTwo(950, 50, 900, 100), "the rest were 5% in the exposed and 10%", "odds"),
        (epi.TwoByTwo(7, 93, 1, 99), "methods disagree", "excludes"),
        (epi.TwoByTwo(0, 50, 0, 50), "risk of up to 7.1%", "interval"),
        (epi.TwoByTwo(7, 18, 0, 25), "2.02 to ∞", "ratio of ∞"),
        (epi.TwoByTwo(100_000, 900_000, 101_000, 899_000), "only just excludes 1", "includes"),
        (DATA.kidney_stones(), "75% were in the stratum with the lower probability", "risk"),
        (DATA.berkeley(), "Men were more often in the department groups with a high", "risk"),
        (DATA.endometrial_pairs(), "matched odds ratio for estrogen users is 9.67", "8.80"),
        (
            epi.Stratified(DATA.endometrial_pairs().counts, design="case-control"),
            "only the adjusted value is valid",
            "3.48",
        ),
        (DATA.british_doctors(), "depends on the scale", "risk"),
        (esoph("agegp"), "Adjusting for", "collapsib"),
        (epi.Stratified([[91, 819, 10, 90], [46, 44, 450, 450]]), "all but removes", "revers"),
        (epi.Stratified([[60, 40, 20, 80], [20, 80, 60, 40]]), "strata separately", "leaves it"),
        (epi.Stratified([[60, 40, 10, 90], [0, 100, 50, 50]]), "0.00 for stratum 2", "too small"),
        (epi.Stratified(NO_CONFOUNDING, design="case-control"), "Adjusting", "risk"),
        (epi.Stratified([[43, 11, 3, 18]]), "nothing is adjusted for", "Adjusting"),
        (EQUAL_RATIOS, "but the risk difference does (p < 0.001)", "separately"),
        (HOMEWORK, "exact method suits small counts better", "risk"),
        (
            epi.Stratified(np.array([[40, 60, 20, 80], [41, 59, 20, 80]]) * 1e5),
            "only slightly",
            "separately",
        ),
        (epi.DoseResponse([0, 5, 10], [30, 20, 15]), "a cell is empty", "adjust"),
        (
            epi.DoseResponse([[10, 30, 50], [50, 30, 10]], [[90, 70, 50], [50, 70, 90]]),
            "rises with the score in stratum 1 and falls in stratum 2",
            "tends to",
        ),
        (DATA.parity(), "holds after adjusting for age at first birth (p = 0.387)", "rise"),
        (epi.DoseResponse([40, 20, 10], [60, 80, 90]), "risk tends to fall", "adjust"),
        (epi.Diagnostic(70, 0, 7, 142), "34.51 to ∞", "by ∞"),
        (DATA.ultrasound(), "70 of 77 people with deep vein thrombosis", "=)"),
        (epi.PersonTime(40, 18_000, 20, 21_000), "Per 1,000 units", "risk"),
    ],
    ids=lambda value: value if isinstance(value, str) else type(value).__name__,
)
def test_reading(table, said, not_said):
    assert said in table.interpret()
    assert not_said not in table.interpret()


def test_another_measure_can_be_read():
    assert EQUAL_RATIOS.interpret(measure="risk_difference").startswith("The risk difference for")
    assert "a rate difference of 18.5" in DATA.british_doctors().interpret(
        measure="rate_difference"
    )
    equal_odds = epi.Stratified([[800, 200, 500, 500], [500, 500, 200, 800]])
    assert "non-collapsibility, not confounding" in equal_odds.interpret(measure="odds_ratio")
    with pytest.raises(epi.InputError, match="gives no risk ratio"):
        HOMEWORK.interpret(measure="risk_ratio")


def test_the_printed_table_says_when_agreement_depends_on_the_scale():
    assert "depends on the scale" in repr(EQUAL_RATIOS)
    assert "depends on the scale" not in repr(DATA.whickham())


def test_strata_of_two_variables_do_not_run_together():
    table = epi.Stratified({"F, old": (60, 40, 20, 80), "M, old": (20, 80, 60, 40)})
    assert "for “F, old” and 0.33" in table.interpret()


def test_standing_cautions_are_small_print():
    reading = HOMEWORK.interpret()
    assert "mediator" not in reading
    assert re.search("<small>[^<]*mediator.*<small>[^<]*give no risks", reading._repr_html_())


def random_strata(seed, count):
    """Tiny to huge, rare to nearly certain, with and without confounding and interaction."""
    random = np.random.default_rng(seed)
    for _ in range(count):
        strata = random.choice([1, 2, 2, 3, 7, 30])
        people = random.poisson(10 ** random.uniform(0.3, 4.5) * random.random((2, strata)))
        logits = random.uniform(-6, 3) + random.normal(0, random.choice([0, 1]), strata)
        effects = random.choice([0, 0.2, -1.5]) + random.normal(0, random.choice([0, 0, 1]), strata)
        cases = random.binomial(people, 1 / (1 + np.exp(-np.array([logits + effects, logits]))))
        yield np.column_stack([cases[0], people[0] - cases[0], cases[1], people[1] - cases[1]])


def check_claims(text, crude, adjusted, null, homogeneity_p):
    """Each phrase, if it is said, against what the calculator's own results must then be."""
    spans = adjusted.lower - 1e-9 <= null <= adjusted.upper + 1e-9
    before, after = crude.value - null, adjusted.value - null
    factor = np.float64(adjusted.value) / crude.value
    claims = {
        "reverses it": before * after < 0 and not spans,
        "seems to reverse": before * after < 0 and spans,
        "raises it": after > before,
        "lowers it": after < before,
        "barely changes": not null or 1 / 1.1 < factor < 1.1,
        "all but removes": abs(after) < abs(before) and spans,
        "interval includes": spans,
        "just excludes": not spans,
        "too wide": spans and (not null or adjusted.upper > 4 * adjusted.lower),
        "is narrow": spans and (not null or 0.85 < adjusted.lower < adjusted.upper < 1.16),
        "separately": not homogeneity_p >= 0.05,
        "only slightly": homogeneity_p < 0.05,
        "does not prove": homogeneity_p >= 0.05,
        "is non-collapsibility, not": before * after > 0 and abs(before) < abs(after),
        "not collapsible": before * after > 0 and abs(before) < abs(after),
        "at low risk": after > before,
        "at high risk": after < before,
    }
    assert [phrase for phrase, holds in claims.items() if phrase in text and not holds] == [], text
    if percent := re.search(r"it by ([\d,]+)%", text):
        assert float(percent[1].replace(",", "")) == pytest.approx(100 * abs(factor - 1), abs=0.51)
    if quoted := re.search(r"Adjusting .*?(\S+ \(95% CI .*?\))", text):
        assert repr(adjusted).startswith(quoted[1]), text
    if p := re.search(r"homogeneity p = ([\d.]*\d)", text):
        assert float(p[1]) == pytest.approx(homogeneity_p, abs=0.00051)
    assert not re.search(r"\b(nan|inf|undefined)\b| [.,]|  |\(\)", text), text
    return {phrase for phrase in claims if phrase in text}


@np.errstate(all="ignore")
def test_no_sentence_contradicts_its_numbers():
    kinds = [
        ("cohort", "risk_ratio", 1),
        ("cohort", "odds_ratio", 1),
        ("cross-sectional", "risk_difference", 0),
        ("case-control", "odds_ratio", 1),
    ]
    seen = set()
    for index, rows in enumerate(random_strata(13, 240)):
        design, measure, null = kinds[index % len(kinds)]
        table = epi.Stratified(rows, design=design)
        crude, adjusted = (getattr(each, measure)() for each in (table.crude, table))
        p_value = table.homogeneity(measure=measure).p_value
        seen |= check_claims(table.interpret(measure=measure), crude, adjusted, null, p_value)
        ratio = table.crude.odds_ratio() if design == "case-control" else table.crude.risk_ratio()
        seen |= check_claims(table.crude.interpret(), ratio, ratio, 1, np.nan)
    assert len(seen) >= 13


@np.errstate(all="ignore")
def test_no_sentence_on_rates_contradicts_its_numbers():
    for rows in random_strata(14, 60):
        rows[:, 1::2] += rows[:, ::2]
        table = epi.StratifiedPersonTime(rows)
        ratios = table.crude.rate_ratio(), table.rate_ratio()
        check_claims(table.interpret(), *ratios, 1, table.homogeneity().p_value)
        if 0 < (likeliest := formulas.likeliest_rate_ratio(table._followed)) < np.inf:
            assert formulas.nearly_likeliest_rate_ratio(table._followed) == pytest.approx(likeliest)


@pytest.mark.parametrize(
    "table",
    [DATA.whickham(), DATA.berkeley(), DATA.ugdp(), HOMEWORK, DATA.parity()],
    ids=lambda table: table._provenance.title,
)
def test_an_explorer_says_nothing_that_the_paragraph_does_not(table):
    is_trend = isinstance(table, epi.DoseResponse)
    said = sentence((epi.DoseResponseExplorer if is_trend else epi.StratifiedExplorer)(table))
    own = [part for part in re.split(r"(?<=\.) ", said) if part not in table.interpret()]
    assert all(part.startswith(("The crude", "Report the strata")) for part in own)
    assert len(own) <= 1


def test_one_table_is_read_alike_by_its_explorer():
    table = epi.TwoByTwo(7, 93, 1, 99, labels={"exposed": "diners", "outcome": "illness"})
    said = sentence(epi.TwoByTwoExplorer(table))
    assert said.startswith("The risk of illness was 7% (7 of 100) in diners")
    assert "methods disagree" in said


SMOKING = {"exposed": "smokers", "unexposed": "non-smokers", "outcome": "death", "cases": "died"}


def test_empty_cells_are_named_in_the_studys_words():
    table = epi.Stratified([(5, 95, 0, 80), (4, 0, 5, 0)], labels=SMOKING)
    assert "no cases in non-smokers" in str(table)
    assert "all died" in str(table)
    assert "there are no cases in non-smokers" in table.strata[1].risk_ratio().notes[0]
    assert "5 (cases in smokers)" in table.strata[1].risk().explain()
    assert "A stratum at ∞ has no weight" in str(epi.plot(table).to_dict())


def test_an_adjusted_ratio_with_no_interval_gets_an_exact_test():
    said = epi.Stratified([(0, 95, 20, 80), (0, 98, 10, 90)]).interpret()
    assert "An exact test of no association gives p < 0.001." in said


@pytest.mark.parametrize("good", [True, False])
def test_a_good_outcome_gives_the_textbook_name(good):
    said = epi.TwoByTwo(60, 40, 40, 60, labels={"good": good}).interpret()
    assert ("what textbooks call the risk ratio" in said._repr_html_()) == good
