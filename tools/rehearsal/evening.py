"""After the drive: the logger's file is imported, the log is checked, and it is handed in."""

import json
import subprocess
import time
from pathlib import Path

from .audit import paired
from .daemon import COMMAND
from .vehicle import Vehicle


def hand_in(vehicle: Vehicle, logger_file: bytes, folder: Path) -> None:
    outcome, daemon = vehicle.outcome, vehicle.daemon
    time.sleep(1)  # for a backup that is under way
    vehicle.revive()
    sound = sum(path.stat().st_size for path in daemon.data.rglob("*.mp3"))
    outcome.tally["kilobytes of sound recorded"] = sound // 1000
    outcome.resident_mb, outcome.written_mb = daemon.resident_mb(), daemon.written_mb() - sound / 1e6
    for turn in ("first", "second"):
        outcome.tally[f"contacts added by the {turn} import"] = vehicle.ask("POST", "/api/import", logger_file).json[
            "added"
        ]
    outcome.qsos = vehicle.ask("GET", "/api/qsos").json["qsos"]
    outcome.findings = vehicle.ask("GET", "/api/check").json["findings"]
    for one, qso in paired(outcome)[0]:
        if not qso["sent"]:
            vehicle.ask("PATCH", f"/api/qsos/{qso['id']}", {"sent": [one.county]})
    outcome.handed_in = vehicle.ask("GET", "/api/qsos").json["qsos"]
    outcome.live_score = vehicle.look()["score"]["score"]
    outcome.cabrillo = vehicle.ask("GET", "/export/cabrillo").data.decode()
    (folder / "exported.log").write_text(outcome.cabrillo)
    command = [COMMAND, "score", "--json", f"--config={folder / 'settings.toml'}", str(folder / "exported.log")]
    outcome.rescored = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["score"]
    outcome.waits_ms = sorted(map(float, (folder / "waits").read_text().split()))
    outcome.tally["counties"] = len({one.county for one in outcome.meant})
    if "Traceback" in (output := daemon.output.read_text()):
        outcome.faults.append(f"traceback: {output[output.index('Traceback') :][:2000]}")
