"""What a saved notebook holds about a widget. docs/architecture.md describes the format."""

from collections.abc import Sequence
from html import escape
from typing import Any, TypedDict

from epiwidgets.core.display import block

FORMAT = 1
MIME_TYPE = f"application/vnd.epiwidgets.v{FORMAT}+json"


class Record(TypedDict):
    format: int
    kind: str
    id: str  # the widget's model id, which ties the copies of a record together
    revision: int  # rises with each change, so the newest copy can be found
    settings: dict[str, Any]
    data: dict[str, Any]  # what else it takes to rebuild the widget, such as stratum labels


def invisible_output(record: Record, summary: Sequence[str]) -> dict[str, Any]:
    """An output that JupyterLab saves, although it saves no widget state by default.

    The hidden element lets the widget check that its changes really reach this output. The
    widget's style sheet hides the summary, so that it shows only where the widget cannot: on
    GitHub, or in the HTML of stock nbconvert.
    """
    marker = (
        f'<span hidden data-epiwidgets-record="{escape(record["id"])}" '
        f'data-revision="{record["revision"]}"></span>'
    )
    text = block("saved-summary", "<br>".join(map(escape, summary)))
    return {MIME_TYPE: record, "text/html": marker + text}
