"""What the widgets that take the user's own counts share."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any

import numpy as np

from epiwidgets.core.alerts import alerts_among
from epiwidgets.core.citations import Provenance
from epiwidgets.core.display import columns_taken
from epiwidgets.core.errors import InputError, shown
from epiwidgets.core.tracing import plain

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
