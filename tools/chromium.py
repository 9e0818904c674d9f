"""Debian's Chromium, for the tools that use the page."""

from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Browser, sync_playwright

from .borrowed import support


@contextmanager
def chromium() -> Iterator[Browser]:
    if not (path := support().find_chromium()):
        raise SystemExit("This needs Chromium: sudo apt install chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)
