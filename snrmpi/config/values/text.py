"""Text as editors and spreadsheets save it, and as people paste it."""

from __future__ import annotations

import codecs
import difflib
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ...errors import InputError
from .. import limits

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PASTED = str.maketrans(
    dict.fromkeys("\u00a0\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u202f\u3000", " ")
    | dict.fromkeys("\u00ad\u200b\u200e\u200f\u202a\u202c\u2060\ufeff", "")
)


def read_text(path: Path) -> str:
    """The text of a user's file, whatever its encoding and line ends."""
    raw = read_bytes(path)
    with naming(path):
        return decode(raw)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            raw = file.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except ValueError:
        raise InputError(f"{shown(str(path))} is not a possible file name") from None
    if len(raw) > limits.FILE_BYTES:
        raise InputError(f"{path}: is larger than the limit of {limits.FILE_BYTES:,} bytes")
    return raw


def decode(raw: bytes) -> str:
    text = tidy(_decode(raw))
    if re.search(r"[\x00-\x08]", text):
        raise InputError("is not a text file; save it as plain text in UTF-8")
    return text


def _decode(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return raw.decode(encoding, errors="replace")
    for encoding, high_bytes in (("utf-16-le", raw[1::2]), ("utf-16-be", raw[::2])):
        if 2 * high_bytes.count(0) > len(high_bytes):
            return raw.decode(encoding, errors="replace")
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        # Legacy code pages agree on keys and numbers. A wrong guess can spoil only a comment,
        # or a unit or file name, which is then refused as unknown.
        return raw.decode("cp1252", errors="replace")


def tidy(text: str) -> str:
    """Plain spaces and line ends in place of typographic, invisible and foreign ones."""
    return re.sub(r"\r*\n|\r", "\n", text.translate(_PASTED)).rstrip("\x1a")


def shown(value: object) -> str:
    """A user's value for a message: quoted, on one line and short."""
    text = repr(value)
    return text if len(text) <= 80 else text[:77] + "..."


def closest(word: str, known: Iterable[str]) -> str | None:
    """The known word that was most likely meant."""
    by_lower_case = {name.lower(): name for name in known}
    matches = difflib.get_close_matches(word[:80].lower(), by_lower_case, n=1, cutoff=0.7)
    # Or it shares a whole part: planar for planar_shock, number_density for density.
    parts = set(word.lower().split("_"))
    matches = matches or [name for name in by_lower_case if parts & set(name.split("_"))]
    return by_lower_case[matches[0]] if matches else None


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Put the source's name before the message of an InputError."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
