"""The program that `drawing` runs. For each line of JSON it answers with an SVG, or with null."""

import json
import os
import sys
from typing import Any

import vl_convert


def _svg(spec: dict[str, Any]) -> str | None:
    is_vega = "/vega/" in str(spec.get("$schema"))
    draw = vl_convert.vega_to_svg if is_vega else vl_convert.vegalite_to_svg
    try:
        return draw(spec, allowed_base_urls=[])
    except ValueError:
        return None


if __name__ == "__main__":
    for line in sys.stdin:
        # Vega's own log may come on the same stream, so each answer starts a line with a mark.
        print(f"\n={json.dumps(_svg(json.loads(line)))}", flush=True)
    os._exit(0)  # The export waits for this, and need not wait for Vega to be taken down.
