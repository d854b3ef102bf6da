"""From a file, as people save them, to a data frame."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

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
    b"\x1f\x8b": "archive",
    b"7z\xbc\xaf": "archive",
    b"Rar!": "archive",
    b"%PDF-": "document",
}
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
) -> "pd.DataFrame":
    """Read a table into a pandas frame.

    The file's content decides how it is read, and ``attrs["notes"]`` says what was skipped or
    repaired. The options are needed only when a message asks for one.

    Parameters
    ----------
    path : str or path
        CSV, TSV, a CDC WONDER export, xlsx, xls, ods, Parquet, Stata, SPSS or SAS.
    sheet : str or int, optional
        A workbook's sheet, by name or by position counting from 1.
    header : int, optional
        The line that names the columns, counting from 1 as an editor or a spreadsheet does.
    encoding : str, optional
        Such as "cp1251".
    separator : str, optional
        The character between values.
    decimal : {".", ","}, optional
        The decimal mark. The other one separates thousands.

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
    frame = load(path, Request(sheet, header, encoding, separator, decimal))
    _number_repeated_names(frame)
    return frame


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


def _load(path: Path, request: Request) -> "pd.DataFrame":
    with path.open("rb") as file:
        start = file.read(32)
    if not start:
        raise InputError(f"{path.name} is empty. It needs a header line and rows of data.")
    kinds = (kind for signature, kind in _SIGNATURES.items() if start.startswith(signature))
    kind = next(kinds, _EXTENSIONS.get(path.suffix.lower(), "text"))
    if kind == "archive":
        raise InputError(f"{path.name} is compressed. Unpack it, and read the file inside.")
    if kind == "document":
        raise InputError(f"{path.name} is a PDF document. Get its table as CSV or Excel.")
    if request.sheet is not None and kind != "workbook":
        raise InputError(f"{path.name} is not a workbook, so it has no sheets. Leave out sheet=.")

    # Each reader loads its own library, so only the one needed is imported.
    if kind == "text":
        from epiwidgets.data.read.delimited import read_delimited

        return read_delimited(path, request)
    if kind == "workbook":
        from epiwidgets.data.read.workbooks import read_workbook

        return read_workbook(path, request)
    if kind == "parquet":
        from epiwidgets.data.read.parquet import read_parquet

        return read_parquet(path, request)
    from epiwidgets.data.read.statistical import read_statistical

    return read_statistical(path, kind, request)


def _number_repeated_names(frame: "pd.DataFrame") -> None:
    """Number every copy, so that none is taken for the only column of that name."""
    repeated = frame.columns.duplicated(keep=False)
    if repeated.any():
        names = list(frame.columns[repeated].unique())
        frame.columns = [
            f"{name} (column {place})" if is_copy else name
            for place, (name, is_copy) in enumerate(zip(frame.columns, repeated, strict=True), 1)
        ]
        frame.attrs["notes"].append(f"Numbered the columns that share a name: {shown(names)}.")
