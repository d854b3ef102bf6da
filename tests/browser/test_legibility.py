"""No label of a teaching widget covers another or is cut off, wherever its controls are set."""

import pytest
from every_widget import SIMULATIONS
from test_explorer_tables import IS_SETTLED

import epiwidgets as epi

AS_NARROW_AS_IN_JUPYTERLAB = {"width": 876, "height": 720}
LONG_WORDS = {
    "exposure": "hormone replacement therapy",
    "exposed": "women on hormone therapy",
    "unexposed": "women who never used hormones",
    "outcome": "progression-free survival",
    "by": "socioeconomic position",
    "good": True,
}
# In the page, since a round trip for each state would take minutes. A halo is not a second label.
TOUR = """async (root) => {
    const faults = new Map();
    const shared = (a, b, start, end) => Math.min(a[end], b[end]) - Math.max(a[start], b[start]);
    const inspect = async (state) => {
        await new Promise((resolve) => setTimeout(resolve));
        const fault = (what) => faults.has(what) || faults.set(what, state);
        if (root.offsetHeight > 600) fault("too tall");
        for (const chart of root.querySelectorAll(".epi-canvas svg")) {
            const frame = chart.getBoundingClientRect();
            const labels = [...chart.querySelectorAll("text:not([stroke])")]
                .filter((each) => each.textContent)
                .map((each) => [each.textContent, each.getBoundingClientRect()]);
            labels.forEach(([text, a], index) => {
                if (shared(a, frame, "left", "right") < a.width - 1.5) fault(`${text} is cut off`);
                for (const [other, b] of labels.slice(index + 1)) {
                    const covers =
                        shared(a, b, "left", "right") > 1 && shared(a, b, "top", "bottom") > 3;
                    if (covers) fault(`${text} covers ${other}`);
                }
            });
        }
    };
    const buttons = [...root.querySelectorAll("button")];
    const reset = buttons.find((each) => each.textContent === "Reset");
    await inspect("at first");
    for (const preset of root.querySelector(".epi-header .epi-buttons").children) {
        preset.click();
        await inspect(preset.textContent);
    }
    reset.click();
    for (const slider of root.querySelectorAll('input[type="range"]')) {
        for (const end of ["min", "max"]) {
            reset.click();
            slider.value = slider[end];
            for (const type of ["input", "change"]) slider.dispatchEvent(new Event(type));
            await inspect(`${slider.name} at its ${end}`);
        }
    }
    return [...faults].map(([what, state]) => `${what}, ${state}`);
}"""


@pytest.mark.parametrize("kind", [*SIMULATIONS, epi.Standardization, epi.DoseResponseExplorer])
def test_every_label_can_be_read(live, kind):
    widget = live(kind(labels=LONG_WORDS), viewport=AS_NARROW_AS_IN_JUPYTERLAB)
    widget.page.wait_for_function(IS_SETTLED)
    assert widget.evaluate(TOUR) == []
