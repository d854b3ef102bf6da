"""The picture that a page draws of a widget, made safe and small enough to save in a notebook."""

import base64
import io
import math
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from PIL import Image

#: In base64 this is 52 KB, which leaves room for the words within 60 KB.
_MOST_BYTES = 39_000
_MOST_PIXELS = 30_000_000
#: A page draws two pixels for each of its own, to be sharp on any screen.
_PAGE_SCALE = 2
_FILLS, _EDGES = 16, 48
#: Pillow cannot tell colors apart that are nearer than this, and might turn white to gray.
_SAME_COLOR = 11
_SHRINK = 0.8


def picture_attributes(png: bytes) -> str:
    """The `src` and `width` of an image, or nothing if this is not a PNG of a sensible size.

    Only the pixels are kept, so nothing else that a page sends can reach the notebook.
    """
    from PIL import Image, PngImagePlugin

    try:
        sent = PngImagePlugin.PngImageFile(io.BytesIO(png))
        if sent.width * sent.height > _MOST_PIXELS:
            return ""
        whole = Image.frombytes("RGB", sent.size, sent.convert("RGB").tobytes())
    except (OSError, SyntaxError, ValueError):  # Pillow raises SyntaxError for another format.
        return ""
    image, palette = whole, _palette(whole)
    while True:
        file = io.BytesIO()
        image.quantize(palette=palette, dither=Image.Dither.NONE).save(file, "PNG")
        if file.tell() <= _MOST_BYTES:
            source = f"data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}"
            return f'src="{source}" width="{whole.width // _PAGE_SCALE}"'
        size = max(int(image.width * _SHRINK), 1), max(int(image.height * _SHRINK), 1)
        image = whole.resize(size, Image.Resampling.BOX)


def _palette(image: "Image.Image") -> "Image.Image":
    """The commonest colors exactly, or a pale fill would merge with the paper; then the rest."""
    from PIL import Image

    counted: list[Any] = image.getcolors(1 << 16) or []
    fills = [color for _, color in sorted(counted, reverse=True)[:_FILLS]]
    edges = image.quantize(_EDGES, Image.Quantize.FASTOCTREE).getpalette() or []
    colors: list[tuple[int, ...]] = []
    for color in [*fills, *zip(edges[::3], edges[1::3], edges[2::3], strict=True)]:
        if all(math.dist(color, other) > _SAME_COLOR for other in colors):
            colors.append(color)
    palette = Image.new("P", (1, 1))
    palette.putpalette([level for color in colors for level in color])
    return palette
