"""A short rehearsal, proof that its audit can fail, and a real rover's weekend through the live API."""

import copy
import shutil
import sys
from datetime import UTC, datetime

import pytest

from support import ROOT, shared
from support.daemon import Daemon

sys.path.append(str(ROOT))  # tools is not installed

from tools.rehearsal import daemon, system_clock
from tools.rehearsal.audit import audit
from tools.rehearsal.performance import rehearse
from tools.rehearsal.script import SHORT, Size


@pytest.fixture(scope="module")
def outcome(tmp_path_factory):
    if not system_clock.library():
        pytest.skip("needs libfaketime: sudo apt install libfaketime")
    return rehearse(tmp_path_factory.mktemp("rehearsal"), SHORT, seed=1)


def kinds(outcome):
    return {fault.partition(":")[0] for fault in audit(outcome)}


def test_an_hour_under_faults(outcome):
    assert audit(outcome) == []
    assert len(outcome.acknowledged) == SHORT.contacts
    done = [outcome.tally[what] for what in ("counties", "kills", "GPS outages", "jumps of the system clock")]
    assert done == [SHORT.counties, SHORT.kills, SHORT.outages, SHORT.clock_jumps]


@pytest.mark.parametrize(
    ("kind", "spoil"),
    [
        ("lost", lambda outcome: outcome.qsos.pop(7)),
        ("doubled", lambda outcome: outcome.qsos.append(outcome.qsos[7] | {"id": "again"})),
        ("serial", lambda outcome: outcome.qsos[7].update(serial_sent=outcome.qsos[8]["serial_sent"])),
        ("serial", lambda outcome: outcome.serials.append(1)),
        ("county", lambda outcome: outcome.qsos[0].update(sent=outcome.qsos[-1]["sent"])),
        ("county", lambda outcome: outcome.qsos[7].update(sent=[])),
        ("time", lambda outcome: outcome.qsos[7].update(time="2015-09-04T16:00:00Z")),
        ("changed", lambda outcome: outcome.qsos[7].update(freq_khz=28040)),
        ("file", lambda outcome: setattr(outcome, "cabrillo", outcome.cabrillo.replace("\nQSO:", "\nX-QSO:", 1))),
        ("score", lambda outcome: setattr(outcome, "live_score", outcome.live_score + 1)),
    ],
)
def test_the_audit_sees_each_kind_of_fault(outcome, kind, spoil):
    spoilt = copy.deepcopy(outcome)
    spoil(spoilt)
    assert kind in kinds(spoilt)


def test_a_station_that_forgets_at_a_power_cut_fails(tmp_path, monkeypatch):
    launch = daemon.Daemon.launch

    def launch_with_an_empty_card(self):
        shutil.rmtree(self.data, ignore_errors=True)
        launch(self)

    monkeypatch.setattr(daemon.Daemon, "launch", launch_with_an_empty_card)
    size = Size(hours=0.1, counties=1, contacts=20, kills=2, outages=0, clock_jumps=0)
    assert kinds(rehearse(tmp_path, size, seed=1)) >= {"lost", "serial"}


def test_a_real_kansas_rover_through_the_live_api(tmp_path):
    text = shared("data/logs/ks-2014-N0A-rover.log").read_text()
    lines = [line.split() for line in text.splitlines() if line.startswith("QSO:")]
    with Daemon(tmp_path, party="ksqp-2017", call="N0A", station="rover", power="low", gps="none") as station:
        county = None
        for _, khz, mode, day, clock, _, _, sent, call, *exchange in lines:
            day = {"2014-08-23": 26, "2014-08-24": 27}[day]
            now = datetime(2017, 8, day, int(clock[:2]), int(clock[2:]), tzinfo=UTC).isoformat()
            if sent != county:
                station.ask("PUT", "/api/county", {"codes": [county := sent]})
            assert station.log(call, " ".join(exchange), freq_khz=int(khz), mode=mode, phone_time=now)["sent"] == [sent]
        score = station.status()["score"]
        exported = station.request("GET", "/export/cabrillo").data.decode()
    assert [score[key] for key in ("valid_qsos", "qso_points", "multipliers", "score")] == [978, 2729, 52, 141_908]
    assert exported.count("\nQSO:") == len(lines) == 990
    assert "CLAIMED-SCORE: 141908" in exported
