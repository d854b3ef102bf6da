"""Parquet files."""

from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from epiwidgets.core.errors import InputError
from epiwidgets.data.read.request import Request

# pandas keeps its own description of the columns in the file, and trusts whatever that says.
_DAMAGE = (pa.ArrowException, OSError, ValueError, LookupError, TypeError, AttributeError)


def read_parquet(path: Path, request: Request) -> pd.DataFrame:
    try:
        names = pq.read_schema(path).names
        if len(set(names)) < len(names):
            raise InputError(f"{path.name} repeats a column name. Save it with the copies renamed.")
        wanted = [names[place] for place in request.places(names)]
        coded = wanted if request.only_columns else None
        with pq.ParquetFile(path, read_dictionary=coded, page_checksum_verification=True) as file:
            frame: pd.DataFrame = file.read(wanted).to_pandas()
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(
            f"{path.name} is a Parquet file that is damaged or cut off ({error}). Get it again."
        ) from None
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index()
    frame.attrs.setdefault("notes", [])
    return frame
