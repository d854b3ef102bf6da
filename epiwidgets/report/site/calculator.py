"""The explorers of the calculator page, and the program that puts a reader's words into them.

Python chooses a study's words by what it has been told. Here it does so once for each way of
filling in the page's boxes, with a stand-in for each name, and the results become a traced program.
So the page holds no wording of its own.
"""

import re
from contextlib import closing
from typing import Any

from epiwidgets.core.citations import Provenance
from epiwidgets.core.labels import DESIGNS, PERSON_TIME, read_labels
from epiwidgets.core.primitives import capitalized, concatenate, contains, either, text_width
from epiwidgets.core.tracing import Array, Symbol, compile_program
from epiwidgets.stats.one_table.calculator import TwoByTwo
from epiwidgets.stats.person_time.calculator import PersonTime
from epiwidgets.stats.person_time.stratified import StratifiedPersonTime
from epiwidgets.stats.strata.calculator import Stratified
from epiwidgets.widgets.stratified_explorer.widget import StratifiedExplorer
from epiwidgets.widgets.two_by_two_explorer.widget import (
    LONGEST_COLUMN,
    LONGEST_ROW,
    TwoByTwoExplorer,
)

_NAMES = ("exposed", "unexposed", "outcome", "by")
_TYPED = {name: Symbol("input", name) for name in (*_NAMES, "good")}
#: A stand-in starts with a letter, which shows whether the name is to get a capital.
_STAND_IN = re.compile(r"([qQ])<(\w+) ?>")
#: All that the choice of words depends on: a condition, and the labels that stand for it.
_QUESTIONS: list[tuple[Array, dict[str, Any]]] = [
    *((_TYPED[name] != "", {name: f"q<{name}>"}) for name in _NAMES),
    (contains(_TYPED["by"], " "), {"by": "q<by >"}),
    (_TYPED["good"], {"good": True}),
]
_USUAL_LETTER_WIDTH = 58

Explorer = TwoByTwoExplorer | StratifiedExplorer


def calculator_tables() -> tuple[list[dict[str, Any]], list[str]]:
    """What the page needs of each kind of table, and their blueprints in the same order."""
    people = {"1": [10, 40, 10, 90], "2": [30, 20, 20, 30]}
    time = {"1": [10, 2000, 10, 4000], "2": [30, 1500, 12, 1200]}
    explorers: dict[str, Explorer] = {
        "2×2 table": TwoByTwoExplorer(TwoByTwo(40, 60, 20, 80)),
        **{
            f"Strata, {design} study": StratifiedExplorer(Stratified(people, design=design))  # type: ignore[arg-type]
            for design in DESIGNS
        },
        "Person-time": TwoByTwoExplorer(PersonTime(40, 3500, 22, 5200, per=1000)),
        "Person-time in strata": StratifiedExplorer(StratifiedPersonTime(time, per=1000)),
    }
    tables, blueprints = [], []
    for name, explorer in explorers.items():
        with closing(explorer):
            tables.append(
                {
                    "name": name,
                    "settings": explorer._settings(),
                    "initial": explorer._initial,
                    "constants": explorer._constants,
                    "wording": _wording(explorer),
                }
            )
            blueprints.append(explorer._blueprint)
    return tables, blueprints


def _wording(explorer: Explorer) -> dict[str, Any]:
    """A program whose scene is the explorer's constants that depend on the names."""
    constants = explorer._constant_inputs()
    if isinstance(explorer, StratifiedExplorer):
        designs = {"word": explorer._design}
    else:
        designs = {
            design: design for design in (*DESIGNS, PERSON_TIME) if f"{design}_by" in constants
        }
    words: dict[str, Any] = {}
    for prefix, design in designs.items():
        chosen = {slot: _traced(tree) for slot, tree in _choices(design, {}, _QUESTIONS).items()}
        words |= {f"{prefix}_{slot}": word for slot, word in chosen.items()}
        words["title"] = either(chosen["title"] != "", chosen["title"], constants["title"])
        if (short := f"{prefix}_short") in constants:
            words[short] = [
                *(_cut(chosen[f"{row}_heading"], LONGEST_ROW) for row in ("exposed", "unexposed")),
                *(_cut(chosen[f"{col}_heading"], LONGEST_COLUMN) for col in ("cases", "noncases")),
            ]
    exposed, unexposed = _TYPED["exposed"], _TYPED["unexposed"]
    problem = either((exposed != "") & (exposed == unexposed), "Give each group its own name.", "")
    return compile_program({"problem": problem, "scene": words, "dragged": {}})


def _choices(
    design: str, labels: dict[str, Any], questions: list[tuple[Array, dict[str, Any]]]
) -> dict[str, Any]:
    """For each slot a word, or where a question matters: (its number, yes, no)."""
    if not questions:
        return Provenance(labels=read_labels(labels)).words(design)._asdict()
    (_, given), *rest = questions
    yes, no = (_choices(design, known, rest) for known in (labels | given, labels))
    at = len(_QUESTIONS) - len(questions)
    return {slot: no[slot] if yes[slot] == no[slot] else (at, yes[slot], no[slot]) for slot in no}


def _traced(choice: Any) -> Array:
    if isinstance(choice, tuple):
        at, yes, no = choice
        return either(_QUESTIONS[at][0], _traced(yes), _traced(no))
    if not isinstance(choice, str) or not _STAND_IN.search(choice):
        return choice
    first, *rest = _STAND_IN.split(choice)
    pieces = [first]
    for letter, name, after in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
        pieces += [capitalized(_TYPED[name]) if letter.isupper() else _TYPED[name], after]
    return concatenate(*pieces)


def _cut(heading: Array, most: int) -> Array:
    if not isinstance(heading, Symbol):
        return heading
    is_long = text_width(heading) > most * _USUAL_LETTER_WIDTH
    return either(is_long, concatenate(heading[: most - 1], "…"), heading)
