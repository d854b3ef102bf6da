"""Make HTML say outright what its styles show: what is hidden is removed, and emphasis is kept.

A report has styles of its own and drops the notebook's, so whatever those hid would come to light.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import nh3
import tinycss2
from bs4 import BeautifulSoup
from bs4.element import NavigableString, Tag
from tinycss2 import color4

from epiwidgets.report.notebook.style_sheets import Style, Styled, StyleSheets

URL_SCHEMES = {"http", "https", "mailto", "data", "attachment"}
#: Red, green and blue, from 0 to 1.
Color = tuple[float, ...]
_BLACK, _WHITE = (0.0, 0.0, 0.0), (1.0, 1.0, 1.0)
# No reader makes out text that is this close to its background, this faint, or this many pixels.
_SAME_COLOR, _FAINTEST, _SMALLEST = 0.07, 0.06, 2
_OFF_THE_PAGE = 900  # pixels
_PIXELS_PER_UNIT = {"": 1, "px": 1, "pt": 4 / 3, "rem": 16, "in": 96, "cm": 38, "mm": 3.8, "vw": 12}
_INHERITED = ("visibility", "font-weight", "font-style", "text-decoration", "text-align")
_CELLS = ("td", "th")
_TABLE_PARTS = ("table", "thead", "tbody", "tfoot", "tr", *_CELLS)
_INLINE = ("span", "font", "b", "strong", "i", "em", "u", "a", "mark", "code", "small")
_SHRUNK_TO_NOTHING = {
    "clip": r"rect\((\s*[01](px)?\s*,?){4}\)",
    "clip-path": r"inset\(\s*([5-9]\d|100)%|circle\(\s*0[a-z%]*[\s)]|polygon\([0\s,px%]*\)",
    "transform": r"scale[xy]?\(\s*0(\.0+)?\s*[,)]|translate[xy]?\(\s*-\d{4}",
    "scale": r"^0(\.0+)?%?(\s|$)",
    "filter": r"opacity\(\s*0(\.0+)?%?\s*\)|blur\(\s*([3-9]|[1-9]\d|0?\.[2-9]\d*r?em|[12]r?em)",
    "content-visibility": "hidden",
}


class Look(NamedTuple):
    """All that a report keeps of an element's style, but for its alignment."""

    color: str = ""  # such as #ff0000
    background: str = ""
    bold: bool = False
    italic: bool = False
    underline: bool = False
    struck: bool = False

    @property
    def css(self) -> str:
        lines = ["underline"] * self.underline + ["line-through"] * self.struck
        values = {
            "color": self.color,
            "background-color": self.background,
            "font-weight": "bold" * self.bold,
            "font-style": "italic" * self.italic,
            "text-decoration": " ".join(lines),
        }
        return "".join(f"{name}: {value}; " for name, value in values.items() if value)


KEPT_PROPERTIES = {
    *("color", "background-color", "font-weight", "font-style", "text-decoration", "text-align")
}


def look_of(tag: Tag | None) -> Look:
    """Of an element that `as_seen` wrote."""
    style = str(tag.get("style", "")) if tag else ""
    colors = dict(re.findall(r"([\w-]+):\s*(#[0-9a-f]{6})", style))
    marks = (word in style for word in ("bold", "italic", "underline", "line-through"))
    return Look(colors.get("color", ""), colors.get("background-color", ""), *marks)


@dataclass(frozen=True)
class _State:
    """What an element hands down to its content."""

    style: Style = field(default_factory=dict)
    size: float = 14
    opacity: float = 1
    #: With its opacity as a fourth number. None is the theme's.
    ink: Color | None = None
    #: All the backgrounds behind it, blended. None over a picture or a gradient.
    ground: Color | None = _WHITE
    #: Whether a report paints that too, as it does a cell's.
    is_painted: bool = False

    @property
    def color(self) -> Color:
        return _blend(self.ink or (*_BLACK, 1), self.ground or _WHITE)

    @property
    def is_gone(self) -> bool:
        return self.style.get("visibility") in ("hidden", "collapse") or self.opacity < _FAINTEST

    @property
    def is_blank(self) -> bool:
        """Whether text, unlike a picture, cannot be seen."""
        if self.ground is None:
            return self.size < _SMALLEST or bool(self.ink and self.ink[3] < _FAINTEST)
        return self.size < _SMALLEST or _distance(self.color, self.ground) < _SAME_COLOR


def as_seen(html: str, sheets: StyleSheets, warn: Callable[[str], None]) -> str:
    """The result is not yet safe to show."""
    # This only gives the tree that a browser would build, with its implied and unclosed tags.
    whole = nh3.clean(
        html,
        tags={"tbody", "tr", "colgroup", *re.findall(r"<([a-z][^\s/>]*)", html.lower())},
        clean_content_tags=set(),
        attributes={"*": set(re.findall(r"[a-z][\w:-]*", html.lower()))},
        url_schemes=URL_SCHEMES,
        link_rel=None,
    )
    page = BeautifulSoup(whole, "html.parser")
    variables, styles = sheets.match(page)
    resolver = _Resolver(page, styles)
    resolver.fill(page, _State(variables))
    if resolver.depends_on_theme:
        warn(
            "text that cannot be seen in JupyterLab's light theme was left out. To show it, give "
            "it both a color and a background that differ."
        )
    if resolver.has_pictured_cells:
        warn(
            "bars or pictures behind a table's cells were left out. Shade the cells instead, as "
            "Styler.background_gradient does, or draw a chart."
        )
    return page.decode()


def may_hide(style: Style) -> bool:
    state = _inherit(_State(), style, "div")
    return style.get("display") == "none" or state.is_gone or state.is_blank


class _Resolver:
    def __init__(self, page: BeautifulSoup, styles: dict[int, Styled]) -> None:
        self._page, self._styles = page, styles
        self._all = page.find_all(True)  # Kept alive, so that no new element takes the id of one.
        self.depends_on_theme = False
        self.has_pictured_cells = False

    def fill(self, parent: Tag, state: _State) -> None:
        for child in list(parent.contents):
            if isinstance(child, Tag):
                self._element(child, state)
            elif str(child).strip() and (state.is_gone or state.is_blank):
                child.replace_with(" ")
                by_theme = state.ink is None or (*(state.ground or ()), 1) == state.ink == (1,) * 4
                self.depends_on_theme |= by_theme and not state.is_gone and state.size >= _SMALLEST

    def _element(self, tag: Tag, outer: _State) -> None:
        own, before, after = self._styles[id(tag)]
        own = _with_variables(own, outer.style)
        state = _inherit(outer, own, tag.name)
        is_collapsed = own.get("visibility") == "collapse"
        if own.get("display") == "none" and tag.name not in ("col", "colgroup"):
            tag.extract()
            return
        if tag.name in ("col", "colgroup") and is_collapsed:
            tag["hidden"] = ""  # `tidy_table` knows which cells are in it.
        if tag.name != "img":
            self._generate(tag, before, 0)
            self._generate(tag, after, len(tag.contents))
        self.fill(tag, state)
        is_unseen = state.is_gone or (state.is_blank and tag.name != "img")
        if is_unseen and tag.name not in ("col", "colgroup"):
            if tag.get_text().strip() or tag.find("img"):  # A part of it is shown again.
                tag.attrs.pop("href", None)
            elif tag.name not in _TABLE_PARTS or (tag.name == "table" and state.is_gone):
                tag.replace_with(" ")
                return
            else:
                tag.attrs = {key: tag[key] for key in ("colspan", "rowspan") if key in tag.attrs}
                if tag.name == "tr" and is_collapsed and not tag.select("[rowspan]"):
                    tag.extract()
        elif tag.name in _CELLS and own.get("background-image", "none") != "none":
            self.has_pictured_cells = True
        _restyle(tag, own, state)

    def _generate(self, tag: Tag, style: Style, place: int) -> None:
        """Text that a style sheet adds, such as "<5" in the place of a small count."""
        tokens = tinycss2.parse_component_value_list(style["content"]) if "content" in style else []
        if text := "".join(token.value for token in tokens if token.type == "string"):
            added = self._page.new_tag("span", string=text)
            self._all.append(added)
            self._styles[id(added)] = Styled(style, {}, {})
            tag.insert(place, added)


def _with_variables(own: Style, inherited: Style) -> Style:
    def resolved(value: str) -> str:
        for _ in range(5):  # A variable may name another, or itself.
            value = re.sub(
                r"var\(\s*(--[\w-]+)\s*(?:,((?:[^()]|(?<!var)\([^()]*\))*))?\)",
                lambda use: own.get(use[1]) or inherited.get(use[1]) or (use[2] or "").strip(),
                value[:1000],
            )
        return value

    return {name: resolved(value) if "var(" in value else value for name, value in own.items()}


def _inherit(outer: _State, own: Style, name: str) -> _State:
    if not own:
        return outer
    passed_on = {
        key: value
        for key, value in own.items()
        if (key in _INHERITED or key.startswith("--")) and value not in ("inherit", "unset", "")
    }
    size = _length(own.get("font-size", ""), outer.size)
    opacity = 0 if _is_out_of_sight(own) else _length(own.get("opacity", ""), 1)
    state = replace(
        outer,
        style=outer.style | passed_on,
        size=outer.size if size is None else size,
        opacity=outer.opacity * (1 if opacity is None else min(opacity, 1)),
    )
    if own.get("background-clip") == "text":  # The background is what the letters are made of.
        return replace(state, ink=None)
    ink = _color(own.get("text-fill-color", "")) or _color(own.get("color", "")) or outer.ink
    state, fill = replace(state, ink=ink), own.get("background-color", "")
    if own.get("background-image", "none") != "none":
        return replace(state, ground=None, is_painted=False)
    if (ground := (ink or (*_BLACK, 1)) if fill == "currentcolor" else _color(fill)) and ground[3]:
        is_painted = name in _TABLE_PARTS or name in _INLINE
        return replace(state, ground=_blend(ground, outer.ground or _WHITE), is_painted=is_painted)
    return state


def _is_out_of_sight(own: Style) -> bool:
    """Whether it is cut down to nothing, or moved off the page."""

    def lengths(*names: str) -> list[float]:
        return [n for name in names if (n := _length(own.get(name, ""), 14)) is not None]

    is_cut = any(
        re.search("hidden|clip", own.get(f"overflow{axis}", "")) for axis in ("", "-x", "-y")
    )
    moved = lengths("text-indent", "margin-left", "margin-top")
    if own.get("position") in ("absolute", "fixed", "relative"):
        moved += lengths("left", "top", "right")
    sizes = [own.get(name, "") for name in ("width", "height", "max-width", "max-height")]
    return (
        any(re.search(shape, own[key]) for key, shape in _SHRUNK_TO_NOTHING.items() if key in own)
        or any(abs(distance) > _OFF_THE_PAGE for distance in moved)
        or (is_cut and own.get("text-indent") == "100%")
        or (is_cut and any(re.fullmatch(r"0[a-z%]*|1px", size) for size in sizes))
    )


def _length(value: str, em: float) -> float | None:
    if not (match := re.fullmatch(r"([-+]?\d*\.?\d+)([a-z%]*)", value)):
        return None
    return float(match[1]) * {**_PIXELS_PER_UNIT, "em": em, "%": em / 100}.get(match[2], em / 2)


def _color(value: str) -> Color | None:
    """With its opacity. The value may be a shorthand that has other parts."""
    value = f"#{value}" if re.fullmatch("[0-9a-f]{6}", value) else value  # as in <font color>
    for token in tinycss2.parse_component_value_list(value):
        if isinstance(color := color4.parse_color(token), color4.Color):
            try:
                channels = color.to("srgb").coordinates
            except NotImplementedError:
                return None if color.alpha else (*_BLACK, 0)
            return (*(min(max(channel or 0, 0), 1) for channel in channels), color.alpha)
    return None


def _blend(color: Color, behind: Color) -> Color:
    return tuple(color[3] * a + (1 - color[3]) * b for a, b in zip(color, behind, strict=False))


def _distance(one: Color, other: Color) -> float:
    return max(abs(a - b) for a, b in zip(one, other, strict=True))


def _hex(color: Color) -> str:
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in color)


def _restyle(tag: Tag, own: Style, state: _State) -> None:
    """Give each cell, and each element with text of its own, all that it inherits."""
    tag.attrs.pop("style", None)
    if tag.name not in ("col", "colgroup"):
        tag.attrs.pop("hidden", None)
    if tag.name == "font":
        tag.name = "span"
    is_tinted = state.ground not in (None, _WHITE)
    if tag.name == "div" and is_tinted and "background-color" in own and not tag.find("table"):
        tag["class"] = " ".join([*tag.get_attribute_list("class"), "alert"])
    _run_in(tag, own)
    has_text = any(isinstance(part, NavigableString) and part.strip() for part in tag.contents)
    if not (has_text or tag.name in _CELLS):
        return
    is_painted = is_tinted and state.is_painted
    # Plain black, and what is light for the sake of a background that is dropped, are the report's.
    is_colored = max(state.color) > 0.25 and min(state.color) < 0.8
    lines = state.style.get("text-decoration", "")
    look = Look(
        _hex(state.color) if is_painted or is_colored else "",
        _hex(state.ground or _WHITE) if is_painted else "",
        bool(re.fullmatch("bold(er)?|[6-9]00", state.style.get("font-weight", ""))),
        state.style.get("font-style") in ("italic", "oblique"),
        "underline" in lines,
        "line-through" in lines,
    )
    if tag.name not in _CELLS and "background-color" not in own:
        look = look._replace(background="")
    # A header follows its column, unless it speaks for itself.
    side = (own if tag.name == "th" else state.style).get("text-align", "")
    side = {"start": "left", "end": "right"}.get(side, side)
    if css := look.css + (f"text-align: {side}" if side in ("left", "center", "right") else ""):
        tag["style"] = css


def _run_in(tag: Tag, own: Style) -> None:
    """A list whose items stand on one line, such as a vector of R's, is a paragraph."""
    if tag.name in ("li", "dt", "dd") and own.get("display", "").startswith("inline"):
        tag.name = "b" if tag.name == "dt" else "span"
        tag.insert_after(" ")
        if (added := tag.find("span", recursive=False)) and added is tag.contents[-1]:
            added.insert_before(" ")
    elif tag.name in ("ul", "ol", "dl") and not tag.find(["li", "dt", "dd"], recursive=False):
        tag.name = "div"
