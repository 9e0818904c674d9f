"""QR codes, for a terminal and for a printed page."""

import io

import segno

_WHITE_ON_BLACK = "\x1b[97;40m{}\x1b[0m"


def terminal_qr(text: str) -> str:
    """Lines of half blocks that a phone can scan, whatever the terminal's own colours."""
    drawing = io.StringIO()
    segno.make_qr(text).terminal(drawing, compact=True, border=2)
    return "\n".join(map(_WHITE_ON_BLACK.format, drawing.getvalue().splitlines()))


def svg_qr(text: str) -> str:
    """An ``<svg>`` element that takes the size that its page gives it."""
    return segno.make_qr(text, error="q").svg_inline(omitsize=True, light="white")
