"""Run these from the top folder, as in ``python -m benchmarks.speed``."""

import sys
from pathlib import Path

# The benchmarks share the tests' problems, which import each other by their bare names.
sys.path.append(str(Path(__file__).parent.parent / "tests"))
