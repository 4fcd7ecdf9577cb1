"""Optional dependencies."""

import importlib
from typing import Any


def require(module: str, extra: str) -> Any:
    """Import an optional module, or say which extra provides it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(
            f"This needs {package}, from the {extra!r} extra of pylops-zoeppritz. "
            f"Run pip install '.[{extra}]' in its folder, or pip install {package}."
        ) from error
