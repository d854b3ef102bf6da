"""What a saved notebook holds about a widget. docs/architecture.md describes the format."""

from html import escape
from typing import Any, TypedDict

FORMAT = 1
MIME_TYPE = f"application/vnd.epiwidgets.v{FORMAT}+json"


class Record(TypedDict):
    format: int
    kind: str
    id: str  # the widget's model id, which ties the copies of a record together
    revision: int  # rises with each change, so the newest copy can be found
    settings: dict[str, Any]
    data: dict[str, Any]  # what else it takes to rebuild the widget, such as stratum labels


def invisible_output(record: Record) -> dict[str, Any]:
    """An output that JupyterLab saves, although it saves no widget state by default.

    The hidden element lets the widget check that its changes really reach this output.
    """
    marker = (
        f'<span hidden data-epiwidgets-record="{escape(record["id"])}" '
        f'data-revision="{record["revision"]}"></span>'
    )
    return {MIME_TYPE: record, "text/html": marker}
