"""Find a text file's encoding, and hand out its content as UTF-8."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from epiwidgets.core.errors import InputError, shown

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
_NOT_WESTERN = re.compile(
    r"^[À-ÿ]{2,}$|[^\W\d][£¥¹³¿¼¾][^\W\d]|^[£¥¯][^\W\d]{2}|[a-z][Ÿ¹¿¾]|ì[a-z]|øí|ý$"
)
_ACCENT_PAIR = re.compile(rb"(?<=[a-z])[\xdf-\xff]{2}|(?<=[A-Z])[\xc0-\xd6]{2}(?=[A-Z])")
_NAMES = {"cp1252": "Windows-1252 (Western European)", "gb18030": "GBK (Chinese)"}
#: The code pages to offer: whose they are, and the letters outside ASCII that those use most.
_PAGES = {
    "cp1252": ("Western European", "éèàáíóúñçãõäöüßåøæêôâ"),
    "cp1251": ("Cyrillic", "оеаинтсрвлкмдпуяіыгбжзч"),
    "cp1250": ("Central European", "áéíóúýčěřšžůłąęśżźćńőűăşţäöü"),
    "cp1254": ("Turkish", "ıİşğçöü"),
    "cp1253": ("Greek", "αοιετνησςρκπμλυάέίόήθδ"),
    "cp1257": ("Baltic", "āēīūąėįųšžčņļķõäöü"),
    "cp1255": ("Hebrew", "יוהלארמבתשנםעדחפקכ"),
    "cp1256": ("Arabic", "اليمونرتبةعدهسقك"),
    "cp949": ("Korean", "남여자성계합총전체세시도구군동예아니오서울부산대인천광주경기있없음"),
    "cp932": ("Japanese", ""),
    "gb18030": ("Chinese", ""),
    "cp950": ("traditional Chinese", ""),
    "cp874": ("Thai", "านรอกเงมยลวดทสตะ"),
    "cp850": ("MS-DOS", "éèàáíóúñçãõäöüßåøæ"),
    "mac_roman": ("older Macs", "éèàáíóúñçãõäöüßåøæ"),
    "koi8_r": ("older Russian", "оеаинтсрвлкмдпуяыгбж"),
    "cp866": ("Russian MS-DOS", "оеаинтсрвлкмдпуяыгбж"),
}
#: For pages with two bytes to a character, the first bytes of the characters in everyday use.
_EVERYDAY = {
    "cp949": [*range(0xB0, 0xC9)],
    "cp932": [0x81, 0x82, 0x83, *range(0x88, 0x99)],
    "gb18030": [0xA1, 0xA3, *range(0xB0, 0xD8)],
    "cp950": [0xA1, *range(0xA4, 0xC7)],
}
_LIKELY = 0.8
_WORD = re.compile(r"[A-Za-z]*[^\0-\x7f][^\0-@\[-`{-\x7f]*")
_PUNCTUATION = re.compile("[\xa0\u2018\u2019´“”„«»–—…•·]")  # noqa: RUF001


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

    A table often has only a few words outside ASCII, too few to be sure of any other code page.
    So the message shows what the likeliest ones make of them, for the user to choose.
    """
    texts = {page: text for page in _PAGES if (text := _decoded(sample, page))}
    scores = {page: _likeness(page, text) for page, text in texts.items()}
    best = max(scores.values(), default=0)
    if _is_chinese(sample) and not _is_russian_or_korean(texts, scores):
        return "gb18030"
    letters = "".join(_NOT_ASCII.findall(sample.decode("utf-8", "replace")))
    is_mostly_utf8 = letters.count("\ufffd") <= len(letters) / 2
    if is_mostly_utf8 and best < _LIKELY:
        raise _undecodable(path, "utf-8")
    western = texts.get("cp1252", "")
    # Big5 shows as signs such as ¥«, but so do the few units of a Western file.
    is_signs = not scores.get("cp1252") and best == 1 and len(set(_words(western))) > 2
    if _is_western(western) and not (is_signs or is_mostly_utf8):
        return "cp1252"
    choices = []
    for page in sorted(scores, key=lambda page: -scores[page])[:3]:
        words = " ".join(list(dict.fromkeys(_words(texts[page])))[:3])[:30]
        choices.append(f"encoding={page!r} ({_PAGES[page][0]}) gives {shown(words)}")
    raise InputError(
        f"{path.name} is not UTF-8, and its encoding cannot be told for sure. Pass the one that "
        f"reads right, or save the file as 'CSV UTF-8': {'; '.join(choices)}."
    )


def _words(text: str) -> list[str]:
    """The words that are not ASCII."""
    return _WORD.findall(_PUNCTUATION.sub(" ", text[:_SAMPLE_BYTES]))


def _is_western(text: str) -> bool:
    """Whether few words are unlike any of Western Europe, as "íåò" or "Wroc³aw" are."""
    runs, words = _NOT_ASCII.findall(text), set(_words(text))
    if not runs or not all(map(_WESTERN_RUN.fullmatch, runs)):
        return False
    # Turkish and Baltic letters show as Icelandic ones, but without Icelandic's vowels.
    if re.search("[ðþý]", text, re.IGNORECASE) and not re.search("[áíóúæ]", text):
        return False
    return 4 * sum(bool(_NOT_WESTERN.search(word)) for word in words) <= len(words)


def _is_russian_or_korean(texts: dict[str, str], scores: dict[str, float]) -> bool:
    """Russian in capitals, and all Korean, also spell everyday Chinese characters."""
    cyrillic, hangul = (set("".join(_words(texts.get(page, "")))) for page in ("cp1251", "cp949"))
    is_russian = scores.get("cp1251", 0) > _LIKELY and len(cyrillic) > 5
    return is_russian or len(hangul & set(_PAGES["cp949"][1])) > max(len(hangul) / 2, 1)


def _likeness(page: str, text: str) -> float:
    """The share of the letters outside ASCII that are common ones, in words of a likely shape."""
    usual, common, total = _PAGES[page][1], 0, 0
    for word in set(_words(text)):
        letters = [char for char in word if not char.isascii()]
        total += len(letters)
        if page in _EVERYDAY:
            codes = [char.encode(page) for char in letters]
            is_euc = page in ("cp949", "gb18030")
            is_whole = not re.search("[a-z]", word)
            common += is_whole * sum(
                len(code) == 2 and code[0] in _EVERYDAY[page] and not (is_euc and code[1] < 0xA1)
                for code in codes
            )
            continue
        is_latin = unicodedata.name(usual[0]).startswith("LATIN")
        is_spelled = all(unicodedata.category(char)[0] in "LM" for char in word)
        is_cased = word in (word.lower(), word.upper()) or word[1:] == word[1:].lower()
        if is_spelled and is_cased and is_latin == (len(letters) < len(word)):
            common += sum(char.lower() in usual or char in usual for char in letters)
    return common / max(total, 1)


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
