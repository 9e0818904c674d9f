"""The one way in which users' XML is read: as a stream, in any encoding, and without entities."""

import re
from collections.abc import Collection, Iterator
from functools import lru_cache
from itertools import groupby
from operator import attrgetter
from typing import TextIO
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser
from xml.parsers import expat

from ...common.errors import InputError
from ...common.files import MB

CHUNK = 1 << 15
_STEP = 1 << 14  # a small step's elements are freed before enough pile up to start the garbage collector
_BARREN_LIMIT = 30 * MB  # this much text without a wanted element bounds the memory that a wrong file takes
_DEPTH_LIMIT = 60
_START = re.compile(r"<(\?xml|!DOCTYPE|!--|(\w+:)?(gpx|kml)\b)")
_BARE_AMPERSAND = re.compile(r"&(?!#?\w*(;|\Z))")

Run = tuple[Element, list[Element]]  # a parent, and one or more of its children in a row that have the same name


class BrokenXmlError(InputError):
    """The XML stops making sense part of the way through. What came before has been yielded."""


def xml_start(head: str) -> int | None:
    """Where the XML begins in a file's first text, past blank lines or a mail's heading. None if there is none."""
    found = _START.search(head)
    return found.start() if found else None


@lru_cache(maxsize=256)
def local_name(tag: str) -> str:
    """An element's name without its namespace."""
    return tag.rpartition("}")[2]


def stream_elements(head: str, rest: TextIO, name: str, wanted: Collection[str]) -> Iterator[Run]:
    """The whole elements with a wanted local name, in order. The rest is thrown away as it is read.

    ``head`` is the text already taken from the stream ``rest``.
    """
    builder = TreeBuilder()
    top = builder.start("", {})  # the document grows under this, where it can be reached before it ends
    parser = XMLParser(target=builder)
    guard = _EntityGuard(name)
    start = xml_start(head) or 0
    chunk, barren = head[start:].rstrip("\x1a"), 0
    try:
        while chunk:
            if "&" in chunk:
                chunk = _BARE_AMPERSAND.sub("&amp;", chunk)  # as typed into a name
            guard.feed(chunk)
            parser.feed(chunk)
            found = _take(top, wanted, name, whole=False)
            barren = 0 if found else barren + len(chunk)
            if barren > _BARREN_LIMIT:
                raise InputError(
                    f"{name} goes on for {barren // MB} MB with no point. Check that it is the right file."
                )
            yield from found
            chunk = rest.read(max(_STEP, barren // 4)).rstrip("\x1a")
        parser.close()
    except ParseError as error:
        after_end = error.code == expat.errors.codes[expat.errors.XML_ERROR_JUNK_AFTER_DOC_ELEMENT]
        yield from _take(top, wanted, name, whole=after_end)
        line = error.position[0] + head.count("\n", 0, start)
        raise BrokenXmlError(
            f"{name} is cut off or damaged at line {line} ({expat.ErrorString(error.code)})."
        ) from error
    yield from _take(top, wanted, name, whole=True)


def _take(parent: Element, wanted: Collection[str], name: str, *, whole: bool, depth: int = 0) -> list[Run]:
    """Detach the finished elements. Unless the parent is whole, its last child may still be growing."""
    if depth > _DEPTH_LIMIT:
        raise InputError(f"{name} is nested over {_DEPTH_LIMIT} deep. Check that it is the right file.")
    found = []
    last = None if whole or not len(parent) else parent[-1]
    for tag, children in groupby(parent[:], attrgetter("tag")):
        if local_name(tag) not in wanted:
            for child in children:
                found += _take(child, wanted, name, whole=child is not last, depth=depth + 1)
        else:
            run = list(children)
            if run[-1] is last:
                run.pop()
            if run:
                found.append((parent, run))
    del parent[: None if whole else -1]
    return found


class _EntityGuard:
    """Reads ahead of the real parser as far as the first element, after which nothing can be declared."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._reading = True
        self._parser = expat.ParserCreate()
        self._parser.StartDoctypeDeclHandler = self._doctype
        self._parser.StartElementHandler = self._stop

    def feed(self, chunk: str) -> None:
        if self._reading:
            try:
                self._parser.Parse(chunk)
            except expat.ExpatError as error:
                if self._reading:
                    raise InputError(f"{self._name} is not sound XML ({error}). Export it again.") from error

    def _doctype(self, _root: str, _system: str | None, _public: str | None, declares: bool) -> None:
        if declares:
            raise InputError(f"{self._name} declares XML entities, which are not read. Take out its <!DOCTYPE> part.")

    def _stop(self, *_: object) -> None:
        self._reading = False
        self._parser.StartElementHandler = None
