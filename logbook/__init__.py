"""What happened: the station's log, and log files in and out."""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .exports import Export, export
    from .log import Log
    from .readers.reading import Reading, read_log

__all__ = ["Export", "Log", "Reading", "export", "read_log"]
_HOMES = {
    "Export": "exports",
    "export": "exports",
    "Log": "log",
    "Reading": "readers.reading",
    "read_log": "readers.reading",
}


def __getattr__(name: str) -> object:
    """Load the readers and writers only for those who use them."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)
