import os
from pathlib import Path

import hypothesis
import matplotlib
import pytest

# The oracles are small, and JAX would take longer to optimise them than to run them.
os.environ.setdefault("JAX_DISABLE_MOST_OPTIMIZATIONS", "1")
os.environ.setdefault("XLA_FLAGS", "--xla_cpu_multi_thread_eigen=false")
matplotlib.use("Agg")
hypothesis.settings.register_profile(
    "quick", derandomize=True, deadline=None, max_examples=40, database=None
)
hypothesis.settings.load_profile("quick")


@pytest.fixture(scope="session")
def public():
    """The folder of public data."""
    folder = os.environ.get("PYLOPS_ZOEPPRITZ_DATA")
    if not folder:
        pytest.skip("PYLOPS_ZOEPPRITZ_DATA is not set")
    return Path(folder)
