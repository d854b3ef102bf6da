"""What one age label says on its own: its numbers, its signs, and the words that stand for signs.

A word that is not listed here is no obstacle. `age_bands` reads such a label from its neighbors.
"""

import math
import re
import unicodedata
from numbers import Real
from typing import Literal, NamedTuple

_OLDEST = 130
_HOURS_IN = {"hour": 1, "day": 24, "week": 168}
_YEAR = 365 * 24


def _in_years(count: int, unit: str) -> float:
    """Vital statistics end the first month at 28 to 31 days, and the first year at 52 weeks."""
    if unit not in _HOURS_IN:
        return count / 12 if unit == "month" else count
    hours = count * _HOURS_IN[unit]
    return 1 / 12 if 28 <= hours / 24 <= 31 else 1 if 364 <= hours / 24 <= 366 else hours / _YEAR


class Band(NamedTuple):
    """The ages in years from `start` up to but not including `end`, which may be infinite."""

    start: float
    end: float

    def __str__(self) -> str:
        edges = [edge for edge in self if math.isfinite(edge)]
        for unit, per_year in {"": 1, "month": 12, "day": 365, "hour": _YEAR}.items():
            counts = [28 if (e, unit) == (1 / 12, "day") else round(e * per_year) for e in edges]
            is_neonatal = unit == "month" and self.end == 1 / 12
            if [_in_years(count, unit) for count in counts] == edges and not is_neonatal:
                break
        first, last = counts[0], counts[-1] - 1
        text = f"{first}+" if len(counts) == 1 else f"{first}-{last}" if last > first else first
        return f"{text} {unit}{'' if text == 1 else 's'}" if unit else str(text)


class Reading(NamedTuple):
    """The rest of the column settles an end or a start that is None."""

    start: float | None
    end: float | None
    #: A lone number of years: a single year, or the start of a band.
    is_bare: bool = False
    #: The words and marks that were not understood.
    words: frozenset[str] = frozenset()
    #: Where a label is ambiguous, its last number, and what its neighbors may make of it: the
    #: youngest band, the oldest, either, or a range that stops short of that number.
    number: float = 0
    may_be: Literal["youngest", "oldest", "either", "short"] | None = None


def _simplified(text: str) -> str:
    """Without case, accents, full-width forms and the many kinds of dash."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    kinds = zip(letters, map(unicodedata.category, letters), strict=True)
    kept = ("-" if kind == "Pd" or c in "~−∼" else c for c, kind in kinds if kind != "Mn")  # noqa: RUF001
    return unicodedata.normalize("NFC", "".join(kept))


# Each meaning is a unit, nothing, or a letter of a label's shape. A hyphen stands for a space.
_MEANINGS = {
    "year": "y yr yrs year years jahr jahre jahren jährige jähriger an ans año años ano anos anno "
    "anni jaar år ára v vuotta vuotias rok roku roky lat lata let év éves éven ani год года лет "
    "岁 周岁 歲 歳 才 세 살",
    "month": "mo mos mth mths month months monat monate monaten mois mes meses mese mesi maand "
    "maanden månad månader måned måneder kk kuukautta mies miesiąc miesiące miesięcy měsíc měsíce "
    "měsíců hónap luni мес месяц месяца месяцев 月 个月 個月 月龄 か月 ヶ月 ヵ月 カ月 개월",
    "week": "wk wks week weeks woche wochen semaine semaines semana semanas settimana settimane "
    "weken vecka veckor uge uger uke uker недель недели 周 週 주",
    "day": "day days tag tage tagen jour jours día días giorno giorni dag dagen dagar dage dager "
    "päivää dzień dni dnů nap день дня дней 天 日 일",
    "hour": "hr hrs hour hours stunde stunden heure heures hora horas ora ore uur 小时 時間",
    "": "age ages aged age-group age-groups old olds of from than and or & alter von als und oder "
    "de d et ou o e da di van dan en och eller og ja i от и 组 組 及 或 年龄 年齢 満 만 "
    ", : . ' ( ) [ ]",
    "-": "- to through thru bis à au até t/m tot-en-met till til do až .. ... 至 到 ー",
    "+": "+ 以上 이상",
    "≥": ">= ≥ ≧ ⩾ ge ab",
    "≤": "<= ≤ ≦ ⩽ le",
    ">": "> gt 大于",
    "<": "< lt 不满 小于 未满 未滿",
    "M": "over older above more up plus mehr älter über más mais più oltre ouder äldre derover "
    "więcej starsi více старше более",  # more
    "L": "under below less younger unter jünger moins menos menor menores meno jonger yngre alle "
    "poniżej моложе менее",  # less
    "U": "未満 미만",  # under the number before it
    "T": "以下 이하",  # up to the number before it, which Japanese includes and Chinese may not
}
_WORDS = {
    _simplified(word if len(word) == 1 else word.replace("-", "")): meaning
    for meaning, words in _MEANINGS.items()
    for word in words.split()
}
_PHRASES = re.compile(r"age ?group(s?)|tot en met")
_SPACED = "a-z\u00df-\u052f"  # Latin, Greek and Cyrillic, whose words have spaces between them
_UNSPACED = sorted((w for w in _WORDS if not re.fullmatch(f"[{_SPACED}]+", w)), key=len)[::-1]
_TOKEN = re.compile("|".join([r"\d+", *map(re.escape, _UNSPACED), f"[{_SPACED}]+", r"\S"]))
_INTERVAL = re.compile(r"([(\[]) *(-inf|-1|-0\.001|\d+) *([,;-]) *\+?(inf|∞|\d+) *([)\]\[])")


def read_label(label: object) -> Reading | None:
    """None if the label is not an age."""
    if isinstance(label, Real) and not isinstance(label, bool):
        label = f"{float(label):g}"
    text = re.sub(r"(?<=\d)\.0+(?!\d)", "", _simplified(str(label)))
    if re.fullmatch("y_?open", text.strip()):  # Eurostat's name for whatever is left
        return Reading(None, math.inf)
    if re.search(r"\d{4}", text):
        return None
    reading = _read_words(_INTERVAL.sub(_with_signs, text))
    if reading is None or (start := reading.start or 0) > _OLDEST:
        return None
    if (reading.end or 0) > _OLDEST + 1:  # "85-999"
        return reading._replace(end=math.inf)
    return reading if reading.end is None or start < reading.end else None


def _with_signs(interval: re.Match[str]) -> str:
    """As R and pandas write one. "(0-4)" and "[1-4]" are only ranges in brackets."""
    opening, low, mark, high, closing = interval.groups()
    is_range = opening + closing == "()" or (mark, opening + closing) == ("-", "[]")
    if is_range and low.isdigit() and high.isdigit():
        return interval[0]
    start = "≥0" if low.startswith("-") else f"{'>' if opening == '(' else '≥'}{low}"
    return f"{start}-{'≤' if closing == ']' else '<'}{high}" if high.isdigit() else start


def _read_words(text: str) -> Reading | None:
    text = re.sub(r"^\s*\(?\d+[.:)]\s+(?=\D*\d)", "", text)  # a code to sort by, as in "02: 5-9"
    text = re.sub(r"(?<=\d)[_t](?=\d)", "-", text).replace("_", " ")
    text = re.sub(r"-(?=[^\W\d]\D*$)", " ", text)  # "4-year-olds"
    text = re.sub(r"(?<=\d)[mwd]\b", lambda m: {"m": "mo", "w": "wk", "d": "day"}[m[0]], text)
    text = re.sub(r"\b([a-xz])(?=\d)", r"\1#", text)  # The D of "D1" is no word for "of".
    text = _PHRASES.sub(lambda match: match[0].replace(" ", ""), text)
    shape, words = "", set()
    counts: list[int] = []
    units: list[str] = []
    for token in _TOKEN.findall(text):
        meaning = _WORDS.get(token)
        if token.isdecimal():
            shape += "N"
            counts.append(int(token))
        elif meaning is None:
            words.add(token)
            shape += "?"
        elif len(meaning) > 1:
            units += [meaning] * (len(counts) - len(units))
        else:
            shape += meaning
    units += ["year"] * (len(counts) - len(units))
    # Each number as the age at which it begins, and the age at which it has been completed.
    ages = [(_in_years(n, u), _in_years(n + 1, u)) for n, u in zip(counts, units, strict=True)]
    if len(ages) == 1:
        reading = _one_number(shape.replace("?", ""), *ages[0], bool(words))
        reading = reading and reading._replace(is_bare=reading.is_bare and units == ["year"])
    elif len(ages) == 2:
        reading = _range(shape, ages[0], ages[1], bool(words) or units[0] != units[1])
    else:  # "Under one" can only be what comes before the age of 1.
        is_infancy = not ages and "L" in shape
        return Reading(None, None, may_be="youngest") if is_infancy else None
    return reading and reading._replace(words=frozenset(words), number=ages[-1][0])


def _one_number(shape: str, age: float, after: float, has_other_words: bool) -> Reading | None:
    readings = {
        "N": Reading(age, after, True, may_be="either" if has_other_words else None),
        "N-|≥N-": Reading(age, None),
        "-?[<L]N|NU": Reading(0, age),
        "-?≤N|N-?L": Reading(0, after),
        "≥N|≥?N-?[+M]+": Reading(age, math.inf),
        ">N": Reading(after, math.inf),
        "MN|[+]N": Reading(after, math.inf, may_be="oldest"),
        "NT": Reading(0, age or after, may_be="youngest"),
        # Alone these say nothing: "-4" may be a code for missing, and "85<" is used at either end.
        "M?-N": Reading(None, None, may_be="youngest"),
        "N[<>≤≥]": Reading(None, None, may_be="either"),
    }
    return next((r for pattern, r in readings.items() if re.fullmatch(pattern, shape)), None)


def _range(
    shape: str, low: tuple[float, float], high: tuple[float, float], is_in_doubt: bool
) -> Reading | None:
    match = re.fullmatch(r"\?*-?([≥>M]?)\?*N([-?+≤<L]+)N\?*([UT]?)\?*", shape)
    if not match:
        return None
    before, between, after = match.groups()
    start = low[1] if before in (">", "M") or between in ("<<", "<≤") else low[0]
    if after == "U" or between.rstrip("?").endswith(("<", "L")):
        return Reading(start, high[0])
    return Reading(start, high[1], may_be="short" if is_in_doubt else None)
