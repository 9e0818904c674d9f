"""The one way in which users' XML is read: as a stream, in any encoding, and without entities.

Namespaces are not resolved, since many programs use a prefix that they never declare.
"""

import re
from collections.abc import Collection, Iterator
from functools import lru_cache
from itertools import groupby
from operator import attrgetter
from typing import TextIO
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from ..errors import InputError
from ..files import MB

CHUNK = 1 << 15
LINE = ":line"  # the attribute that a numbered element gets
_STEP = 1 << 14  # a small step's elements are freed before enough pile up to start the garbage collector
_BARREN_LIMIT = 30 * MB  # this much text without a wanted element bounds the memory that a wrong file takes
_DEPTH_LIMIT = 60
_START = re.compile(r"<(\?xml|!DOCTYPE|!--|(\w+:)?(gpx|kml|TrainingCenterDatabase|ADX)\b)")
_BARE_AMPERSAND = re.compile(r"&(?!#?\w*(;|\Z))")

# The elements that they are inside, outermost first; and one or more children in a row that have the same name.
Siblings = tuple[tuple[Element, ...], list[Element]]


class BrokenXmlError(InputError):
    """The XML stops making sense part of the way through. What came before has been yielded."""


def xml_start(head: str) -> int | None:
    """Where the XML begins in a file's first text, past blank lines or a mail's heading. None if there is none."""
    found = _START.search(head)
    return found.start() if found else None


@lru_cache(maxsize=256)
def local_name(tag: str) -> str:
    """An element's name without its prefix."""
    return tag.rpartition(":")[2]


def named_within(element: Element, name: str) -> Iterator[Element]:
    """The elements of that local name, at any depth."""
    return (inner for inner in element.iter() if local_name(inner.tag) == name)


def stream_elements(
    head: str, rest: TextIO, name: str, wanted: Collection[str], *, numbered: bool = False
) -> Iterator[Siblings]:
    """The whole elements with a wanted local name, in order. The rest is thrown away as it is read.

    ``head`` is the text already taken from the stream ``rest``.
    """
    builder, parser, start = TreeBuilder(), expat.ParserCreate(), xml_start(head) or 0
    top = (builder.start("", {}),)  # the document grows under this, where it can be reached before it ends
    above = head.count("\n", 0, start)

    def doctype(_root: str, _system: str | None, _public: str | None, declares: bool) -> None:
        if declares:
            raise InputError(f"{name} declares XML entities, which are not read. Take out its <!DOCTYPE> part.")

    def with_line(tag: str, attributes: dict[str, str]) -> None:
        builder.start(tag, attributes | {LINE: str(above + parser.CurrentLineNumber)})

    parser.buffer_text, parser.StartDoctypeDeclHandler = True, doctype
    parser.StartElementHandler = with_line if numbered else builder.start
    parser.EndElementHandler, parser.CharacterDataHandler = builder.end, builder.data
    chunk, barren = head[start:].rstrip("\x1a"), 0
    try:
        while chunk:
            if "&" in chunk:
                chunk = _BARE_AMPERSAND.sub("&amp;", chunk)  # as typed into a name
            parser.Parse(chunk)
            found = _take(top, wanted, name, whole=False)
            barren = 0 if found else barren + len(chunk)
            if barren > _BARREN_LIMIT:
                raise InputError(
                    f"{name} goes on for {barren // MB} MB with nothing to read. Check that it is the right file."
                )
            yield from found
            chunk = rest.read(min(max(_STEP, barren // 4), MB // 2)).rstrip("\x1a")
        parser.Parse("", True)
    except expat.ExpatError as error:
        after_end = error.code == expat.errors.codes[expat.errors.XML_ERROR_JUNK_AFTER_DOC_ELEMENT]
        yield from _take(top, wanted, name, whole=after_end)
        raise BrokenXmlError(
            f"{name} is cut off or damaged at line {error.lineno + above} ({expat.ErrorString(error.code)})."
        ) from error
    yield from _take(top, wanted, name, whole=True)


def _take(inside: tuple[Element, ...], wanted: Collection[str], name: str, *, whole: bool) -> list[Siblings]:
    """Detach the finished elements. Unless the parent is whole, its last child may still be growing."""
    if len(inside) > _DEPTH_LIMIT:
        raise InputError(f"{name} is nested over {_DEPTH_LIMIT} deep. Check that it is the right file.")
    found, parent = [], inside[-1]
    last = None if whole or not len(parent) else parent[-1]
    for tag, children in groupby(parent[:], attrgetter("tag")):
        if local_name(tag) not in wanted:
            for child in children:
                found += _take((*inside, child), wanted, name, whole=child is not last) if len(child) else []
        else:
            run = list(children)
            if run[-1] is last:
                run.pop()
            if run:
                found.append((inside, run))
    del parent[: None if whole else -1]
    return found
