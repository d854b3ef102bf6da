"""A beginner's slips get a sentence that shows the way."""

import pytest

import epiwidgets as epi

TABLE = epi.Stratified([(4, 62, 2, 224), (9, 33, 12, 390)])


@pytest.mark.parametrize(
    ("slip", "kind", "message"),
    [
        (
            lambda: epi.Stratified((4, 62, 2, 224), (9, 3, 2, 3)),
            TypeError,
            r"example: Stratified\({",
        ),
        (lambda: epi.TwoByTwo([4, 62, 2, 224]), TypeError, r"TwoByTwo\(43, 11, 3, 18\)$"),
        (lambda: TABLE.odds_ratio("mh"), TypeError, r"odds_ratio\(method='mh'.*with its name"),
        (lambda: TABLE.odds_ratio(metod="mh"), TypeError, "mean 'method'"),
        (lambda: TABLE.odds_ratio(method="Mantel-Haenszel"), ValueError, "mean 'mh'"),
        (lambda: epi.TwoByTwo(1, 2, 3, "39O"), ValueError, "Give a number"),
        (lambda: TABLE.oddsratio, AttributeError, "mean 'odds_ratio'"),
        (lambda: TABLE.OR, AttributeError, "mean 'odds_ratio'"),
        (lambda: TABLE.plot, AttributeError, r"epi\.plot"),
        (lambda: epi.stratified, AttributeError, "mean 'Stratified'"),
        (lambda: epi.MantelHaenszel, AttributeError, "mean 'Stratified'"),
    ],
)
def test_slip(slip, kind, message):
    with pytest.raises(kind, match=message) as caught:
        slip()
    assert len(caught.value._render_traceback_()) == 1


def test_a_type_error_from_further_in_is_left_alone():
    class Broken(dict):
        def items(self):
            raise TypeError("the user's own")

    with pytest.raises(TypeError, match="the user's own"):
        TABLE.odds_ratio(method="standardized", weights=Broken())


def test_an_estimate_rounds_and_formats_as_its_value():
    ratio = TABLE.odds_ratio()
    assert (round(ratio, 2), f"{ratio:.1f}", float(ratio)) == (8.34, "8.3", ratio.value)
    assert f"{ratio}" == repr(ratio)
