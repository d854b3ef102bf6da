"""A 2x2 table as four tiles, each with an area in proportion to its count."""

import numpy as np

from epiwidgets.charts.marks import Band, Drawing, drawing_panel
from epiwidgets.charts.panel import Content
from epiwidgets.core.formats import count_text, fill, percent_text
from epiwidgets.core.measures import SLACK
from epiwidgets.core.primitives import join
from epiwidgets.core.tracing import Array
from epiwidgets.stats.one_table.cells import Cells

MOSAIC = drawing_panel("mosaic", width=220, height=288, left=4, right=16, is_answer=False)

_TILES = Band(38, 250)
_IS_CASE = np.array([True, False, True, False])
_IS_EXPOSED = np.array([True, True, False, False])
#: The space between the two groups that were sampled, as a share of the picture.
_GAP = 0.025


def mosaic(cells: Cells, names: Array, short: Array, sampled_by_outcome: Array) -> Content:
    """The first cut is between the groups that were sampled, and the second within each.

    `names` are those of the four cells, and `short` those of the rows and then of the columns.
    """
    counts = np.hstack(list(cells))
    group = np.where(
        sampled_by_outcome,
        np.where(_IS_CASE, cells.cases, cells.noncases),
        np.where(_IS_EXPOSED, cells.exposed, cells.unexposed),
    )
    share = np.where(counts > 0, counts / group, 0)
    breadth = np.where(counts > 0, (1 - _GAP) * group / cells.total, 0)
    width = np.where(sampled_by_outcome, breadth, share)
    height = np.where(sampled_by_outcome, share, breadth)
    # Each tile keeps to its own corner, where its outcome is written.
    left, bottom = np.where(_IS_CASE, 0, 1 - width), np.where(_IS_EXPOSED, 1 - height, 0)
    is_dark = np.where(sampled_by_outcome, _IS_EXPOSED, _IS_CASE)

    drawing = Drawing(MOSAIC)
    drawing.box((0, 1), _TILES, np.where(cells.total > 0, "paper", "wash"))
    drawing.box(
        (left, left + width),
        (_TILES.at(bottom), _TILES.at(bottom + height)),
        np.where(is_dark, "stratum", "rule"),
    )
    drawing.text(
        left + width / 2,
        _TILES.at(bottom + height / 2),
        percent_text(share),
        np.where(is_dark, "paper", "ink"),
        align="center",
        size=14,
        bold=True,
        shown=(width > 0.2 - SLACK) & (height > 0.08 - SLACK),
    )
    x, align = np.where(_IS_CASE, 0, 1), np.where(_IS_CASE, "left", "right")
    edge, outward = np.where(_IS_EXPOSED, *_TILES), np.where(_IS_EXPOSED, -1, 1)
    texts = count_text(counts)
    drawing.text(x, edge + 11 * outward, short[np.where(_IS_CASE, 2, 3)], "muted", align=align)
    drawing.text(0, (edge + 28 * outward)[::2], short[:2], bold=True)
    cell_list = join(fill("{name}: {count}", name=names, count=texts), "; ")
    return drawing.content(
        fill("Mosaic plot, with a tile for each cell. {all}.", all=cell_list),
        "The counts as tiles, with areas in proportion.",
    )
