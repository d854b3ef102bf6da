"""Find, check and embed a notebook's images."""

import base64
import io
import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree import ElementTree

from bs4 import Tag

SVG = "image/svg+xml"
NO_ALT = "Figure"
POINTS_PER_PIXEL = 0.75
_PIXELS_PER_UNIT = {"": 1, "px": 1, "pt": 96 / 72, "in": 96, "cm": 96 / 2.54, "mm": 96 / 25.4}
_SVG_START = re.compile(rb"(\xef\xbb\xbf)?\s*<")
_OF_NO_SIZE = re.compile(r"""(?<![\w-])(?:width|height)\s*[=:]\s*["']?0[a-z%]*(?![\w.])""")
_STYLING = re.compile(r"""\s(?:(?:id|class|style)\s*=\s*(?:"[^"]*"|'[^']*')|hidden\b)""")
_UNSEEN = re.compile(
    r";\s*(display:\s*none|visibility:\s*hidden|(opacity|font-size):\s*0(\.0+)?(px)?\s*(;|$))"
)
# Pillow reads other formats too, some by running another program.
_READ, _IN_EVERY_FORMAT = ("PNG", "JPEG", "GIF", "WEBP", "BMP", "TIFF"), ("PNG", "JPEG", "GIF")


class Picture(NamedTuple):
    mime_type: str
    content: bytes
    width: float  # in pixels
    height: float

    @property
    def url(self) -> str:
        return data_url(self.mime_type, self.content)


def data_url(mime_type: str, content: bytes) -> str:
    return f"data:{mime_type};base64,{base64.b64encode(content).decode()}"


def from_data_url(url: str) -> tuple[str, bytes]:
    """The type and the content."""
    header, _, body = url.removeprefix("data:").partition(",")
    content = base64.b64decode(body) if header.endswith("base64") else unquote(body).encode()
    return header.partition(";")[0], content


def drawings_as_images(html: str) -> str:
    """A drawing in an ``img`` can neither run a script nor style the page."""

    def image(svg: re.Match[str]) -> str:
        if _OF_NO_SIZE.search(svg[1]):  # It only holds symbols for other drawings.
            return ""
        return f'<img src="{data_url(SVG, svg[0].encode())}"{"".join(_STYLING.findall(svg[1]))}>'

    return re.sub(r"<svg\b([^>]*)>.*?</svg>", image, html, flags=re.DOTALL)


def find_picture(
    source: str, folder: Path, attachments: Mapping[str, Mapping[str, str]]
) -> Picture | None:
    """The image at an address; None if it is remote, missing, damaged or no image at all."""
    try:
        content = _content(source, folder, attachments)
        return _drawing(content) if _SVG_START.match(content) else _bitmap(content)
    except (OSError, ValueError, SyntaxError):
        return None


def _content(source: str, folder: Path, attachments: Mapping[str, Mapping[str, str]]) -> bytes:
    if source.startswith("data:"):
        return from_data_url(source)[1]
    if source.startswith("attachment:"):
        name = source.removeprefix("attachment:")
        body = next(
            iter((attachments.get(name) or attachments.get(unquote(name), {})).values()), ""
        )
        return body.encode() if "<svg" in body else base64.b64decode(body)
    # A leading pair of slashes names another machine, also as a Windows path.
    if re.match(r"https?:|[/\\]{2}", unquote(source), re.IGNORECASE):
        return b""
    path = folder / unquote(source)
    return path.read_bytes() if path.is_file() else b""


def _bitmap(content: bytes) -> Picture | None:
    from PIL import Image

    try:
        image = Image.open(io.BytesIO(content), formats=_READ)
    except Image.DecompressionBombError:
        return None
    image.load()
    if image.format in _IN_EVERY_FORMAT:
        return Picture(Image.MIME[image.format], content, *image.size)
    converted = io.BytesIO()
    image.convert("RGBA").save(converted, "PNG")
    return Picture("image/png", converted.getvalue(), *image.size)


def _drawing(content: bytes) -> Picture | None:
    root = ElementTree.fromstring(content)
    if root.tag == "svg":  # Within HTML, a drawing needs no namespace.
        declared = b'<svg xmlns="http://www.w3.org/2000/svg"'
        content = content.replace(b"<svg", declared, 1)
        root = ElementTree.fromstring(content)
    elif root.tag != "{http://www.w3.org/2000/svg}svg":
        return None
    links = (
        address
        for element in root.iter()
        if element.tag.lower().endswith("image")
        for name, address in element.items()
        if name.endswith("href")
    )
    if any(not address.startswith(("data:", "#")) for address in links):
        return None
    if _drop_unseen_text(root):
        content = ElementTree.tostring(root)
    box = [float(number) for number in root.get("viewBox", "").replace(",", " ").split()]
    box_width, box_height = box[2:] if len(box) == 4 else (300, 150)
    if box_width <= 0 or box_height <= 0:
        return None
    width = _pixels(root.get("width", "")) or box_width
    height = _pixels(root.get("height", "")) or width * box_height / box_width
    return Picture(SVG, content, width, height)


def _drop_unseen_text(element: ElementTree.Element) -> bool:
    """Whether there was any."""
    own = ";".join(f"{name}:{value}" for name, value in element.items() if name != "aria-label")
    if not _UNSEEN.search(f";{own.replace('style:', '')}"):
        return sum(map(_drop_unseen_text, element)) > 0
    texts = [part for part in element.iter() if re.search("text$|tspan$|title$", part.tag)]
    had_text = any((part.text or "").strip() for part in texts)
    for part in texts:
        part.text = None
        part.attrib.pop("aria-label", None)
    return had_text


def _pixels(length: str, of_percent: float = 0) -> float:
    """Zero for a length that cannot be read."""
    match = re.fullmatch(r"\s*(\d*\.?\d+)\s*([a-z%]*)\s*", length)
    units = {**_PIXELS_PER_UNIT, "%": of_percent / 100}
    return float(match[1]) * units.get(match[2], 0) if match else 0


def embed(image: Tag, picture: Picture) -> None:
    """Put a picture in an ``img``, and give that both its sizes in pixels."""
    shape = picture.width / picture.height
    text_width = 760
    width = (
        _pixels(str(image.get("width", "")), of_percent=text_width)
        or _pixels(str(image.get("height", ""))) * shape
        or picture.width
    )
    image["src"] = picture.url
    image["width"], image["height"] = (str(max(1, round(n))) for n in (width, width / shape))
    image["alt"] = image.get("alt") or NO_ALT


def printed_width(image: Tag, room: tuple[float, float]) -> float:
    """In points, the width of an embedded image that must fit within a width and a height."""
    width, height = (int(str(image[side])) * POINTS_PER_PIXEL for side in ("width", "height"))
    return width * min(1, room[0] / width, room[1] / height)
