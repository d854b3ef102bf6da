"""Set a formula of the working, such as ``(a × d) / (b × c)``, as MathML.

Browsers draw MathML with no script and no network, and pandoc takes it on to PDF and Word. In a
notebook that is not trusted, JupyterLab drops its tags and keeps their text. So the brackets and
signs that a fraction, a root or a power replaces stay in it unseen, and that text is still true.
"""

import re
from html import escape
from typing import NamedTuple

_NUMBER = r"-?(?:[\d.]+(?:e[-+]\d+)?|∞)"
_SYMBOL = r"(Σ?)([^\W\d_²³₀-₉]+)([₀-₉]*)"
_TOKEN = re.compile(rf"{_NUMBER}|{_SYMBOL}|\S")
_DIGITS = str.maketrans("²³₀₁₂₃₄₅₆₇₈₉-", "230123456789−")
# A browser's own choice may be a font whose brackets and roots cannot stretch.
_FONTS = "'Latin Modern Math','STIX Two Math','Cambria Math','DejaVu Math TeX Gyre',math"


class _Part(NamedTuple):
    markup: str  # one element
    width: float  # roughly, in digits
    #: For a part in brackets, what is inside them.
    inside: "_Part | None" = None


def mathml(formula: str, *, alone: bool = False) -> str:
    """A formula that stands `alone` has a line to itself, and its fractions are stacked."""
    style = f"font-family:{_FONTS};font-size:1.1em"
    display = ' display="block"' if alone else ""
    style += ";width:fit-content;margin:0.2em 0" * alone
    return f'<math{display} style="{style}">{_parsed(formula, alone).markup}</math>'


def width_of(formula: str) -> float:
    """About how many digits wide a formula is, when it stands alone."""
    return _parsed(formula, True).width


def _parsed(formula: str, stacked: bool) -> _Part:
    tokens = [match[0] for match in _TOKEN.finditer(formula)]
    try:
        return _expression(tokens, stacked)
    except ValueError:  # Notation that is not known here is shown as it was written.
        return _leaf("mtext", formula)


def _expression(tokens: list[str], stacked: bool) -> _Part:
    """Terms, with the signs between them."""
    parts = []
    for sign, term in _split(tokens, "=+−,"):
        parts += [_sign(sign)] if sign else []
        part = _product(term, stacked)
        # A number in powers of ten needs its brackets only as a factor.
        parts.append((len(term) == 1 and part.inside) or part)
    return _row(*parts)


def _split(tokens: list[str], signs: str) -> list[tuple[str, list[str]]]:
    """The runs between those of the signs that no brackets enclose, each with the sign before."""
    runs: list[tuple[str, list[str]]] = [("", [])]
    depth, in_bars = 0, False
    for token in tokens:
        depth += (token == "(") - (token == ")")
        in_bars ^= token == "|"
        if token in signs and not depth and not in_bars:
            runs.append((token, []))
        else:
            runs[-1][1].append(token)
    return runs


def _product(tokens: list[str], stacked: bool) -> _Part:
    """Only the outermost fractions are stacked, so that no type gets too small to read."""
    done: list[_Part] = []
    pending: list[tuple[str, list[str]]] = []

    def written(factors: list[tuple[str, list[str]]], stacked: bool) -> list[_Part]:
        pairs = ((sign and _sign(sign), _factor(factor, stacked)) for sign, factor in factors)
        return [part for pair in pairs for part in pair if part]

    for sign, factor in _split(tokens, "×/"):
        if sign == "/" and stacked and pending and pending[0][0] != "/":
            above = written([("", pending[0][1]), *pending[1:]], False)
            done += [_sign("×")] * bool(done)
            done.append(_fraction(_row(*above), _factor(factor, False)))
            pending = []
        else:
            pending.append((sign, factor))
    return _row(*done, *written(pending, stacked))


def _factor(tokens: list[str], stacked: bool) -> _Part:
    match tokens:
        case [name, "(", *_] if name.isalpha():
            return _row(_leaf("mi", name), _factor(tokens[1:], stacked))
        case ["(", number, ")", "²" | "³" as power] if re.fullmatch(r"[\d.]+|∞|undefined", number):
            return _factor([number, power], stacked)
        case [*base, "²" | "³" as power]:
            return _power(_factor(base, stacked), power)
        case ["(" | "|" as opening, *inside, ")" | "|" as closing]:
            return _bracketed(_expression(inside, stacked), opening, closing)
        case ["√", "(", *inside, ")"]:
            part = _expression(inside, stacked)
            markup = f"<msqrt>{_unseen('√(', part.markup, ')')}</msqrt>"
            return _Part(markup, part.width + 2)
        case [number] if re.fullmatch(_NUMBER, number):
            digits, _, exponent = number.partition("e")
            part = _leaf("mn", digits.lstrip("-"))
            if digits.startswith("-"):
                part = _row(_leaf("mo", "−", ' form="prefix"'), part)
            if not exponent:
                return part
            return _bracketed(_row(part, _sign("×"), _power(_leaf("mn", "10"), str(int(exponent)))))
        case ["…"]:
            return _leaf("mtext", "…")
        case [symbol] if match := re.fullmatch(_SYMBOL, symbol):
            total, name, index = match.groups()
            # pandoc would set a longer name as a product of its letters.
            part = _leaf("mi" if len(name) == 1 else "mtext", name)
            if index:
                markup = f"<msub>{part.markup}<mn>{index.translate(_DIGITS)}</mn></msub>"
                part = _Part(markup, part.width + 1)
            return _row(_leaf("mi", total, ' mathvariant="normal"'), part) if total else part
    raise ValueError(tokens)


def _leaf(tag: str, text: str, attributes: str = "") -> _Part:
    return _Part(
        f"<{tag}{attributes}>{escape(text)}</{tag}>", len(text) * (1 if tag == "mn" else 1.3)
    )


def _sign(sign: str) -> _Part:
    if sign == "/":
        return _Part('<mo lspace="0.1em" rspace="0.1em" stretchy="false">/</mo>', 1.4)
    return _Part(f"{' ' * (sign != ',')}<mo>{sign}</mo> ", 2.6)


def _row(*parts: _Part) -> _Part:
    if len(parts) == 1:
        return parts[0]
    markup = f"<mrow>{''.join(part.markup for part in parts)}</mrow>"
    return _Part(markup, sum(part.width for part in parts))


def _bracketed(part: _Part, opening: str = "(", closing: str = ")") -> _Part:
    # Unless they stretch, pandoc takes them for two signs, and Typst may set a fraction between.
    # It does the same around a single item, and LibreOffice then takes a bar for "or".
    whole = _row(
        _leaf("mo", opening, ' stretchy="true" form="prefix"'),
        _row(part, _Part('<mspace width="0.05em"></mspace>', 0)) if opening == "|" else part,
        _leaf("mo", closing, ' stretchy="true" form="postfix"'),
    )
    return whole._replace(inside=part if opening == "(" else None)


def _power(base: _Part, power: str) -> _Part:
    raised = _unseen("^", f"<mn>{power.translate(_DIGITS)}</mn>", "")
    return _Part(f"<msup>{base.markup}{raised}</msup>", base.width + 1)


def _fraction(above: _Part, below: _Part) -> _Part:
    def level(part: _Part, after: str) -> str:
        if part.inside:
            return _unseen("(", part.inside.markup, f"){after}")
        return _unseen("", part.markup, after)

    width = max((part.inside or part).width for part in (above, below))
    return _Part(f"<mfrac>{level(above, ' / ')}{level(below, '')}</mfrac>", width + 1)


def _unseen(before: str, markup: str, after: str) -> str:
    start, end = (
        text and f'<mtext style="display:none">{text}</mtext>' for text in (before, after)
    )
    return f"<mrow>{start}{markup}{end}</mrow>"
