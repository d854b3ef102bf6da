"""The unit that a report is made of."""

from collections.abc import Callable
from dataclasses import dataclass

from bs4 import Tag

#: Takes the number of a cell, and a sentence about it.
Warn = Callable[[int, str], None]


@dataclass
class Block:
    """A cell's prose or code, or one of its outputs."""

    #: Counted from 1 in the notebook as saved; 0 for what the report itself adds.
    cell: int
    #: "prose", "code", "output" or "methods"
    role: str
    #: Clean, self-contained HTML. A widget is a ``div`` whose ``data-widget`` is its index.
    page: Tag
    usage: object = None
    #: Such as "Figure 2", if the whole block is numbered.
    name: str = ""
