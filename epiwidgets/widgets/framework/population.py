"""What the widgets that simulate a few strata share."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from epiwidgets.charts.scales import clamp
from epiwidgets.core.citations import Provenance
from epiwidgets.core.errors import InputError
from epiwidgets.core.formats import fill
from epiwidgets.core.primitives import fixed, positions
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.strata.calculator import Stratified
from epiwidgets.widgets.framework.scene import Part, button

FEWEST_STRATA, MOST_STRATA = 2, 6


def check_lengths(settings: dict[str, Any], names: Sequence[str]) -> None:
    lengths = {len(settings[name]) for name in names}
    if len(lengths) > 1:
        found = ", ".join(f"{len(settings[name])} in {name}" for name in names)
        together = ", ".join(f"{name}=..." for name in names)
        raise InputError(
            f"Each list needs one number per stratum, but there are {found}. To change the number "
            f"of strata, give the lists together, as in widget.update({together})."
        )
    (strata,) = lengths
    if not FEWEST_STRATA <= strata <= MOST_STRATA:
        raise InputError(
            f"{names[0]} must have {FEWEST_STRATA} to {MOST_STRATA} strata, but got {strata}. "
            "For a table of any other size, use epi.StratifiedExplorer."
        )


def stratum_numbers(values: Array) -> Array:
    return fixed(positions(values) + 1, 0)


def stratum_labels(values: Array) -> Array:
    return fill("Stratum {n}", n=stratum_numbers(values))


def resize_buttons(
    *, adding: Part | None = None, removing: Part | None = None, **lists: Array
) -> list[Part]:
    """A new stratum takes middling values, which the rules allow if they allow the others.

    `adding` and `removing` are other settings that each button changes.
    """
    strata = np.size(next(iter(lists.values())))

    def extended(values: Array) -> Array:
        middle = np.floor(100 * (values.min() + values.max()) / 2 + 0.499) / 100
        return np.hstack([values, clamp(middle, values.min(), values.max())])

    longer = {name: extended(values) for name, values in lists.items()}
    shorter = {name: values[:-1] for name, values in lists.items()}
    return [
        button("Add stratum", enabled=strata < MOST_STRATA, **longer, **(adding or {})),
        button("Remove stratum", enabled=strata > FEWEST_STRATA, **shorter, **(removing or {})),
    ]


def all_equal(values: Array, among: Array) -> Array:
    return np.where(among, values, -np.inf).max() <= np.where(among, values, np.inf).min()


def expected_table(cells: Cells, note: str) -> Stratified:
    return Stratified(np.column_stack(cells))._described_by(Provenance(notes=(note,)))
