"""Which release this is, for the files and messages that name it."""

from functools import cache
from importlib import metadata


@cache
def version() -> str:
    return metadata.version("countyline")
