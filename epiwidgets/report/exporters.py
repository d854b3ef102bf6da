"""The nbconvert exporters ``epi_html``, ``epi_pdf``, ``epi_docx`` and ``epi_slides``."""

import atexit
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import jinja2
from nbclient.exceptions import CellExecutionError
from nbconvert.exporters.templateexporter import TemplateExporter
from nbformat import NotebookNode
from traitlets import Bool, Unicode, default
from traitlets.config import Application

from epiwidgets.charts.vega import warm_up
from epiwidgets.core.errors import InputError
from epiwidgets.core.printable import printable
from epiwidgets.files import shipped_folder
from epiwidgets.report.notebook.file import for_command_line, parse_notebook, refusing_damage

if TYPE_CHECKING:
    from epiwidgets.report.document.model import Document
    from epiwidgets.report.notebook.pictures import Picture


def _is_nbconvert_command() -> bool:
    from nbconvert.nbconvertapp import NbConvertApp

    # NbConvertApp.initialized() is true in any Jupyter program.
    return Application.initialized() and isinstance(Application.instance(), NbConvertApp)


def _spare_the_collector() -> None:
    """Only for a command, since garbage made so far is then never freed.

    Python would search all that nbconvert has imported for garbage, during the export and again
    on exit, which takes a third as long as the export itself.
    """
    if not gc.get_freeze_count():
        gc.freeze()
        atexit.register(gc.freeze)


@contextmanager
def _plain_errors() -> Iterator[None]:
    """Under ``jupyter nbconvert``, give an error's message without burying it in a traceback."""
    try:
        try:
            yield
        except jinja2.TemplateNotFound as error:
            raise InputError(f"The template has no file {error.name}. Add it.") from None
        except jinja2.TemplateError as error:
            raise InputError(f"The template has a mistake: {error}.") from None
        except CellExecutionError as error:
            raise InputError(f"A cell failed with {error.ename}: {error.evalue}") from None
    except InputError as error:
        if _is_nbconvert_command():  # A server must not exit.
            sys.exit(f"epiwidgets: {for_command_line(error)}")
        raise


def _has_charts(notebook: NotebookNode) -> bool:
    outputs = (output for cell in notebook.get("cells", []) for output in cell.get("outputs", []))
    kinds = (kind for output in outputs for kind in output.get("data", {}))
    return any("widget-view" in kind or "vnd.vega" in kind for kind in kinds)


def _templates() -> Path:
    return shipped_folder("templates", "share/jupyter/nbconvert/templates")


class _ReportExporter(TemplateExporter):
    """Reads the notebook into a `Document`, which the template gets as ``resources.report``."""

    #: The name of the template, the ending of the report, and the ending of the template's file.
    _NAMES: ClassVar[tuple[str, str, str]]
    _IS_SLIDES = False

    # Where these are None, the notebook's metadata decides.
    paper = Unicode(None, allow_none=True, help="a4 or letter").tag(config=True)
    contents = Bool(None, allow_none=True, help="List the sections.").tag(config=True)
    warnings = Bool(None, allow_none=True, help="Include Python's warnings.").tag(config=True)
    methods = Bool(None, allow_none=True, help="End with the methods used.").tag(config=True)
    answers = Bool(None, allow_none=True, help="Include the answers.").tag(config=True)

    @default("template_name")
    def _template(self) -> str:
        return self._NAMES[0]

    @default("file_extension")
    def _extension(self) -> str:
        return self._NAMES[1]

    @default("template_extension")
    def _template_ending(self) -> str:
        return self._NAMES[2]

    @default("exclude_input")
    def _code_is_hidden(self) -> bool:
        return True

    @default("optimistic_validation")
    def _validate_only_once(self) -> bool:
        return True

    @default("extra_template_basedirs")
    def _template_folders(self) -> list[str]:
        return [str(Path.cwd()), str(_templates())]  # The first is nbconvert's own default.

    @default("extra_loaders")
    def _our_templates_by_full_name(self) -> list[jinja2.BaseLoader]:
        return [jinja2.FileSystemLoader(_templates())]

    def default_filters(self) -> Iterator[tuple[str, Any]]:
        yield from super().default_filters()  # type: ignore[no-untyped-call]
        yield "picture", self._template_picture

    def _template_picture(self, name: str) -> "Picture":
        from epiwidgets.report.notebook.pictures import find_picture

        for folder in self.template_paths:
            if picture := find_picture(name, Path(folder), {}):
                return picture
        raise InputError(f"The template's image {name!r} is not an image file in its folder.")

    def from_file(
        self, file_stream: Any, resources: dict[str, Any] | None = None, **options: Any
    ) -> tuple[Any, dict[str, Any]]:
        if _is_nbconvert_command():
            _spare_the_collector()
        with _plain_errors(), refusing_damage(UnicodeError):
            text = file_stream.read()
            notebook = parse_notebook(text.decode() if isinstance(text, bytes) else text)
        return self.from_notebook_node(notebook, resources, **options)

    def from_notebook_node(
        self, nb: NotebookNode, resources: dict[str, Any] | None = None, **options: Any
    ) -> tuple[Any, dict[str, Any]]:
        with _plain_errors():
            with refusing_damage(AttributeError, TypeError):
                if _has_charts(nb):
                    warm_up()  # It starts while this process imports the rest.
            rendered, resources = super().from_notebook_node(nb, resources, **options)
            report = self._finished(rendered, resources)
        for warning in resources["report_warnings"]:
            self.log.warning("%s", warning)
        return report, resources

    def _preprocess(self, nb: NotebookNode, resources: dict[str, Any]) -> tuple[Any, Any]:
        from epiwidgets.report.document.model import read_document

        # Tags are applied after this, so that a removed cell is still run, and still counted.
        with refusing_damage():
            nb, resources = super()._preprocess(nb, resources)  # type: ignore[no-untyped-call]
        document = read_document(
            printable(nb),
            name=printable(resources["metadata"].get("name") or "Report"),
            folder=Path(resources["metadata"].get("path") or "."),
            layout={
                name: getattr(self, name)
                for name in ("paper", "contents", "methods", "warnings", "answers")
            },
            show_code=not self.exclude_input,
            as_slides=self._IS_SLIDES,
        )
        resources["report"] = self._for_template(document)
        resources["report_warnings"] = document.warnings
        return nb, resources

    def _for_template(self, document: "Document") -> dict[str, Any]:
        raise NotImplementedError

    def _finished(self, rendered: str, resources: dict[str, Any]) -> str | bytes:
        return rendered


class EpiHTMLExporter(_ReportExporter):
    """One HTML file that needs no network and no Python, and whose sliders still work."""

    export_from_notebook = "epiwidgets HTML report"
    output_mimetype = "text/html"
    _NAMES = ("epi_html", ".html", ".html.j2")

    def _for_template(self, document: "Document") -> dict[str, Any]:
        from epiwidgets.report.html import html_report

        return html_report(document)


class EpiSlidesExporter(_ReportExporter):
    """Slides in one HTML file that needs no network and no Python, with live widgets."""

    export_from_notebook = "epiwidgets slides"
    output_mimetype = "text/html"
    _NAMES = ("epi_slides", ".slides.html", ".slides.j2")
    _IS_SLIDES = True

    def _for_template(self, document: "Document") -> dict[str, Any]:
        from epiwidgets.report.slides import slides_report

        return slides_report(document)


class EpiPDFExporter(_ReportExporter):
    """A PDF typeset by Typst, with each widget as a vector figure."""

    export_from_notebook = "epiwidgets PDF report"
    output_mimetype = "application/pdf"
    _NAMES = ("epi_pdf", ".pdf", ".typ.j2")

    def _for_template(self, document: "Document") -> dict[str, Any]:
        from epiwidgets.report.pdf.template import typst_report

        return typst_report(document)

    def _finished(self, rendered: str, resources: dict[str, Any]) -> bytes:
        pdf: bytes = resources["report"]["typesetter"].pdf(rendered)
        return pdf


class EpiDocxExporter(_ReportExporter):
    """A Word file, whose tables and equations can be edited."""

    export_from_notebook = "epiwidgets Word report"
    output_mimetype = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"
    _NAMES = ("epi_docx", ".docx", ".docx.j2")

    def _for_template(self, document: "Document") -> dict[str, Any]:
        from epiwidgets.report.word.template import word_report

        return word_report(document)

    def _finished(self, rendered: str, resources: dict[str, Any]) -> bytes:
        from epiwidgets.report.word.file import word_file

        return word_file(rendered, resources["report"], resources["report_warnings"])
