"""Make the pages of a site with the exporters of reports, which here share their scripts."""

import json
import re
from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_notebook

from epiwidgets.charts import vega
from epiwidgets.report.command import UNHEARD
from epiwidgets.report.document.blocks import Block
from epiwidgets.report.document.markup import fragment
from epiwidgets.report.document.model import Document
from epiwidgets.report.exporters import EpiHTMLExporter, EpiSlidesExporter
from epiwidgets.report.notebook.pictures import SVG, data_url
from epiwidgets.report.site.calculator import calculator_tables
from epiwidgets.report.site.folder import SHARED, digest
from epiwidgets.report.site.links import CALCULATOR, HOME, Page, relink
from epiwidgets.widgets.framework import assets

#: Where the template leaves room for links whose titles are known only at the end.
_NEIGHBORS = "<!--epi-neighbors-->"


class _InSite:
    """Lets the site change a document before its format sees it, and add to what that makes."""

    prepare: Callable[[Document], dict[str, Any]]

    def _for_template(self, document: Document) -> dict[str, Any]:
        site = self.prepare(document)
        report = super()._for_template(document)  # type: ignore[misc]
        return {**report, "site": site}


class _PageExporter(_InSite, EpiHTMLExporter):
    pass


class _SlidesExporter(_InSite, EpiSlidesExporter):
    pass


class Site:
    """Add the lessons, then the calculator and the index, and take `finished`."""

    def __init__(
        self, pages: dict[Path, Page], folder: Path, template: Path | None, **options: Any
    ) -> None:
        self._pages, self._folder, self._template, self._options = pages, folder, template, options
        self._files: dict[str, str] = {}
        #: Of the lessons, in order.
        self._titles: dict[Page, str] = {}

    def add_lesson(self, path: Path, notebook: NotebookNode) -> list[str]:
        """Returns the warnings."""
        page = self._pages[path]

        def prepare(document: Document) -> dict[str, Any]:
            relink(document, path, self._pages, self._folder)
            self._titles[page] = document.about()["title"]
            links = {"page": quote(page.file), "slides": quote(page.slides)}
            return {**links, "scripts": self._widget_scripts(document)}

        return [
            *self._export(_PageExporter, page.file, path, notebook, prepare),
            *self._export(_SlidesExporter, page.slides, path, notebook, prepare),
        ]

    def add_index(self, path: Path, notebook: NotebookNode) -> list[str]:
        """The notebook's lists set the order. Lessons that it does not link to follow it."""

        def prepare(document: Document) -> dict[str, Any]:
            unlisted, listed = dict(self._titles), {}
            for link, page in relink(document, path, self._pages, self._folder):
                unlisted.pop(page, None)
                entry = link.find_parent(["li", "td"])
                if entry and page in self._titles and page not in listed:
                    listed[page] = self._titles[page]
                    entry.append(fragment(_slides_link(page, listed[page])))
            self._titles = listed | self._titles
            entries = "".join(
                f'<li><a href="{quote(page.file)}">{escape(title)}</a>{_slides_link(page, title)}'
                "</li>"
                for page, title in unlisted.items()
            )
            if entries:
                at = sum(block.role != "methods" for block in document.blocks)
                document.blocks.insert(at, Block(0, "prose", fragment(f"<ul>{entries}</ul>")))
            return {"is_home": True, "scripts": self._widget_scripts(document)}

        return self._export(_PageExporter, HOME.file, path, notebook, prepare)

    def add_calculator(self) -> None:
        tables, blueprints = calculator_tables()
        scripts = self._scripts(blueprints, "page/calculator.js")
        site = {"calculator": tables, "scripts": scripts}
        notebook = new_notebook(cells=[new_markdown_cell("# Calculator")])
        self._export(_PageExporter, CALCULATOR.file, Path("calculator"), notebook, lambda _: site)

    def finished(self) -> dict[str, bytes]:
        files = dict(self._files)
        order = list(self._titles)
        for at, page in enumerate(order):
            links = "".join(
                f'<a rel="{rel}" href="{quote(other.file)}"><small>{word}</small> '
                f"{escape(self._titles[other])}</a>"
                for rel, word, others in (
                    ("prev", "Previous", order[:at][-1:]),
                    ("next", "Next", order[at + 1 :][:1]),
                )
                for other in others
            )
            files[page.file] = files[page.file].replace(_NEIGHBORS, links)
        return {name: text.encode() for name, text in files.items()}

    def _export(
        self,
        kind: type[_PageExporter | _SlidesExporter],
        file: str,
        path: Path,
        notebook: NotebookNode,
        prepare: Callable[[Document], dict[str, Any]],
    ) -> list[str]:
        options = dict(self._options)
        # A template of one's own need not have a file for slides.
        has_slides = self._template and (self._template / "index.slides.j2").exists()
        if self._template and (kind is _PageExporter or has_slides):
            options["template_name"] = str(self._template.resolve())
        exporter = kind(log=UNHEARD, **options)
        stills: list[bytes] = []

        def prepare_with_styles(document: Document) -> dict[str, Any]:
            stills.extend(chart.svg for widget in document.widgets for chart in widget.charts)
            return {
                **prepare(document),
                "stylesheet": self._store("widgets.css", assets.stylesheet()),
            }

        exporter.prepare = prepare_with_styles
        resources = {"metadata": {"name": path.stem, "path": str(path.parent)}}
        html, made = exporter.from_notebook_node(notebook, resources)
        # These stand in for the live charts, and a lesson has the same ones as its slides.
        for svg in stills:
            stored = self._store("chart.svg", svg.decode())
            html = html.replace(f'src="{data_url(SVG, svg)}"', f'loading="lazy" src="{stored}"')
        self._files[file] = html
        return list(made["report_warnings"])

    def _widget_scripts(self, document: Document) -> list[str]:
        blueprints = document.blueprints
        return self._scripts(blueprints, "report.js") if blueprints else []

    def _scripts(self, blueprints: list[str], entry: str) -> list[str]:
        # A browser parses JSON faster than the same object written as code.
        adding = "(globalThis.epiwidgetsBlueprints ??= []).push(JSON.parse({}));"
        return [
            *(self._share("widget", adding.format(json.dumps(each))) for each in blueprints),
            self._share("vega", vega.bundle()),
            self._share("page", assets.script(entry)),
        ]

    def _share(self, kind: str, module: str) -> str:
        """A page opened from a disk may load no modules, so each becomes a plain script."""
        code = re.sub(r"^export ", "", module, flags=re.MULTILINE)
        return self._store(f"{kind}.js", f'(() => {{"use strict";\n{code}\n}})();\n')

    def _store(self, kind: str, content: str) -> str:
        """Once for all pages, and named by its content, so that no cache serves an old one."""
        name = f"{SHARED}/{digest(content.encode())[:12]}-{kind}"
        self._files[name] = content
        return name


def _slides_link(page: Page, title: str) -> str:
    return (
        f' <a class="epi-to-slides" href="{quote(page.slides)}" '
        f'aria-label="Slides: {escape(title)}">Slides</a>'
    )
