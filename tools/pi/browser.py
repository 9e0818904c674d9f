"""The page in Chromium, as a phone has it."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from playwright.sync_api import Browser, Error, expect, sync_playwright

from .host import TrialError

_PATIENCE_MS = 180_000
_OUTBOX = """() => Object.keys(localStorage).filter((key) => key.startsWith("countyline.outbox."))
    .map((key) => JSON.parse(localStorage[key])).sort((a, b) => a.typedAt - b.typedAt)"""
_SCRIPTS = """() => performance.getEntriesByType("resource").map(({ name }) => new URL(name).pathname)
    .filter((path) => path.endsWith(".js"))"""


@contextmanager
def chromium() -> Iterator[Browser]:
    """Debian's Chromium. What a page fails to show ends the trial."""
    expect.set_options(timeout=_PATIENCE_MS)
    with sync_playwright() as playwright:
        try:
            yield playwright.chromium.launch(executable_path=shutil.which("chromium"))
        except (Error, AssertionError) as error:
            raise TrialError(f"FAILED: {error}") from error


class Tab:
    """A browser profile of its own, paired by the card's link. ``errors`` collects its scripts' exceptions."""

    def __init__(self, browser: Browser, port: int, code: str) -> None:
        self.errors: list[str] = []
        self._address = f"http://127.0.0.1:{port}/"
        self._context = browser.new_context(viewport={"width": 360, "height": 640})
        self._context.set_default_timeout(_PATIENCE_MS)
        self._page = self._context.new_page()
        self._page.on("pageerror", lambda error: self.errors.append(str(error)))
        self._page.on("console", lambda said: self._heard(said.type, said.text))
        self._page.goto(f"{self._address}#pair={code.replace(' ', '')}")

    def _heard(self, kind: str, text: str) -> None:
        if kind == "error" and "Failed to load resource" not in text:  # Chromium's own words for being offline
            self.errors.append(text)

    def wait_for_sign(self, code: str) -> None:
        """Wait until the page is in touch, and says to send this county."""
        expect(self._page.locator("#code")).to_have_text(code)
        expect(self._page.locator("#source")).not_to_contain_text("Out of touch")

    def wait_for_serial(self) -> int:
        """The serial that the page says to send, once it has one."""
        serial = self._page.locator("#serial")
        expect(serial).not_to_have_value("")
        return int(serial.input_value())

    def log(self, text: str) -> int:
        """Type a contact. The result is its serial."""
        shown = self.wait_for_serial()
        self._page.locator("#call").focus()
        self._page.keyboard.type(f"{text}\n")
        expect(self._page.locator("#call")).to_have_value("")
        return shown

    def lose_wifi(self) -> None:
        """Go out of range, and wait until the page has noticed."""
        self._context.set_offline(True)
        expect(self._page.locator("#source")).to_contain_text("Out of touch")

    def find_wifi(self, *, reload: bool) -> None:
        """Come back into range. With ``reload``, the page that was open gets no chance to send."""
        if reload:
            self._page.goto("about:blank")
        self._context.set_offline(False)
        if reload:
            self._page.goto(self._address)

    def outbox(self) -> list[dict[str, Any]]:
        """What waits in the browser's storage, oldest first."""
        return list(self._page.evaluate(_OUTBOX))

    def is_settled(self) -> bool:
        """Whether nothing waits."""
        return not self.outbox()

    def scripts(self) -> set[str]:
        """The paths of the scripts that the open page is made of."""
        return set(self._page.evaluate(_SCRIPTS))
