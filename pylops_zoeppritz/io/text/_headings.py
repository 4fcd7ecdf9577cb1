"""What a heading says of its column: a name, a unit and qualifiers."""

import re
from collections.abc import Collection
from typing import NamedTuple

from ._datum import RIG, depth_kind_in, in_capitals, without_datum
from ._units import any_unit, standard_unit

# In order of merit: maps are drawn to grid north, and a compass may be tens of degrees off.
NORTHS = {"grid": "GRID|GN", "true": "TRUE|TN", "": "", "magnetic": "MAG(?:N|NETIC)?|MN"}
_ANY_NORTH = "|".join(filter(None, NORTHS.values()))
_BESIDE_AZIMUTH = rf"(?:{_ANY_NORTH}|NORTH|REF|TO|ANGLE|(?:BORE)?HOLE|WELL|CORRECTED|FINAL)*"
_AZIMUTH = re.compile(rf"({_BESIDE_AZIMUTH})H?AZ(?:IM?U?T?H?|M)?({_BESIDE_AZIMUTH})[GTM]?")
_WAY = r"(TWT|(?:TWO|2) ?WAY)|OWT|(?:ONE|1) ?WAY"
# These words leave a column the quantity that the rest of its name says.
_QUALIFIERS = re.compile(rf"\b(?:{_WAY}|{RIG}|BELOW|FROM|IN)\b")


class Heading(NamedTuple):
    """``name`` is a `key`, and ``stem`` also lacks qualifiers. ``words`` is all that is said."""

    name: str
    stem: str
    unit: str
    words: str

    @property
    def known_unit(self) -> str:
        """Our spelling of the unit, without a datum or a north beside it, or an empty string."""
        plain = re.sub(rf"(?i){_ANY_NORTH}|north|(?<=°)[GTM]$|(?<=deg) ?[GTM]$", "", self.unit)
        return any_unit(self.unit) or any_unit(without_datum(self.unit)) or any_unit(plain)

    def may_be_in(self, units: Collection[str]) -> bool:
        """Return False if the unit shows the column to be some other quantity."""
        return not self.known_unit or self.known_unit in units

    @property
    def depth_kind(self) -> str | None:
        return depth_kind_in(self.words)

    @property
    def two_way(self) -> bool | None:
        match = re.search(rf"(?<![A-Z])(?:{_WAY})", self.words)
        return bool(match[1]) if match else None

    @property
    def north(self) -> str | None:
        """One of `NORTHS` for the azimuth of a hole, and None for any other column."""
        if not (match := _AZIMUTH.fullmatch(self.name)):
            return None
        named = re.findall(_ANY_NORTH, " ".join(match.groups()))
        letters = re.findall(r"(?:\bAZ\w* |\bDEG ?)([GTM])\b", self.words)  # As in "Azi (°T)".
        noted = re.findall(rf"\b(?:{_ANY_NORTH})\b", self.words)
        said = named or [f"{letter}N" for letter in letters] or noted
        for north, pattern in NORTHS.items():
            if any(re.fullmatch(pattern, word) for word in said):
                return north
        return ""


def key(name: str) -> str:
    """Return a name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", name).upper()


def parse_heading(text: str, unit: str = "", note: str = "") -> Heading:
    """Parse a heading, with the unit and the note that the file may give elsewhere."""
    pieces = re.findall(r"[^\s_,;()\[\]{}]+", text[:200])
    # A unit may stand anywhere after the first word, in up to two pieces, as in DT_us_ft.
    for start, stop in ((i, i + n) for i in range(1, len(pieces)) for n in (2, 1)):
        own = "/".join(pieces[start:stop])
        found = standard_unit(own) if stop > start + 1 else any_unit(own)
        if stop > len(pieces) or not found:
            continue
        link = own.lower() == "in" and any(map(any_unit, pieces[stop:]))  # "Depth in m"
        shear = own.lower() == "s" and key(pieces[0]) in ("DT", "V", "VEL")
        bracketed = re.search(rf"[(\[] *{re.escape(own)}", text)
        word = found in ("min", "hr", "bar", "db") and not bracketed  # GR_MIN is a minimum.
        if not (link or shear or word) and (not unit or any_unit(unit) == found):
            unit, pieces = unit or own, pieces[:start] + pieces[stop:]
            break
    name = in_capitals(" ".join(pieces))
    stem = key(_QUALIFIERS.sub("", name))
    return Heading(key(name.removesuffix(" IN")), stem, unit, in_capitals(f"{text} {unit} {note}"))


def is_unit(text: str) -> bool:
    """Tell whether a text is a unit that we convert, with or without a datum beside it."""
    return bool(standard_unit(text) or standard_unit(without_datum(text)))


def split_heading(heading: str) -> tuple[str, str]:
    """Return the label of a column, less a unit that ends it, as in ``DT (us/ft)`` or ``MD_m``."""
    if match := re.fullmatch(r"([^(\[]+)[(\[]([^()\[\]]*)[)\]]\W*", heading):
        name, inside = match[1].strip(), match[2].strip()
        # Other words in brackets, as in "Depth (TVD)", are part of the name.
        return (name, inside) if is_unit(inside) or "/" in inside else (heading, "")
    for gap in re.finditer(r"[ _.,/]+", heading[:80]):
        name, unit = heading[: gap.start()], heading[gap.end() :]
        # The S of DT_S means shear.
        shear = unit.lower() == "s" and name.upper() in ("DT", "V", "VEL")
        if name and standard_unit(unit) and not shear:
            return name, unit
    return heading, ""
