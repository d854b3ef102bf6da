import os
from pathlib import Path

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
