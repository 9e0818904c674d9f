"""Flat ``<NAME>value</NAME>`` text, as N1MM and N3FJP send it.

No XML parser will read it: N3FJP leaves tags open, and so does the example that N1MM's imitators work from.
"""

import html
import re

from .news import JunkError

_ELEMENT = re.compile(r"<(\w{1,40})>([^<]*)</\1>", re.IGNORECASE | re.ASCII)
_DECLARATION = re.compile(r"<!(DOCTYPE|ENTITY)", re.IGNORECASE)
_LONGEST_VALUE = 1000


def read_tags(text: str) -> dict[str, str]:
    """Each element that holds text, by its name in capitals. Text that declares entities is junk."""
    if _DECLARATION.search(text):
        raise JunkError("a packet that declares entities")
    found = ((name.upper(), html.unescape(value[:_LONGEST_VALUE]).strip()) for name, value in _ELEMENT.findall(text))
    return {name: value for name, value in found if value}
