"""What a saved notebook holds about a widget. docs/architecture.md describes the format."""

from html import escape
from textwrap import shorten
from typing import TYPE_CHECKING, Any, TypedDict

from epiwidgets.core.display import block, paragraph, warning_paragraph

if TYPE_CHECKING:
    from epiwidgets.widgets.framework.scene import Scene

FORMAT = 1
MIME_TYPE = f"application/vnd.epiwidgets.v{FORMAT}+json"
STATE_MIME_TYPE = "application/vnd.jupyter.widget-state+json"

#: What a viewer with no widgets shows in place of the widget's own output, since the still follows.
NOTHING = "<span></span>"
# A trusted notebook tries to draw the widget even if it has no model, and says "model not found".
_HIDE_DEAD_WIDGET = (
    "<style>.jp-OutputArea-child:has(+ .jp-OutputArea-child .epi-after-widget)"
    ":not(:has(.epi-live)) { display: none; }</style>"
)
_LONGEST_ALT_TEXT = 600


class Record(TypedDict):
    format: int
    kind: str
    id: str  # the widget's model id, which ties the copies of a record together
    revision: int  # rises with each change, so the newest copy can be found
    settings: dict[str, Any]
    data: dict[str, Any]  # what else it takes to rebuild the widget, such as stratum labels


def still_output(record: Record, still: str) -> dict[str, Any]:
    """The output after a widget's own. JupyterLab saves it, but by default no widget state.

    A live widget hides the still that follows its marker, and reads the marker to check that its
    changes really reach this output.
    """
    marker = (
        f'<span hidden class="epi-after-widget" data-epiwidgets-record="{escape(record["id"])}" '
        f'data-revision="{record["revision"]}"></span>'
    )
    html = _HIDE_DEAD_WIDGET + marker + block("saved-summary", still)
    return {MIME_TYPE: record, "text/html": html}


def still_text(scene: "Scene") -> str:
    """The words and numbers, for a viewer that shows no HTML."""
    numbers = (f"{part['label']}: {part['text']}" for part in scene["readouts"])
    return "\n".join(
        filter(None, [scene["title"], scene.get("warning"), scene["sentence"], *numbers])
    )


def still_html(scene: "Scene", picture: str) -> str:
    """The words and numbers, and the image with these attributes if a page has drawn one."""
    numbers = (
        f"{escape(part['label'])}: {escape(part['text'])}"
        + (part["detail"] and f" <small>({escape(part['detail'])})</small>")
        for part in scene["readouts"]
    )
    descriptions = " ".join(chart["description"] for chart in scene["charts"].values())
    alt_text = escape(shorten(descriptions, _LONGEST_ALT_TEXT))
    parts = [
        paragraph(scene["title"], "strong"),
        warning_paragraph(scene["warning"]) if scene.get("warning") else "",
        paragraph(scene["sentence"]),
        picture and f'<p><img {picture} alt="{alt_text}"></p>',
        f"<p>{'<br>'.join(numbers)}</p>",
    ]
    return "".join(parts)
