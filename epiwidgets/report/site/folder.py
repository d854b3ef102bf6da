"""Write a site into a folder that may hold other people's files, and touch none of them."""

import hashlib
import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from epiwidgets.core.errors import InputError
from epiwidgets.files import write_atomically

#: The folder of all that is not a page.
SHARED = "site-files"
#: The digests of what was written. A file that has been edited since is no longer ours.
_RECORD = f"{SHARED}/made-by-epiwidgets.json"


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


class SiteFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        for folder in (path / SHARED, path, *path.parents):
            if folder.exists() and not folder.is_dir():
                raise InputError(f"{folder} is a file. Give -o another folder.")
        self._made = self._read_record()

    def _read_record(self) -> dict[str, list[str]]:
        try:
            made = json.loads((self.path / _RECORD).read_bytes())["epiwidgets"]
            # Whatever the record says, nothing outside the site is ours.
            return {n: list(made[n]) for n in made if n.removeprefix(f"{SHARED}/") == Path(n).name}
        except FileNotFoundError:
            return {}
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            raise self._refusal([_RECORD]) from None

    def _is_ours(self, name: str) -> bool:
        file = self.path / name
        is_plain = file.is_file() and not file.is_symlink()
        return is_plain and digest(file.read_bytes()) in self._made.get(name, [])

    def _refusal(self, names: list[str]) -> InputError:
        return InputError(
            f"{self.path} has files that epiwidgets did not make, or that were changed since, and "
            f"the site needs their names: {', '.join(names)}. Nothing was written. Move them, or "
            "give -o another folder."
        )

    def check(self, names: Iterable[str]) -> None:
        """Refuse names that another's file has."""
        there = (name for name in names if os.path.lexists(self.path / name))
        if taken := [name for name in there if not self._is_ours(name)]:
            raise self._refusal(taken)

    def write(self, files: Mapping[str, bytes]) -> None:
        """Replace the earlier site, whose other files go."""
        new = {name: [digest(content)] for name, content in files.items()}
        try:
            self.check(files)
            (self.path / SHARED).mkdir(parents=True, exist_ok=True)
            # If this run is cut short, the next must know the files of both sites as its own.
            both = {name: self._made.get(name, []) + new.get(name, []) for name in self._made | new}
            self._record(both)
            for name, content in files.items():
                write_atomically(self.path / name, content)
            for name in filter(self._is_ours, self._made.keys() - files.keys()):
                (self.path / name).unlink()
            self._record(new)
        except OSError as error:
            raise InputError(
                f"Cannot write the site to {self.path}: {error.strerror}. Give -o another folder."
            ) from None

    def _record(self, made: dict[str, list[str]]) -> None:
        write_atomically(self.path / _RECORD, json.dumps({"epiwidgets": made}, indent=1).encode())
        self._made = made
