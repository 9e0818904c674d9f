"""The upgrade of a running Pi from the first release, while two phones have contacts waiting."""

import json
import shlex
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from . import roots
from .browser import Tab, trial_browser
from .drive import STATES, Phone, Receiver, contact, pairing_code
from .host import check, run, scratch, snapshot, wait_for
from .machine import Machine, installed_disk

FIRST_RELEASE = "89ca8108a7"

_PARTY = "vaqp-2026"  # it has serials
_SEATS = {"LSA": (38.0251, -78.0042), "FLU": (37.8610, -78.2633)}  # of Louisa and Fluvanna counties
# Made-up lines, by FIPS code: west, south, east, north. They put Fluvanna's seat in Louisa.
_BOXES = {"51109": (-78.30, 37.82, -77.75, 38.15), "51065": (-78.42, 37.72, -78.30, 37.95)}
_LINES_FILE = "boxes.geojson"
_NEW_SOURCE = "countyline-new"
_RELEASE = "readlink -f /opt/countyline/current"


class _Typed(NamedTuple):
    """A contact as the operator had it."""

    call: str
    state: str
    county: str
    serial: int
    freq_khz: float
    mode: str


class _Before(NamedTuple):
    """The station as the first release left it."""

    contacts: list[dict[str, Any]]
    deletion: int  # the change's number
    deleted: dict[str, Any]
    settings: str


def trial(revision: str) -> None:
    """The first release is installed by its own installer, and the new one as the manual says."""
    disk = installed_disk(FIRST_RELEASE, options="")  # it downloads no atlas, and so has no --no-atlas
    with scratch() as folder, Machine(disk) as machine, machine.journal_on_failure():
        stick = _new_release(folder, revision)
        machine.start()
        with machine.gps_cable() as send, Receiver(send, places=_SEATS) as receiver:
            machine.plug_serial("gps")
            machine.plug_stick("release", stick)
            _across_the_upgrade(machine, receiver, folder / "home" / roots.USER / _NEW_SOURCE)


def _new_release(folder: Path, revision: str) -> Path:
    """An archive of the new checkout, and of all that its installer will fetch."""
    source = snapshot(folder / "home" / roots.USER / _NEW_SOURCE, revision)
    roots.supply(folder, roots.blank_root(), source, "x86_64")
    run("tar", "-cf", folder / "stick", "-C", folder, "srv/debs", "srv/wheels", source.relative_to(folder))
    return folder / "stick"


def _across_the_upgrade(machine: Machine, receiver: Receiver, source: Path) -> None:
    phone = Phone(machine.port)
    phone.wait_for_page()
    printed = machine.as_user("countyline pair")[1]
    phone.pair(printed)
    deletion, deleted = _drive(phone, receiver)
    _import_lines(machine, phone)
    with trial_browser() as browser:
        stays, reloads = tabs = [Tab(browser, machine.port, pairing_code(printed)) for _ in range(2)]
        waiting = _type_out_of_touch(phone, stays, 10) | _type_out_of_touch(phone, reloads, 20)
        old_scripts = stays.scripts()
        phone.call("PUT", "/api/county", {"codes": ["FLU"], "force": True})
        before = _Before(phone.contacts(), deletion, deleted, machine.run("cat /etc/countyline/settings.toml"))

        _upgrade(machine, phone)
        _all_is_kept(machine, phone, before)

        # Neither the station's county nor its radio is now what the waiting contacts had.
        phone.call("PUT", "/api/radio", {"freq_khz": 7200, "mode": "SSB"})
        for tab, page in ((stays, "the old page, still open,"), (reloads, "the new page, after a reload,")):
            tab.find_wifi(reload=tab is reloads)
            tab.wait_for_sign("FLU")
            check(wait_for(tab.is_settled, "an empty outbox", 180), f"{page} empties its outbox")
        new = reloads.scripts()
        shipped = all((source / "web" / path.lstrip("/")).is_file() for path in new)
        check(stays.scripts() == old_scripts != new and new and shipped, "and they are those two pages", new)
        _arrived_once(phone, before, waiting)
        _log_goes_on(phone, tabs, before)
        check(not stays.errors + reloads.errors, "neither page raised an error", stays.errors + reloads.errors)


def _is_on_track(phone: Phone, code: str) -> bool:
    lat, lon = _SEATS[code]
    return any(abs(y - lat) + abs(x - lon) < 0.001 for x, y in phone.call("GET", "/api/track")["track"])


def _drive(phone: Phone, receiver: Receiver) -> tuple[int, dict[str, Any]]:
    """Three contacts from each county, an edit and a deletion: its number, and the contact that it took."""
    phone.set_up(_PARTY)
    phone.call("PUT", "/api/radio", {"freq_khz": 14040, "mode": "CW"})
    for leg, code in enumerate(_SEATS):
        receiver.place = code
        phone.wait_for_county(code)
        wait_for(partial(_is_on_track, phone, code), f"a point of the track in {code}", 120)
        for number in range(leg * 3, leg * 3 + 3):
            phone.call("POST", "/api/qsos", contact(number) | {"exchange": f"{number + 1} {STATES[number]}"})
    phone.call("PATCH", "/api/qsos/trial-1", {"call": "K1FIX", "freq_khz": 21040})
    deleted = phone.call("GET", "/api/qsos?id=trial-4")["qsos"][0]
    deletion = phone.call("DELETE", "/api/qsos/trial-4")["change"]
    made = [(each["call"], *each["sent"]) for each in phone.contacts()]
    meant = [("K1AAA", "LSA"), ("K1FIX", "LSA"), ("K1AAC", "LSA"), ("K1AAD", "FLU"), ("K1AAF", "FLU")]
    check(made == meant, "the first release logs in two counties, with an edit and a deletion", made)
    return deletion, deleted


def _import_lines(machine: Machine, phone: Phone) -> None:
    features = [
        {
            "type": "Feature",
            "properties": {"GEOID": fips},
            "geometry": {"type": "Polygon", "coordinates": [[(w, s), (e, s), (e, n), (w, n), (w, s)]]},
        }
        for fips, (w, s, e, n) in _BOXES.items()
    ]
    text = shlex.quote(json.dumps({"type": "FeatureCollection", "features": features}))
    script = f"echo {text} > {_LINES_FILE}; countyline atlas import {_LINES_FILE}; sudo systemctl restart countyline"
    status, said = machine.as_user(script)
    check(not status, "it imports lines", said)
    phone.wait_for_page()
    phone.wait_for_county("LSA")
    print("ok  by which the vehicle, which has not moved, is in the other county")
    phone.call("PUT", "/api/radio", {"freq_khz": 14040, "mode": "CW"})


def _type_out_of_touch(phone: Phone, tab: Tab, first: int) -> dict[_Typed, datetime]:
    """Two contacts, with the time that the page gave each. The first reaches the station, but its answer is lost."""
    tab.wait_for_sign("LSA")
    tab.wait_for_serial()
    tab.lose_wifi()
    began, typed = datetime.now(UTC), []
    for number in (first + 6, first + 7):
        call, state = str(contact(number)["call"]), STATES[number % len(STATES)]
        typed.append(_Typed(call, state, "LSA", tab.log(f"{call} {number} {state}"), 14040, "CW"))
    outbox = tab.outbox()
    times = [datetime.fromisoformat(item["then"]["time"]) for item in outbox]
    timely = all(abs(time - began).total_seconds() < 60 for time in times)
    check(len(outbox) == 2 and timely, "its page keeps two contacts that are typed out of touch", outbox)
    phone.call("POST", "/api/qsos", outbox[0]["then"] | outbox[0]["contact"])
    return dict(zip(typed, times, strict=True))


def _upgrade(machine: Machine, phone: Phone) -> None:
    old = machine.run(_RELEASE)
    machine.until("test -b /dev/sda")
    machine.run("rm -r /srv/debs /srv/wheels; tar -xf /dev/sda -C /")
    status, said = machine.as_user(f"cd {_NEW_SOURCE}; sudo make install OPTIONS=--no-atlas")
    check(not status, "`sudo make install` in the new release succeeds", said)
    phone.wait_for_page()
    new, left = machine.run(_RELEASE), machine.run("ls -d /opt/countyline/release-*")
    command = machine.run(f"ps -ww -o args= -p {machine.service('MainPID')}")
    active = machine.service("ActiveState") == "active"
    check(active and old != new == left and new in command, "the service runs the new release alone", (left, command))


def _changes(old: dict[str, Any], new: dict[str, Any]) -> dict[str, tuple[Any, Any]]:
    """The fields of a contact that are not as they were. A release may add others."""
    return {key: (value, new.get(key, "missing")) for key, value in old.items() if value != new.get(key, "missing")}


def _all_is_kept(machine: Machine, phone: Phone, before: _Before) -> None:
    answers = phone.ask("GET", "/api/status")[0], Phone(machine.port).ask("GET", "/api/status")[0]
    check(answers == (200, 401), "a phone that was paired still is, and no other", answers)
    now = phone.contacts()
    changes = [_changes(old, new) for old, new in zip(before.contacts, now, strict=False)]
    whole = len(now) == len(before.contacts) and not any(changes)
    check(whole, f"all {len(before.contacts[0])} fields of {len(before.contacts)} contacts are as they were", changes)
    check(machine.run("cat /etc/countyline/settings.toml") == before.settings, "so are the settings")
    check(all(_is_on_track(phone, code) for code in _SEATS), "the track still has both places")
    phone.wait_for_county("FLU")
    status = phone.call("GET", "/api/status")
    check(status["source"] == "manual", "the hold stands", status)
    imported = status["lines"]["imported"] and _LINES_FILE in status["lines"]["name"]
    check(imported and status["county"]["code"] == "LSA", "the imported lines still decide where GPS is", status)
    faults = {alert["kind"] for alert in status["alerts"]} & {"storage", "restored", "atlas"}
    check(not faults, "nothing had to be restored or passed over", status["alerts"])


def _arrived_once(phone: Phone, before: _Before, waiting: dict[_Typed, datetime]) -> None:
    log = phone.contacts()
    for typed, time in waiting.items():
        found = [each for each in log if each["call"] == typed.call]
        fields = [
            (each["call"], *each["received"], *each["sent"], each["serial_sent"], each["freq_khz"], each["mode"])
            for each in found
        ]
        same = fields == [typed] and abs(datetime.fromisoformat(found[0]["time"]) - time).total_seconds() < 1
        check(same, f"{typed.call} is there once, with its county, time, serial, frequency and mode", (typed, found))
    calls = {each["call"] for each in before.contacts} | {typed.call for typed in waiting}
    check(sorted(each["call"] for each in log) == sorted(calls), "and nothing else came", log)


def _log_goes_on(phone: Phone, tabs: list[Tab], before: _Before) -> None:
    phone.call("POST", "/api/undo", {"change": before.deletion})
    back = phone.call("GET", f"/api/qsos?id={before.deleted['id']}")["qsos"]
    stored = ("time", "call", "freq_khz", "mode", "sent", "received", "serial_sent")
    same = [[each[key] for key in stored] for each in back] == [[before.deleted[key] for key in stored]]
    check(same, "the first release's deletion can be undone", back)
    for tab, call in zip(tabs, ("K2OLD", "K2NEW"), strict=True):
        tab.log(f"{call} 1 IL")
    wait_for(lambda: len(phone.contacts()) >= 12, "a new contact from each page", 180)
    log = phone.contacts()
    check(
        len({each["serial_sent"] for each in log}) == len(log) == 12, "both pages log on, and no serial is sent twice"
    )
    lines = [line.split() for line in phone.ask("GET", "/export/cabrillo")[1].splitlines() if line.startswith("QSO:")]
    written = sorted((words[8], int(words[6]), words[7]) for words in lines)
    logged = sorted((each["call"], each["serial_sent"], *each["sent"]) for each in log)
    check(written == logged, "the Cabrillo log has all 12", lines)
    score = phone.call("GET", "/api/status")["score"]
    # By the 2026 rules: 10 CW contacts of 2 points and 2 phone contacts of 1, times 9 states, and 100 for each county.
    check(score["score"] == (10 * 2 + 2) * 9 + 2 * 100, "the score is the rules' 398", score)
