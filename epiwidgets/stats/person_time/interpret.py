"""Person-time tables in words, for `interpret` and the explorers alike."""

from collections.abc import Callable

import numpy as np

from epiwidgets.core.labels import PERSON_TIME, Words
from epiwidgets.core.measures import Fit, Interval, wald_interval
from epiwidgets.core.primitives import choose
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table import interpret as one_table
from epiwidgets.stats.person_time import formulas
from epiwidgets.stats.person_time.formulas import RATE_MEASURES, Followed
from epiwidgets.stats.phrases import Comparison, Groups, as_array
from epiwidgets.stats.strata.interpret import Evidence, Spread, Verdict


def verdict(table: Followed, words: Words, per: Array, level: float = 0.95) -> one_table.Verdict:
    """On the rate ratio of one table."""
    comparison = Comparison(Groups(*table), words, PERSON_TIME, "rate_ratio", level, per)
    estimate = wald_interval(formulas.compare_rates(table, "rate_ratio"), True, level)
    one_stratum = Followed(*(np.ones(1) * part for part in table))
    plain, corrected = (
        formulas.equal_rates(one_stratum, corrected=each).p_value for each in (False, True)
    )
    is_thin = np.minimum(table.a, table.c) < 5
    return one_table.crude_verdict(
        comparison, estimate, plain, np.where(is_thin, corrected, np.nan)
    )


def stratified_verdict(
    table: Followed, names: Array, words: Words, measure: Array, per: Array, level: float = 0.95
) -> Verdict:
    """On the Mantel-Haenszel "rate_ratio" or "rate_difference"."""
    measure, groups = as_array(measure), Groups(*table)

    def interval(estimator: Callable[[Followed, str], Fit], rows: Followed, key: Array) -> Interval:
        fit = choose(key, {name: estimator(rows, name) for name in RATE_MEASURES})
        is_ratio = key == "rate_ratio"
        return formulas.scaled(wald_interval(fit, is_ratio, level), np.where(is_ratio, 1, per))

    def spread(key: Array) -> Spread:
        tests = {name: formulas.usual_homogeneity(table, name).p_value for name in RATE_MEASURES}
        strata = interval(formulas.compare_rates, table, key)
        return Spread(strata, choose(key, tests), key == "rate_ratio")

    evidence = Evidence(
        groups,
        names,
        interval(formulas.compare_rates, Followed(*groups.totals()), measure),
        interval(formulas.mantel_haenszel_rates, table, measure),
        np.float64("nan"),
        formulas.equal_rates(table).p_value,
        spread(measure),
        spread(np.where(measure == "rate_ratio", "rate_difference", "rate_ratio")),
        formulas.are_tiny(table),
        formulas.is_sparse(table, formulas.nearly_likeliest_rate_ratio(table)),
    )
    return Verdict(Comparison(groups.totals(), words, PERSON_TIME, measure, level, per), evidence)
