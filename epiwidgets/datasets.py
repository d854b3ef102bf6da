"""Published data to learn from.

A calculator names its source in ``.citation``, and a data frame in ``.attrs["citation"]``.
"""

from epiwidgets.data.datasets.published import (
    berkeley,
    british_doctors,
    catheters,
    down_syndrome,
    endometrial_pairs,
    esoph,
    kidney_stones,
    malformations,
    oral_contraceptives,
    oswego,
    parity,
    standard_population,
    ugdp,
    ultrasound,
    whickham,
)

__all__ = [
    "berkeley",
    "british_doctors",
    "catheters",
    "down_syndrome",
    "endometrial_pairs",
    "esoph",
    "kidney_stones",
    "malformations",
    "oral_contraceptives",
    "oswego",
    "parity",
    "standard_population",
    "ugdp",
    "ultrasound",
    "whickham",
]
