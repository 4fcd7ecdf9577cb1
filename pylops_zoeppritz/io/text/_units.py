"""The spellings of the units of well data, and their conversion to SI."""

import re
from collections.abc import Iterable

import numpy as np

from ..._support import FOOT, VELOCITY_UNITS, Array

LENGTH = {"m": 1.0, "ft": FOOT, "cm": 0.01, "0.1in": FOOT / 120}
TIME = {"s": 1.0, "ms": 1e-3}
ANGLE = {"deg": 1.0, "rad": 180 / np.pi, "gon": 0.9}
DENSITY = {"g/cm3": 1e3, "kg/m3": 1.0}
SLOWNESS = {"us/ft": 1e-6 / FOOT, "us/m": 1e-6, "s/m": 1.0, "s/km": 1e-3, "ms/m": 1e-3}
DIAMETER = {"in": FOOT / 12, "mm": 1e-3, "cm": 0.01, "ft": FOOT, "m": 1.0}
SONIC = SLOWNESS | VELOCITY_UNITS
_FACTORS = LENGTH | TIME | ANGLE | DENSITY | SONIC

_SPELLINGS = {
    "m": "meter meters metre metres mtr",
    "ft": "f feet foot",
    "in": 'inch inches ins "',
    "mm": "millimeter millimeters millimetre millimetres",
    "cm": "centimeter centimeters centimetre centimetres",
    "s": "sec secs second seconds",
    "ms": "msec msecs millisecond milliseconds",
    "us": "usec usecs microsec microsecond microseconds",
    "deg": "dega degree degrees °",
    "rad": "radian radians",
    "g": "gm gr gram grams",
    "cm3": "cc c3",
    "g/cm3": "gcc gcm3 gcm-3",
    "kg/m3": "k/m3 k/m kgm3 kgm-3",  # K/M is how the examples of the LAS standard write it.
    "us/ft": "uspf usft",
    "us/m": "uspm",
    "m/s": "mps",
    "ft/s": "fps",
}
_USUAL = {other: usual for usual, others in _SPELLINGS.items() for other in others.split()}
_SYMBOLS = str.maketrans({"\xb5": "u", "\u03bc": "u", "³": "3", "_": "/"})
# Units that we never convert. They show that a column is not the one that its name suggests.
_OTHERS = re.compile(
    r".*%|pct|percent|pp[mbg]v?|g?api|ohm.*|v/v.*|frac|dec|pu|mv|(?:deg|°)(?:[cf]|/.+)|k?hz|db"
    r"|psi[ag]?|bar|[kmg]pa|k?lb.*|cps|b/e|min|hr|hours?|hh:mm.*|(?:m|ft)/(?:h|hr|min)"
)


def standard_unit(text: str) -> str | None:
    """Return our spelling of a unit, or None if we do not know it."""
    if re.fullmatch(r"[(\[]?0?\.1 ?in(?:ch)?[)\]]?", text.strip().lower()):
        return "0.1in"
    return plain if (plain := _spelled(text)) in _FACTORS else None


def any_unit(text: str) -> str:
    """Return our spelling of a unit of any quantity, or an empty string if we do not know it."""
    plain = _spelled(text)
    return standard_unit(text) or (plain if plain in DIAMETER or _OTHERS.fullmatch(plain) else "")


def _spelled(text: str) -> str:
    plain = re.sub(r"[\s()\[\]^*.]", "", text.lower().translate(_SYMBOLS))
    plain = "/".join(_USUAL.get(part, part) for part in plain.split("/"))
    return _USUAL.get(plain, plain)


def unit_in_remarks(remarks: Iterable[str], among: dict[str, float]) -> str:
    """Return the one unit that lines such as "Unit in depth: m" give all depths, or all times."""
    if among not in (LENGTH, TIME):
        return ""
    what = "depths?" if among == LENGTH else "times?"
    pattern = re.compile(
        rf"(?:\bunits? (?:in|of) {what}\W+|^{what}[ _]units?\W+"
        rf"|^{what}(?: ?\([^()]*\))? (?:(?:is|are) )?(?:given )?in )([a-z]+)",
        re.IGNORECASE,
    )
    found = {standard_unit(match[1]) for text in remarks if (match := pattern.search(text))}
    units = [unit for unit in among if unit in found]
    return units[0] if len(units) == 1 else ""


def given_unit(name: str, value: object, choices: dict[str, float]) -> str:
    """Return our spelling of a unit that the caller passed."""
    unit = standard_unit(value) if isinstance(value, str) else None
    if unit is None or unit not in choices:
        raise ValueError(f"{name} is {value!r}. Choose from {', '.join(map(repr, choices))}.")
    return unit


def to_si(values: Array, unit: str) -> Array:
    """Convert to m, s, degrees, kg/m3 or m/s. A slowness becomes a velocity."""
    with np.errstate(divide="ignore", over="ignore"):
        scaled = values * _FACTORS[unit]
        return 1 / scaled if unit in SLOWNESS else scaled
