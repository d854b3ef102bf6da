"""The ``epiwidgets`` command."""

import argparse
import atexit
import gc
import io
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from epiwidgets import __version__
from epiwidgets.core.errors import InputError

_ENDINGS = {"html": ".html", "pdf": ".pdf", "docx": ".docx", "slides": ".slides.html"}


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
        help="turn notebooks into HTML, PDF or Word reports, or slides",
        description="Turn saved notebooks into reports, with the sliders where you left them.",
    )
    report.add_argument("notebooks", nargs="+", type=Path, metavar="NOTEBOOK")
    report.add_argument("--to", choices=list(_ENDINGS), help="default: as -o ends, or else html")
    report.add_argument(
        "-o", "--output", metavar="PATH", help="a file or a folder; default: beside the notebook"
    )
    _add_export_options(report)

    site = commands.add_parser(
        "site",
        allow_abbrev=False,
        help="build the course, or your own notebooks, as a website",
        description="Build a website with live widgets, slides and a calculator. It needs no "
        "server, no network and no Python.",
    )
    site.add_argument(
        "notebooks", nargs="*", type=Path, metavar="NOTEBOOK", help="in order; default: the course"
    )
    site.add_argument(
        "-o", "--output", required=True, type=Path, metavar="FOLDER", help="where the site goes"
    )
    _add_export_options(site)
    return parser


def _add_export_options(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--execute",
        action="store_true",
        help="run the notebook first; sliders then start where its code puts them",
    )
    command.add_argument(
        "--timeout",
        type=_seconds,
        default=600,
        metavar="SECONDS",
        help="how long --execute lets one cell run; 0 for no limit (default: %(default)s)",
    )
    command.add_argument("--show-code", action="store_true", help="include the code cells")
    command.add_argument(
        "--paper",
        type=str.lower,
        choices=["a4", "letter"],
        help="default: as the notebook says, or else a4",
    )
    for name, what, usual in (
        ("contents", "list the sections", "in a report of six pages or more"),
        ("methods", "end with the methods used", "yes"),
        ("warnings", "include the warnings that Python printed", "no"),
        ("answers", "include the answers; --no-answers makes a student's copy", "yes"),
    ):
        command.add_argument(
            f"--{name}",
            action=argparse.BooleanOptionalAction,
            help=f"{what} (default: as the notebook says, or else {usual})",
        )
    command.add_argument(
        "--template", type=_folder, metavar="FOLDER", help="your own logo, colors or layout"
    )


def _export_options(arguments: argparse.Namespace) -> dict[str, Any]:
    own = ("command", "notebooks", "output", "to")
    return {name: value for name, value in vars(arguments).items() if name not in own}


def _seconds(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"give whole seconds, or 0 for no limit, not {text!r}")
    return int(text)


def _folder(text: str) -> Path:
    if not Path(text).is_dir():
        raise argparse.ArgumentTypeError(f"there is no folder {text!r}")
    return Path(text)


def main(argv: Sequence[str] | None = None) -> int:
    # A file name that the console cannot spell must not turn a success into a crash.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    parser = _parser()
    arguments, others = parser.parse_known_args(argv)
    if others and arguments.command != "lab":
        parser.error(f"unrecognized arguments: {' '.join(others)}")
    try:
        if arguments.command == "lab":
            return _lab(arguments.folder, others)
        if argv is None:  # This is the whole program, not a call from another.
            atexit.register(gc.freeze)  # Or Python spends half a second on garbage as it exits.
        return _site(arguments) if arguments.command == "site" else _report(arguments)
    except InputError as error:
        print(f"epiwidgets: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("epiwidgets: Stopped.", file=sys.stderr)
        return 130


def _lab(folder: Path, jupyter_options: Sequence[str]) -> int:
    from epiwidgets.lab import copy_lessons, run_lab
    from epiwidgets.lab.editions import news_of_lessons

    copied, kept = copy_lessons(folder)
    print(f"Lessons in {folder}: {len(copied)} copied, {len(kept)} already there.", flush=True)
    if news := news_of_lessons(folder):
        print(news, flush=True)
    return run_lab(folder, jupyter_options)


def _report(arguments: argparse.Namespace) -> int:
    notebooks = arguments.notebooks
    to, targets = _targets(notebooks, arguments.output, arguments.to)
    from epiwidgets.report.command import failure_message, write_report

    options = _export_options(arguments)
    written = 0
    for number, (notebook, target) in enumerate(zip(notebooks, targets, strict=True), start=1):
        if len(notebooks) > 1:
            print(f"[{number}/{len(notebooks)}] {notebook}", flush=True)
        try:
            warnings = write_report(notebook, target, to=to, **options)
        except Exception as error:  # Whatever is wrong with one notebook, the rest get their turn.
            print(f"epiwidgets: {notebook}: {failure_message(error)}", file=sys.stderr)
        else:
            written += 1
            for warning in warnings:
                print(f"epiwidgets: {notebook}: warning: {warning}", file=sys.stderr)
            print(f"Wrote {target}", flush=True)
    if len(notebooks) > 1:
        print(f"{written} of {len(notebooks)} reports written.")
    return int(written < len(notebooks))


def _site(arguments: argparse.Namespace) -> int:
    from epiwidgets.report.site.command import write_site

    index = write_site(
        arguments.notebooks,
        arguments.output,
        progress=lambda text: print(text, flush=True),
        complain=lambda text: print(f"epiwidgets: {text}", file=sys.stderr),
        **_export_options(arguments),
    )
    print(f"Wrote the site. Open {index}, or copy the whole folder to a web server.")
    return 0


def _targets(notebooks: list[Path], output: str | None, to: str | None) -> tuple[str, list[Path]]:
    """The format, and the file that each notebook's report goes to."""
    path = Path(output or ".")
    is_file = bool(path.suffix) and not path.is_dir() and not str(output).endswith(("/", "\\"))
    to = _format(path, to) if is_file else to or "html"
    if is_file:
        targets = [path] * len(notebooks)
    else:
        targets = [(path if output else nb.parent) / (nb.stem + _ENDINGS[to]) for nb in notebooks]
    if len(set(targets)) < len(targets):
        raise InputError(
            "Two reports would be written to one file. Give -o a folder, or leave it out."
        )
    return to, targets


def _format(file: Path, to: str | None) -> str:
    name = file.name.lower()
    if name.endswith((".html", ".htm")):
        fitting = ["slides", "html"] if name.endswith(_ENDINGS["slides"]) else ["html", "slides"]
    else:
        fitting = [kind for kind, ending in _ENDINGS.items() if name.endswith(ending)]
    if to and fitting and to not in fitting:
        raise InputError(f"--to {to} does not match -o {file}. Change one of them.")
    if not to and not fitting:
        endings = ", ".join(_ENDINGS.values())
        raise InputError(f"Cannot tell the format from -o {file}. End it in one of {endings}.")
    return to or fitting[0]
