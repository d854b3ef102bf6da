"""What the other process runs. It answers each line of JSON with another, or with null."""

import json
import signal
import sys
from typing import Any

import vl_convert


def _answer(wanted: str, source: Any) -> str | None:
    if source is None:
        return None
    try:
        if wanted == "bundle":
            return vl_convert.javascript_bundle(source)
        if wanted == "vega":
            return json.dumps(vl_convert.vegalite_to_vega(source))
        is_vega = "/vega/" in str(source.get("$schema"))
        draw = vl_convert.vega_to_svg if is_vega else vl_convert.vegalite_to_svg
        return draw(source, allowed_base_urls=[])
    except ValueError:
        return None


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Interrupting a kernel reaches this too.
    for line in sys.stdin:
        # Vega's own log may come on the same stream, so each answer starts a line with a mark.
        print(f"\n={json.dumps(_answer(*json.loads(line)))}", flush=True)
