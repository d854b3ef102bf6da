"""The program that `drawing` runs. It answers each line of JSON with SVG, Vega or null."""

import json
import os
import sys
from typing import Any

import vl_convert


def _answer(wanted: str, spec: dict[str, Any]) -> str | None:
    is_vega = "/vega/" in str(spec.get("$schema"))
    draw = vl_convert.vega_to_svg if is_vega else vl_convert.vegalite_to_svg
    try:
        if wanted == "vega":
            return json.dumps(vl_convert.vegalite_to_vega(spec))
        return draw(spec, allowed_base_urls=[])
    except ValueError:
        return None


if __name__ == "__main__":
    for line in sys.stdin:
        # Vega's own log may come on the same stream, so each answer starts a line with a mark.
        print(f"\n={json.dumps(_answer(*json.loads(line)))}", flush=True)
    os._exit(0)  # The export waits for this, and need not wait for Vega to be taken down.
