"""Altair charts that show themselves with no network.

Altair's default renderer loads Vega from a CDN. Turning on another renderer would change the
user's own charts too, so ours are of subclasses that differ only in how they are displayed.
"""

from functools import cache
from typing import Any, TypeVar

from epiwidgets.charts import alt
from epiwidgets.core.citations import METHODS_MIME_TYPE
from epiwidgets.core.printable import printable

_C = TypeVar("_C")


class _ShownAsSvg:
    """Every Altair method that returns a changed copy keeps this class."""

    def to_dict(self: Any, *args: Any, **options: Any) -> Any:
        """Showing and saving both start here."""
        return printable(super().to_dict(*args, **options))  # type: ignore[misc]

    def _repr_mimebundle_(self: Any, *args: Any, **options: Any) -> Any:
        if alt.renderers.active != "default":  # The user has said how charts are to be shown.
            return super()._repr_mimebundle_(*args, **options)  # type: ignore[misc]
        import vl_convert

        spec = self.to_dict()
        description = spec.get("description", "Chart")
        svg = vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])
        data = {"image/svg+xml": svg, "text/plain": description}
        meta = spec["usermeta"] if isinstance(spec.get("usermeta"), dict) else {}
        if METHODS_MIME_TYPE in meta:
            data[METHODS_MIME_TYPE] = meta[METHODS_MIME_TYPE]
        caption = {"title": meta["caption"]} if "caption" in meta else {}
        return data, {"image/svg+xml": {"alt": description, **caption}}

    def __add__(self: Any, other: Any) -> Any:
        return offline(super().__add__(other))  # type: ignore[misc]

    def __and__(self: Any, other: Any) -> Any:
        return offline(super().__and__(other))  # type: ignore[misc]

    def __or__(self: Any, other: Any) -> Any:
        return offline(super().__or__(other))  # type: ignore[misc]


_KINDS = [
    f"{kind}Chart" for kind in ("", "Layer", "Facet", "Repeat", "Concat", "HConcat", "VConcat")
]


@cache
def _subclass(name: str) -> type:
    """Made on first use, so that importing a chart's module does not import Altair."""
    return type(name, (_ShownAsSvg, getattr(alt, name)), {"__module__": __name__})


def __getattr__(name: str) -> type:
    """Where pickle looks for the subclasses."""
    if name not in _KINDS:
        raise AttributeError(name)
    return _subclass(name)


def offline(chart: _C) -> _C:
    """A copy of an Altair chart, which a notebook shows as an SVG drawn in Python."""
    copy: _C = chart.copy(deep=False)  # type: ignore[attr-defined]
    name = type(chart).__name__
    if name in _KINDS and type(chart) is getattr(alt, name):
        # Altair takes any ordinary assignment for a property of the chart.
        object.__setattr__(copy, "__class__", _subclass(name))
    return copy
