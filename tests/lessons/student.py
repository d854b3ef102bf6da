"""Read one cell of a lesson figure by figure, and work its widget by the labels on screen."""

import re
from collections import deque
from functools import cached_property
from types import SimpleNamespace

import numpy as np
from lessons.course import passages_of, shown_by, variables_of

import epiwidgets as epi

#: For each lesson's number and cell's id, the function that takes a `Student` through the cell.
CLAIMS = {}

_NOT_FIGURES = re.compile(
    r"""
      ^<small>Source:.* | \]\(.*?\)                 # credits and links
    | (?s:```.*?```) | `.*?` | \^2                  # code, and squares in formulas
    | ^\d+\.\s | ^\*\*\d\.\*\*                      # the numbers of steps and exercises
    | (?i:lesson|stratum|under)\s\d+                # names
    | (?<![\w-])\d+(?:-\d+|\+)(?!\*\*)              # bands
    | (?<![\w-])(?:19|20)\d\d\b(?!\*\*)             # years
    | per\s1[0,]+0 | 95%\sconfidence                # units
    """,
    re.MULTILINE | re.VERBOSE,
)
_TOKEN = re.compile(r"\*\*.+?\*\*|(?:< |−)?\d+(?:,\d{3})*(?:\.\d+)?%?")
_MOST_ROUNDING = 0.05


def claims(lesson, cell_id):
    def register(function):
        CLAIMS[lesson, cell_id] = function
        return function

    return register


def tokens(text, *, with_labels):
    """A text's figures and bold labels, in order.

    A bare 0 or 1 is the null value, and is left out unless it is a setting or a count.
    """
    text = _NOT_FIGURES.sub(" ", text)
    found = []
    for match in _TOKEN.finditer(text):
        is_setting = text[: match.start()].endswith("** to ")
        is_count = text[match.end() :].startswith(" of ")
        is_null = match[0] in ("0", "1") and not (is_setting or is_count)
        if not is_null and (with_labels or not match[0].startswith("**")):
            found.append(match[0])
    return found


def value_of(figure):
    number = float(figure.strip("<%").replace(",", "").replace("−", "-"))
    return number / 100 if figure.endswith("%") else number


def agrees(figure, value):
    """Whether a figure is the value, rounded to the decimals that it shows."""
    quoted = value_of(figure)
    if figure.startswith("<"):
        return value < quoted
    decimals = len(figure.rstrip("%").partition(".")[2]) + 2 * figure.endswith("%")
    return abs(value - quoted) <= min(0.5 / 10**decimals, _MOST_ROUNDING * abs(quoted)) + 1e-12


class Student:
    """Each call uses up the next figures or labels of the open text, or of the folded answer."""

    def __init__(self, lesson, cell_id):
        self._lesson, self._widget_cell = lesson, "widget"
        self._text, fold, answer = passages_of(lesson)[cell_id].partition("<details>")
        # Bold type marks a control in a task, and a term elsewhere.
        self._open = deque(tokens(self._text, with_labels=bool(fold)))
        self._folded = deque(tokens(answer, with_labels=False))

    @property
    def unread(self):
        return [*self._open, *self._folded]

    @property
    def data(self):
        return SimpleNamespace(**variables_of(self._lesson))

    def given(self, count):
        """Made-up figures, from which the others must follow."""
        return [value_of(self._open.popleft()) for _ in range(count)]

    def reads(self, *values):
        _check(self._open, values)

    def unfolds(self, *values):
        _check(self._folded, values)

    def runs_listing(self):
        """The value of the last line of the passage's block of code."""
        (code,) = re.findall("```python\n(.+?)\n```", self._text, re.DOTALL)
        steps, _, last = code.rpartition("\n")
        variables = dict(variables_of(self._lesson))
        exec(steps, variables)
        return eval(last, variables)

    def runs(self):
        """The result of the code that the text asks for."""
        (code,) = re.findall("`(.+?)`", self._text)
        return eval(code, variables_of(self._lesson))

    def output(self, cell_id):
        return shown_by(self._lesson, cell_id)

    def uses(self, cell_id):
        self._widget_cell = cell_id

    @cached_property
    def widget(self):
        return self.output(self._widget_cell)

    def __getitem__(self, readout):
        return self.widget.values[readout]

    def press(self, label):
        self._is_told(label)
        if label == "Reset":
            self.widget.reset()
            return
        scene = self.widget._current_scene()
        others = [button for part in scene["controls"] for button in part.get("buttons", [])]
        (button,) = (each for each in [*scene["presets"], *others] if each["label"] == label)
        assert button["enabled"]
        self.widget.update(**button["settings"])

    def tick(self, label):
        setattr(self.widget, self.finds(label)["setting"], True)

    def choose(self, label, option):
        self.pick(self.finds(label), option)

    def switch(self, showing, option):
        """A menu in the toolbar has no caption, and is known by the option that it shows."""
        self._is_told(showing)
        (menu,) = (
            part
            for part in self.widget._current_scene()["controls"]
            for each in part.get("options", [])
            if each["label"] == showing and each["value"] == getattr(self.widget, part["setting"])
        )
        self.pick(menu, option)

    def pick(self, menu, option):
        self._is_told(option)
        (chosen,) = (each for each in menu["options"] if each["label"] == option)
        carried = chosen["carries"]["settings"] if chosen["carries"] else {}
        self.widget.update(**{menu["setting"]: chosen["value"], **carried})

    def set(self, label, value, *, stratum=None):
        self.slide(self.finds(label), value, stratum=stratum)

    def slide(self, slider, value, *, stratum=None):
        """Strata are counted from 1. The slider itself must be able to reach the value."""
        self.reads(value)
        assert np.max(slider["min"]) <= value <= np.min(slider["max"])
        row = None if stratum is None else stratum - 1
        setting = np.array(getattr(self.widget, slider["setting"]), dtype=float)
        setting[tuple(place for place in (row, slider["column"]) if place is not None)] = value
        setattr(self.widget, slider["setting"], setting.tolist())

    def finds(self, label):
        """The control on screen that has this label."""
        self._is_told(label)
        parts = [part for part in self.widget._current_scene()["controls"] if part["shown"]]
        controls = [control for part in parts for control in part.get("sliders", [part])]
        (control,) = (each for each in controls if each["shown"] and each["label"] == label)
        return control

    def _is_told(self, label):
        told = self._open.popleft()
        assert told == f"**{label}**", f"The lesson has {told} in place of {label}."


def _check(figures, values):
    for value in values:
        figure, number = figures.popleft(), getattr(value, "value", value)
        assert agrees(figure, number), f"The lesson has {figure} in place of {number}."


def risks(table):
    return table.risk(group="exposed").value, table.risk(group="unexposed").value


def sizes(table):
    a, b, c, d = table.counts
    return a + b, c + d


def shares(table):
    """The exposed cases and people, and then the unexposed."""
    a, b, c, d = table.counts
    return a, a + b, c, c + d


def cases_and_noncases(table):
    a, b, c, d = table.counts
    return a + c, b + d


def given_table(s):
    """From a text that says "a of n" for the exposed, and then for the unexposed."""
    a, exposed, c, unexposed = s.given(4)
    return epi.TwoByTwo(a, exposed - a, c, unexposed - c)


def limits(estimate):
    return estimate.lower, estimate.upper
