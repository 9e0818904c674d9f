"""Memory and writes over the rehearsal's twelve hours, in one process that is never killed, so that a leak shows."""

import tempfile
from pathlib import Path

from ..rehearsal.audit import audit
from ..rehearsal.daemon import RehearsalError
from ..rehearsal.performance import rehearse
from ..rehearsal.script import FULL
from .figure import Figure


def measure() -> list[Figure]:
    with tempfile.TemporaryDirectory(dir="/var/tmp") as folder:  # on a disk, where /tmp may be in memory
        outcome = rehearse(Path(folder), FULL._replace(kills=0, clock_jumps=0), seed=1)
    if faults := audit(outcome):
        raise RehearsalError("\n".join(faults))
    return [
        Figure("Resident memory after twelve hours", outcome.resident_mb, "MB", 100),
        Figure("The same, against the first hour's", outcome.resident_mb, "MB", 1.1, outcome.first_hour_mb),
        Figure("Written in twelve hours", outcome.written_mb, "MB", 150),
    ]
