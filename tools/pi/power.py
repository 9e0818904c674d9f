"""A hundred power cuts during logging."""

import itertools
import random
import threading
import time
from collections.abc import Iterator

from .drive import Phone, contact
from .host import check, wait_for
from .machine import Machine, installed_disk

CUTS = 100
_PHONES = 2


def _log_until_cut(phone: Phone, numbers: Iterator[int], acknowledged: list[int], unanswered: list[int]) -> None:
    for number in numbers:
        if phone.ask("POST", "/api/qsos", contact(number) | {"sent": ["PULA"]})[0] != 201:
            unanswered.append(number)
            return
        acknowledged.append(number)


def _cut_while_logging(machine: Machine, phone: Phone, numbers: Iterator[int], after_s: float) -> tuple[list[int], ...]:
    """The contacts that were acknowledged, and those that were on their way."""
    acknowledged: list[int] = []
    unanswered: list[int] = []
    arguments = (phone, numbers, acknowledged, unanswered)
    loggers = [threading.Thread(target=_log_until_cut, args=arguments, daemon=True) for _ in range(_PHONES)]
    for logger in loggers:
        logger.start()
    wait_for(lambda: len(acknowledged) >= 3, "the first contacts")
    machine.run("echo unsynced > /var/tmp/control")
    time.sleep(after_s)
    refused = list(unanswered)
    machine.cut_power()
    for logger in loggers:
        logger.join()
    if refused:
        check(False, "every contact is acknowledged while the power is on", refused)
    return acknowledged, unanswered


def trial(revision: str) -> None:
    """Log as fast as the station answers, kill the emulator at a random moment, and read the log after each start."""
    moments, numbers = random.Random(73), itertools.count()
    safe: list[int] = []
    controls_lost = 0
    with Machine(installed_disk(revision)) as machine, machine.journal_on_failure():
        machine.start(lean=True)
        phone = Phone(machine.port)
        phone.wait_for_page()
        phone.pair(machine.as_user("countyline pair")[1])
        phone.set_up()
        for cut in range(1, CUTS + 1):
            acknowledged, unanswered = _cut_while_logging(machine, phone, numbers, moments.uniform(0, 4))
            safe += acknowledged
            machine.start(lean=True)
            phone.wait_for_page()
            stored = {entry["id"]: entry["call"] for entry in phone.contacts()}
            lost = [number for number in safe if stored.get(f"trial-{number}") != contact(number)["call"]]
            check(not lost, f"cut {cut}: all {len(safe)} acknowledged contacts are there", lost)
            for number in unanswered:  # as the page does
                phone.call("POST", "/api/qsos", contact(number) | {"sent": ["PULA"]})
            safe += unanswered
            controls_lost += machine.run("cat /var/tmp/control || true; rm -f /var/tmp/control") != "unsynced"
        check(len(phone.contacts()) == len(safe), f"{len(safe)} contacts: none that was sent again is there twice")
        alerts = [alert["kind"] for alert in phone.call("GET", "/api/status")["alerts"]]
        check("restored" not in alerts, "no backup was needed", alerts)
        check(controls_lost, f"the cuts are real: a file that was not synced was lost in {controls_lost} of {CUTS}")
