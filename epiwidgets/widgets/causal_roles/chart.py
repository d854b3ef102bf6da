"""A causal diagram of three variables, and the estimates that go with it."""

from typing import NamedTuple

import numpy as np

from epiwidgets.charts import theme
from epiwidgets.charts.marks import Drawing, drawing_panel
from epiwidgets.charts.panel import Content
from epiwidgets.charts.scales import clamp, effect_axis, pixels_taken, shape_or_arrow
from epiwidgets.core.formats import difference_text, fill, number_text, when
from epiwidgets.core.primitives import first_of
from epiwidgets.core.tracing import Array

_WIDTH = 350
#: The letters on a line in a box, and in a name of which three must fit on a line.
LETTERS_IN_A_BOX, LETTERS_IN_A_PATH = 15, 12
TRIANGLE = drawing_panel("triangle", width=_WIDTH, height=296, left=4, right=14, is_answer=False)
ESTIMATES = drawing_panel("estimates", width=230, height=296, left=18, right=18)

# An arrow's outline: how far each corner is from the tail (0) or the tip (1), and to which side.
_AT_TIP = np.array([0, 1, 1, 1, 1, 1, 0])
_BACK = np.array([0, 1, 1, 0, 1, 1, 0])
_SIDE = np.array([1, 1, 1, 0, -1, -1, -1])
_IS_BARB = np.array([0, 0, 1, 0, 1, 0, 0])
_NODE_X, _NODE_Y = np.array([0.145, 0.5, 0.855]), np.array([180, 42, 180])


class Triangle(NamedTuple):
    exposure: Array
    third: Array
    outcome: Array
    role: Array
    direct: Array
    exposure_link: Array
    outcome_link: Array
    adjusted: Array

    @property
    def has_side_path(self) -> Array:
        return (self.exposure_link != 0) & (self.outcome_link != 0)

    @property
    def side_path_is_open(self) -> Array:
        return self.has_side_path & ((self.role == "collider") == self.adjusted)

    @property
    def side_path(self) -> Array:
        return fill(
            "{x} {first} {z} {second} {y}",
            x=self.exposure,
            first=np.where(self.role == "confounder", "←", "→"),
            z=self.third,
            second=np.where(self.role == "collider", "←", "→"),
            y=self.outcome,
        )


def triangle(t: Triangle, lines: Array) -> Content:
    """`lines` has each variable's name on two lines, of which the second may be empty."""
    drawing = Drawing(TRIANGLE, layout=t.role)
    causal = t.role == "mediator"
    side_role = first_of((~t.side_path_is_open, "muted"), (causal, "marginal"), otherwise="crude")
    direct_role = np.where(t.direct == 0, "muted", "marginal")
    side_opacity = np.where(t.side_path_is_open, 1, 0.45)
    left, right = ((0.18, 157), (0.42, 67)), ((0.58, 67), (0.82, 157))
    _arrow(drawing, ((0.305, 180), (0.695, 180)), False, t.direct, direct_role, 1)
    _arrow(drawing, left, t.role == "confounder", t.exposure_link, side_role, side_opacity)
    _arrow(drawing, right, t.role == "collider", t.outcome_link, side_role, side_opacity)
    for x, y, align, strength, role in (
        (0.5, 161, "center", t.direct, direct_role),
        (0.26, 103, "right", t.exposure_link, side_role),
        (0.74, 103, "left", t.outcome_link, side_role),
    ):
        label = fill("{plus}{size}", plus=when(strength > 0, "+"), size=number_text(strength, 2))
        drawing.text(x, y, np.where(strength == 0, "no arrow", label), role, align=align, bold=True)

    # By convention, a square box around a variable means that it is held fixed.
    boxed = t.adjusted & (np.arange(3) == 1)
    drawing.box(
        (_NODE_X - 0.145, _NODE_X + 0.145),
        (_NODE_Y - 17, _NODE_Y + 17),
        "wash",
        edge=np.where(boxed, "adjusted", "rule"),
        edge_width=np.where(boxed, 3, 1),
        radius=np.where(boxed, 0, 17),
    )
    first, second = lines[:, 0], lines[:, 1]
    fits = (pixels_taken(first, 15).max() < 0.29 * _WIDTH) & (second == "").all()
    size, lift = np.where(fits, 14, theme.TYPE_SIZE), np.where(second == "", 0, 7)
    for line, y in (first, _NODE_Y - lift), (second, _NODE_Y + lift):
        drawing.text(_NODE_X, y, line, align="center", size=size, bold=True, shown=line != "")
    drawing.text(_NODE_X[::2], 208, np.array(["exposure", "outcome"]), "muted", align="center")
    part = np.where(t.has_side_path, t.role, "third variable")
    caption = fill("{part}{how}", part=part, how=when(t.adjusted, ", adjusted for"))
    drawing.text(0.5, 12, caption, np.where(t.adjusted, "adjusted", "muted"), align="center")

    kind = first_of(
        (causal, "causal path"),
        (t.role == "confounder", "backdoor path"),
        otherwise="non-causal path",
    )
    side_state = first_of(
        (~t.has_side_path, "Absent"), (t.side_path_is_open, "Open"), otherwise="Blocked"
    )
    paths = (
        (
            fill("{x} → {y}", x=t.exposure, y=t.outcome),
            np.where(t.direct == 0, "Absent", "Open"),
            "causal path",
            direct_role,
        ),
        (t.side_path, side_state, kind, side_role),
    )
    for y, (path, state, what, role) in zip((234, 270), paths, strict=True):
        drawing.box(
            (0, 0.17),
            (y - 6, y + 20),
            role,
            opacity=np.where(state == "Open", 1, 0),
            edge=role,
            edge_width=1,
            radius=4,
        )
        lettering = np.where(state == "Open", "paper", role)
        drawing.text(0.085, y + 7, state, lettering, align="center", bold=True)
        drawing.text(0.17, y, path, dx=6)
        drawing.text(0.17, y + 15, what, role, dx=6)
    spoken = [
        fill("The {what} {path}: {state}.", what=what, path=path, state=state)
        for path, state, what, _ in paths
    ]
    return drawing.content(
        fill(
            "Causal diagram. {z} is the {caption}. {direct} {side}",
            z=t.third,
            caption=caption,
            direct=spoken[0],
            side=spoken[1],
        ),
        "The causal diagram, with each arrow as thick as it is strong, and which paths are open.",
    )


def _arrow(
    drawing: Drawing,
    ends: tuple[tuple[float, float], tuple[float, float]],
    backward: Array,
    strength: Array,
    role: Array,
    opacity: Array,
) -> None:
    """An arrow as thick as it is strong. Its outline is worked out at the panel's usual width."""
    start, end = np.array(ends) * [_WIDTH, 1]
    length = np.hypot(*(end - start))
    dx, dy = (end - start) / length
    half = 0.8 + 7 * np.abs(strength)
    along = length * _AT_TIP - (10 + 1.5 * half) * _BACK
    along, aside = np.where(backward, length - along, along), _SIDE * (half + 5 * _IS_BARB)
    x, y = start[0] + along * dx - aside * dy, start[1] + along * dy + aside * dx
    drawing.shape(x / _WIDTH, y, role, opacity=np.where(strength == 0, 0.1, opacity))


def estimates(
    truth: Array, crude: Array, adjusted: Array, is_adjusted: Array, measure: Array
) -> Content:
    """Each estimate is tied to the truth by its bias. The one not in use is smaller."""
    drawing = Drawing(ESTIMATES)
    axis = effect_axis(1.15 * np.hstack([truth, crude, adjusted, 0.15]), False)
    drawing.axis_below(256, axis.fraction(axis.ticks), axis.labels, axis.has_tick)
    drawing.text(0.5, 288, measure, align="center")
    true_x = clamp(axis.fraction(truth), 0, 1)
    for y, role, label, value, used in (
        (54, "marginal", "True total effect", truth, True),
        (136, "crude", "Crude", crude, ~is_adjusted),
        (218, "adjusted", "Adjusted", adjusted, is_adjusted),
    ):
        fraction = axis.fraction(value)
        x, track = clamp(fraction, 0, 1), (y - 22, y + 22)
        drawing.box((0, 1), track, "wash", radius=4)
        drawing.box((true_x, x), (y - 5, y + 5), role, opacity=np.where(used, 0.5, 0.2))
        drawing.rule((axis.null, axis.null), track, "muted")
        drawing.rule((true_x, true_x), track, "marginal", width=2, dashed=True)
        shape = shape_or_arrow(fraction, theme.SHAPES[role])
        drawing.point(x, y, role, shape, np.where(used, 330, 120))
        drawing.text(0, y - 33, label, role, size=14, bold=used)
        if role != "marginal":
            bias = fill("bias {size}", size=difference_text(value - truth))
            note = np.where(np.abs(value - truth) <= 1e-10, "no bias", bias)
            drawing.text(1, y - 33, note, role, align="right", bold=used)
    return drawing.content(
        fill(
            "Risk differences. True total {truth}; crude {crude}; adjusted {adjusted}.",
            truth=difference_text(truth),
            crude=difference_text(crude),
            adjusted=difference_text(adjusted),
        ),
        "The crude and the adjusted estimate, each against the true total effect.",
    )
