"""Playing the script against the daemon, and keeping the record."""

import json
import subprocess
import time
from collections.abc import Callable
from datetime import timedelta
from email.utils import parsedate_to_datetime
from pathlib import Path
from typing import Any

from .clients import Client, Laptop, Page
from .daemon import COMMAND
from .record import Acknowledged, Outcome
from .script import DIALS, Scene, Size, write_script
from .vehicle import Vehicle

_CLOCK_ERRORS = (timedelta(), timedelta(hours=-5), timedelta(days=3000), timedelta(days=-9000), timedelta(minutes=9))
_RADIO_OUT_FOR = 5  # contacts
_UNFLUSHED_S = 90  # of track that a kill may take with it


def rehearse(folder: Path, size: Size, seed: int, progress: Callable[[int], object] = lambda _: None) -> Outcome:
    """Run a party in an empty folder. ``progress`` hears the number of each contact."""
    script = write_script(size, seed)
    outcome = Outcome(frozenset(script.counties.shapes))
    with Vehicle(folder, script, outcome, false_clock=bool(size.clock_jumps)) as vehicle:
        performance = _Performance(vehicle)
        for number, scene in enumerate(script.scenes, 1):
            performance.play(scene)
            progress(number)
        performance.finish(folder)
    return outcome


class _Performance:
    def __init__(self, vehicle: Vehicle) -> None:
        self._vehicle, self._outcome, self._seeded = vehicle, vehicle.outcome, vehicle.script.seeded
        self._page, self._laptop = Page(vehicle), Laptop(vehicle)
        self._reserved: list[int] = []
        self._gaps: list[range] = []  # seconds of which the station may have no track
        self._radio_out = 0

    def play(self, scene: Scene) -> None:
        vehicle, seeded, tally = self._vehicle, self._seeded, self._outcome.tally
        due, began = scene.second + scene.late_s, vehicle.second
        if "driving" in scene.kills:
            self._cut_power(scene, seeded.uniform(0, 0.02))
        self._drive_to(due)
        self._make_faults(scene)
        serial = self._reserve() if scene.by_logger or seeded.random() < 0.3 else None
        client: Client = self._laptop if scene.by_logger else self._page
        dial, kills = vehicle.radio.dial, tally["kills"]
        if "logging" in scene.kills:
            self._cut_power(scene, seeded.uniform(0, 0.006))
        qso = client.log(scene, dial, serial)
        if scene.kills:
            self._gaps.append(range(began - _UNFLUSHED_S, due + 30))
        self._record(scene, qso, dial, serial, may_lack_dial=bool(scene.kills) or tally["kills"] != kills)
        self._change(scene, client)
        vehicle.await_cut()
        tally["contacts from the logger" if scene.by_logger else "contacts from the page"] += 1
        tally["contacts entered late"] += bool(scene.late_s)
        tally["requests dropped or packets repeated"] += bool(scene.lost)
        if due >= 3600 and not self._outcome.first_hour_mb:
            vehicle.revive()
            self._outcome.first_hour_mb = vehicle.daemon.resident_mb()

    def _cut_power(self, scene: Scene, after_s: float) -> None:
        self._vehicle.cut_power(after_s)
        self._vehicle.kills_at_start = scene.kills.count("starting")

    def _drive_to(self, second: int) -> None:
        vehicle = self._vehicle
        if not vehicle.receiver.plugged:  # the drive went on unseen
            self._gaps.append(range(vehicle.second - 30, second + 1))
            vehicle.second = second
            vehicle.receiver.plug()
        vehicle.drive_to(second)

    def _make_faults(self, scene: Scene) -> None:
        vehicle = self._vehicle
        if self._radio_out:
            self._radio_out -= 1
            if not self._radio_out:
                vehicle.radio.plug()
                vehicle.until("the radio to be back", lambda: vehicle.look()["rig"]["state"] == "ok")
        if "rig" in scene.faults:
            vehicle.radio.unplug()
            self._radio_out = _RADIO_OUT_FOR
            vehicle.until("the radio to be missed", lambda: vehicle.look()["rig"]["state"] != "ok")
            self._outcome.tally["radio outages"] += 1
        if "rig" in scene.faults or "retune" in scene.faults:
            vehicle.radio.dial = self._seeded.choice([dial for dial in DIALS if dial != vehicle.radio.dial])
            vehicle.until("the new band", lambda: vehicle.look()["radio"]["freq_khz"] in (None, vehicle.radio.dial[0]))
        if "gps" in scene.faults:
            vehicle.receiver.unplug()
            vehicle.until("the GPS to be missed", lambda: vehicle.look()["gps"]["state"] != "fix")
            self._outcome.tally["GPS outages"] += 1
        if "clock" in scene.faults:
            vehicle.until("the system clock to jump", self._jump_clock)
            self._outcome.tally["jumps of the system clock"] += 1

    def _jump_clock(self) -> bool:
        """Whether the daemon's own Date header shows the jump."""
        vehicle = self._vehicle
        false_time = vehicle.time_at(vehicle.second) + vehicle.chance.choice(_CLOCK_ERRORS)
        if vehicle.system_clock:
            vehicle.system_clock.set(false_time)
        return abs(parsedate_to_datetime(vehicle.ask("GET", "/api/health").date) - false_time) < timedelta(minutes=1)

    def _reserve(self) -> int:
        if not self._reserved:
            self._reserved = self._vehicle.ask("POST", "/api/serials", {"count": 5}).json["serials"]
            self._outcome.serials += self._reserved
        return self._reserved.pop(0)

    def _record(
        self, scene: Scene, qso: dict[str, Any], dial: tuple[int, str], serial: int | None, *, may_lack_dial: bool
    ) -> None:
        """Note a contact, and fill in what the station rightly left open, as the operator would."""
        vehicle, outcome = self._vehicle, self._outcome
        counties, place = vehicle.script.counties, vehicle.script.places[scene.second]
        truth = counties.at(place), counties.near(place)
        if serial is None:
            outcome.serials.append(serial := qso["serial_sent"])
        made = vehicle.time_at(scene.second)
        outcome.acknowledged.append(Acknowledged(qso["id"], made, scene.call, scene.location, dial, serial, *truth))
        outcome.tally["contacts within 150 m of a line"] += len(truth[1]) > 1
        path = f"/api/qsos/{qso['id']}"
        if not qso["sent"] and scene.late_s and any(scene.second in gap for gap in self._gaps):
            vehicle.ask("PATCH", path, {"sent": [truth[0]]})
            outcome.tally["late contacts left open in a gap of the track"] += 1
        if qso["freq_khz"] is None and (may_lack_dial or vehicle.look()["rig"]["state"] != "ok"):
            vehicle.ask("PATCH", path, {"freq_khz": dial[0], "mode": dial[1]})
            outcome.tally["frequencies left open with no radio"] += 1

    def _change(self, scene: Scene, client: Client) -> None:
        one = self._outcome.acknowledged[-1]
        if scene.afterward == "edit":
            one.location = scene.location = "OH" if scene.location != "OH" else "MI"
            client.edit(scene, one.dial, one.serial)
        elif scene.afterward == "delete":
            client.delete(scene, one.dial, one.serial)
            one.deleted = True
        self._outcome.tally["edits and deletions"] += bool(scene.afterward)

    def finish(self, folder: Path) -> None:
        vehicle, outcome = self._vehicle, self._outcome
        self._drive_to(len(vehicle.script.places) - 1)
        time.sleep(1)  # for a backup that is under way
        outcome.resident_mb, outcome.written_mb = vehicle.daemon.resident_mb(), vehicle.daemon.written_mb()
        outcome.qsos = vehicle.ask("GET", "/api/qsos").json["qsos"]
        outcome.live_score = vehicle.look()["score"]["score"]
        outcome.cabrillo = vehicle.ask("GET", "/export/cabrillo").data.decode()
        (folder / "exported.log").write_text(outcome.cabrillo)
        command = [COMMAND, "score", "--json", f"--config={folder / 'settings.toml'}", str(folder / "exported.log")]
        outcome.rescored = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["score"]
        outcome.tally["counties"] = len({one.county for one in outcome.acknowledged})
        if "Traceback" in (output := vehicle.daemon.output.read_text()):
            outcome.faults.append(f"traceback: {output[output.index('Traceback') :][:2000]}")
