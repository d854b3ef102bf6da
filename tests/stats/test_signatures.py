"""What an editor shows of a calculator's methods must be what they accept."""

import inspect
import re
from typing import Literal, get_args, get_origin

import pytest

import epiwidgets as epi

TOWN = epi.Rates([10, 90], [5000, 3000])
CALCULATORS = [
    epi.TwoByTwo(43, 11, 3, 18),
    epi.datasets.ugdp(),
    epi.PersonTime(40, 1800, 20, 2100),
    epi.datasets.british_doctors(),
    epi.DoseResponse([5, 6, 9], [30, 20, 15]),
    epi.DoseResponseRates([5, 6, 9], [30, 20, 15]),
    epi.MatchedPairs(27, 29, 3, 4),
    epi.datasets.ultrasound(),
    TOWN,
]
NEEDED = {"standard": [3, 1], "other": TOWN, "reference": TOWN}
# These choices depend on another option.
ALSO_WITH = {"ppv": {"prevalence": 0.1}, "npv": {"prevalence": 0.1}}
METHODS = [
    getattr(calculator, name)
    for calculator in CALCULATORS
    for name, member in vars(type(calculator)).items()
    if inspect.isfunction(member) and name[0] != "_" and name not in ("explain", "to_frame")
]


def literals(annotation):
    if get_origin(annotation) is Literal:
        return set(get_args(annotation))
    return set().union(*map(literals, get_args(annotation)))


@pytest.mark.parametrize("method", METHODS, ids=lambda method: method.__qualname__)
def test_each_choice_is_a_literal_of_just_the_accepted_words(method):
    parameters = inspect.signature(method).parameters
    needed = {name: NEEDED[name] for name, p in parameters.items() if p.default is p.empty}
    for name in parameters.keys() & {"method", "measure", "group", "among", "result", "outcome"}:
        offered = set()
        for extra in {}, ALSO_WITH.get(method.__name__, {}):
            with pytest.raises(epi.InputError, match="must be one of") as refusal:
                method(**needed, **extra, **{name: "?"})
            offered |= set(re.findall(r"'([\w-]+)'", str(refusal.value).split("one of")[1]))
        assert literals(parameters[name].annotation) == offered
    assert method.__name__ == "interpret" or ">>>" in method.__doc__
