"""Run every benchmark in turn. Each prints Markdown tables of ratios to a peer in the same run."""

import subprocess
import sys
from pathlib import Path

SCRIPTS = ["calculators.py", "tabulation.py", "reports.py", "first_widget.py", "slider_latency.py"]


def main() -> int:
    failures = 0
    for name in SCRIPTS:
        print(f"\n## {name}\n", flush=True)
        failures += bool(subprocess.call([sys.executable, Path(__file__).with_name(name)]))
    return failures


if __name__ == "__main__":
    sys.exit(main())
