"""Set up a virtual environment in .venv, then open the lessons or run the tests.

python run.py lab [FOLDER]
python run.py test [pytest options]
"""

import hashlib
import os
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")


def install(extra: str) -> None:
    """Install once for each state of pyproject.toml, so that later runs need no network."""
    stamp = ENVIRONMENT / f"installed-{extra or 'base'}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text(encoding="ascii") == wanted:
        return
    print(f"Installing epiwidgets in {ENVIRONMENT}. This takes a few minutes, once.", flush=True)
    if not (PROGRAMS / ("pip.exe" if os.name == "nt" else "pip")).exists() or not PYTHON.exists():
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*pip, "--editable", f".[{extra}]" if extra else "."], cwd=ROOT):
        sys.exit("The installation failed; pip's reason is above. It needs the internet, once.")
    stamp.write_text(wanted, encoding="ascii")
    (ENVIRONMENT / "installed-base").write_text(wanted, encoding="ascii")


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this script is what an old Python runs first)
        sys.exit("epiwidgets needs Python 3.11 or later.")
    command, options = " ".join(sys.argv[1:2]), sys.argv[2:]
    if command not in ("lab", "test"):
        sys.exit(__doc__)
    install("test" if command == "test" else "")
    if command == "test":
        os.chdir(ROOT)
    # A file's tests share a server or a browser page, so they stay in one process.
    tests = ["pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile"]
    module = tests if command == "test" else ["epiwidgets", "lab"]
    os.environ["PATH"] = f"{PROGRAMS}{os.pathsep}{os.environ.get('PATH', '')}"
    with subprocess.Popen([str(PYTHON), "-m", *module, *options]) as child:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the child to handle.
        signal.signal(signal.SIGTERM, lambda *_: child.terminate())
        return child.wait()


if __name__ == "__main__":
    sys.exit(main())
