"""The time axis of a SEG-Y file."""

import math
import re

import numpy as np

from ..._support import warn
from ._file import Columns, SegyFile
from ._headers import DELAY, SAMPLES, TIME_SCALAR, Integers, is_scalar, scaled
from ._options import Span

_SLACK = 1e-3  # Of a sample: enough for a time that has been through float32.
# In microseconds. Shorter intervals mean ms, and longer ones are negative, read without a sign.
SHORTEST, _LONGEST = 50, 32767

_LENGTH = r"(?:m|ft|f(?:ee|oo)t|met(?:er|re)s?)\b(?!\s?/|\.?s\b)"
_STEP = r"\b(?:sampl\w+ ?(?:int\w*|rate|step|inc\w*)|(?:depth|z)[ -](?:step|inc\w*|sampling)|dz)"
# Text headers also tell of water depths, and of depth migration before a return to time.
_SAYS_DEPTH = re.compile(
    r"^(?:c ?\d*)?\W*depth (?:min|range)\b"
    r"|\b(?:domain|(?:vertical|z)[ -](?:axis|scale|units?)|data type)(?: is| in)?[ :=.]+depth\b"
    rf"|\b(?:vertical|z|sample)[ -]units?[ :=.]+{_LENGTH}"
    rf"|{_STEP}[ :=.]*(?:[\d.]+ ?\(?|\(){_LENGTH}",
    re.MULTILINE,
)
_HINTS_DEPTH = re.compile(
    r"\b(?:depth[ -](?:domain|migrat|conver|cube|volume|section|stack|imag)\w*"
    r"|(?:in|to)[ -]depth\b|p(?:re)?sdm\b)"
)
_SAYS_TIME = re.compile(
    r"\b(?:(?:in|to)[ -]time|time[ -](?:domain|min|range|conver\w*|stretch\w*)|twt|two.way"
    rf"|domain[ :=.]+time|times: \d+ samples|{_STEP}[ :=.]*(?:[\d.]+ ?\(?|\()(?:m|u|milli)s\w*)\b"
)


def check_not_depth(file: SegyFile) -> None:
    """Warn if the text header puts the samples in depth."""
    text = max(file.texts(), key=lambda text: text.count(" "))
    cards = text.splitlines() if "\n" in text[:3120] else re.findall(".{80}", text, re.DOTALL)
    text = "\n".join(" ".join(card.replace("_", " ").lower().split()) for card in cards)
    found = _SAYS_DEPTH.search(text) or (not _SAYS_TIME.search(text) and _HINTS_DEPTH.search(text))
    if found:
        card = text.split("\n")[text.count("\n", 0, found.end())]
        warn(
            f"{file.path} is read as time, but may be in depth: its text header says {card!r}. "
            "Convert depth data to time first. If it is in time, pass dt."
        )


def sample_interval(file: SegyFile, own: Integers, traces: Integers) -> float:
    """Return the interval in microseconds, given the traces' own. Absurd claims have no say."""
    exact = file.binary.extended(3273, "d")
    stated = exact if 1e-3 <= exact <= 1e6 else 0, file.binary.field(3217, "H")
    claims = [float(claim) for claim in (*stated, own[(own != 0).argmax()]) if claim]
    if not claims:
        raise ValueError(
            f"{file.path} has a sample interval of 0 (bytes 3217-3218 and 117-118). "
            "Pass the true one as dt, in seconds."
        )
    likely = [c for c in claims if SHORTEST <= c <= _LONGEST or c == exact > _LONGEST]
    interval = (likely or claims)[0]
    counts = (own >= SHORTEST) & (own <= _LONGEST) if likely else own != 0
    if (bad := counts & (np.abs(own - interval) >= 1) & (interval < 65536)).any():
        raise ValueError(
            f"{file.path}: trace {traces[bad][0] + 1} has a sample interval of {own[bad][0]} "
            f"microseconds (bytes 117-118), and the file {interval:g} (bytes 3217-3218). "
            "Pass the true one as dt, in seconds."
        )
    short = [claim for claim in claims if claim < SHORTEST and 1000 * claim != interval]
    if likely and short and interval != exact:
        warn(
            f"{file.path} is read with a sample interval of {interval:g} microseconds, but another "
            f"of its headers says {short[0]:g}. Pass the true one as dt, in seconds."
        )
    if not likely:
        guess = f"If it means milliseconds, pass dt={interval / 1e3:g}. " * (interval < SHORTEST)
        warn(
            f"{file.path} has a sample interval of {interval:g} microseconds (bytes 3217-3218), "
            f"which is unlikely for seismic data in time. {guess}State the true one as dt, in "
            "seconds, and convert depth data to time first."
        )
    return interval


def start_time(file: SegyFile, columns: Columns, traces: Integers, trusted: bool) -> float:
    """Return the traces' one start in microseconds. ``trusted`` applies any time scalar."""
    delay, scalar, count = (columns[byte][traces] for byte in (DELAY, TIME_SCALAR, SAMPLES))
    legal = is_scalar(scalar) | trusted
    matters = (delay != 0) & (np.abs(scalar) > 1) & (not trusted)
    # Revision 0 leaves these bytes free, so there the doubtful value is one that looks legal.
    assigned = any(file.binary.revision)
    if (doubtful := matters & (legal != assigned)).any():
        fate = "is no power of ten, and is ignored" if assigned else "revision 0 lacks, and is used"
        warn(
            f"{file.path} has a time scalar of {scalar[doubtful][0]} (bytes 215-216), which "
            f"{fate}. Pass header_types={{215: 'int16'}} to apply it to the start time of "
            f"{delay[doubtful][0]} ms, or {{215: None}} to ignore it."
        )
    start = scaled(delay * 1000, np.where(legal, scalar, 0))
    # Cropping tools leave a stale count in every trace; only one that varies tells of trouble.
    usual, nsamples = count[(count != 0).argmax()], file.layout.nsamples
    if (bad := (count != 0) & (count != usual) & (count != nsamples)).any():
        raise ValueError(
            f"{file.path}: trace {traces[bad][0] + 1} claims {count[bad][0]} samples (bytes "
            f"115-116), and the file {nsamples}. Export it again with traces of one length."
        )
    if (bad := start != start[0]).any():
        raise ValueError(
            f"{file.path}: trace {traces[bad][0] + 1} starts at {start[bad][0] / 1e6:g} s (bytes "
            f"109-110), and trace {traces[0] + 1} at {start[0] / 1e6:g} s. "
            "Export it again with one start time."
        )
    return float(start[0])


def samples_in(
    window: Span | None, file: SegyFile, delay: float, interval: float
) -> tuple[int, int]:
    """Return the first sample within a window, and how many there are."""
    nsamples = file.layout.nsamples
    if window is None:
        return 0, nsamples
    low, high = ((time * 1e6 - delay) / interval for time in window)
    first = math.ceil(np.clip(low - _SLACK, 0, nsamples))
    last = math.floor(np.clip(high + _SLACK, -1, nsamples - 1))
    end = delay + (nsamples - 1) * interval
    facts = (
        f"window is {window[0]:g} to {window[1]:g} s, and {file.path} runs from "
        f"{delay / 1e6:g} to {end / 1e6:g} s in steps of {interval / 1e6:g} s."
    )
    if last < first:
        raise ValueError(f"{facts} Give a window in seconds that holds a sample.")
    if -math.inf < low <= -1 or nsamples <= high < math.inf:
        warn(f"{facts} Only the samples that they share are read.")
    return first, last - first + 1
