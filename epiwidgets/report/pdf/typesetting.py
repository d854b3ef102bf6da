"""Run Typst, in a folder that holds nothing but what the report needs."""

import re
import tempfile
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from html import unescape
from pathlib import Path
from typing import Any

import typst

from epiwidgets.core.errors import InputError
from epiwidgets.report.notebook.pictures import from_data_url

_IN_NO_FONT = "\U0010fffd"
_FONTS_BY_NAME = {
    "CJK|HIRAGANA|KATAKANA|HANGUL|IDEOGRAPHIC|FULLWIDTH|HALFWIDTH": "Noto Sans CJK",
    "LATIN|GREEK|CYRILLIC": "Noto Sans",
}


def string(text: str) -> str:
    """Any text as a Typst string, in which nothing is markup."""
    return '"' + re.sub(r'["\\\x00-\x1f]', lambda match: f"\\u{{{ord(match[0]):x}}}", text) + '"'


class Typesetter:
    def __init__(self) -> None:
        self._files: dict[str, bytes] = {}
        self._fonts: typst.Fonts = typst.Fonts()

    def add(self, content: bytes, extension: str) -> str:
        """Make a file readable to Typst, and return its name."""
        name = f"file{len(self._files)}.{extension}"
        self._files[name] = content
        return name

    def add_image(self, url: str) -> str:
        mime_type, content = from_data_url(url)
        return self.add(content, re.split("[/+]", mime_type)[1])

    def _compile(self, source: str, **options: Any) -> list[bytes]:
        with tempfile.TemporaryDirectory() as name:
            root = Path(name)
            for file, content in {**self._files, "report.typ": source.encode()}.items():
                (root / file).write_bytes(content)
            try:
                made = typst.compile(
                    str(root / "report.typ"), root=name, font_paths=self._fonts, **options
                )
            except typst.TypstError as error:
                raise InputError(
                    f"The report could not be typeset: {error}. Check the notebook's math and "
                    "images, or make an HTML report instead."
                ) from None
        return made if isinstance(made, list) else [made]

    def pdf(self, source: str) -> bytes:
        return self._compile(source, format="pdf")[0]

    def _each_alone(self, parts: Iterable[str], **options: Any) -> list[bytes]:
        pages = "#pagebreak()".join(f"#{part};" for part in parts)
        return self._compile(
            f"#set page(width: auto, height: auto, margin: 0pt);{pages}", **options
        )

    def bitmaps(self, drawings: Sequence[tuple[str, float]]) -> list[bytes]:
        """A PNG fit for print of each SVG, given as its data URL and its width in points."""
        parts = [f'image("{self.add_image(url)}", width: {width}pt)' for url, width in drawings]
        return self._each_alone(parts, format="png", ppi=250) if parts else []

    def font_warnings(self, text: str = "") -> list[str]:
        """Name the fonts that the text, and the labels in the drawings, need and cannot find.

        Typst prints a box in silence, so each unusual letter is compared with that box.
        """
        drawings = (
            svg.decode(errors="replace") for n, svg in self._files.items() if n.endswith("svg")
        )
        labels = (
            label for svg in drawings for label in re.findall(r">([^<]+)</(?:text|tspan)", svg)
        )
        letters = sorted(
            letter
            for letter in set(text + unescape("".join(labels)))
            if letter > "\u017f" and unicodedata.category(letter)[0] in "LNPS"
        )
        if not letters:
            return []
        box, *drawn = self._each_alone(map(string, [_IN_NO_FONT, *letters]), format="svg")
        missing = defaultdict(list)
        for letter, picture in zip(letters, drawn, strict=True):
            if picture == box:
                missing[_font_for(letter)].append(letter)
        return [
            f"No font on this computer has {' '.join(found[:8])}{' …' * (len(found) > 8)}, so "
            f"boxes are printed instead. Install the free font {font}, and export again."
            for font, found in missing.items()
        ]


def _font_for(letter: str) -> str:
    name = unicodedata.name(letter, "")
    for scripts, font in _FONTS_BY_NAME.items():
        if re.match(scripts, name):
            return font
    is_wide = unicodedata.east_asian_width(letter) == "W"
    if unicodedata.category(letter)[0] == "S":
        return "Noto Color Emoji" if is_wide or letter > "\U0001f000" else "Noto Sans Symbols"
    if is_wide:
        return "Noto Sans CJK"
    return f"Noto Sans {name.split()[0].title()}" if letter.isalpha() and name else "Noto Sans"
