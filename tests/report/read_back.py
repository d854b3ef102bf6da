"""Export a notebook, and read each format back as its reader would see it."""

import base64
import io
import re
import zipfile
from functools import cached_property
from xml.etree import ElementTree

import docx
import nbformat
import pypdf
import pytest
from bs4 import BeautifulSoup
from PIL import Image
from support import pdf_text, shown

from epiwidgets.report import exporters

EXPORTERS = {
    "html": exporters.EpiHTMLExporter,
    "pdf": exporters.EpiPDFExporter,
    "docx": exporters.EpiDocxExporter,
    "slides": exporters.EpiSlidesExporter,
}
every_format = pytest.mark.parametrize("to", EXPORTERS)
#: Slides are made of the same blocks as the HTML report.
every_layout = pytest.mark.parametrize("to", ["html", "pdf", "docx"])
_BREAKS = [
    "p",
    "div",
    "li",
    "td",
    "th",
    "br",
    "h1",
    "h2",
    "h3",
    "h4",
    "figcaption",
    "summary",
    "pre",
]


class Report:
    def __init__(self, to, notebook, folder=".", **options):
        self.to = to
        self.content, resources = EXPORTERS[to](**options).from_notebook_node(
            notebook, {"metadata": {"path": str(folder), "name": "file name"}}
        )
        self.warnings = resources["report_warnings"]

    @cached_property
    def page(self):
        start, end = self.content.index("<main"), self.content.index("</main>")
        return BeautifulSoup(self.content[start:end], "html.parser")

    @cached_property
    def pdf(self):
        return pypdf.PdfReader(io.BytesIO(self.content))

    @cached_property
    def word(self):
        return docx.Document(io.BytesIO(self.content))

    @cached_property
    def text(self):
        if self.to == "pdf":
            return pdf_text(self.content)
        return " ".join(("".join(self._word_text()) if self.to == "docx" else self._seen()).split())

    @cached_property
    def body_bytes(self):
        """All that the file holds of the notebook, unpacked, whether or not a reader sees it."""
        if self.to == "pdf":
            return self.content + self.text.encode()
        if self.to == "docx":
            archive = zipfile.ZipFile(io.BytesIO(self.content))
            names = (name for name in archive.namelist() if "styles" not in name)
            return b"".join(archive.read(name) for name in names if "numbering" not in name)
        page = self.content[self.content.index("<body") :]
        pictures = map(base64.b64decode, re.findall(r"base64,([\w+/=]+)", page))
        return page.encode() + b"".join(pictures)

    def _seen(self):
        page = BeautifulSoup(str(self.page), "html.parser")
        for source in page.find_all("annotation"):
            source.decompose()
        for tag in page.find_all(_BREAKS):
            tag.insert_before(" ")
            tag.insert_after(" ")
        return page.get_text()

    def _word_text(self):
        archive = zipfile.ZipFile(io.BytesIO(self.content))
        for name in ("word/document.xml", "word/footnotes.xml"):
            for element in ElementTree.fromstring(archive.read(name)).iter():
                kind = element.tag.partition("}")[2]
                yield (element.text or "") if kind == "t" else " " * (kind in ("p", "br", "tab"))

    @property
    def picture_count(self):
        """In a PDF, only the bitmaps."""
        if self.to == "pdf":
            return sum(len(page.images) for page in self.pdf.pages)
        return len(self.word.inline_shapes if self.to == "docx" else self.page.find_all("img"))

    def lacks(self, *phrases):
        """Those that are not in the text. A PDF's reader guesses at spaces, so they are ignored."""
        text = "".join(self.text.split())
        return [words for words in phrases if "".join(words.split()) not in text]


def displayed(value, source="secret_code()", **metadata):
    """A code cell that has been run, with what IPython would save for this value."""
    from IPython.core.formatters import DisplayFormatter

    if isinstance(value, dict) or hasattr(value, "_ipython_display_"):
        cell = shown(value)
    else:
        cell = shown(DisplayFormatter().format(value)[0])
    cell.source = source
    cell.metadata.update(metadata)
    return cell


def printed(*texts):
    outputs = [nbformat.v4.new_output("stream", text=text) for text in texts]
    return nbformat.v4.new_code_cell("print()", execution_count=1, outputs=outputs)


def picture(color="red", size=(40, 30), kind="PNG"):
    file = io.BytesIO()
    Image.new("RGB", size, color).save(file, kind)
    return file.getvalue()


def plotted(**options):
    """The data of an output that holds a bitmap."""
    return {"image/png": base64.b64encode(picture(**options)).decode(), "text/plain": "<Figure>"}
