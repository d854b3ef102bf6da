"""Text that is slow to make and never changes, kept in the user's cache folder.

An entry is named by a hash of all that it depends on, so it is never stale, only unused. It starts
with a checksum, so a damaged one is made again. No failure here costs more than time.
"""

import hashlib
import json
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache, partial
from importlib.util import find_spec
from pathlib import Path

import platformdirs

import epiwidgets
from epiwidgets.files import write_atomically

_PACKAGE = Path(__file__).parent
_COMPILERS = ("altair", "numpy", "scipy", "vl_convert")
_MOST_BYTES = 30_000_000
_MOST_IN_MEMORY = 100

_in_memory: dict[str, str] = {}


def compiled(key: object, make: Callable[[], str]) -> str:
    """What `make` returns, which must follow from the key and from this package's source.

    The key may hold JSON values, and this package's top-level functions and classes, or partials
    of them. What a closure or a user's class does cannot be told from its name, so it is not kept.
    """
    try:
        name = json.dumps(key, default=_named)
    except TypeError:
        return make()
    if name not in _in_memory:
        if len(_in_memory) >= _MOST_IN_MEMORY:
            _in_memory.clear()
        source = _running_source_in(int(time.monotonic()))
        # Making it may import modules, which must also be the ones that were hashed.
        _in_memory[name] = (
            kept(source + name, make, lambda: _running_source() == source) if source else make()
        )
    return _in_memory[name]


def already_compiled(key: object) -> str | None:
    """What `compiled` has kept, for a caller that would rather go without than make it."""

    def refuse() -> str:
        raise LookupError

    with suppress(LookupError):
        return compiled(key, refuse)
    return None


def kept(key: str, make: Callable[[], str], may_write: Callable[[], bool] = lambda: True) -> str:
    """What `make` returns, which must follow from the key alone."""
    name = _checksum(key.encode())
    # With no home folder, pathlib raises RuntimeError.
    with suppress(OSError, RuntimeError):
        path = _folder() / name.decode()
        checksum, _, content = path.read_bytes().partition(b"\n")
        if checksum == _checksum(name + content):
            with suppress(OSError):
                os.utime(path)  # The entries unused for longest are the first to go.
            return content.decode()
    text = make()
    if may_write():
        with suppress(OSError, RuntimeError):
            _folder().mkdir(parents=True, exist_ok=True)
            content = text.encode()
            write_atomically(_folder() / name.decode(), _checksum(name + content) + b"\n" + content)
            _prune()
    return text


def _folder() -> Path:
    chosen = os.environ.get("EPIWIDGETS_CACHE_DIR")
    return Path(chosen or platformdirs.user_cache_path("epiwidgets")) / "epiwidgets-compiled"


def _checksum(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest().encode()


def _prune() -> None:
    entries = []
    for path in _folder().iterdir():
        with suppress(FileNotFoundError):  # Another kernel may be writing or pruning too.
            entries.append((path.stat(), path))
    room = _MOST_BYTES
    for status, path in sorted(entries, key=lambda entry: -entry[0].st_mtime):
        room -= status.st_size
        if room < 0:
            with suppress(OSError):
                path.unlink()


def _named(value: object) -> object:
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    module, name = getattr(value, "__module__", ""), getattr(value, "__qualname__", "")
    if module.startswith("epiwidgets.") and getattr(sys.modules[module], name, None) is value:
        return f"{module}.{name}"
    raise TypeError


def _running_source() -> str | None:
    """A hash of the state of the source files, or None if one changed after importing began.

    Python trusts its own bytecode on a file's size and mtime. An installer may set that back, so
    the ctime counts here too, which nothing can.
    """
    with suppress(OSError):
        files: list[os.DirEntry[str] | Path] = [
            *_source_files(_PACKAGE),
            *map(_library_file, _COMPILERS),
        ]
        states = [(os.fspath(file), file.stat()) for file in files]
        changes = (moment for _, s in states for moment in (s.st_mtime, s.st_ctime))
        start, now = epiwidgets._IMPORTED_AT, time.time()  # type: ignore[attr-defined]
        if not any(start <= moment <= now for moment in changes):
            facts = [(path, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for path, s in states]
            return _checksum(repr([sys.version, facts]).encode()).decode()
    return None


@lru_cache(maxsize=1)
def _running_source_in(_second: int) -> str | None:
    """One widget looks up several entries, and need not check the files for each."""
    return _running_source()


def _library_file(name: str) -> Path:
    """A file that is written anew whenever the library is installed."""
    if not (spec := find_spec(name)) or not spec.origin:
        raise FileNotFoundError(name)
    return Path(spec.origin)


def _source_files(folder: os.PathLike[str]) -> Iterator[os.DirEntry[str]]:
    for entry in sorted(os.scandir(folder), key=lambda entry: entry.name):
        if entry.name != "__pycache__" and not entry.name.startswith("."):
            yield from _source_files(entry) if entry.is_dir() else [entry]
