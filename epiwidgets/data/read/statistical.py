"""Stata, SPSS and SAS files, with their value labels and missing codes."""

import codecs
import mmap
import re
from collections import Counter
from pathlib import Path
from typing import Any, cast

import pandas as pd
import pyarrow as pa

from epiwidgets.core.errors import InputError
from epiwidgets.data.levels import level_text
from epiwidgets.data.read.request import Request
from epiwidgets.data.spelling import tidy

PROGRAMS = {"dta": "Stata", "sav": "SPSS", "por": "SPSS", "sas7bdat": "SAS", "xport": "SAS"}
_XPORT_RECORD_BYTES = 80
_ICONV_NAMES = {"utf-8-sig": "UTF-8", "mac-roman": "MACINTOSH", "shift_jis": "CP932"}


def read_statistical(path: Path, kind: str, request: Request) -> pd.DataFrame:
    try:
        import pyreadstat
    except ImportError:
        article = "an" if PROGRAMS[kind] == "SPSS" else "a"
        raise missing_library(path, f"{article} {PROGRAMS[kind]}", "pyreadstat") from None

    reader = getattr(pyreadstat, f"read_{kind}")
    options: dict[str, Any] = {} if kind == "por" else {"encoding": _iconv_name(request.encoding)}
    notes: list[str] = []
    # Older releases lack the second kind of error.
    errors = pyreadstat.ReadstatError, getattr(pyreadstat, "PyreadstatError", UnicodeError)
    try:
        whole = reader(str(path), metadataonly=True, **options)[1]
        if kind == "xport" and _ends_inside_a_row(path, sum(whole.variable_storage_width.values())):
            raise pyreadstat.ReadstatError("its last row is incomplete")
        names = whole.column_names
        wanted = [names[place] for place in request.places(names)]
        if kind in ("dta", "sav", "sas7bdat"):
            options["user_missing"] = True
        frame, meta = reader(str(path), usecols=wanted, **options)
        labels = meta.variable_value_labels
        if kind == "sas7bdat" and (catalog := _catalog(path)):
            formats = pyreadstat.read_sas7bcat(str(catalog), options["encoding"])[1].value_labels
            used = meta.variable_to_label.items()
            labels = {name: formats[form] for name, form in used if form in formats}
            if labels:
                notes.append(f"The value labels come from {catalog.name}.")
    except (*errors, UnicodeError, OverflowError) as e:
        raise InputError(
            f"{path.name} cannot be read as a {PROGRAMS[kind]} file ({e}). If it is damaged or cut "
            "off, get it again; if its text has an unusual encoding, pass encoding=."
        ) from None

    blanked, codes = {}, {}
    for name in frame.columns:
        is_coded = _is_missing_code(frame[name], name, meta)
        if is_coded.any():
            blanked[name] = int(is_coded.sum())
        column = frame[name].mask(is_coded | frame[name].eq("")).infer_objects()
        if meta.readstat_variable_types[name] == "float" and column.dtype.kind == "f":
            column = _as_typed(column)
        frame[name], used = labeled(column, labels.get(name, {}))
        if used:
            codes[name] = used
    if blanked:
        counts = ", ".join(f"{name}: {count}" for name, count in blanked.items())
        notes.append(f"Values that the file declares missing became missing values ({counts}).")
    titles = {name: tidy(text) for name, text in meta.column_names_to_labels.items() if text}
    frame.attrs.update(notes=notes, value_labels=codes, variable_labels=titles)
    return cast(pd.DataFrame, frame)


def missing_library(path: Path, kind: str, library: str) -> InputError:
    return InputError(
        f"{path.name} is {kind} file, and reading one needs {library}. Install it with: pip "
        f"install {library} (it is in the statfiles extra)."
    )


def _iconv_name(encoding: str | None) -> str | None:
    """ReadStat decodes with iconv, which does not know Python's spellings, such as latin-1."""
    if encoding is None:
        return None
    name = codecs.lookup(encoding).name
    return _ICONV_NAMES.get(name) or re.sub("^iso(?=8859)", "iso-", name).replace("_", "-").upper()


def _ends_inside_a_row(path: Path, row_bytes: int) -> bool:
    """A transport file does not count its rows, but only blanks may follow the last one."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        start = content.find(b"HEADER RECORD*******OBS") + _XPORT_RECORD_BYTES
        spare = (len(content) - start) % max(row_bytes, 1)
        ending = content[len(content) - spare :]
        return bool(len(content) % _XPORT_RECORD_BYTES or ending.strip(b" \0"))


def _as_typed(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """Stata's usual type is single precision, whose 24.9 would become 24.899999618."""
    numbers = pa.array(column.to_numpy("float32")).cast(pa.string()).cast(pa.float64())
    return pd.Series(numbers.to_numpy().copy(), index=column.index)


def _catalog(path: Path) -> Path | None:
    """SAS keeps value labels in a file of their own."""
    beside = (path.with_suffix(".sas7bcat"), path.with_name("formats.sas7bcat"))
    return next((file for file in beside if file.is_file()), None)


def _is_missing_code(column: "pd.Series[Any]", name: str, meta: Any) -> "pd.Series[bool]":
    """SPSS declares ranges of values, and Stata and SAS have letters such as .a."""
    found = column.isin(meta.missing_user_values.get(name, []))
    for span in meta.missing_ranges.get(name, []):
        found |= column.between(span["lo"], span["hi"])
    return found


def labeled(
    column: "pd.Series[Any]", labels: dict[Any, str]
) -> tuple["pd.Series[Any]", dict[str, str]]:
    """The column as categories in the order of their codes, and the label of each code."""
    values = column.dropna().unique().tolist()
    if not any(value in labels for value in values):
        return column, {}
    texts = {value: tidy(labels.get(value, "")) or str(level_text(value)) for value in values}
    uses = Counter(texts.values())
    names = {
        value: texts[value] if uses[texts[value]] == 1 else f"{texts[value]} ({level_text(value)})"
        for value in sorted(values)
    }
    kind = pd.CategoricalDtype(list(names.values()), ordered=True)
    codes = {str(level_text(value)): name for value, name in names.items()}
    return column.map(names).astype(kind), codes
