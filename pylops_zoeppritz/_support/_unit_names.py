"""The names of a model's units, for labels. No calculation depends on them."""

from typing import Any

import numpy as np


def unit_names(model: Any, given: tuple[str, str] | None) -> tuple[str, str]:
    """Return the units of velocity and density: as given, or told from their sizes."""
    if given is not None:
        if isinstance(given, str) or len(given) != 2:
            raise ValueError(f"units is {given!r}. Give two names, such as ('m/s', 'kg/m3').")
        return str(given[0]), str(given[1])
    vp, rho = np.nanmedian(model[:, 0]), np.nanmedian(model[:, 2])
    return "km/s" if vp < 30 else "m/s" if vp < 7000 else "ft/s", "g/cm³" if rho < 30 else "kg/m³"
