"""Published data to learn from.

A calculator names its source in ``.citation``, and a data frame in ``.attrs["citation"]``.
"""

from epiwidgets.data.examples import kidney_stones, oral_contraceptives, oswego, ugdp, whickham

__all__ = ["kidney_stones", "oral_contraceptives", "oswego", "ugdp", "whickham"]
