"""What can be drawn of a model: its properties, their labels and their scales."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._support import PARAMETERS, Array, real_array, require, unit_names, warn
from ._axes import literal

IMPEDANCE_AND_RATIO = ("p_impedance", "vp_vs")
# Beyond this vp / vs a sample is water, mud or a blend with them, and sets no scale.
_SOFTEST_ROCK = 10.0


@dataclass(frozen=True)
class Property:
    """A quantity that a figure shows."""

    name: str
    function: Any  # Of vp, vs and rho.
    unit: str = ""
    colours: str = "viridis"
    key: str = ""  # Empty for a user's own.
    power: int = 0  # The ticks count in this power of ten.
    channel: int | None = None  # For a facies: where its probability is, after vp, vs and rho.

    def __call__(self, model: Array) -> Array:
        """Return ``(nt0, ...)``, with NaN where the property has no finite value."""
        if self.channel is not None:  # A log has none.
            return model[:, self.channel] if model.shape[1] > 3 else np.nan * model[:, 0]
        with np.errstate(divide="ignore", invalid="ignore"):
            values = self.function(*np.array(np.moveaxis(model[:, :3], 1, 0), np.float64))
        values = real_array(f"properties[{self.name!r}]", values)
        if values.shape != model[:, 0].shape:
            raise ValueError(
                f"properties[{self.name!r}] returned shape {values.shape}. "
                f"Return a value for each sample of vp, vs and rho: {model[:, 0].shape}."
            )
        return np.where(np.isfinite(values), values, np.nan)

    def in_rock(self, models: Iterable[Array]) -> Array:
        """Return the values that may set a scale: those of rock, if there is any."""
        models = list(models)
        values = np.concatenate([self(model).ravel() for model in models])
        soft = np.concatenate([is_soft(model).ravel() for model in models])
        known = ~np.isnan(values)
        return values[known & ~soft] if (known & ~soft).any() else values[known]

    def label(self, axis: Any) -> None:
        """Name an axis, or that of a colour bar."""
        unit = self.unit
        if self.power:
            superscripts = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
            unit = f"10{str(self.power).translate(superscripts)} {unit}"
            axis.set_major_formatter(lambda value, _: f"{value / 10**self.power:g}")
        axis.set_label_text(literal(f"{self.name} ({unit})" if unit else self.name))


def is_soft(model: Array) -> Any:
    """Tell which samples are fluid or nearly so, by their Vp/Vs."""
    return model[:, 0] > _SOFTEST_ROCK * model[:, 1]


def _poisson(vp: Array, vs: Array, _: Array) -> Array:
    return (vp**2 / 2 - vs**2) / (vp**2 - vs**2)


_IMPEDANCE, _MODULUS = "{0} · {1}", "({0} · {1})²"  # In the units of velocity and density.
_KNOWN = {
    "p_impedance": Property("Ip", lambda vp, _, rho: vp * rho, _IMPEDANCE),
    "s_impedance": Property("Is", lambda _, vs, rho: vs * rho, _IMPEDANCE),
    "vp_vs": Property("Vp/Vs", lambda vp, vs, _: vp / vs, colours="plasma"),
    "vp": Property("Vp", lambda *model: model[0], "{0}"),
    "vs": Property("Vs", lambda *model: model[1], "{0}"),
    "rho": Property("Density", lambda *model: model[2], "{1}"),
    "poisson": Property("Poisson's ratio", _poisson, colours="plasma"),
    "lambda_rho": Property("λρ", lambda vp, vs, rho: (vp**2 - 2 * vs**2) * rho**2, _MODULUS),
    "mu_rho": Property("μρ", lambda _, vs, rho: (vs * rho) ** 2, _MODULUS),
}
_SPELLINGS = {
    "p_impedance": "ip|zp|ai|(p|pwave|acoustic)?impedance",
    "s_impedance": "is|zs|si|(s|swave|shear)impedance",
    "vp_vs": "vpvs(ratio)?",
    "vp": "vp|p(wave)?velocity",
    "vs": "vs|s(wave)?velocity",
    "rho": "rhob?|density|\u03c1",
    "poisson": "pr|poissons?(ratio)?",
    "lambda_rho": "lambdarho|lr|λρ",
    "mu_rho": "murho|mr|μρ",
}


def named_property(name: Any, argument: str = "properties") -> Property:
    letters = re.sub(r"[\W_]", "", name.casefold()) if isinstance(name, str) else ""
    for key, spellings in _SPELLINGS.items():
        if re.fullmatch(spellings, letters):
            return replace(_KNOWN[key], key=key)
    raise ValueError(
        f"{argument} has {name!r}. Choose from {', '.join(map(repr, _KNOWN))}, or give your own "
        "as {'label': lambda vp, vs, rho: ...}. Sections and maps also take a facies of the result."
    )


def listed(properties: Any) -> list[Any]:
    """Return one property, or several, as a list."""
    several = np.iterable(properties) and not isinstance(properties, str | Mapping)
    return list(properties) if several else [properties]


def chosen(
    properties: Any, models: Mapping[str, Array], units: Any, facies: Sequence[str] = ()
) -> list[Property]:
    """Return the properties that a user asks for, in the units of the models."""
    found = []
    for item in listed(properties):
        if item in facies:
            channel = 3 + facies.index(item)
            found.append(Property(f"Probability of {item}", None, "", "magma_r", channel=channel))
        elif isinstance(item, Mapping):
            for label, own in item.items():
                base = Property("", own) if callable(own) else named_property(own)
                found.append(replace(base, name=str(label)))
        else:
            found.append(named_property(item))
    if not found:
        raise ValueError("properties is empty. Name one or more, such as ['Ip', 'Vp/Vs'].")
    typical = _typical(models)
    names = unit_names(typical, units)
    for k, item in enumerate(found):
        size = np.nan_to_num(np.abs(item(typical))).item() if item.unit else 0
        power = 3 * int(np.log10(3 * size) // 3) if size > 3e5 else 0
        found[k] = replace(item, unit=item.unit.format(*names), power=power)
    return found


def _typical(models: Mapping[str, Array]) -> Array:
    """Return one sample of a usual size, and warn if the models do not share their units."""
    sizes = np.full((len(models), 3), np.nan)
    for row, model in zip(sizes, models.values(), strict=True):
        for k, values in enumerate(np.moveaxis(model[:, :3], 1, 0)):
            row[k] = np.median(values[values > 0]) if (values > 0).any() else np.nan
    low, high = np.fmin.reduce(sizes), np.fmax.reduce(sizes)
    if (apart := high > 100 * low).any():
        k = int(apart.argmax())
        small, large = (list(models)[pick(sizes[:, k])] for pick in (np.nanargmin, np.nanargmax))
        warn(
            f"{PARAMETERS[k]} is about {low[k]:.4g} in {small}, and {high[k]:.4g} in {large}. "
            "Give them in one set of units."
        )
    return np.asarray(high[None])


def limits(values: Array, tail: float = 0.2) -> tuple[float, float]:
    """Return a range that leaves out ``tail`` per cent at each end, and is never empty."""
    low, high = np.percentile(values, [tail, 100 - tail]) if values.size else (0.0, 1.0)
    margin = 0.01 * (abs(high) or 1) if high - low <= 1e-9 * abs(high) else 0.0
    return float(low - margin), float(high + margin)


def colour_scale(quantity: Property, values: Array, logs: Iterable[Array] = ()) -> dict[str, Any]:
    """Return one scale for all images of a property. It spans the bulk of each log too."""
    logged = [quantity.in_rock([log]) for log in logs]
    ends = [limits(values), *(limits(log, 5) for log in logged if log.size)]
    ends = ends if quantity.channel is None else [(0.0, 1.0)]
    norm = require("matplotlib.colors", "plot").Normalize(np.min(ends), np.max(ends))
    return {"norm": norm, "cmap": quantity.colours}


def colour_bar(picture: Any, axes: Any, quantity: Property) -> None:
    extend = "both" if quantity.channel is None else "neither"
    bar = picture.axes.figure.colorbar(picture, ax=axes, extend=extend, pad=0.02)
    quantity.label(bar.ax.yaxis)
