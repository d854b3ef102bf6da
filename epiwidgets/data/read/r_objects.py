"""Data frames that R saved, with saveRDS (.rds) or save (.rda, .RData)."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from epiwidgets.core.errors import InputError, shown, suggestion
from epiwidgets.data.read.grid.header import ROW_NAMES
from epiwidgets.data.read.request import Request
from epiwidgets.data.read.statistical import labeled, missing_library
from epiwidgets.data.spelling import matching_columns

Attributes = Mapping[str, Any]


def read_r(path: Path, request: Request) -> pd.DataFrame:
    objects = _objects(path, request.encoding)
    frames = {name: one for name, one in objects.items() if isinstance(one, pd.DataFrame)}
    if not frames:
        raise InputError(
            f"{path.name} holds no data frame. In R, make one with as.data.frame(), and save that "
            "with saveRDS()."
        )
    name = _chosen(path, frames, request)
    frame = frames[name]
    request.places(list(frame.columns))
    if others := [other for other in frames if other != name]:
        frame.attrs["notes"].insert(
            0, f"Read the data frame {name!r}. The file also has {shown(others)}: see sheet=."
        )
    return frame


def _objects(path: Path, encoding: str | None) -> dict[str, Any]:
    try:
        import rdata
    except ImportError:
        raise missing_library(path, "an R", "rdata") from None

    classes = {
        **rdata.conversion.DEFAULT_CLASS_MAP,
        "data.frame": _frame,
        "factor": _factor,
        "ordered": _factor,
        "Date": lambda days, _: pd.to_datetime(_floats(days), unit="D"),
        "POSIXct": _times,
        "haven_labelled": _Labeled,
    }
    try:
        with warnings.catch_warnings():
            # rdata warns of each class that it passes over, such as a tibble's.
            warnings.simplefilter("ignore")
            warnings.filterwarnings("error", "Exception while decoding")
            parsed = rdata.parser.parse_file(path)
            default = encoding or parsed.extra.encoding or "utf-8"
            found = rdata.conversion.convert(parsed, classes, default_encoding=default)
    except UserWarning:
        raise InputError(
            f"{path.name} has text in an encoding that it does not name. Pass encoding=, such as "
            "encoding='cp1252' for a file from Windows in Western Europe or the Americas."
        ) from None
    # rdata checks little, so damage can raise anything.
    except Exception as error:
        raise InputError(
            f"{path.name} cannot be read as an R file ({error!r}). If it is damaged or cut off, "
            "get it again; otherwise save its data frame alone, with saveRDS() or write.csv()."
        ) from None
    return {str(k): v for k, v in found.items()} if isinstance(found, dict) else {path.stem: found}


def _chosen(path: Path, frames: dict[str, pd.DataFrame], request: Request) -> str:
    names, sheet = list(frames), request.sheet
    if sheet is None:
        fitting = (name for name in names if request.is_met_by(list(frames[name].columns)))
        return next(fitting, names[0])
    if not isinstance(sheet, str) and sheet <= len(names):
        return names[sheet - 1]
    if found := matching_columns(str(sheet), names):
        return names[found[0]]
    raise InputError(
        f"{path.name} has no data frame {sheet!r}, only {shown(names)}.{suggestion(sheet, names)}"
    )


class _Labeled:
    """A column that the haven package brought from Stata, SPSS or SAS."""

    def __init__(self, values: Any, attributes: Attributes) -> None:
        column = _column(values)
        declared = column.isin(_array(attributes.get("na_values", [])).tolist())
        if "na_range" in attributes:
            declared |= column.between(*_array(attributes["na_range"]))
        codes: Any = attributes.get("labels")
        # rdata gives a vector with names as an xarray, whose coordinates are the names.
        names = codes[codes.dims[0]].to_numpy().tolist() if hasattr(codes, "dims") else []
        labels = dict(zip(_array(codes).tolist(), names, strict=True)) if names else {}
        self.blanked = int(declared.sum())
        self.column, self.codes = labeled(column.mask(declared), labels)


def _frame(columns: dict[str, Any], attributes: Attributes) -> pd.DataFrame:
    notes, codes, kept = [], {}, {}
    row_names = _array(attributes["row.names"])
    if row_names.dtype.kind in "OU":
        kept[ROW_NAMES] = _column(row_names)
    for name, values in (columns or {}).items():
        if isinstance(values, _Labeled):
            kept[str(name)], codes[str(name)] = values.column, values.codes
            if values.blanked:
                notes.append(f"Values that {name} declares missing became missing values.")
        elif isinstance(values, list | dict) or np.ndim(values) != 1:
            notes.append(f"Left out the column {name}, which holds lists or a table.")
        else:
            kept[str(name)] = _column(values)
    frame = pd.DataFrame(kept)
    frame.attrs.update(notes=notes, value_labels=codes)
    return frame


def _array(values: Any) -> Any:
    return values if isinstance(values, np.ndarray) else np.asarray(values)


def _floats(values: Any) -> Any:
    # R's NA is a signaling NaN, which would make numpy warn in any later arithmetic.
    with np.errstate(invalid="ignore"):
        numbers = np.ma.filled(_array(values).astype(float), np.nan)
        return np.where(np.isnan(numbers), np.nan, numbers)


def _column(values: Any) -> "pd.Series[Any]":
    if isinstance(values, pd.Categorical | pd.Index):
        return pd.Series(values)
    values = _array(values)
    if values.dtype.kind in "OU":
        return pd.Series([text or None for text in values.tolist()])
    if values.dtype.kind == "b" and np.ma.is_masked(values):
        return pd.Series(values.tolist(), dtype="boolean")
    if values.dtype.kind == "f" or np.ma.is_masked(values):
        return pd.Series(_floats(values))
    return pd.Series(np.asarray(values, dtype=np.int64 if values.dtype.kind == "i" else None))


def _factor(codes: Any, attributes: Attributes) -> pd.Categorical:
    """A factor may have NA as one of its levels, which pandas does not allow."""
    levels = _array(attributes["levels"]).tolist()
    places, names = pd.Series([None, *(level or None for level in levels)]).factorize()
    is_ordered = "ordered" in list(attributes["class"])
    found = places[np.ma.filled(_array(codes), 0)]
    return pd.Categorical.from_codes(found, pd.Index(names), is_ordered)


def _times(seconds: Any, attributes: Attributes) -> pd.DatetimeIndex:
    """A time with no zone of its own is shown in UTC, since the writer's is not saved."""
    zone = next(iter(attributes.get("tzone", [])), "")
    times: pd.DatetimeIndex = pd.to_datetime(_floats(seconds), unit="s", utc=True)
    return times.tz_convert(str(zone) or "UTC")
