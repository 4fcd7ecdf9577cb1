"""Text files, however they were saved, as numbered lines."""

import codecs
import os
from pathlib import Path

FilePath = str | os.PathLike[str]
Line = tuple[int, str]

MAX_BYTES = 200_000_000
MAX_LINES = 5_000_000
MAX_LINE_LENGTH = 100_000
MAX_COLUMNS = 1000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # Before UTF-16, whose mark it starts with.
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Marks, the DOS end of file, typographic spaces, and the minus sign.
_PLAIN = {"\ufeff": "", "\u200b": "", "\x1a": "", "\xa0": " ", "\u202f": " ", "\u2212": "-"}
# Full-width brackets, and a micro sign of UTF-8 in a file that is otherwise not.
_PLAIN |= {"\uff08": "(", "\uff09": ")", "\xc2\xb5": "\xb5"}


def read_lines(path: FilePath, encoding: str | None) -> list[Line]:
    """Return the lines that are not blank, each with its number."""
    text = _decode(path, _read_bytes(path), encoding)
    if "\0" in text or text.startswith(("PK\x03\x04", "%PDF")):
        raise ValueError(f"{path} is not a text file. Export it as LAS 2.0 or CSV.")
    for fancy, plain in _PLAIN.items():
        text = text.replace(fancy, plain)
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if text.count("\n") > MAX_LINES:
        raise ValueError(f"{path} has over {MAX_LINES:,} lines. Export a shorter interval.")
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    if not lines:
        raise ValueError(f"{path} is empty. Check that it was copied whole.")
    for number, line in lines:
        if len(line) > MAX_LINE_LENGTH:
            raise ValueError(
                f"{path}, line {number}, has over {MAX_LINE_LENGTH:,} characters. "
                "Export fewer columns, with one depth a line."
            )
    return lines


def _read_bytes(path: FilePath) -> bytes:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path is a {type(path).__name__}. Give the name of a file.")
    file = Path(path).expanduser()
    if file.stat().st_size <= MAX_BYTES:
        with file.open("rb") as stream:
            raw = stream.read(MAX_BYTES + 1)  # A pipe does not tell its size.
        if len(raw) <= MAX_BYTES:
            return raw
    raise ValueError(
        f"{path} is larger than {MAX_BYTES // 10**6} MB. Export only the curves that you need."
    )


def _decode(path: FilePath, raw: bytes, encoding: str | None) -> str:
    known = encoding or _evident_encoding(raw)
    try:
        return raw.decode(known or "utf-8")
    except LookupError:
        raise ValueError(f"encoding is {encoding!r}. Name a codec, such as 'cp1252'.") from None
    except UnicodeError as error:
        if known:
            raise ValueError(
                f"{path} is not {known} text ({error}). Name its codec with encoding=."
            ) from None
    # Code pages agree on digits and mnemonics, so a wrong one can only misspell a name.
    return raw.decode("cp1252", errors="replace")


def _evident_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    even, odd = raw[0:2000:2], raw[1:2000:2]
    if odd.count(0) > len(odd) / 2 and not even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and not odd.count(0):
        return "utf-16-be"
    return None
