"""From a path to bytes, and from bytes to text."""

import codecs
import os
import re
import sys
from collections.abc import Sequence
from contextlib import nullcontext, suppress

from .source import MAX_BYTES, MAX_CELLS, Source

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, *range(1253, 1259), 932, 936, 949, 950)]
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file: save it as xlsx or CSV",
    b"\x1f\x8b": "compressed with gzip: unpack it, or pipe it in and give - as the file",
    b"%PDF-": "a PDF document, not a table",
}
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x19]")
_PROBE = 4096


def read_bytes(path: str | os.PathLike[str], source: Source) -> bytes:
    """The content of a file, or of standard input if ``path`` is "-"."""
    limit = f"{MAX_BYTES // 10**6} MB"
    if path != "-" and os.stat(path).st_size > MAX_BYTES:
        raise source.too_large(limit)
    if path == "-" and sys.stdin is None:
        raise source.error("it is closed")
    with nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as stream:
        content = stream.read(MAX_BYTES + 1)  # A pipe has no size to ask for.
    if len(content) > MAX_BYTES:
        raise source.too_large(limit)
    return content


def _evident_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Digits and separators in UTF-16 have a zero in every other byte.
    probe = content[:_PROBE]
    even, odd = probe[::2].count(0), probe[1::2].count(0)
    if max(even, odd) > len(probe) / 4 and min(even, odd) < len(probe) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page_with(names: Sequence[str], content: bytes) -> str | None:
    """The code page in which the file spells a column name that the user asked for."""
    for page in _CODE_PAGES:
        top = content[: 16 * _PROBE].decode(page, "replace").casefold()
        if any(not name.isascii() and name.casefold() in top for name in names):
            return page
    return None


def _decode_as(encoding: str, content: bytes, source: Source) -> str:
    try:
        return content.decode(encoding)
    except LookupError:
        raise ValueError(f"--encoding is {encoding!r}: no text encoding has this name") from None
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding, "replace").count("\n") + 1
        raise source.error(f"not valid {encoding} ({error.reason})", line) from None


def _refuse_binary(text: str, source: Source) -> None:
    probe = text[:_PROBE]
    if len(_CONTROLS.findall(probe)) > 2 + len(probe) / 20:
        raise source.error("this is not a text file: save the table as CSV or xlsx")


def _decode(content: bytes, source: Source, names: Sequence[str]) -> str:
    if encoding := source.options.encoding or _evident_encoding(content):
        return _decode_as(encoding, content, source)
    _refuse_binary(content[:_PROBE].decode("latin-1"), source)
    with suppress(UnicodeDecodeError):
        return content.decode()
    # All of these code pages agree on digits and separators, so a wrong guess changes no number.
    page = _code_page_with(names, content) or _CODE_PAGES[0]
    source.remark(f"not UTF-8, so read as {page}; if its text looks wrong, give --encoding")
    return content.decode(page, "backslashreplace")


def decode_text(content: bytes, source: Source, names: Sequence[str]) -> str:
    """A text file, with line feeds. ``names`` are words that it is expected to contain."""
    for signature, kind in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise source.error(f"this is {kind}")
    text = _decode(content, source, names)
    _refuse_binary(text, source)
    # Joined files have marks in the middle, and DOS ended a file with Ctrl-Z.
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if len(text) > MAX_CELLS and text.count("\n") > MAX_CELLS:
        raise source.too_large(f"{MAX_CELLS:,} cells")
    return text
