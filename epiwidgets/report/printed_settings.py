"""A widget's controls as text, for a report with no sliders."""

from typing import Any

from epiwidgets.widgets.scene import Part


def settings_in_print(controls: list[Part]) -> dict[str, Any]:
    """A line for the single settings, and rows for the strata with a header row first."""
    singles, strata = [], []
    for control in controls:
        if control["type"] == "slider":
            singles.append(f"{control['label']}: {_number(control['value'])}")
        elif control["type"] == "choice":
            labels = {option["value"]: option["label"] for option in control["options"]}
            singles.append(f"{control['label']}: {labels[control['value']]}")
        else:
            sliders = control["sliders"]
            columns = [control["labels"], *(map(_number, slider["value"]) for slider in sliders)]
            strata = [["", *(slider["label"] for slider in sliders)], *zip(*columns, strict=True)]
    return {"settings": "; ".join(singles), "strata": strata}


def _number(value: float) -> str:
    return f"{value:.12g}"
