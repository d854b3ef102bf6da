"""Every closed-form quantity against values computed in R 4.2. Each case names its source."""

import json
import math

import pytest
from support import ROOT

import epiwidgets as epi


def estimate(name, **options):
    return lambda table, level: getattr(table, name)(level=level, **options)


def chi_square(name, method):
    return lambda table, _level: getattr(table, name)(method=method)


def crude(name):
    return lambda table, level: getattr(table.crude, name)(level=level)


CALLS = {
    "risk_exposed_wilson": estimate("risk"),
    "risk_unexposed_wilson": estimate("risk", group="unexposed"),
    "rd_wald": estimate("risk_difference"),
    "rd_newcombe": estimate("risk_difference", method="newcombe"),
    "rr_katz": estimate("risk_ratio"),
    "or_woolf": estimate("odds_ratio"),
    "or_haldane": estimate("odds_ratio", method="haldane"),
    "chi2_pearson": chi_square("test", "pearson"),
    "chi2_yates": chi_square("test", "yates"),
    "crude_or": crude("odds_ratio"),
    "crude_rr": crude("risk_ratio"),
    "crude_rd": crude("risk_difference"),
    "mh_or": estimate("odds_ratio"),
    "mh_rr": estimate("risk_ratio"),
    "mh_rd": estimate("risk_difference"),
    "woolf_or": estimate("odds_ratio", method="woolf"),
    "woolf_or_haldane": estimate("odds_ratio", method="woolf-haldane"),
    "woolf_homogeneity": chi_square("homogeneity", "woolf"),
    "woolf_homogeneity_haldane": chi_square("homogeneity", "woolf-haldane"),
    "cmh": chi_square("test", "cmh"),
    "cmh_corrected": chi_square("test", "cmh-corrected"),
    "breslow_day": chi_square("homogeneity", "breslow-day"),
    "tarone": chi_square("homogeneity", "tarone"),
    **{
        f"std_{short}_{weights}": estimate(name, method="standardized", weights=weights)
        for short, name in [("rr", "risk_ratio"), ("rd", "risk_difference")]
        for weights in ("total", "exposed", "unexposed")
    },
}
FIELDS = {"estimate": "value", "p": "p_value"}


def reference_cases():
    for family in ("two_by_two", "stratified"):
        data = json.loads((ROOT / f"tests/reference/{family}.json").read_text(encoding="utf-8"))
        for case in data["cases"]:
            yield pytest.param(case, data["quantities"], id=f"{family}-{case['id']}")


@pytest.mark.parametrize(("case", "quantities"), list(reference_cases()))
def test_matches_r(case, quantities):
    given = case["input"]
    if "strata" in given:
        table = epi.Stratified(given["strata"])
    else:
        table = epi.TwoByTwo(*(given[cell] for cell in "abcd"))
    for name, expected in case["expected"].items():
        result = CALLS[name](table, given["level"])
        for field, reference in expected.items():
            found = getattr(result, FIELDS.get(field, field))
            if reference is None or isinstance(reference, str):
                assert math.isnan(found) if reference is None else found == float(reference), name
                assert result.notes, f"{name} does not say why"
            else:
                atol = 1e-300 if field == "p" else quantities[name]["atol"]
                limit = atol + quantities[name]["rtol"] * abs(reference)
                assert abs(found - reference) <= limit, (name, field)
