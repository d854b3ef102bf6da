"""Where methods and counts come from, and the record of that which a shown result leaves."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NotRequired, TypedDict

from epiwidgets.core.alerts import Alert, alerts_among
from epiwidgets.core.labels import Column, Labels, Values, Words, choose_words, read_labels

#: Saved with a notebook's outputs, so that a report can list the methods that were really used.
#: It holds the words themselves, not keys, so an old notebook needs no migration.
METHODS_MIME_TYPE = "application/vnd.epiwidgets.methods+json"

_BRESLOW_DAY_1 = (
    "Breslow NE, Day NE (1980). Statistical Methods in Cancer Research, volume I. The Analysis of "
    "Case-Control Studies. Lyon: IARC."
)
_BRESLOW_DAY_2 = (
    "Breslow NE, Day NE (1987). Statistical Methods in Cancer Research, volume II. The Design and "
    "Analysis of Cohort Studies. Lyon: IARC."
)
_GREENLAND_ROBINS = (
    "Greenland S, Robins JM (1985). Estimation of a common effect parameter from sparse follow-up "
    "data. Biometrics 41:55-68. doi:10.2307/2530643"
)
_HALDANE = (
    "Haldane JBS (1956). The estimation and significance of the logarithm of a ratio of "
    "frequencies. Annals of Human Genetics 20:309-311. doi:10.1111/j.1469-1809.1955.tb01285.x"
)
_KATZ = (
    "Katz D, Baptista J, Azen SP, Pike MC (1978). Obtaining confidence intervals for the risk "
    "ratio in cohort studies. Biometrics 34:469-474. doi:10.2307/2530610"
)
_LASH = (
    "Lash TL, Fox MP, Fink AK (2009). Applying Quantitative Bias Analysis to Epidemiologic Data. "
    "New York: Springer."
)
_MANTEL_HAENSZEL = (
    "Mantel N, Haenszel W (1959). Statistical aspects of the analysis of data from retrospective "
    "studies of disease. Journal of the National Cancer Institute 22:719-748. "
    "doi:10.1093/jnci/22.4.719"
)
_ROTHMAN = (
    "Rothman KJ, Greenland S, Lash TL (2008). Modern Epidemiology, 3rd edition. Philadelphia: "
    "Lippincott Williams & Wilkins."
)
_WOOLF = (
    "Woolf B (1955). On estimating the relation between blood group and disease. Annals of Human "
    "Genetics 19:251-253. doi:10.1111/j.1469-1809.1955.tb01348.x"
)
_MCNEMAR = (
    "McNemar Q (1947). Note on the sampling error of the difference between correlated proportions "
    "or percentages. Psychometrika 12:153-157. doi:10.1007/BF02295996"
)

#: For each key, what the method is called and then its sources. A report puts "the" before it.
#: A source is "Authors (year). Title. Where. doi:...", with a DOI only if it was checked.
METHODS: dict[str, tuple[str, ...]] = {
    "wilson": (
        "Wilson score interval for a proportion",
        "Wilson EB (1927). Probable inference, the law of succession, and statistical inference. "
        "Journal of the American Statistical Association 22:209-212. "
        "doi:10.1080/01621459.1927.10502953",
    ),
    "clopper-pearson": (
        "Exact binomial interval for a proportion",
        "Clopper CJ, Pearson ES (1934). The use of confidence or fiducial limits illustrated in "
        "the case of the binomial. Biometrika 26:404-413. doi:10.1093/biomet/26.4.404",
    ),
    "wald-risk_difference": ("Wald interval for a difference of proportions", _ROTHMAN),
    "newcombe": (
        "Newcombe's hybrid score interval for a difference of proportions",
        "Newcombe RG (1998). Interval estimation for the difference between independent "
        "proportions: comparison of eleven methods. Statistics in Medicine 17:873-890. "
        "doi:10.1002/(SICI)1097-0258(19980430)17:8<873::AID-SIM779>3.0.CO;2-I",
    ),
    "score-risk_difference": (
        "Score interval for a difference of proportions",
        "Miettinen O, Nurminen M (1985). Comparative analysis of two rates. Statistics in "
        "Medicine 4:213-226. doi:10.1002/sim.4780040211",
    ),
    "wald-risk_ratio": ("Log interval for a ratio of proportions", _KATZ),
    "score-risk_ratio": (
        "Score interval for a ratio of proportions",
        "Koopman PAR (1984). Confidence intervals for the ratio of two binomial proportions. "
        "Biometrics 40:513-517. doi:10.2307/2531405",
    ),
    "wald-odds_ratio": ("Odds ratio with a log interval", _WOOLF),
    "haldane": ("Haldane's correction, which adds 0.5 to each cell", _HALDANE),
    "exact-odds_ratio": (
        "Conditional maximum likelihood odds ratio with exact limits",
        _BRESLOW_DAY_1,
    ),
    "midp-odds_ratio": ("Median-unbiased odds ratio with mid-p limits", _ROTHMAN),
    "attributable-exposed": ("Attributable fraction among the exposed", _ROTHMAN),
    "attributable-population": (
        "Population attributable fraction, with limits on the log of its complement",
        "Fleiss JL (1979). Inference about population attributable risk from cross-sectional "
        "studies. American Journal of Epidemiology 110:103-104.",
    ),
    "number-needed": (
        "Number needed to treat or harm",
        "Altman DG (1998). Confidence intervals for the number needed to treat. BMJ "
        "317:1309-1312. doi:10.1136/bmj.317.7168.1309",
    ),
    "attributable-cases": (
        "Population attributable fraction from the cases' exposure, with a log interval",
        "Greenland S (1987). Variance estimators for attributable fraction estimates consistent in "
        "both large strata and sparse data. Statistics in Medicine 6:701-708.",
    ),
    "attributable-time": ("Population attributable fraction from the exposed time", _ROTHMAN),
    "prevented-exposed": ("Prevented fraction among the exposed", _ROTHMAN),
    "prevented-population": ("Prevented fraction in the population", _ROTHMAN),
    "interaction": (
        "Interaction on the additive and multiplicative scales, with delta-method intervals",
        "Hosmer DW, Lemeshow S (1992). Confidence interval estimation of interaction. "
        "Epidemiology 3:452-456.",
    ),
    "interaction-protective": (
        "Choice of the reference for interaction with a protective factor",
        "Knol MJ, VanderWeele TJ, Groenwold RHH, Klungel OH, Rovers MM, Grobbee DE (2011). "
        "Estimating measures of interaction on an additive scale for preventive exposures. "
        "European Journal of Epidemiology 26:433-438.",
    ),
    "midp": (
        "Mid-p exact test, as twice the smaller tail",
        "Lancaster HO (1961). Significance tests in discrete distributions. Journal of the "
        "American Statistical Association 56:223-234.",
    ),
    "rate-test-exact": ("Exact binomial test of equal rates", _BRESLOW_DAY_2),
    "e-value": (
        "E-value for unmeasured confounding",
        "VanderWeele TJ, Ding P (2017). Sensitivity analysis in observational research: "
        "introducing the E-value. Annals of Internal Medicine 167:268-274. doi:10.7326/M16-2607",
    ),
    "pearson": (
        "Pearson's chi-square test",
        "Pearson K (1900). On the criterion that a given system of deviations from the probable "
        "in the case of a correlated system of variables is such that it can be reasonably "
        "supposed to have arisen from random sampling. Philosophical Magazine, series 5, "
        "50:157-175. doi:10.1080/14786440009463897",
    ),
    "yates": (
        "Chi-square test with a continuity correction",
        "Yates F (1934). Contingency tables involving small numbers and the chi-square test. "
        "Supplement to the Journal of the Royal Statistical Society 1:217-235. "
        "doi:10.2307/2983604",
    ),
    "fisher": (
        "Fisher's exact test, two-sided",
        "Fisher RA (1935). The logic of inductive inference. Journal of the Royal Statistical "
        "Society 98:39-82. doi:10.2307/2342435",
    ),
    "mh-odds_ratio": (
        "Mantel-Haenszel odds ratio with the Robins-Breslow-Greenland interval",
        _MANTEL_HAENSZEL,
        "Robins J, Breslow N, Greenland S (1986). Estimators of the Mantel-Haenszel variance "
        "consistent in both sparse data and large-strata limiting models. Biometrics 42:311-323. "
        "doi:10.2307/2531052",
    ),
    "mh-hauck": (
        "Mantel-Haenszel odds ratio with Hauck's interval",
        _MANTEL_HAENSZEL,
        "Hauck WW (1979). The large sample variance of the Mantel-Haenszel estimator of a common "
        "odds ratio. Biometrics 35:817-819.",
    ),
    "mh-risk_ratio": ("Mantel-Haenszel ratio of proportions", _GREENLAND_ROBINS),
    "mh-risk_difference": (
        "Mantel-Haenszel difference of proportions with Sato's interval",
        _GREENLAND_ROBINS,
        "Sato T (1989). On the variance estimator for the Mantel-Haenszel risk difference. "
        "Biometrics 45:1323-1324.",
    ),
    "woolf": ("Inverse-variance pooled estimate", _WOOLF),
    "standardized": ("Standardized risks with a delta-method interval", _ROTHMAN),
    "decomposition": (
        "Split of the crude odds ratio into confounding and non-collapsibility",
        "Greenland S, Robins JM, Pearl J (1999). Confounding and collapsibility in causal "
        "inference. Statistical Science 14:29-46. doi:10.1214/ss/1009211805",
    ),
    "cmh": ("Cochran-Mantel-Haenszel test", _MANTEL_HAENSZEL),
    "cmh-corrected": ("Continuity-corrected Cochran-Mantel-Haenszel test", _MANTEL_HAENSZEL),
    "woolf-test": ("Wald test of the inverse-variance pooled odds ratio", _WOOLF),
    "exact-test": ("Exact conditional test of no association within strata", _BRESLOW_DAY_1),
    "breslow-day": ("Breslow-Day test of equal odds ratios", _BRESLOW_DAY_1),
    "tarone": (
        "Breslow-Day test of equal odds ratios with Tarone's correction",
        _BRESLOW_DAY_1,
        "Tarone RE (1985). On heterogeneity tests based on efficient scores. Biometrika 72:91-95. "
        "doi:10.1093/biomet/72.1.91",
    ),
    "woolf-homogeneity": ("Inverse-variance test of equal effects", _WOOLF),
    "poisson": (
        "Exact Poisson interval",
        "Garwood F (1936). Fiducial limits for the Poisson distribution. Biometrika 28:437-442. "
        "doi:10.1093/biomet/28.3-4.437",
    ),
    "wald-rate_ratio": ("Rate ratio with a log interval", _ROTHMAN),
    "exact-rate_ratio": ("Rate ratio with exact conditional limits", _BRESLOW_DAY_2),
    "wald-rate_difference": ("Rate difference with a Wald interval", _ROTHMAN),
    "mh-rate_ratio": ("Mantel-Haenszel rate ratio", _GREENLAND_ROBINS),
    "mh-rate_difference": ("Mantel-Haenszel rate difference", _GREENLAND_ROBINS),
    "rate-test": ("Chi-square test of equal rates", _BRESLOW_DAY_2),
    "rate-homogeneity": ("Chi-square test of equal rate ratios", _BRESLOW_DAY_2),
    "likelihood-ratio": (
        "Likelihood ratio with a log interval",
        "Simel DL, Samsa GP, Matchar DB (1991). Likelihood ratios with confidence: sample size "
        "estimation for diagnostic test studies. Journal of Clinical Epidemiology 44:763-770. "
        "doi:10.1016/0895-4356(91)90128-V",
    ),
    "predictive-value": (
        "Predictive value at a given prevalence, with a logit interval",
        "Mercaldo ND, Lau KF, Zhou XH (2007). Confidence intervals for predictive values with an "
        "emphasis to case-control studies. Statistics in Medicine 26:2170-2183. "
        "doi:10.1002/sim.2677",
    ),
    "trend": (
        "Mantel's extension test for trend",
        "Mantel N (1963). Chi-square tests with one degree of freedom: extensions of the "
        "Mantel-Haenszel procedure. Journal of the American Statistical Association 58:690-700. "
        "doi:10.1080/01621459.1963.10500879",
    ),
    "rate-trend": ("Score test for a trend in rates", _BRESLOW_DAY_2),
    "pairs-wald": ("Matched-pair odds ratio with a log interval", _BRESLOW_DAY_1),
    "pairs-exact": ("Matched-pair odds ratio with exact binomial limits", _BRESLOW_DAY_1),
    "pairs-midp": ("Matched-pair odds ratio with mid-p binomial limits", _ROTHMAN),
    "mcnemar": ("McNemar test", _MCNEMAR),
    "mcnemar-corrected": ("McNemar test with a continuity correction", _MCNEMAR, _BRESLOW_DAY_1),
    "mcnemar-exact": ("Exact binomial test of the discordant pairs", _BRESLOW_DAY_1),
    "srr": (
        "Miettinen's standardized ratio",
        "Miettinen OS (1972). Standardization of risk ratios. American Journal of Epidemiology "
        "96:383-388.",
    ),
    "gamma": (
        "Directly standardized rate with gamma limits",
        "Fay MP, Feuer EJ (1997). Confidence intervals for directly standardized rates: a method "
        "based on the gamma distribution. Statistics in Medicine 16:791-801. "
        "doi:10.1002/(SICI)1097-0258(19970415)16:7<791::AID-SIM500>3.0.CO;2-#",
    ),
    "tiwari": (
        "Directly standardized rate with Tiwari's modified gamma limits",
        "Tiwari RC, Clegg LX, Zou Z (2006). Efficient interval estimation for age-adjusted cancer "
        "rates. Statistical Methods in Medical Research 15:547-569. doi:10.1177/0962280206070621",
    ),
    "dobson": (
        "Directly standardized rate with Dobson's limits",
        "Dobson AJ, Kuulasmaa K, Eberle E, Scherer J (1991). Confidence intervals for weighted "
        "sums of Poisson parameters. Statistics in Medicine 10:457-462. "
        "doi:10.1002/sim.4780100317",
    ),
    "direct-ratio": ("Ratio of directly standardized rates with a log interval", _BRESLOW_DAY_2),
    "direct-difference": ("Difference of directly standardized rates, Wald interval", _ROTHMAN),
    "smr-exact": ("Indirect standardization with exact Poisson limits", _BRESLOW_DAY_2),
    "smr-byar": ("Indirect standardization with Byar's limits", _BRESLOW_DAY_2),
    "smr-midp": ("Indirect standardization with mid-p Poisson limits", _ROTHMAN),
    "smr-test-exact": ("Exact Poisson test of observed against expected events", _BRESLOW_DAY_2),
    "smr-test-midp": ("Mid-p Poisson test of observed against expected events", _ROTHMAN),
    "annual-change": (
        "Annual percent change, by weighted least squares on the log rate",
        "National Cancer Institute. SEER*Stat Help: Trend Algorithms.",
    ),
    "kitagawa": (
        "Kitagawa's decomposition of a difference between crude rates",
        "Kitagawa EM (1955). Components of a difference between two rates. Journal of the American "
        "Statistical Association 50:1168-1194.",
    ),
    "byar": ("Byar's approximation to Poisson limits", _BRESLOW_DAY_2),
    "bias-misclassification": ("Simple bias analysis for misclassification", _LASH),
    "bias-selection": ("Simple bias analysis for selection", _LASH),
    "bias-confounder": (
        "Simple bias analysis for an unmeasured confounder",
        "Schlesselman JJ (1978). Assessing effects of confounding variables. American Journal of "
        "Epidemiology 108:3-8.",
        _LASH,
    ),
    "backdoor": (
        "Adjustment criterion for a causal diagram",
        "Pearl J (1995). Causal diagrams for empirical research. Biometrika 82:669-688. "
        "doi:10.1093/biomet/82.4.669",
        "Shpitser I, VanderWeele T, Robins JM (2010). On the validity of covariate adjustment for "
        "estimating causal effects. Proceedings of the 26th Conference on Uncertainty in "
        "Artificial Intelligence, 527-536.",
    ),
}


class UsedMethod(TypedDict):
    name: str
    citations: list[str]


class Usage(TypedDict):
    methods: list[UsedMethod]
    notes: list[str]  # corrections, exclusions and cautions
    sources: list[str]  # of the data
    warnings: NotRequired[list[str]]  # those of the notes that are alerts


def usage(methods: Iterable[str], notes: Iterable[str] = (), sources: Iterable[str] = ()) -> Usage:
    """What to save under `METHODS_MIME_TYPE`, for the methods with these keys."""
    entries = (METHODS[key] for key in dict.fromkeys(methods))
    used: Usage = {
        "methods": [{"name": name, "citations": citations} for name, *citations in entries],
        "notes": list(dict.fromkeys(filter(None, notes))),
        "sources": list(dict.fromkeys(filter(None, sources))),
    }
    if alerts := alerts_among(used["notes"]):
        used["warnings"] = list(map(str, alerts))
    return used


_UNMATCHED = Alert(
    "These counts ignore the matching, which can bias their ratio and its interval. Report the "
    "matched analysis."
)


@dataclass(frozen=True)
class Provenance:
    """What the counts are of, and where they came from."""

    # The names of the columns that were counted, or their variable labels.
    exposure: str = ""
    outcome: str = ""
    by: str = ""
    notes: tuple[str, ...] = ()
    citation: str = ""
    labels: Labels = field(default_factory=Labels)
    exposure_values: Values = field(default_factory=Values)
    outcome_values: Values = field(default_factory=Values)
    is_matched: bool = False  # The strata are matched sets.

    def words(self, design: str = "cohort") -> Words:
        exposure = Column(self.exposure, self.exposure_values)
        outcome = Column(self.outcome, self.outcome_values)
        return choose_words(self.labels, exposure, outcome, self.by, design)

    def as_labels(self, design: str = "cohort") -> dict[str, Any]:
        """A ``labels=`` argument that carries over what the columns say too."""
        words, derived = self.words(design), {}
        if self.exposure:
            derived["exposure"] = words.exposure
        if words.exposed != Provenance().words().exposed:
            derived |= {"exposed": words.exposed, "unexposed": words.unexposed}
        if words.counted and not self.labels.outcome:
            derived |= {"cases": words.counted, "noncases": words.noncases_heading}
        if self.by:
            derived["by"] = words.by
        return derived | self.labels.as_dict()

    def unstratified(self, *, keep_notes: bool = True) -> "Provenance":
        """For the crude table, or for one stratum, which only the alerts among the notes fit."""
        labels = replace(self.labels, by="", strata=())
        notes = self.notes if keep_notes else tuple(alerts_among(self.notes))
        if self.is_matched and keep_notes:
            notes = (_UNMATCHED, *notes)
        return replace(self, by="", labels=labels, notes=notes, is_matched=False)

    def saved(self) -> dict[str, Any]:
        """As JSON can hold it."""
        saved = {**vars(self), "labels": self.labels.as_dict()}
        saved["notes"] = list(map(str, self.notes))
        if alerts := alerts_among(self.notes):
            saved["warnings"] = list(map(str, alerts))
        return {key: list(v) if isinstance(v, tuple) else v for key, v in saved.items()}

    @classmethod
    def restored(cls, saved: Mapping[str, Any]) -> "Provenance":
        """Older notebooks have no labels and no values."""
        return cls(
            saved["exposure"],
            saved["outcome"],
            saved["by"],
            tuple(Alert(n) if n in saved.get("warnings", ()) else n for n in saved["notes"]),
            saved["citation"],
            read_labels(saved.get("labels")),
            Values(*saved.get("exposure_values", ())),
            Values(*saved.get("outcome_values", ())),
            bool(saved.get("is_matched")),
        )

    @property
    def title(self) -> str:
        """Such as "Smoking and death, by age"; empty if the variables have no names."""
        return str(self.words().title)

    @property
    def source_line(self) -> str:
        return f"Source: {self.citation}" if self.citation else ""
