"""A student's copy holds no answer, seen or unseen."""

from nbformat.v4 import new_markdown_cell
from report.read_back import Report, displayed, every_format
from support import notebook_of

import epiwidgets as epi

QUESTION = """# Quiz

Question one.[^kept]

<details><summary>Hint</summary>Think of odds.</details>
<details class="keep"><summary>The data</summary>Forty fell ill.</details>

<details><summary>Respuesta</summary>

## SECRET heading

It is $x_{SECRET}$.[^gone] <details><summary>Why</summary>SECRET</details> SECRET

</details>

Question two.

[^kept]: A fair note.
[^gone]: A SECRET note.
"""


def quiz():
    folded = "<details><summary>Solution</summary>SECRET</details>"
    return notebook_of(
        new_markdown_cell(QUESTION),
        new_markdown_cell("SECRET", metadata={"tags": ["answer"]}),
        displayed({"text/html": folded}, source=f"HTML({folded!r})"),
        displayed({"text/html": "<details><summary>Attributes</summary>Of an array</details>"}),
        displayed(epi.TwoByTwoExplorer(labels={"exposed": "SECRET"}), tags=["solution"]),
    )


@every_format
def test_answers_are_absent_from_the_file(to):
    report = Report(to, quiz(), answers=False, exclude_input=False, contents=True)
    assert b"SECRET" not in report.body_bytes
    kept = "Question one", "Question two", "Think of odds", "Forty", "A fair note", "Of an array"
    assert not report.lacks(*kept)
    assert report.warnings == []


def test_answers_stay_unless_asked():
    assert not Report("html", quiz()).lacks("SECRET heading", "A SECRET note")


def test_finding_no_answers_gives_a_warning():
    notebook = notebook_of(new_markdown_cell("The answer is 4."))
    assert len(Report("html", notebook, answers=False).warnings) == 1
