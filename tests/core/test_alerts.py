import subprocess
import sys
import warnings

import epiwidgets as epi
from epiwidgets.core.alerts import Alert, warn_of


def test_each_alert_is_raised_once_a_call_at_the_callers_line():
    with warnings.catch_warnings(record=True, action="default") as raised:
        for _ in range(2):
            warn_of(["A note.", Alert("Check x."), Alert("Check x.")])
    assert [(w.category, str(w.message), w.filename) for w in raised] == [
        (epi.DataWarning, "Check x.", __file__)
    ] * 2


def test_a_notebook_shows_the_message_alone():
    """In a process of its own, since pytest takes over the showing of warnings."""
    program = """
from epiwidgets.core.alerts import Alert, warn_of
exec(compile("warn_of([Alert('Check x.')])", "ipykernel_1/2.py", "exec"))
warn_of([Alert("Check y.")])
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stderr.splitlines()[:2] == [
        "DataWarning: Check x.",
        "<string>:4: DataWarning: Check y.",
    ]
