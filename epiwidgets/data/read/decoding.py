"""Find a text file's encoding, and hand out its content as UTF-8."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from epiwidgets.core.errors import InputError

_CHUNK_BYTES = 1 << 22
_SAMPLE_BYTES = 1 << 16
# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CONTROL_BYTES = bytes([*range(9), *range(14, 26), *range(28, 32)])
_NOT_ASCII = re.compile(r"[^\0-\x7f]+")
_WESTERN_RUN = re.compile(r"[À-ÿŠšŽžŒœŸ\xa0-\xbf€\u2018\u2019“”„–—…•†‡‰™]{1,3}")
_ACCENT_PAIR = re.compile(rb"(?<=[a-z])[\xdf-\xff]{2}|(?<=[A-Z])[\xc0-\xd6]{2}(?=[A-Z])")
_NAMES = {"cp1252": "Windows-1252 (Western European)", "gb18030": "GBK (Chinese)"}


def find_encoding(path: Path, given: str | None) -> tuple[str, list[str]]:
    """The encoding, and a note if it had to be inferred."""
    with path.open("rb") as file:
        start = file.read(_SAMPLE_BYTES)
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding, []
    if given is not None:
        return given, []
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < max(even, odd) / 8:
        return ("utf-16-be" if even > odd else "utf-16-le"), []
    if len(start) - len(start.translate(None, _CONTROL_BYTES)) > max(len(start) / 50, 1):
        raise InputError(
            f"{path.name} is a binary file, not a table of text. Export the data as CSV, Excel, "
            "Parquet, Stata, SPSS or SAS."
        )
    sample = _unless_utf8(path)
    if sample is None:
        return "utf-8", []
    encoding = _legacy_encoding(path, sample)
    return encoding, [
        f"The file is not UTF-8, and was read as {_NAMES[encoding]}. If its letters look wrong, "
        "name the right one with encoding=."
    ]


def utf8_chunks(path: Path, encoding: str) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(encoding)()
    is_utf8 = codecs.lookup(encoding).name == "utf-8"
    with path.open("rb") as file:
        try:
            while chunk := file.read(_CHUNK_BYTES):
                if not (is_utf8 and chunk.isascii() and not decoder.getstate()[0]):
                    chunk = decoder.decode(chunk).encode()
                yield chunk
            decoder.decode(b"", final=True)
        except UnicodeError:
            raise _undecodable(path, encoding) from None


def _undecodable(path: Path, encoding: str) -> InputError:
    line = 1
    with suppress(UnicodeError), path.open(encoding=encoding, errors="replace") as file:
        line = next((number for number, text in enumerate(file, 1) if "\ufffd" in text), 1)
    return InputError(
        f"Line {line} of {path.name} is not {encoding} text. Retype the odd letter there, or get "
        "the file again if it was cut off. If all of it has another encoding, pass encoding=."
    )


def _unless_utf8(path: Path) -> bytes | None:
    """The lines that are not ASCII, from the first chunk that is not UTF-8, if there is one."""
    with path.open("rb") as file:
        while chunk := file.read(_CHUNK_BYTES) + file.readline(_CHUNK_BYTES):
            if not chunk.isascii() and _decoded(chunk, "utf-8") is None:
                lines = b"\n".join(line for line in chunk.splitlines() if not line.isascii())
                return lines[: max(lines.find(b"\n", _SAMPLE_BYTES), 0) or None]
    return None


def _decoded(content: bytes, encoding: str) -> str | None:
    try:
        return content.decode(encoding)
    except UnicodeError:
        return None


def _legacy_encoding(path: Path, sample: bytes) -> str:
    """Windows-1252 or GBK where the text plainly is one.

    A table often has only a few letters outside ASCII, too few for a statistical detector, so
    charset-normalizer's answer is offered in the message but never acted on.
    """
    if _is_chinese(sample):
        return "gb18030"
    letters = "".join(_NOT_ASCII.findall(sample.decode("utf-8", "replace")))
    if letters.count("\ufffd") <= len(letters) / 2:
        raise _undecodable(path, "utf-8")
    runs = _NOT_ASCII.findall(_decoded(sample, "cp1252") or "")
    if runs and all(map(_WESTERN_RUN.fullmatch, runs)):
        return "cp1252"

    from charset_normalizer import from_bytes

    best = from_bytes(sample[:_SAMPLE_BYTES]).best()
    raise InputError(
        f"{path.name} is not UTF-8, and its encoding cannot be told for sure. Name it, as in "
        f"encoding={best.encoding if best else 'cp1251'!r}, or save the file as 'CSV UTF-8'."
    )


def _is_chinese(sample: bytes) -> bool:
    text = _decoded(sample, "gb18030")
    if text is None:
        return False
    # Two accents in a row, as in "população", happen to spell a Chinese character.
    if _ACCENT_PAIR.sub(b"", sample).isascii():
        return False
    letters = set("".join(_NOT_ASCII.findall(text)))
    first_bytes = [code[0] for letter in letters if (code := letter.encode("gb2312", "ignore"))]
    # Korean in its own code page reads as the first third of the Chinese characters.
    fewest = 4 if re.search(r"[^\0-\x7f]{2} [^\0-\x7f]", text) else 8  # Korean spaces its words.
    could_be_korean = len(letters) >= fewest and all(0xB0 <= byte <= 0xC8 for byte in first_bytes)
    common = sum(byte < 0xD8 for byte in first_bytes)
    return min(len(first_bytes) / 0.8, common / 0.5) >= len(letters) and not could_be_korean
