"""The working of direct and indirect standardization."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from epiwidgets.core.measures import Interval
from epiwidgets.core.results import Estimate, HypothesisTest
from epiwidgets.core.tracing import Array
from epiwidgets.core.working import Rows, Sheet
from epiwidgets.stats.one_table.explain import doubled_tail
from epiwidgets.stats.person_time.explain import count_limits, unit_of
from epiwidgets.stats.person_time.formulas import poisson_interval
from epiwidgets.stats.standardization import formulas

_WHOSE = {"": "", "₁": " in this population", "₀": " in the other"}


class Weighted(NamedTuple):
    """A population and a standard, on the same bands."""

    labels: Sequence[str]
    events: Array
    population: Array
    weights: Array
    per: float

    @property
    def arrays(self) -> tuple[Array, Array, Array]:
        """With the population in units of `per`, so that rates come out as they are quoted."""
        return self.events, self.population / self.per, self.weights


def _weighted_sum(sheet: Sheet, bands: Weighted, mark: str = "") -> Rows:
    if mark != "₀":
        for symbol, meaning in {"e": "events", "n": "population"}.items():
            sheet.given(symbol, meaning)
        sheet.given("w", "the band's share of the standard")
        sheet.given("k", "the rate is per this many", bands.per)
    part, _ = formulas.direct_terms(*bands.arrays)
    columns = {
        "e": bands.events,
        "n": bands.population,
        "w": bands.weights / bands.weights.sum(),
        "P = w × e / n × k": part,
    }
    rows = sheet.table("band", bands.labels, columns, bands.weights > 0)
    rate = formulas.direct_rate(*bands.arrays).value
    sheet.step(f"Adjusted rate{_WHOSE[mark]}", f"y{mark} = ΣP", rate)
    return rows


def _its_variance(sheet: Sheet, rows: Rows, bands: Weighted, mark: str = "") -> None:
    columns = {
        "V = (w / n × k)² × e": formulas.direct_terms(*bands.arrays)[1],
        "Share of variance": formulas.variance_shares(*bands.arrays),
    }
    (sheet.columns if mark == "₀" else sheet.interval_columns)(rows, columns)
    variance = formulas.direct_rate(*bands.arrays).variance
    sheet.step(f"Variance{_WHOSE[mark]}", f"v{mark} = ΣV", variance)


def direct(sheet: Sheet, result: Estimate, bands: Weighted, method: str) -> None:
    _its_variance(sheet, _weighted_sum(sheet, bands), bands)
    if method == "dobson":
        total = formulas.counted_events(bands.events, bands.weights)
        sheet.step("Events", "O = Σe", total)
        count_limits(sheet, poisson_interval(total, result.level), result.level, "exact")
        sheet.limits("max(y + √(v / O) × (L − O), 0)", "y + √(v / O) × (U − O)", result)
        return
    extra = formulas.gamma_allowance(*bands.arrays[1:], tiwari=method == "tiwari")
    which = "the mean" if method == "tiwari" else "the largest"
    sheet.found("One more event", f"{which} of the bands' `w / n × k`", extra.value, "m")
    sheet.found("Its variance", f"{which} of the bands' `(w / n × k)²`", extra.variance, "s")
    sheet.found_limits(
        "the point with {tail} below it in the gamma distribution of mean `y` and variance `v`",
        "the point with {tail} above it in the gamma distribution "
        "of mean `y + m` and variance `v + s`",
        result,
    )


def direct_comparison(
    sheet: Sheet, result: Estimate, first: Weighted, second: Weighted, ratio: bool, variance: Array
) -> None:
    first_rows, second_rows = _weighted_sum(sheet, first, "₁"), _weighted_sum(sheet, second, "₀")
    if ratio:
        name, symbol, formula, spread = "Ratio", "R", "y₁ / y₀", "v₁ / y₁² + v₀ / y₀²"
    else:
        name, symbol, formula, spread = "Difference", "D", "y₁ − y₀", "v₁ + v₀"
    sheet.step(name, f"{symbol} = {formula}", result.value)
    _its_variance(sheet, first_rows, first, "₁")
    _its_variance(sheet, second_rows, second, "₀")
    sheet.wald_limits(symbol, spread, variance, result, ratio=ratio)


class Compared(NamedTuple):
    """A population and a reference, on the same bands."""

    labels: Sequence[str]
    population: Array
    reference_events: Array
    reference_population: Array


class AtRates(Compared):
    """The reference gave only its rates, which stand as events in a population of `per`."""


def expected(sheet: Sheet, _result: object, bands: Compared) -> None:
    meanings = {"n": "population", "r": "events in the reference", "N": "reference population"}
    if isinstance(bands, AtRates):
        meanings |= {"r": "the reference's rate", "N": "that rate is per this many"}
    for symbol, meaning in meanings.items():
        sheet.given(symbol, meaning)
    terms = formulas.expected_terms(*bands[1:])
    columns = {**dict(zip(meanings, bands[1:], strict=True)), "X = n × r / N": terms}
    sheet.table("band", bands.labels, columns)
    sheet.step("Expected events", "E = ΣX", terms.sum())


def indirect(
    sheet: Sheet,
    result: Estimate,
    count: Interval,
    method: str,
    basis: Compared | float,
    per: float | None,
) -> None:
    """The SMR, or with `per` the indirectly standardized rate."""
    sheet.given("O", "observed events", count.value)
    if isinstance(basis, Compared):
        expected(sheet, result, basis)
    else:
        sheet.given("E", "expected events", basis)
    factor = "" if per is None else f" × Σr / ΣN{unit_of(sheet, per)}"
    sheet.step("SMR" if per is None else "Adjusted rate", f"O / E{factor}", result.value)
    count_limits(sheet, count, result.level, method)
    sheet.limits(f"L / E{factor}", f"U / E{factor}", result)


def smr_test(sheet: Sheet, result: HypothesisTest, count: float, mean: float, midp: bool) -> None:
    sheet.given("O", "observed events", count)
    sheet.given("E", "expected events", mean)
    doubled_tail(sheet, result, "`O`", "in the Poisson distribution of mean `E`", midp=midp)


def kitagawa(
    sheet: Sheet, result: Any, labels: Sequence[str], per: float, terms: formulas.Kitagawa
) -> None:
    columns: dict[str, Array] = {}
    for mark, share, rate in zip("₁₀", terms.shares, terms.rates, strict=True):
        sheet.given(f"p{mark}", f"the band's share of the people{_WHOSE[mark]}")
        sheet.given(f"r{mark}", f"its rate per {per:,.15g}{_WHOSE[mark]}")
        columns |= {f"p{mark}": share, f"r{mark}": rate * per}
    columns["A = (p₁ − p₀) × (r₁ + r₀) / 2"] = terms.from_ages * per
    columns["R = (r₁ − r₀) × (p₁ + p₀) / 2"] = terms.from_rates * per
    sheet.table("band", labels, columns)
    sheet.step("From age structure", "ΣA", result.from_ages)
    sheet.step("From age-specific rates", "ΣR", result.from_rates)
    sheet.step("Crude difference", "ΣA + ΣR", result.difference)
