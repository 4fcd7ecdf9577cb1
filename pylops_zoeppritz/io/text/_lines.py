"""Text files, however they were saved, as numbered lines."""

import codecs
import io
import os
from array import array
from collections.abc import Iterable, Iterator
from pathlib import Path

FilePath = str | os.PathLike[str]
Line = tuple[int, str]

# No export of a well or a horizon passes these, so a wrong file is refused before it fills memory.
MAX_BYTES = 200_000_000
MAX_LINES = 5_000_000
MAX_LINE_LENGTH = 100_000
MAX_COLUMNS = 1000
MAX_REMARKS = 2000  # Lines of a header that are searched for a datum or a unit.
_BLOCK = 2**15  # Characters that are decoded at a time.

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


class Lines:
    """Numbered lines in one buffer, since a string for each takes several times its text."""

    def __init__(self, lines: Iterable[Line]) -> None:
        self._numbers, self._bounds, self._text = array("i"), array("i", [0]), bytearray()
        for number, text in lines:
            self._text += text.encode()
            self._numbers.append(number)
            self._bounds.append(len(self._text))

    def __len__(self) -> int:
        return len(self._numbers)

    def __getitem__(self, i: int) -> Line:
        return self._numbers[i], self._text[self._bounds[i] : self._bounds[i + 1]].decode()

    def __iter__(self) -> Iterator[Line]:
        return self.at(range(len(self)))

    def at(self, positions: range) -> Iterator[Line]:
        return map(self.__getitem__, positions)


def read_lines(path: FilePath, encoding: str | None) -> Lines:
    """Return the lines that are not blank, each with its number."""
    raw = _read_bytes(path)
    known = encoding or _evident_encoding(raw)
    try:
        lines = Lines(_numbered(path, raw, known or "utf-8", "strict"))
    except LookupError:
        raise ValueError(f"encoding is {encoding!r}. Name a codec, such as 'cp1252'.") from None
    except UnicodeError as error:
        if known:
            raise ValueError(
                f"{path} is not {known} text ({error}). Name its codec with encoding=."
            ) from None
        lines = None
    if lines is None:  # Outside the handler, whose traceback holds all that was read.
        # Code pages agree on digits and mnemonics, so a wrong one can only misspell a name.
        lines = Lines(_numbered(path, raw, "cp1252", "replace"))
    if not lines:
        raise ValueError(f"{path} is empty. Check that it was copied whole.")
    return lines


def _numbered(path: FilePath, raw: bytes, encoding: str, errors: str) -> Iterator[Line]:
    """Yield the lines that are not blank, with plain spaces and signs, within the size limits."""
    stream, count = io.TextIOWrapper(io.BytesIO(raw), encoding, errors), 0
    while text := stream.read(_BLOCK) + stream.readline(MAX_LINE_LENGTH + 1):
        if "\0" in text or (not count and text.startswith(("PK\x03\x04", "%PDF"))):
            raise ValueError(f"{path} is not a text file. Export it as text (ASCII).")
        for fancy, plain in _PLAIN.items():
            text = text.replace(fancy, plain)
        lines = text.removesuffix("\n").split("\n")
        for number, line in enumerate(lines, count + 1):
            if len(line) > MAX_LINE_LENGTH:
                raise ValueError(
                    f"{path}, line {number}, has over {MAX_LINE_LENGTH:,} characters. "
                    "Export fewer columns, with one row a line."
                )
            if line.strip():
                yield number, line
        count += len(lines)
        if count > MAX_LINES:
            raise ValueError(f"{path} has over {MAX_LINES:,} lines. Export a part of it.")


def _read_bytes(path: FilePath) -> bytes:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path is a {type(path).__name__}. Give the name of a file.")
    file = Path(path).expanduser()
    if (size := file.stat().st_size) <= MAX_BYTES:
        with file.open("rb") as stream:
            raw = stream.read(size if file.is_file() else MAX_BYTES + 1)  # A pipe has no size.
        if len(raw) <= MAX_BYTES:
            return raw
    raise ValueError(
        f"{path} is larger than {MAX_BYTES // 10**6} MB. Export only the part that you need."
    )


def _evident_encoding(raw: bytes) -> str | None:
    """Return the codec that a byte order mark or the zeros of UTF-16 show, if any."""
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    even, odd = raw[0:2000:2], raw[1:2000:2]
    if odd.count(0) > len(odd) / 2 and not even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and not odd.count(0):
        return "utf-16-be"
    return None
