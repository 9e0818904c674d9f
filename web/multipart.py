"""Where each part of an upload lies in its body, so that a file is read there and never copied."""

from dataclasses import dataclass

from werkzeug.http import parse_options_header

from ..common.errors import InputError
from ..common.files import MB, check_size
from ..common.text import one_line
from ..station.requests import UPLOADED_LOG_LIMIT

LIMITS = {  # of each route's files
    "/api/plan": {"route": 50 * MB},
    "/api/import": {"log": UPLOADED_LOG_LIMIT},
    "/api/stamp": {"log": UPLOADED_LOG_LIMIT, "track": 500 * MB},
    "/api/track": {"recording": 500 * MB},
    "/api/calls": {"calls": 10 * MB},
    "/api/atlas": {"map": 300 * MB},
}
_LONGEST_HEAD = _LONGEST_FIELD = 64 * 1024
_MOST_PARTS = 200
_MALFORMED = "The upload is not whole. Send it again, as multipart/form-data."


@dataclass
class Part:
    """A field, or with a ``filename`` a file."""

    field: str
    filename: str | None
    start: int
    size: int = 0


class Scanner:
    """Takes a body piece by piece, and raises ``InputError`` as soon as a file passes its limit."""

    def __init__(self, path: str, content_type: str) -> None:
        self._limits = LIMITS[path]
        self._mark = b"\r\n--" + parse_options_header(content_type)[1].get("boundary", "").encode(errors="replace")
        self._held, self._at = b"\r\n", -2  # what is not yet accounted for, and where in the body it begins
        self._in_head = self._ended = False
        self._found: list[Part] = []

    def feed(self, data: bytes) -> None:
        self._held += data * (not self._ended)
        while not self._ended and (self._head() if self._in_head else self._content()):
            pass

    def parts(self) -> list[Part]:
        """Once all has been fed."""
        if self._found and not self._ended:
            raise InputError(_MALFORMED)
        return self._found

    def _pass(self, count: int) -> None:
        self._held, self._at = self._held[count:], self._at + count

    def _content(self) -> bool:
        found = self._held.find(self._mark)
        self._pass(found if found >= 0 else max(0, len(self._held) - len(self._mark)))
        if self._found:
            part = self._found[-1]
            part.size = max(0, self._at - part.start)
            limit = (
                _LONGEST_FIELD if part.filename is None else self._limits.get(part.field, max(self._limits.values()))
            )
            check_size(part.size, limit, part.filename or f"The field {part.field}")
        self._in_head = found >= 0
        return self._in_head

    def _head(self) -> bool:
        self._ended = self._held.startswith(self._mark + b"--")
        end = self._held.find(b"\r\n\r\n", len(self._mark))
        if self._ended or (end < 0 and len(self._held) < _LONGEST_HEAD):
            return False
        if end < 0 or len(self._found) == _MOST_PARTS:
            raise InputError(_MALFORMED)
        lines = (line.partition(":") for line in self._held[:end].decode(errors="replace").split("\r\n"))
        given = parse_options_header(
            next((value for name, _, value in lines if name.lower() == "content-disposition"), "")
        )[1]
        filename = one_line(given["filename"])[:80] if "filename" in given else None
        self._found.append(Part(one_line(given.get("name", ""))[:80], filename, self._at + end + 4))
        self._pass(end + 2)  # an empty part's line end may be that of the next mark
        self._in_head = False
        return True
