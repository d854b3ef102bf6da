"""The bundled data sets. One whose calculator few widgets need imports it when it is asked for."""

from pathlib import Path
from typing import TYPE_CHECKING

from epiwidgets.core.citations import Provenance
from epiwidgets.core.labels import Labels
from epiwidgets.stats.person_time.stratified import StratifiedPersonTime
from epiwidgets.stats.strata.calculator import Stratified

if TYPE_CHECKING:
    import pandas as pd

    from epiwidgets.stats.diagnostic.calculator import Diagnostic
    from epiwidgets.stats.dose_response.calculator import DoseResponse


def oswego() -> "pd.DataFrame":
    """The line list of the 1940 church supper outbreak in Oswego County, New York.

    A row for each of 75 guests: age, sex, whether they fell ill, and what they ate (Y or N).
    """
    return _bundled(
        "oswego",
        "Centers for Disease Control and Prevention, Oswego: an outbreak of gastrointestinal "
        "illness following a church supper (1940); line list as in the R package epitools.",
    )


def esoph() -> "pd.DataFrame":
    """Tuyns' case-control study of esophageal cancer in Ille-et-Vilaine, France.

    A row for each group of age, alcohol and tobacco, with its `ncases` and `ncontrols`.
    """
    return _bundled(
        "esoph",
        "Breslow NE, Day NE (1980), Statistical Methods in Cancer Research, volume I; "
        "counts as in R's esoph.",
        agegp="age",
        alcgp="alcohol",
        tobgp="tobacco",
        ncases="esophageal cancer",
    )


def down_syndrome() -> "pd.DataFrame":
    """Births and cases of Down syndrome in Michigan, by birth order and the mother's age.

    `birth_order` is "First", "Second to fourth" or "Fifth or later". The middle group is all
    births less the other two.
    """
    frame = _bundled(
        "down_syndrome",
        "Stark CR, Mantel N (1966), as in Fleiss JL (1981), Statistical Methods for Rates and "
        "Proportions.",
        age="mother's age",
        cases="Down syndrome",
    )
    # The file is in the natural order, which is not that of the alphabet.
    order = frame["birth_order"].unique()
    frame["birth_order"] = frame["birth_order"].astype("category").cat.set_categories(order, True)
    return frame


def standard_population(name: str) -> "pd.DataFrame":
    """A named standard, such as "who-2000-2025", with the columns `age` and `weight`."""
    import pandas as pd

    from epiwidgets.stats.standardization.standards import named_standard

    standard = named_standard(name)
    frame = pd.DataFrame({"age": standard.ages.labels, "weight": standard.weights.astype("int64")})
    frame.attrs["citation"] = standard.source
    return frame


def _bundled(name: str, citation: str, **variable_labels: str) -> "pd.DataFrame":
    import pandas as pd

    frame = pd.read_csv(Path(__file__).with_name(f"{name}.csv"), encoding="utf-8")
    frame.attrs.update(citation=citation, variable_labels=variable_labels)
    return frame


def kidney_stones() -> Stratified:
    """Success of open surgery against percutaneous removal of kidney stones, by stone size."""
    strata = {"Small stones": (81, 6, 234, 36), "Large stones": (192, 71, 55, 25)}
    return Stratified(strata)._described_by(
        Provenance(
            labels=Labels(
                exposure="open surgery",
                exposed="open surgeries",
                unexposed="percutaneous removals",
                outcome="success",
                cases="succeeded",
                noncases="failed",
                by="stone size",
                good=True,
            ),
            notes=("Exposed: open surgery. Unexposed: percutaneous removal. Case: a success.",),
            citation="Charig CR, Webb DR, Payne SR, Wickham JE (1986). Comparison of treatment of "
            "renal calculi by open surgery, percutaneous nephrolithotomy, and extracorporeal "
            "shockwave lithotripsy. BMJ 292:879-882.",
        )
    )


def oral_contraceptives() -> Stratified:
    """A case-control study of oral contraceptives and myocardial infarction, by age."""
    strata = {
        "25-29": (4, 62, 2, 224),
        "30-34": (9, 33, 12, 390),
        "35-39": (4, 26, 33, 330),
        "40-44": (6, 9, 65, 362),
        "45-49": (6, 5, 93, 301),
    }
    return Stratified(strata, design="case-control")._described_by(
        Provenance(
            labels=Labels(
                exposure="oral contraceptives",
                exposed="pill users",
                unexposed="non-users",
                outcome="myocardial infarction",
                by="age",
            ),
            notes=("Exposed: used oral contraceptives. Case: had a myocardial infarction.",),
            citation="Shapiro S et al. (1979). Oral-contraceptive use in relation to myocardial "
            "infarction. Lancet 1:743-747.",
        )
    )


def ugdp() -> Stratified:
    """Deaths in a randomized trial of tolbutamide against placebo for diabetes, by age."""
    strata = {"Under 55": (8, 98, 5, 115), "55 and over": (22, 76, 16, 69)}
    return Stratified(strata)._described_by(
        Provenance(
            labels=Labels(
                exposure="tolbutamide",
                exposed="tolbutamide patients",
                unexposed="placebo patients",
                outcome="death",
                cases="died",
                noncases="survived",
                by="age",
            ),
            notes=("Exposed: tolbutamide. Unexposed: placebo. Case: died.",),
            citation="University Group Diabetes Program (1970), as in Rothman, Greenland "
            "and Lash (2008), Modern Epidemiology.",
        )
    )


def whickham() -> Stratified:
    """Smoking and death within 20 years among 1,314 women in Whickham, England, by age."""
    strata = {
        "18-24": (2, 53, 1, 61),
        "25-34": (3, 121, 5, 152),
        "35-44": (14, 95, 7, 114),
        "45-54": (27, 103, 12, 66),
        "55-64": (51, 64, 40, 81),
        "65-74": (29, 7, 101, 28),
        "75+": (13, 0, 64, 0),
    }
    return Stratified(strata)._described_by(
        Provenance(
            labels=Labels(
                exposure="smoking",
                exposed="smokers",
                unexposed="non-smokers",
                outcome="death",
                cases="died",
                noncases="survived",
                by="age",
            ),
            notes=("Exposed: smoked at the first survey. Case: died within 20 years.",),
            citation="Appleton DR, French JM, Vanderpump MPJ (1996). Ignoring a covariate: an "
            "example of Simpson's paradox. The American Statistician 50:340-341.",
        )
    )


def berkeley() -> Stratified:
    """Admission of men and women to the six largest graduate departments at Berkeley in 1973."""
    strata = {
        "A": (512, 313, 89, 19),
        "B": (353, 207, 17, 8),
        "C": (120, 205, 202, 391),
        "D": (138, 279, 131, 244),
        "E": (53, 138, 94, 299),
        "F": (22, 351, 24, 317),
    }
    return Stratified(strata)._described_by(
        Provenance(
            labels=Labels(
                exposure="sex",
                exposed="men",
                unexposed="women",
                outcome="admission",
                cases="admitted",
                noncases="rejected",
                by="department",
                good=True,
            ),
            notes=("Exposed: men. Unexposed: women. Case: admitted.",),
            citation="Bickel PJ, Hammel EA, O'Connell JW (1975). Sex bias in graduate admissions: "
            "data from Berkeley. Science 187:398-404. Counts as in R's UCBAdmissions.",
        )
    )


def endometrial_pairs() -> Stratified:
    """63 matched pairs from a case-control study of estrogen and endometrial cancer."""
    both, case_only, control_only, neither = (1, 1, 0, 0), (1, 0, 0, 1), (0, 1, 1, 0), (0, 0, 1, 1)
    pairs = [both] * 27 + [case_only] * 29 + [control_only] * 3 + [neither] * 4
    return Stratified(pairs, matched=True)._described_by(
        Provenance(
            labels=Labels(
                exposure="estrogen",
                exposed="estrogen users",
                unexposed="non-users",
                outcome="endometrial cancer",
                by="matched pair",
            ),
            notes=("Exposed: used estrogen. Case: had endometrial cancer.",),
            citation="Mack TM et al. (1976). Estrogens and endometrial cancer in a retirement "
            "community. New England Journal of Medicine 294:1262-1267. Pairs as in the R package "
            "Epi (bdendo11).",
        )
    )


def british_doctors() -> StratifiedPersonTime:
    """Coronary deaths and person-years of British doctors who did and did not smoke, by age."""
    strata = {
        "35-44": (32, 52407, 2, 18790),
        "45-54": (104, 43248, 12, 10673),
        "55-64": (206, 28612, 28, 5710),
        "65-74": (186, 12663, 28, 2585),
        "75-84": (102, 5317, 31, 1462),
    }
    return StratifiedPersonTime(strata, per=10_000)._described_by(
        Provenance(
            labels=Labels(
                exposure="smoking",
                exposed="smokers",
                unexposed="non-smokers",
                outcome="coronary death",
                cases="deaths",
                by="age",
            ),
            notes=("Exposed: smoked. Event: a coronary death. Time: person-years.",),
            citation="Doll R, Hill AB (1966). Mortality of British doctors in relation to "
            "smoking: observations on coronary thrombosis. National Cancer Institute Monograph "
            "19:205-268.",
        )
    )


def parity() -> "DoseResponse":
    """A case-control study of parity (1, 2-3 or 4-9 births) and breast cancer."""
    from epiwidgets.stats.dose_response.calculator import DoseResponse

    table = DoseResponse(
        [[2, 6, 10], [36, 144, 68], [39, 47, 22]],
        [[24, 47, 50], [129, 428, 312], [80, 144, 32]],
        levels=["1", "2-3", "4-9"],
        strata=["Under 20", "20-29", "30 and over"],
        design="case-control",
    )
    return table._described_by(
        Provenance(
            labels=Labels(exposure="parity", outcome="breast cancer", by="age at first birth"),
            notes=("Levels: number of births. Case: had breast cancer.",),
            citation="Wu Guanglin (Tianjin Medical College, 1980s), paper on stratified "
            "analysis of confounders, table 4, which does not name the original study.",
        )
    )


def malformations() -> "DoseResponse":
    """A cohort study of drinks a day in early pregnancy and malformations of the sex organs."""
    from epiwidgets.stats.dose_response.calculator import DoseResponse

    table = DoseResponse(
        [48, 38, 5, 1, 1],
        [17066, 14464, 788, 126, 37],
        levels=["None", "Under 1", "1-2", "3-5", "6+"],
    )
    return table._described_by(
        Provenance(
            labels=Labels(exposure="drinks a day", outcome="malformation"),
            notes=("Levels: the mother's drinks a day. Case: a malformation of the sex organs.",),
            citation="Graubard BI, Korn EL (1987). Choice of column scores for testing "
            "independence in ordered 2 × K contingency tables. Biometrics 43:471-476. Counts as "
            "in the R package coin.",
        )
    )


def catheters() -> Stratified:
    """Bloodstream infection in 18 trials of anti-infective catheters, several with a zero cell."""
    trials = [
        (0, 116, 3, 114),
        (1, 43, 3, 32),
        (2, 206, 9, 186),
        (0, 130, 7, 129),
        (5, 146, 6, 151),
        (1, 97, 4, 135),
        (1, 173, 3, 174),
        (1, 73, 2, 37),
        (1, 96, 19, 84),
        (1, 112, 2, 120),
        (0, 66, 7, 57),
        (0, 70, 1, 57),
        (3, 185, 5, 170),
        (6, 181, 11, 169),
        (0, 118, 0, 105),
        (0, 252, 1, 261),
        (1, 344, 3, 359),
        (4, 60, 1, 68),
    ]
    return Stratified(trials)._described_by(
        Provenance(
            labels=Labels(
                exposure="catheter treatment",
                exposed="treated catheters",
                unexposed="standard catheters",
                outcome="bloodstream infection",
                cases="infected",
                noncases="not infected",
                by="trial",
            ),
            notes=("Exposed: an anti-infective catheter. Case: a bloodstream infection.",),
            citation="Niel-Weise BS, Stijnen T, van den Broek PJ (2007). Anti-infective-treated "
            "central venous catheters: a systematic review of randomized controlled trials. "
            "Intensive Care Medicine 33:2058-2068. Counts as in the R package metadat.",
        )
    )


def ultrasound() -> "Diagnostic":
    """Ultrasound as a test for deep vein thrombosis."""
    from epiwidgets.stats.diagnostic.calculator import Diagnostic

    return Diagnostic(70, 1, 7, 142)._described_by(
        Provenance(
            labels=Labels(exposure="ultrasound", outcome="deep vein thrombosis"),
            citation="Lensing AW et al. (1989), as in the R package metadat (dat.kearon1998).",
        )
    )
