"""What designs, cells, measures and methods are called, and what a design allows."""

from epiwidgets.core.errors import InputError

DESIGNS = ("cohort", "cross-sectional", "case-control")
CELL_ARGUMENTS = ("exposed_cases", "exposed_noncases", "unexposed_cases", "unexposed_noncases")

MH_INTERVALS = {
    "odds_ratio": "Robins-Breslow-Greenland",
    "risk_ratio": "Greenland-Robins",
    "risk_difference": "Sato",
}


def risk_word(design: str) -> str:
    return "prevalence" if design == "cross-sectional" else "risk"


def noncase_word(design: str) -> str:
    return "controls" if design == "case-control" else "non-cases"


def measure_name(measure: str, design: str = "cohort") -> str:
    return measure.replace("risk", risk_word(design)).replace("_", " ")


def measure_initials(measure: str, design: str = "cohort") -> str:
    return "".join(word[0] for word in measure_name(measure, design).upper().split())


def cell_names(design: str) -> list[str]:
    return [
        f"{group} {outcome}"
        for group in ("Exposed", "Unexposed")
        for outcome in ("cases", noncase_word(design))
    ]


def require_risks(design: str, wanted: str) -> None:
    """Refuse what needs risks in a study that has none."""
    if design == "case-control":
        raise InputError(
            f"design='case-control' gives no {wanted}: the investigator chose how many cases and "
            "controls to sample, so the counts say nothing about risk. Use the odds ratio "
            "(crude, Mantel-Haenszel or Woolf)."
        )
