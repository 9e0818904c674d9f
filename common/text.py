"""Text files as people save them: with a byte-order mark, in UTF-16 or a Windows code page, with any line end."""

import codecs
import io
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO, TextIO

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SNIFF_BYTES = 256
_AS_WINDOWS = "countyline-windows-1252"


def _read_as_windows(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_AS_WINDOWS, _read_as_windows)


def encoding_of(head: bytes) -> str:
    """The codec for a file that begins with these bytes. All that is not UTF-16 or UTF-32 is ``utf-8-sig``."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    head = head[:_SNIFF_BYTES]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if odd > len(head) / 3 and not even:
        return "utf-16-le"
    if even > len(head) / 3 and not odd:
        return "utf-16-be"
    return "utf-8-sig"


def text_stream(source: BinaryIO, *, newline: str | None = None) -> TextIO:
    """Decode a seekable stream as it is read. Bytes that are not UTF-8 are taken as Windows-1252."""
    start = source.tell()
    encoding = encoding_of(source.read(_SNIFF_BYTES))
    source.seek(start)
    errors = _AS_WINDOWS if encoding == "utf-8-sig" else "replace"
    return io.TextIOWrapper(source, encoding=encoding, errors=errors, newline=newline)


@contextmanager
def borrowed_text(source: BinaryIO) -> Iterator[TextIO]:
    """A file's text from its start. The file stays open afterward."""
    source.seek(0)
    text = text_stream(source)
    try:
        yield text
    finally:
        if isinstance(text, io.TextIOWrapper) and not source.closed:
            text.detach()


def decode(data: bytes, *, newline: str | None = None) -> str:
    """A whole file's text, without its DOS end mark. Line ends become LF unless ``newline`` is ``""``."""
    return text_stream(io.BytesIO(data), newline=newline).read().rstrip("\x1a")


def one_line(text: str) -> str:
    """The text with line breaks, control characters and runs of space turned into single spaces."""
    if not text.isprintable():
        text = "".join(" " if unicodedata.category(char)[0] in "CZ" else char for char in text)
    return " ".join(text.split())


def plural(count: int, noun: str, nouns: str = "") -> str:
    """``1 contact``, ``1,200 contacts``; ``nouns`` is for an irregular plural."""
    return f"{count:,} {noun if count == 1 else nouns or noun + 's'}"
