"""The ``epiwidgets`` command."""

import argparse
import io
import sys
from collections.abc import Sequence
from pathlib import Path

from epiwidgets import __version__
from epiwidgets.stats.errors import InputError

_FORMATS = ("html", "pdf")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="epiwidgets", description="Stratified epidemiology in Jupyter.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)

    lab = commands.add_parser(
        "lab",
        allow_abbrev=False,
        help="open the lessons in JupyterLab",
        description="Copy the lessons to a folder, overwriting nothing, and open JupyterLab.",
        epilog="Other options, written as --name or --name=value, go to JupyterLab.",
    )
    lab.add_argument(
        "folder",
        nargs="?",
        type=Path,
        default=Path("epiwidgets-lessons"),
        metavar="FOLDER",
        help="default: %(default)s",
    )

    report = commands.add_parser(
        "report",
        allow_abbrev=False,
        help="turn notebooks into HTML or PDF reports",
        description="Turn saved notebooks into reports, with the sliders where you left them.",
    )
    report.add_argument("notebooks", nargs="+", type=Path, metavar="NOTEBOOK")
    report.add_argument("--to", choices=_FORMATS, help="default: as -o ends, or else html")
    report.add_argument(
        "-o", "--output", metavar="PATH", help="a file or a folder; default: beside the notebook"
    )
    report.add_argument(
        "--execute",
        action="store_true",
        help="run the notebook first; sliders then start where its code puts them",
    )
    report.add_argument("--show-code", action="store_true", help="include the code cells")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    # A file name that the console cannot spell must not turn a success into a crash.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    parser = _parser()
    arguments, others = parser.parse_known_args(argv)
    if others and arguments.command != "lab":
        parser.error(f"unrecognized arguments: {' '.join(others)}")
    try:
        return _lab(arguments.folder, others) if arguments.command == "lab" else _report(arguments)
    except InputError as error:
        print(f"epiwidgets: {error}", file=sys.stderr)
        return 1


def _lab(folder: Path, jupyter_options: Sequence[str]) -> int:
    from epiwidgets.lab import copy_lessons, run_lab

    copied, kept = copy_lessons(folder)
    print(f"Lessons in {folder}: {len(copied)} copied, {len(kept)} already there.", flush=True)
    return run_lab(folder, jupyter_options)


def _report(arguments: argparse.Namespace) -> int:
    from epiwidgets.report.command import write_report

    to, targets = _targets(arguments.notebooks, arguments.output, arguments.to)
    failed = False
    for notebook, target in zip(arguments.notebooks, targets, strict=True):
        try:
            warnings = write_report(
                notebook, target, to=to, execute=arguments.execute, show_code=arguments.show_code
            )
        except InputError as error:
            failed = True
            print(f"epiwidgets: {notebook}: {error}", file=sys.stderr)
        else:
            for warning in warnings:
                print(f"epiwidgets: {notebook}: warning: {warning}", file=sys.stderr)
            print(f"Wrote {target}", flush=True)
    return int(failed)


def _targets(notebooks: list[Path], output: str | None, to: str | None) -> tuple[str, list[Path]]:
    """The format, and the file that each notebook's report goes to."""
    path = Path(output or ".")
    is_file = bool(path.suffix) and not path.is_dir() and not str(output).endswith(("/", "\\"))
    ending = path.suffix.lower().removeprefix(".") if is_file else None
    if ending in _FORMATS and to not in (None, ending):
        raise InputError(f"--to {to} does not match -o {output}. Change one of them.")
    if ending not in (*_FORMATS, "htm", None) and to is None:
        raise InputError(f"Cannot tell the format from -o {output}. End it in .html or .pdf.")
    to = to or ("pdf" if ending == "pdf" else "html")
    if is_file:
        targets = [path] * len(notebooks)
    else:
        targets = [(path if output else nb.parent) / f"{nb.stem}.{to}" for nb in notebooks]
    if len(set(targets)) < len(targets):
        raise InputError(
            "Two reports would be written to one file. Give -o a folder, or leave it out."
        )
    return to, targets
