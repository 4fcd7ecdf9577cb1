"""What a file says, in words, about the level from which a depth is measured."""

import re
from collections.abc import Iterable

_SEA = (
    r"[AB]?M ?S ?L|(?:MEAN )?SEA ?LEVEL|SUB ?SEA|SS(?:TVD)?|[AB]?SL|AHD"
    r"|SRD|SEISMIC (?:REF\w* )?DATUM"
)
_GROUND = r"B?GL|GROUND(?: LEVEL)?|SEA ?(?:BED|FLOOR)|MUD ?LINE|BML"
RIG = (
    r"[BR]?KB|B?RT|[BR]?DF|RF|KELLY(?: BUSHING)?|ROTARY(?: TABLE)?"
    r"|(?:RIG|DRILL|DERRICK) ?FLOOR|WELL DATUM"
)
# A datum may touch a unit or a kind of depth, as in mMSL and TVDKB. LAT alone is a latitude.
_DATUM = re.compile(
    rf"\b(?:M|FT)?(?:TVD|MD)?(?:(?P<sea>{_SEA}|(?<=[A-Z] )LAT$|(?<=[MTD])LAT)"
    rf"|(?P<ground>{_GROUND})|(?P<rig>{RIG}))\b"
)
_QUALIFIER = re.compile(
    rf"(?:TVD|MD)?(?:{_SEA}|LAT|{_GROUND}|{RIG})\b|(?:TVD|MD|BELOW|FROM|REF|REL|TO)\b"
)
_KIND = re.compile(
    r"\b(?:M|FT)?(?:(?P<md>MD(?:R?KB|RT)?\b|MEASURED DEPTH|ALONG HOLE)"
    r"|(?P<tvd>(?:SS)?TVD|VERTICAL DEPTH|TRUE VERTICAL))"
)
_DEPTH = re.compile(r"\b(?:DEPTHS?|DEPT|MD|TVD|Z)\b")
# These tell of a height, of one particular depth, or of the datum of times or of the map.
_OTHER_SUBJECT = re.compile(
    r"\b(?:ELEV\w*|HEIGHT|ABOVE|WATER|TOTAL|TD|PERMANENT|GEODETIC|VELOCITY|CASING|SOURCE|GUN)\b"
)
_TIME = re.compile(r"\b(?:TIMES?|TWTT?|OWTT?|SRD|SEISMIC)\b")


def in_capitals(text: str) -> str:
    """Return the words of a text in capitals, one space apart."""
    return " ".join(re.findall(r"[^\W_]+", text.upper()))


def without_datum(unit: str) -> str:
    """Return a unit such as ``m TVDSS`` or ``ftKB`` without its datum."""
    words = in_capitals(unit)
    rest = _QUALIFIER.sub("", words).strip()
    return unit if rest == words else rest


def datum_in(text: str) -> str | None:
    """Return the first datum that a text names: ``"sea"``, ``"ground"`` or ``"rig"``."""
    match = _DATUM.search(in_capitals(text))
    return match.lastgroup if match else None


def depth_kind_in(text: str) -> str | None:
    """Return the first kind of depth that a text names: ``"md"`` or ``"tvd"``."""
    match = _KIND.search(in_capitals(text))
    return match.lastgroup if match else None


def remark_on_datum(
    remarks: Iterable[str], name: str, others: Iterable[str], *, vertical: bool
) -> tuple[str, str] | None:
    """Return the datum that a file's remarks give a depth column, and their words.

    A remark that names the column comes first, then one about depths in general. A vertical
    depth is also taken to be meant by a datum that is stated of nothing else.
    """
    name = in_capitals(name)
    kind, other_kind = ("TVD|VERTICAL DEPTHS?", "MD") if vertical else ("MD", "TVD")
    if name not in ("", "DEPTH", "DEPT"):  # These could be any depth.
        kind += f"|{re.escape(name)}"
    own = re.compile(rf"\b(?:{kind})\b")
    depths = (other for other in map(in_capitals, others) if depth_kind_in(other) or other == "Z")
    rivals = {other_kind, *depths} - {name}
    found = []
    for remark in remarks:
        for words in map(in_capitals, re.split(r"[;,.]\s", remark)):
            subject = own.search(words) or _DEPTH.search(words)
            start = subject.start() if subject else 0
            # The datum follows its subject, unless there is none after it: "Subsea depths".
            if not (match := _DATUM.search(words, start) or _DATUM.search(words)):
                continue
            phrase = " ".join([*words[:start].split()[-2:], words[start : match.end()]])
            datum, about = str(match.lastgroup), set(phrase.split())
            if _OTHER_SUBJECT.search(phrase):
                continue
            if own.search(words):
                found.append((0, datum, remark))
            elif subject and not about & rivals and (vertical or "VERTICAL" not in about):
                found.append((1, datum, remark))
            elif vertical and datum == "sea" and not about & rivals and not _TIME.search(words):
                # Beside a number, it is the datum of that number.
                beside = rf"\d ?(?:M|FT)? ?{match[0]}|{match[0]} \d"
                if not re.search(beside, words):
                    found.append((2, datum, remark))
    if not found:
        return None
    # Of remarks that disagree, the one that calls for a correction must be heard.
    _, datum, remark = min(found, key=lambda item: (item[0], item[1] == "rig"))
    return datum, remark
