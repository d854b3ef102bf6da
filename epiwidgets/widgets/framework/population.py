"""What the widgets that simulate a few strata share."""

from collections.abc import Callable, Sequence
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from epiwidgets.charts.panel import Content
from epiwidgets.charts.scales import clamp
from epiwidgets.core.errors import InputError
from epiwidgets.core.formats import count_text, fill, percent_text
from epiwidgets.core.labels import Words, heading
from epiwidgets.core.primitives import capitalized, fixed, positions
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table.cells import Cells
from epiwidgets.stats.one_table.formulas import exposed_risk_under
from epiwidgets.stats.strata.calculator import Stratified
from epiwidgets.widgets.framework.scene import Grab, Part, button, counts_behind, handle, handles
from epiwidgets.widgets.framework.simulation import Simulation

FEWEST_STRATA, MOST_STRATA = 2, 6
#: The handle of the point for everyone together. A stratum's is its position.
EVERYONE = -1
_RISKS = np.arange(101) / 100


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


class StrataSimulation(Simulation):
    """Strata come and go, so its scene has a name for each that there could be: `Names.of`."""

    def _given_names(self) -> list[str]:
        given = list(self._labels.strata)
        if len(given) > MOST_STRATA:
            raise InputError(
                f"labels['strata'] has {len(given)} names, and {self._KIND} has at most "
                f"{MOST_STRATA} strata. For a larger table, use epi.StratifiedExplorer."
            )
        return given + [""] * (MOST_STRATA - len(given))

    def _constant_inputs(self) -> dict[str, Any]:
        given = self._given_names()
        headings = [heading(name.removeprefix("the ")) for name in given]
        return {**super()._constant_inputs(), "strata_names": given, "strata_headings": headings}

    def _stratified(self, cells: Cells, note: str) -> Stratified:
        rows = np.column_stack(cells)
        names = [name or row + 1 for row, name in enumerate(self._given_names()[: len(rows)])]
        table = Stratified(dict(zip(names, rows, strict=True)))
        return table._described_by(self._table_provenance(note))


class Names(NamedTuple):
    """Each has an item for every stratum."""

    given: Array  # the young | (empty)
    plain: Array  # the young | stratum 1
    phrase: Array  # for the young | in stratum 1
    heading: Array  # Young | Stratum 1

    @classmethod
    def of(cls, s: SimpleNamespace, values: Array) -> "Names":
        rows = positions(values)
        given, numbered = s.strata_names[rows], fill("stratum {n}", n=fixed(rows + 1, 0))
        return cls(
            given,
            np.where(given == "", numbered, given),
            np.where(given == "", fill("in {n}", n=numbered), fill("for {n}", n=given)),
            np.where(given == "", capitalized(numbered), s.strata_headings[rows]),
        )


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


def strata_counts(cells: Cells, names: Names, words: Words, caption: Array) -> Part:
    a, b, c, d = (np.hstack([cell, cell.sum()]) for cell in cells)
    columns = [
        column
        for cases, noncases in ((a, b), (c, d))
        for column in (
            (words.cases_heading, count_text(cases)),
            (words.noncases_heading, count_text(noncases)),
            ("Total", count_text(cases + noncases)),
            (capitalized(words.risk), percent_text(cases / (cases + noncases))),
        )
    ]
    groups = words.exposed_heading, words.unexposed_heading
    return counts_behind(caption, np.hstack([names.heading, "All"]), columns, groups)


def rothman_handles(diagram: Content, cells: Cells, hints: tuple[Array, Array]) -> Part:
    """The strata, and the point for everyone, which can move only between unlike strata."""
    axis = diagram["params"]["rothman_low"], diagram["params"]["rothman_top"]
    rows, everyone = positions(cells.a), cells.collapsed()
    risks: Array = np.where(np.isnan(cells.base_risk), everyone.base_risk, cells.base_risk)
    can_move = risks.max() - risks.min() > 1e-9
    return handles(
        "rothman",
        axis,
        axis,
        handle(rows, cells.base_risk, cells.exposed_risk, hints[0], stratum=rows),
        handle(EVERYONE, everyone.base_risk, everyone.exposed_risk, hints[1], shown=can_move),
    )


def slid_along(base_risks: Array, effect: Array, measure: Array, grab: Grab) -> Array:
    """The base risks, with the grabbed stratum's at the nearest place on its effect's contour."""
    distances = np.hypot(_RISKS - grab.x, exposed_risk_under(_RISKS, effect, measure) - grab.y)
    nearest = np.where(np.isnan(distances), -np.inf, -distances).argmax() / 100
    return np.where(positions(base_risks) == grab.handle, nearest, base_risks)


def tilted(shares: Array, lean: Array, cells_at: Callable[[Array], Cells], grab: Grab) -> Array:
    """Shares moved by a multiple of `lean`, to bring the point for everyone nearest to the grab.

    `lean` must leave each group's total as it is, so that the point moves in a straight line.
    """
    now, further = (cells_at(each).collapsed() for each in (shares, shares + lean))
    dx, dy = further.base_risk - now.base_risk, further.exposed_risk - now.exposed_risk
    along = ((grab.x - now.base_risk) * dx + (grab.y - now.exposed_risk) * dy) / (dx**2 + dy**2)
    step = along * lean
    room = np.where(step == 0, 1, np.where(step > 0, 1 - shares, shares) / np.abs(step))
    return shares + np.minimum(room.min(), 1) * step
