import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Kernels and commands that the tests start inherit this, so none touches the user's own cache.
os.environ["EPIWIDGETS_CACHE_DIR"] = str(Path(__file__).parent.parent / ".pytest_cache")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def executed(tmp_path_factory):
    """Gives a notebook of the course with its outputs. All tests and workers share one run."""
    import nbformat

    from epiwidgets.files import write_atomically
    from epiwidgets.report.command import run_notebook
    from epiwidgets.report.notebook.file import read_notebook

    own = tmp_path_factory.getbasetemp()
    folder = own.parent if "PYTEST_XDIST_WORKER" in os.environ else own

    def get(path):
        if not (folder / path.name).exists():
            notebook = read_notebook(path)
            run_notebook(notebook, path.parent, timeout=600)
            write_atomically(folder / path.name, nbformat.writes(notebook).encode())
        return read_notebook(folder / path.name)

    return get
