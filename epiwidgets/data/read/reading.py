"""From a file, as people save them, to a data frame."""

import bz2
import gzip
import lzma
import os
import re
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from epiwidgets.core.errors import InputError, shown, suggestion
from epiwidgets.data.read.request import Request

if TYPE_CHECKING:
    import pandas as pd


_SIGNATURES = {
    b"PK\x03\x04": "workbook",
    b"\xd0\xcf\x11\xe0": "workbook",
    b"PAR1\x15": "parquet",
    b"<stata_dta>": "dta",
    b"$FL2": "sav",
    b"$FL3": "sav",
    b"\0" * 12 + b"\xc2\xea\x81\x60": "sas7bdat",
    b"HEADER RECORD*******LIB": "xport",
    b"7z\xbc\xaf": "archive",
    b"Rar!": "archive",
    b"%PDF-": "document",
}
_COMPRESSIONS: dict[bytes, Callable[[Path], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_R_START = re.compile(rb"RD[XAB][23]\r?\n|[XB]\n\0*[\2\3]\0|A\r?\n[23]\r?\n\d{6}")
# Older Stata files and portable SPSS files start with nothing distinctive.
_EXTENSIONS = {".dta": "dta", ".por": "por", ".parquet": "parquet"}


def read(
    path: str | os.PathLike[str],
    *,
    sheet: str | int | None = None,
    header: int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    names: Sequence[str] | None = None,
    zero: str | Sequence[str] | None = None,
) -> "pd.DataFrame":
    """Read a table into a pandas frame.

    The file's content decides how it is read, and ``attrs["notes"]`` says what was skipped or
    repaired. The options are needed only when a message asks for one.

    Parameters
    ----------
    path : str or path
        CSV, TSV, text aligned with spaces, a CDC WONDER export, xlsx, xls, ods, Parquet, Stata,
        SPSS, SAS, or R's rds and rda.
    sheet : str or int, optional
        A workbook's sheet or an rda file's data frame, by name or by position counting from 1.
    header : int, optional
        The line that names the columns, counting from 1 as an editor or a spreadsheet does.
    encoding : str, optional
        Such as "cp1251".
    separator : str, optional
        The character between values. " " stands for any run of spaces.
    decimal : {".", ","}, optional
        The decimal mark. The other one separates thousands.
    names : list of str, optional
        The columns' names, for a file that has none. With `header`, they replace that line's.
    zero : str or list of str, optional
        Marks that stand for 0 in a column of numbers, such as "-".

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "doses.csv")
    ...     _ = path.write_text("Trial 7\\n\\narm;dose\\nA;1.250,5\\nB;0,5\\n")
    ...     read(path)["dose"].tolist()
    [1250.5, 0.5]
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be the name of a file, in quotes, but got {shown(path)}.")
    return load(path, Request(sheet, header, encoding, separator, decimal, names, zero))


def expanded(name: str | os.PathLike[str]) -> Path:
    return Path(os.path.expanduser(name))  # noqa: PTH111 (Path.expanduser fails on "~draft.csv")


def load(name: str | os.PathLike[str], request: Request) -> "pd.DataFrame":
    path = expanded(name)
    try:
        if not path.is_file():
            raise InputError(_absent(str(name), path))
        return _load(path, request)
    except OSError as error:
        raise InputError(
            f"Cannot read {shown(str(path))}: {error.strerror}. If another program has it open, "
            "close it there."
        ) from None


def _absent(name: str, path: Path) -> str:
    if "://" in name:
        return f"{shown(name)} is a web address. Download the file, and give its path."
    if path.exists():
        return f"{name!r} is a folder or a device, not a file. Give the path of one file."
    beside = [file.name for file in path.parent.iterdir()] if path.parent.is_dir() else []
    return (
        f"There is no file {str(path)!r}.{suggestion(path.name, beside)} Check the name; a "
        f"relative path starts from {str(Path.cwd())!r}."
    )


def _kind(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(32)
    if not start:
        raise InputError(f"{path.name} is empty. It needs a header line and rows of data.")
    for signature, unpack in _COMPRESSIONS.items():
        if re.match(signature, start):
            with suppress(OSError, EOFError, zlib.error, lzma.LZMAError), unpack(path) as file:
                return "r" if _R_START.match(file.read(32)) else "archive"
            return "r" if path.suffix.lower() in (".rds", ".rda", ".rdata") else "archive"
    if _R_START.match(start):
        return "r"
    kinds = (kind for signature, kind in _SIGNATURES.items() if start.startswith(signature))
    return next(kinds, _EXTENSIONS.get(path.suffix.lower(), "text"))


def _load(path: Path, request: Request) -> "pd.DataFrame":
    kind = _kind(path)
    if kind == "archive":
        raise InputError(f"{path.name} is compressed. Unpack it, and read the file inside.")
    if kind == "document":
        raise InputError(f"{path.name} is a PDF document. Get its table as CSV or Excel.")
    if request.sheet is not None and kind not in ("workbook", "r"):
        raise InputError(f"{path.name} is not a workbook, so it has no sheets. Leave out sheet=.")

    # Each reader loads its own library, so only the one needed is imported.
    if kind == "text":
        from epiwidgets.data.read.delimited import read_delimited

        return read_delimited(path, request)
    if kind == "workbook":
        from epiwidgets.data.read.workbooks import read_workbook

        return read_workbook(path, request)

    from epiwidgets.data.read.grid.values import with_zeros

    if request.names is not None:
        raise InputError(f"{path.name} has its own column names. Leave out names=.")
    frame = _load_typed(path, kind, request)
    return with_zeros(frame, request) if request.zeros else frame


def _load_typed(path: Path, kind: str, request: Request) -> "pd.DataFrame":
    if kind == "parquet":
        from epiwidgets.data.read.parquet import read_parquet

        return read_parquet(path, request)
    if kind == "r":
        from epiwidgets.data.read.r_objects import read_r

        return read_r(path, request)
    from epiwidgets.data.read.statistical import read_statistical

    return read_statistical(path, kind, request)
