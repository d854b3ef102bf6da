"""The bundled data sets."""

from pathlib import Path
from typing import TYPE_CHECKING

from epiwidgets.stats.provenance import Provenance
from epiwidgets.stats.stratified import Stratified

if TYPE_CHECKING:
    import pandas as pd


def oswego() -> "pd.DataFrame":
    """The line list of the 1940 church supper outbreak in Oswego County, New York.

    A row for each of 75 guests: age, sex, whether they fell ill, and what they ate (Y or N).
    """
    import pandas as pd

    frame = pd.read_csv(Path(__file__).with_name("oswego.csv"), encoding="utf-8")
    frame.attrs["citation"] = (
        "Centers for Disease Control and Prevention, Oswego: an outbreak of gastrointestinal "
        "illness following a church supper (1940); line list as in the R package epitools."
    )
    return frame


def kidney_stones() -> Stratified:
    """Success of open surgery against percutaneous removal of kidney stones, by stone size."""
    strata = {"Small stones": (81, 6, 234, 36), "Large stones": (192, 71, 55, 25)}
    return Stratified(strata)._described_by(
        Provenance(
            "Open surgery",
            "success",
            "stone size",
            ("Exposed: open surgery. Unexposed: percutaneous removal. Case: a success.",),
            "Charig CR et al. (1986), BMJ 292:879-882.",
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
            "Oral contraceptives",
            "myocardial infarction",
            "age",
            ("Exposed: used oral contraceptives. Case: had a myocardial infarction.",),
            "Shapiro S et al. (1979), Lancet 1:743-747.",
        )
    )


def ugdp() -> Stratified:
    """Deaths in a randomized trial of tolbutamide against placebo for diabetes, by age."""
    strata = {"Under 55": (8, 98, 5, 115), "55 and over": (22, 76, 16, 69)}
    return Stratified(strata)._described_by(
        Provenance(
            "Tolbutamide",
            "death",
            "age",
            ("Exposed: tolbutamide. Unexposed: placebo. Case: died.",),
            "University Group Diabetes Program (1970), as in Rothman, Greenland and Lash (2008), "
            "Modern Epidemiology.",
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
            "Smoking",
            "death",
            "age",
            ("Exposed: smoked at the first survey. Case: died within 20 years.",),
            "Appleton DR, French JM, Vanderpump MPJ (1996), The American Statistician 50:340-341.",
        )
    )
