"""Paragraphs and tables for a terminal."""

import textwrap
from collections.abc import Container, Iterator, Sequence

_WIDTH = 100
_LEAST_TEXT = 40  # columns left for the text, however long its start


def wrapped(text: str, start: str = "", *, hang: int = 0) -> str:
    """The text after ``start``, with further lines under its beginning, or ``hang`` columns to the right of it."""
    width, indent = max(_WIDTH, len(start) + _LEAST_TEXT), " " * (len(start) + hang)
    return textwrap.fill(text, width, initial_indent=start, subsequent_indent=indent, break_on_hyphens=False)


def columns(rows: Sequence[Sequence[str]], right: Container[int], start: str = "") -> Iterator[str]:
    """Rows with their cells lined up, those in the ``right`` columns on the right. A last column of text wraps."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        *cells, last = (
            cell.rjust(width) if index in right else cell.ljust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        before = start + "".join(f"{cell}  " for cell in cells)
        yield (before + last if len(cells) in right or not last.strip() else wrapped(last, before)).rstrip()
