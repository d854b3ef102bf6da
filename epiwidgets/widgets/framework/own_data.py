"""What the widgets that take the user's own counts share."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any

import numpy as np

from epiwidgets.charts.scales import round_up
from epiwidgets.core.alerts import alerts_among
from epiwidgets.core.citations import Provenance
from epiwidgets.core.display import columns_taken
from epiwidgets.core.errors import InputError, shown
from epiwidgets.core.labels import LabelsArgument, Words, read_labels
from epiwidgets.core.primitives import hold
from epiwidgets.core.tracing import Array, plain
from epiwidgets.widgets.framework import scene

EDITED = "Edited: these are no longer the original counts."


def saved_provenance(provenance: Provenance) -> dict[str, Any]:
    return provenance.saved()


def restored_provenance(saved: dict[str, Any]) -> Provenance:
    return Provenance.restored(saved)


def note_inputs(notes: Sequence[str]) -> dict[str, str]:
    """The constant inputs for a scene's notes and its warning."""
    alerts = alerts_among(notes)
    others = (note for note in notes if note and note not in alerts)
    return {"notes": " ".join(others), "warning": " ".join(alerts)}


def relabeled(provenance: Provenance, labels: LabelsArgument) -> Provenance:
    """A widget's own ``labels=`` go over those of its table, word by word."""
    merged = provenance.labels.as_dict() | read_labels(labels).as_dict()
    return replace(provenance, labels=read_labels(merged))


def labels_source(provenance: Provenance, design: str) -> dict[str, Any]:
    """The keyword that carries the study's words into copied Python, if it has any."""
    labels = {key: word for key, word in provenance.as_labels(design).items() if key != "strata"}
    return {"labels": labels} if labels else {}


def count_sliders(
    counts: Sequence[Array],
    original: Sequence[Array],
    words: Words,
    *,
    are_strata: bool,
    of_rates: bool = False,
) -> list[scene.Part]:
    """A slider for each of a table's four columns, which are numbers or arrays over strata."""

    def above(count: Array) -> Array:
        least = np.maximum(1.5 * count, 10)
        return round_up(least[:, None] if are_strata else least)

    def reach_of(column: int) -> Array:
        """The scale of the original counts, unless typing or pasting has left it far behind."""
        usual, present = (above(largest(table, column)) for table in (original, counts))
        most = largest(counts, column)
        return hold(np.where((most > usual) | ((most > 0) & (most < usual / 50)), present, usual))

    def largest(table: Sequence[Array], column: int) -> Array:
        """One scale lets the thumbs show which is large, but would leave rare cases no room."""
        own, other = (np.maximum(table[at], table[at + 2]) for at in (column % 2, 1 - column % 2))
        return own if of_rates else np.where(other < 10 * own, np.maximum(own, other), own)

    sliders = []
    for column, label in enumerate(words.cells):
        reach = reach_of(column)
        step = reach / 1000 if of_rates and column % 2 else 1
        sliders.append(
            scene.slider("counts", label, counts[column], (0, reach), step, column=column)
        )
    return sliders


def marked_as_edited(provenance: Provenance) -> Provenance:
    return replace(provenance, notes=tuple(dict.fromkeys([EDITED, *provenance.notes])))


def described(value: object) -> str:
    """For an error message. A calculator or a data frame is named, since it prints as a table."""
    return f"a {type(value).__name__}" if hasattr(value, "_repr_html_") else shown(value)


def shortened(labels: Sequence[str], most: int) -> list[str]:
    """Labels that fit a chart: their beginnings, or their ends if only those tell them apart."""
    beginnings = [_beginning(label, most) for label in labels]
    ends = [_beginning(label[::-1], most)[::-1] for label in labels]
    return max(beginnings, ends, key=lambda texts: len(set(texts)))


def _beginning(label: str, most: int) -> str:
    """A wide character such as 岁 takes the room of two."""
    used = list(accumulate(map(columns_taken, label)))
    if not used or used[-1] <= most:
        return label
    return label[: bisect_left(used, most)].rstrip() + "…"


def check_shape(name: str, value: list[Any], shape: tuple[int, ...], layout: str) -> None:
    if np.shape(value) != shape:
        wanted, found = (" by ".join(map(str, sizes)) for sizes in (shape, np.shape(value)))
        raise InputError(
            f"{name} must have {layout} ({wanted}), but has {found}. For a table of another "
            "size, make a new widget."
        )


def call_source(name: str, *arguments: object, **keywords: object) -> str:
    """Such as ``epi.TwoByTwo(1, 2, 3, 4, design='cohort')``, from numbers, text and lists."""
    parts = [*map(literal, arguments), *(f"{k}={literal(v)}" for k, v in keywords.items())]
    return f"epi.{name}({', '.join(parts)})"


def literal(value: object) -> str:
    value = plain(value)
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{literal(k)}: {literal(v)}' for k, v in value.items())}}}"
    if isinstance(value, list):
        return f"[{', '.join(map(literal, value))}]"
    return repr(value).removesuffix(".0") if isinstance(value, float) else repr(value)
