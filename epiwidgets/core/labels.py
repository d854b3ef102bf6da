"""The study's own words, what measures and methods are called, and what a design allows.

Words come in three tiers: the user's `Labels`; the names and `Values` of the columns that were
counted; and "the exposed" and "cases" as the last resort. A calculator's `Provenance` holds the
first two, and is saved with a widget. Nothing else chooses among the tiers: sentences, tables and
charts take `Words`, in which every slot is filled.

- A chart or table takes ``calculator._words``.
- A widget adds ``**words.inputs()`` to its constant inputs and reads ``Words.traced(s)`` in its
  scene, so one blueprint serves any labels. With no calculator, its words are
  ``Provenance(labels=read_labels(labels)).words()``, and it saves ``Labels.as_dict()``.
- Copied Python passes ``labels=provenance.as_labels()``, if that is not empty.
- Put a word only where it needs no inflection, as the comments in `Words` show, and start a
  sentence or a heading with `primitives.capitalized`.
"""

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from functools import lru_cache, reduce
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

import numpy as np

from epiwidgets.core.checks import check_labels, check_list
from epiwidgets.core.errors import InputError, shown, suggestion
from epiwidgets.core.formats import fill, kept_whole
from epiwidgets.core.primitives import capitalized, contains, either, first_of
from epiwidgets.core.tracing import Array

Design: TypeAlias = Literal["cohort", "cross-sectional", "case-control"]
DESIGNS: tuple[str, ...] = get_args(Design)
Group: TypeAlias = Literal["exposed", "unexposed"]
#: Stands for the design wherever words are chosen for rates.
PERSON_TIME = "person-time"
CELL_ARGUMENTS = ("exposed_cases", "exposed_noncases", "unexposed_cases", "unexposed_noncases")

MH_INTERVALS = {
    "odds_ratio": "Robins-Breslow-Greenland",
    "risk_ratio": "Greenland-Robins",
    "risk_difference": "Sato",
}


@dataclass(frozen=True)
class Labels:
    """What a user gave as ``labels=``. A word that was not given is empty."""

    exposure: str = ""  # smoking
    exposed: str = ""  # smokers
    unexposed: str = ""  # non-smokers
    outcome: str = ""  # death
    cases: str = ""  # died
    noncases: str = ""  # survived
    by: str = ""  # age
    strata: tuple[str, ...] = ()
    good: bool = False  # The outcome is wanted, as a cure is, so it is no risk and no harm.

    def as_dict(self) -> dict[str, Any]:
        """As a user would write it and JSON can hold it; `read_labels` turns it back."""
        given = {**asdict(self), "strata": list(self.strata)}
        return {key: value for key, value in given.items() if value}

    def named_strata(self, default: Any) -> Any:
        """The strata's names if they were given, and otherwise `default`, which has one each."""
        if not self.strata:
            return default
        return check_labels("labels['strata']", self.strata, len(default))


LabelsArgument: TypeAlias = Mapping[str, Any] | Labels | None
_KEYS = [field.name for field in fields(Labels)]
_NO_LABELS = Labels()


def read_labels(labels: object) -> Labels:
    """Check a ``labels=`` argument."""
    if labels is None:
        return _NO_LABELS
    if isinstance(labels, Labels):
        return labels
    if not isinstance(labels, Mapping):
        raise InputError(
            f"labels must be a dict, such as {{'exposed': 'smokers', 'outcome': 'death'}}, but got "
            f"{shown(labels)}. To name the strata, write labels={{'strata': [...]}}."
        )
    read = Labels(**{key: _read_label(key, value) for key, value in labels.items()})
    for one, other in ("exposed", "unexposed"), ("cases", "noncases"):
        if getattr(read, one) == getattr(read, other) != "":
            raise InputError(
                f"labels has {getattr(read, one)!r} for both {one!r} and {other!r}. "
                "Give each group its own name."
            )
    return read


def _read_label(key: object, value: object) -> Any:
    name = f"labels[{key!r}]"
    if key not in _KEYS:
        hint = suggestion(key, _KEYS) or f" It takes {', '.join(map(repr, _KEYS))}."
        raise InputError(f"labels has no key {shown(key)}.{hint}")
    if key == "strata":
        names = check_list(name, value, "a list with a name for each stratum")
        return tuple(map(str, check_labels(name, names, len(names))))
    if key == "good":
        if not isinstance(value, bool):
            raise InputError(
                f"{name} must be True, for an outcome such as cure, or False, but got "
                f"{shown(value)}."
            )
        return value
    if not isinstance(value, str):
        raise InputError(f"{name} must be text in quotes, but got {shown(value)}.")
    return " ".join(value.split())


class Values(NamedTuple):
    """The values of a column that were taken as exposed, or as cases, and those that were not.

    Each is text such as "F" or "2 or 3". They are empty if unknown, as for a column of counts.
    """

    chosen: str = ""
    rest: str = ""


#: For a column whose values mean yes and no, however it spells them, where yes was chosen.
YES_AND_NO = Values("yes", "no")


class Words(NamedTuple):
    """A text for every slot. The comments show one from labels, from columns, and the last resort.

    Fields are strings, or symbols in a traced scene.
    """

    title: Array  # Smoking and death, by age | Ice cream and illness, by sex | (empty)
    exposure: Array  # smoking | ice cream | the exposure
    outcome: Array  # death | (empty) | (empty): a column's name may be no noun
    by: Array  # age | sex | the strata
    by_heading: Array  # Age | Sex | Stratum
    across: Array  # by age | by sex | between the strata
    groups: Array  # age groups | sex groups | strata
    stratum: Array  # age | sex | stratum: for `name_stratum`
    dose: Array  # parity | alcohol | level: for `name_level`
    exposed: Array  # smokers | those with ice cream | the exposed
    unexposed: Array  # non-smokers | those without ice cream | the unexposed
    in_exposed: Array  # in smokers | with ice cream | in the exposed
    in_unexposed: Array  # in non-smokers | without ice cream | in the unexposed
    in_the_rest: Array  # in non-smokers | without | in the unexposed: right after `in_exposed`
    exposed_heading: Array  # Smokers | Ice cream | Exposed
    unexposed_heading: Array  # Non-smokers | No ice cream | Unexposed
    cases_heading: Array  # Died | Ill | Cases, or Events
    noncases_heading: Array  # Survived | Not ill | Non-cases, Controls or Person-time
    exposed_cases: Array  # Smokers, died | Ice cream, ill | Exposed cases
    exposed_noncases: Array
    unexposed_cases: Array
    unexposed_noncases: Array
    counted: Array  # died | ill | (empty): stands before a colon and a count
    risk: Array  # risk, prevalence, rate, or for a good outcome probability
    risk_of: Array  # risk of death | risk (fever) | risk
    is_good: Array  # True or False

    @property
    def cells(self) -> list[Array]:
        """The headings of the four counts."""
        return [getattr(self, name) for name in CELL_ARGUMENTS]

    @property
    def has_named_groups(self) -> Array:
        return self.exposed != _groups(_NO_LABELS, Column("", Values()))[0].noun

    def people(self, kind: str, group: Group) -> Array:
        """For a sentence, such as "cases in smokers" or, as the last resort, "exposed cases"."""
        named = fill("{kind} {where}", kind=kind, where=getattr(self, f"in_{group}"))
        return either(self.has_named_groups, named, f"{group} {kind}")

    def measure(self, measure: str) -> Array:
        """Such as "prevalence ratio" for "risk_ratio"."""
        name = measure.replace("_", " ")
        if isinstance(self.risk, str):
            return name.replace("risk", self.risk)
        return fill(name.replace("risk", "{risk}"), risk=self.risk)

    def name_stratum(self, names: Array) -> Array:
        """As it can stand in a sentence: "Old" as it is, but "age 65+" and "beer = 1"."""
        return _spoken(names, self.stratum, self.stratum == self.by)

    def name_level(self, names: Array) -> Array:
        """Such as "parity 2". A name of several words would be tiresome at every level."""
        return _spoken(names, either(contains(self.dose, " "), "level", self.dose), False)

    def inputs(self, prefix: str = "word") -> dict[str, Any]:
        """A widget that needs several sets of words gives each a prefix."""
        return {f"{prefix}_{name}": word for name, word in zip(self._fields, self, strict=True)}

    @classmethod
    def traced(cls, inputs: object, prefix: str = "word") -> "Words":
        """From a scene's namespace, which has what `inputs` returned."""
        return cls(*(getattr(inputs, f"{prefix}_{name}") for name in cls._fields))


_CODES = ("0", "1", "2", "Y", "N", "y", "n", "yes", "no", "Yes", "No", "True", "False")


def _spoken(names: Array, noun: Array, is_variable: Array) -> Array:
    is_code = reduce(np.bitwise_or, (names == code for code in _CODES))
    return first_of(
        (contains(names, ", "), kept_whole(names)),
        (is_code & is_variable, fill("{noun} = {name}", noun=noun, name=names)),
        (names < "A", fill("{noun} {name}", noun=noun, name=names)),  # Digits sort first.
        otherwise=names,
    )


class Column(NamedTuple):
    name: str
    values: Values


class _Group(NamedTuple):
    noun: str
    phrase: str
    heading: str


@lru_cache(maxsize=64)
def choose_words(labels: Labels, exposure: Column, outcome: Column, by: str, design: str) -> Words:
    """Fill each slot from the highest tier that can."""
    exposed, unexposed, in_the_rest = _groups(labels, exposure)
    counted, cases, noncases = _outcomes(labels, outcome, design)
    by, risk = labels.by or readable(by), risk_word(design, labels.good)
    event = labels.outcome or _AS_NOUN.get(readable(outcome.name), readable(outcome.name))
    pair = [labels.exposure or readable(exposure.name), event]
    title = " and ".join(filter(None, pair))
    are_plain = cases in ("cases", "events") and (exposed.heading, unexposed.heading) == get_args(
        Group
    )
    cells = (
        heading(f"{group.heading}{' ' if are_plain else ', '}{result}")
        for group in (exposed, unexposed)
        for result in (cases, noncases)
    )
    noun = labels.outcome or _AS_NOUN.get(counted)
    which = f" of {noun}" if noun else f" ({counted})" if counted else ""
    return Words(
        title=heading(f"{title}, by {by}" if title and by else title),
        exposure=pair[0] or "the exposure",
        outcome=labels.outcome,
        by=by or "the strata",
        by_heading=heading(by or "stratum"),
        across=f"by {by}" if by else "between the strata",
        groups=f"strata of {by}" if " " in by else f"{by} groups" if by else "strata",
        stratum=by or "stratum",
        dose=pair[0] or "level",
        exposed=exposed.noun,
        unexposed=unexposed.noun,
        in_exposed=exposed.phrase,
        in_unexposed=unexposed.phrase,
        in_the_rest=in_the_rest,
        exposed_heading=heading(exposed.heading),
        unexposed_heading=heading(unexposed.heading),
        cases_heading=heading(cases),
        noncases_heading=heading(noncases),
        counted=counted,
        risk=risk,
        risk_of=risk + which,
        is_good=labels.good,
        **dict(zip(CELL_ARGUMENTS, cells, strict=True)),
    )


# "With smoker" and "with ate fish" are no English. A name that looks like these is quoted with its
# value instead, which is never wrong.
_NO_THING = re.compile(
    r"^(is|was|has|had|did|ate|eats?|drank|drinks|took|ever|never|no|not|non)\b"
    r"|^(?!(baked|mashed|fried|boiled|grilled|smoked|cooked|processed) \w)\w+ed\b"
    r"|(ed|smoke[rs]|drinker|user|male|obese|pregnant|positive|\?)$",
    re.IGNORECASE,
)


_CATEGORY = re.compile(
    r"\b(sex|gender|group|arm|status|type|class|race|site|level)$", re.IGNORECASE
)
_AS_NOUN = {"ill": "illness", "sick": "sickness", "dead": "death", "died": "death"}
_LONGEST_HEADING = 24


def names_categories(name: str) -> bool:
    """Whether 1 and 0 in a column of this name are two kinds, such as sexes, and not yes and no."""
    return bool(_CATEGORY.search(readable(name)))


def _groups(labels: Labels, column: Column) -> tuple[_Group, _Group, str]:
    name, values = labels.exposure or readable(column.name), column.values
    is_thing = values == YES_AND_NO and bool(labels.exposure or not _NO_THING.search(name))
    if name.casefold() in ("exposed", "exposure") and values == YES_AND_NO:
        values, is_thing = Values(), False
    plain = get_args(Group)
    if is_thing:
        groups = [
            _Group(f"those with {name}", f"with {name}", name),
            _Group(f"those without {name}", f"without {name}", f"no {name}"),
        ]
    elif all(values):
        groups = [
            _Group(_value_noun(name, v), f"where {name} is {v}", _value_heading(name, v))
            for v in values
        ]
        if max(len(group.heading) for group in groups) > _LONGEST_HEADING:
            # A note under the table says which values these are.
            groups = [g._replace(heading=h) for g, h in zip(groups, plain, strict=True)]
    elif labels.exposure and not names_categories(name):
        nouns = f"those exposed to {name}", "those not exposed"
        groups = [_Group(noun, f"in {noun}", h) for noun, h in zip(nouns, plain, strict=True)]
    else:
        groups = [_Group(f"the {g}", f"in the {g}", g) for g in plain]
    given = [labels.exposed, labels.unexposed or "the others" * bool(labels.exposed)]
    exposed, unexposed = (
        _Group(word, f"in {word}", word.removeprefix("the ")) if word else group
        for word, group in zip(given, groups, strict=True)
    )
    return exposed, unexposed, "without" if is_thing and not any(given) else unexposed.phrase


def _outcomes(labels: Labels, column: Column, design: str) -> tuple[str, str, str]:
    """What is counted, and the headings of cases and of non-cases."""
    name, values = readable(column.name), column.values
    counted, cases, noncases = "", "cases", noncase_word(design)
    if design == PERSON_TIME:
        cases = labels.outcome or "events"
    elif labels.outcome and design != "case-control":
        cases, noncases = labels.outcome, f"no {labels.outcome}"
    elif values == YES_AND_NO and name.casefold() not in ("case", "cases", "outcome"):
        counted = cases = name
        noncases = f"not {name}" if _is_state(name) else f"no {name}"
    elif all(values) and values != YES_AND_NO:
        counted = _equal(name, values.chosen)
        cases, noncases = (_value_heading(name, value) for value in values)
    if design == PERSON_TIME:
        counted = name if values == YES_AND_NO else ""
        return labels.cases or counted, labels.cases or cases, noncases
    if labels.cases and not labels.outcome:
        noncases = "others"
    return labels.cases or counted, labels.cases or cases, labels.noncases or noncases


def _is_state(name: str) -> bool:
    return name.casefold() in ("ill", "sick", "dead", "alive") or bool(_NO_THING.search(name))


def _value_heading(name: str, value: str) -> str:
    """A word such as "Placebo" can stand alone; a code cannot."""
    is_word = re.match(r"[^\W\d_]{3}", value) and value.casefold() not in ("yes", "true", "false")
    return value if is_word else _equal(name, value)


def _value_noun(name: str, value: str) -> str:
    """A kind, as in "the Placebo group", needs no column's name; "the High group" would."""
    if names_categories(name) and _value_heading(name, value) == value:
        return f"the {value} group"
    return f"those with {_equal(name, value)}"


def _equal(name: str, value: str) -> str:
    return f"{name} {value}" if value.startswith(("<", ">", "≤", "≥")) else f"{name} = {value}"


def readable(name: str) -> str:
    """A column's name as it would stand in a sentence: "Ice_cream" and "iceCream" are "ice cream".

    Words such as "BMI" and "HbA1c" are left alone.
    """
    words = re.sub(r"_|(?<=[a-z]{2})\.(?=[A-Za-z])|(?<=[a-z]{3})(?=[A-Z][a-z])", " ", name).split()
    is_phrase = " " in name  # Its later capitals are the writer's own.
    return " ".join(
        word.lower()
        if len(word) > 1 and word == word.capitalize() and not (i and is_phrase)
        else word
        for i, word in enumerate(words)
    )


def heading(text: Array) -> str:
    """`capitalized`, as a plain string."""
    return str(capitalized(text))


def risk_word(design: str, good: bool = False) -> str:
    usual = "probability" if good else "risk"
    return {"cross-sectional": "prevalence", PERSON_TIME: "rate"}.get(design, usual)


def noncase_word(design: str) -> str:
    return {"case-control": "controls", PERSON_TIME: PERSON_TIME}.get(design, "non-cases")


def measure_name(measure: str, design: str = "cohort") -> str:
    """Where there may be labels, use `Words.measure`, which knows of good outcomes."""
    return measure.replace("risk", risk_word(design)).replace("_", " ")


def measure_initials(measure: str, design: str = "cohort") -> str:
    return "".join(word[0] for word in measure_name(measure, design).upper().split())


def cell_names(design: str) -> list[str]:
    return [
        f"{group} {outcome}"
        for group in ("Exposed", "Unexposed")
        for outcome in ("cases", noncase_word(design))
    ]


def require_risks(design: str, wanted: str) -> None:
    """Refuse what needs risks in a study that has none."""
    if design == "case-control":
        raise InputError(
            f"design='case-control' gives no {wanted}: the investigator chose how many cases and "
            "controls to sample, so the counts say nothing about risk. Use the odds ratio "
            "(crude, Mantel-Haenszel or Woolf)."
        )
