"""What a horizon's heading and remarks say of its values: time or depth, the unit, and the ways."""

import re
from collections.abc import Iterable

from ..._support import warn
from ._cells import COMMENT
from ._headings import parse_heading
from ._lines import FilePath
from ._units import TIME, standard_unit

# These patterns see text in small letters, whose underscores are spaces.
_LENGTH = r"\b(k?m|ft(us)?|feet|foot|(kilo)?met(er|re)s?)\b"
_DEPTH = r"depth|tvd|sub\W?sea"
_TIME_UNIT = (
    r"\b(ms|msecs?|milliseconds?|seconds|second(?=\W*$)|secs?(?! \d))\b|(?<![^ (\[])s(?=[)\]]|\W*$)"
)
_LONE_UNIT = rf"(?<![\d.])(?<!\d )({_TIME_UNIT})"  # After a number, it is that number's.
_TIME = rf"\b(times?|twtt?|owtt?)\b|(two|one)\W?way|{_LONE_UNIT}"
_WAYS = {2: r"\bowt|one\W?way", 1: r"\btwt|two\W?way"}  # By the factor to two-way time.
# Fields that describe the values, and those that give a whole project's units.
_OF_VALUES = (
    r"((?<![xy][ ,/])(?<![xy], )(?<!and )\bz(\W+(units?|type|axis|values?))?|\bvalues?( units?)?"
    r"|\bvertical( units?)?|\b(domain|dimension|attribute)|\b(data|grid|horizon|surface) type"
    r"|^elevations?(?! ?[:=] ?\d))"
    r"\s*(?:->|[:=(\[]| (?:is|are|in)\b| (?=\w+\W*$))(?P<said>[^,;]*)"
)
_OF_PROJECT = r"(units? (in|of) (depth|time)|(depth|time) units?)\W+(?P<said>.*)"
# A field on another subject, a clock, a folder, a process, or what the values were made from.
_ASIDE = (
    r"\b(time )?(date|created|creation|project|user|author|interpreter|survey|datum|history|seismic"
    r"|volume|velocity|wells?|projection)( (?!depth|tvd)\w+){0,2}\s*(:|=|->).*"
    r"|\btime\s*(of \w+\s*)?(stamp|zone|[:=]|->|\d+:\d)(?!\W*(one|two|[ot]wt|ms))"
    r"|\S*[/\\]|water depths?|(time|depth)\W(migrat|lapse|imag|process)\w*"
    r"|\b(from|before|for|prior to|not|no) (the |in )?(time|depth|twt|owt|(one|two)\W?way( time)?)"
    r"|\btime\W(to\W)?(?=depth conver)|\b(time|depth)\Wto(?=\W(time|depth))"
)


def _plain(text: str) -> str:
    return text.lower().replace("_", " ")


def domains(heading: str) -> set[str]:
    """Return which of "time" and "depth" a heading, or the value of a field, speaks of."""
    text = _plain(heading)
    time = re.search(_TIME, text)
    deep = re.search(rf"{_DEPTH}|{_LENGTH}(?!/)", text) or (not time and "elev" in text)
    return {domain for domain, said in (("time", time), ("depth", deep)) if said}


def _statements(remarks: Iterable[str]) -> list[list[tuple[str, str]]]:
    """Return what fields say of the values, what they say of the project, and the free text.

    Each statement comes with its line.
    """
    ranks: list[list[tuple[str, str]]] = [[], [], []]
    for line in remarks:
        text = COMMENT.sub("", _plain(line), count=1) if COMMENT.match(line) else _plain(line)
        for rank, pattern in enumerate((_OF_VALUES, _OF_PROJECT)):
            if said := [m["said"] for m in re.finditer(pattern, text) if domains(m["said"])]:
                ranks[rank] += [(f" {words}", line) for words in said]
                break
        else:  # In free text, a length is as likely that of x and y, and "S" or "MS" a name.
            text = re.sub(rf"(?<!in )(?<![(\[])(?<!twt )(?<!time )({_TIME_UNIT})", "|", text)
            ranks[2].append((re.sub(f"{_ASIDE}|{_LENGTH}|elev", "|", text), line))
    return ranks


def stated_time(
    path: FilePath, heading: str, remarks: list[str], unit: str | None, *, shared: bool
) -> tuple[str | None, int]:
    """Return the unit of time, if it is given or stated, and the factor to two-way time.

    Without a given ``unit``, refuse depths and contradictions. The remarks are ``shared`` if
    they may be about another column of times or depths, and then they yield to the heading.
    """
    fields, project, prose = _statements(remarks)
    own = [(heading, heading)]
    if shared and domains(heading):
        fields = project = prose = []
    ranks = own + fields, project, prose
    said = next((rank for rank in ranks if any(domains(words) for words, _ in rank)), [])
    found = {domain: _quoted(line) for words, line in said for domain in domains(words)}
    if "depth" in found and not unit:
        also = f", but also in time ({found['time']})" if "time" in found else ""
        raise ValueError(
            f"{path} says it is in depth ({found['depth']}){also}. Export two-way time; "
            "or, if it is that already, pass time_unit=."
        )
    unit = unit or _unit(path, heading, ranks)
    in_heading, in_fields, in_prose = (
        {n: line for words, line in rank for n, way in _WAYS.items() if re.search(way, words)}
        for rank in ([(_plain(heading), heading)], fields, prose)
    )
    factor = min(in_heading or in_fields or in_prose, default=1)
    if len(both := in_prose | in_fields | in_heading) > 1:
        warn(
            f"{path} speaks of one-way time ({_quoted(both[2])}) and of two-way time "
            f"({_quoted(both[1])}). Check its times, which are multiplied by {factor}."
        )
    elif factor == 2:
        warn(f"{path} says it is in one-way time, so its times are doubled.")
    return unit, factor


def _unit(path: FilePath, heading: str, ranks: Iterable[list[tuple[str, str]]]) -> str | None:
    """Return the unit of time in the first rank of statements that has one."""
    stated = parse_heading(heading).unit
    others = r"\b(samples?|[u\xb5\u03bcn]s(ec)?|(micro|nano)sec\w*|deg\w*)\b"
    odd = re.search(others, _plain(heading))
    if odd or (stated and standard_unit(stated) not in TIME and "time" not in domains(stated)):
        raise ValueError(
            f"{path} has values in {stated or (odd and odd[0])} ({heading!r}). Export two-way time "
            "in s or ms; or, if it is that already, pass time_unit=."
        )
    for rank in ranks:
        found = (re.search(_LONE_UNIT, _plain(words)) for words, _ in rank)
        units = {standard_unit(match[0]) for match in found if match}
        if len(units) > 1:
            raise ValueError(f"{path} gives its times both in s and in ms. Pass time_unit=.")
        if units:
            return units.pop()
    return None


def _quoted(line: str) -> str:
    return repr(" ".join(line.split())[:100])
