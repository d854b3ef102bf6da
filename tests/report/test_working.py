"""The formulas of `explain()` reach paper as mathematics."""

import re
from pathlib import Path

import pytest

import epiwidgets as epi
from epiwidgets.report.document.formulas import typst_math
from epiwidgets.report.document.markup import self_contained
from epiwidgets.report.notebook.style_sheets import StyleSheets


def test_typst_gets_each_fraction_with_its_whole_denominator():
    table = epi.Stratified([[3, 18, 43, 11], [10, 90, 12, 88]])
    results = [table.risk_difference(), table.odds_ratio(method="standardized"), table]
    results += [epi.TwoByTwo(7, 93, 1, 99).test(method="yates"), epi.smr(23, 17.8, method="byar")]
    html = "".join(result.explain()._repr_html_() for result in results)
    page = self_contained(html, StyleSheets([]), Path(), {}, pytest.fail)
    assert page.find("mfrac")
    for markup, code in typst_math(page.find_all("math")).items():
        assert len(re.findall(r"frac\(| / ", code)) == markup.count("<mfrac>"), code
        # Typst's slash takes one item from each side, and an escaped bracket is an item.
        assert not re.search(r" / \\[(|]|\\[)|](\^\d)? / |\\\)\^", code), code
