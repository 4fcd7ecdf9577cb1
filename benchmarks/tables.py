"""What the accuracy scripts share: the folder of public data, and the printing of rows."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

if not os.environ.get("PYLOPS_ZOEPPRITZ_DATA"):
    raise SystemExit("Set PYLOPS_ZOEPPRITZ_DATA to the folder of public data: see accuracy.rst.")
PUBLIC = Path(os.environ["PYLOPS_ZOEPPRITZ_DATA"])


def table(title: str, rows: Mapping[str, Any], digits: int = 2, summary: Any = np.mean) -> None:
    """Print each row: its values, or the ``summary`` of a list of them, one for each case."""
    print(f"\n{title}")
    for label, cases in rows.items():
        values = summary(np.atleast_2d(cases), axis=0)
        print(f"  {label:44}" + "".join(f"{value:9.{digits}f}" for value in values), flush=True)
