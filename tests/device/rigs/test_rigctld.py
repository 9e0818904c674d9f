"""Reading a radio through the real rigctld."""

import time

import pytest

from countyline.device import Health, RigReading, open_keyer, open_rig
from support import wait_for
from support.devices import running
from support.gps import Gpsd
from support.radios import Ft857, Ts480
from support.rigctld import Rigctld


def test_frequency_mode_ptt_and_split():
    with Rigctld() as hamlib, running(open_rig(hamlib.spec)) as rig:
        for commands, expected in [
            (["F 14040300", "M CWR 0"], RigReading(14040.3, "CW")),
            (["M PKTUSB 0", "T 1"], RigReading(14040.3, "DIGI", True)),
            (["T 0", "M USB 0", "S 1 VFOB", "I 14245000"], RigReading(14245, "SSB")),
        ]:
            hamlib.ask(*commands)
            wait_for(lambda expected=expected: rig.reading() == expected, what=str(expected))


@pytest.mark.parametrize("options", [["--vfo"], ["-P", "NONE"]])
def test_rigctld_started_in_other_ways(options):
    with Rigctld(1, *options) as hamlib, running(open_rig(hamlib.spec)) as rig:
        assert wait_for(rig.reading) == RigReading(145000, "FM")


def test_a_radio_that_is_switched_off_has_no_reading():
    with Rigctld() as hamlib, running(open_rig(hamlib.spec)) as rig:
        wait_for(rig.reading)
        hamlib.ask("\\set_powerstat 0")
        wait_for(lambda: "no answer from the radio" in rig.health().detail)
        assert (rig.health().state, rig.reading()) == ("stale", None)


def test_another_kind_of_server_is_named_as_such():
    with Gpsd() as gpsd, running(open_rig(f"rigctld:{gpsd.port}")) as rig:
        wait_for(lambda: "not rigctld" in rig.health().detail)


def test_no_rig():
    with running(open_rig("none")) as rig:
        assert (rig.health(), rig.reading()) == (Health("off"), None)


def test_noise_that_hamlib_took_for_a_frequency_and_cached_is_not_believed(tmp_path):
    class Noisy(Ft857):
        noise = None

        def write(self, data):
            if self.noise and len(data) == 5:
                data, self.noise = self.noise, None
            super().write(data)

    with (
        Noisy(tmp_path / "rig") as radio,
        Rigctld(radio.hamlib_model, "-r", radio.path) as hamlib,
        running(open_rig(hamlib.spec)) as rig,
    ):
        seen = {wait_for(rig.reading)}
        radio.noise = bytes.fromhex("0987654302")
        wait_for(lambda: not radio.noise)
        asked = len(radio.received)
        wait_for(lambda: seen.add(rig.reading()) or radio.received[asked:].count(b"\0\0\0\0\3") >= 3)
    assert seen - {None} == {RigReading(14040, "CW")}


def test_the_old_frequency_that_a_failed_question_leaves_in_hamlibs_cache_is_not_believed(tmp_path):
    class Busy(Ts480):
        busy = False

        def write(self, data):
            super().write(b"N;" if self.busy and data.startswith(b"FA") else data)

    with (
        Busy(tmp_path / "rig") as radio,
        Rigctld(radio.hamlib_model, "-r", radio.path) as hamlib,
        running(open_rig(hamlib.spec)) as rig,
    ):
        wait_for(rig.reading)
        radio.busy, radio.vfos[0] = True, 7_041_000
        wait_for(lambda: not rig.reading(), what="the reading to be dropped")
        radio.busy = False
        assert wait_for(rig.reading) == RigReading(7041, "CW")


def test_a_radio_comes_back_after_being_off_while_the_keyer_shares_its_rigctld(tmp_path):
    class Unhurried(Ts480):
        def write(self, data):
            time.sleep(0.02)  # 20 bytes at 9600 baud
            super().write(data)

    with (
        Unhurried(tmp_path / "rig") as radio,
        Rigctld(radio.hamlib_model, "-r", radio.path) as hamlib,
        running(open_rig(hamlib.spec)) as rig,
        running(open_keyer(hamlib.spec, 25)) as keyer,
    ):
        wait_for(lambda: rig.reading() and keyer.health().state == "ok")
        radio.fault = "silent"
        wait_for(lambda: "no answer from the radio" in rig.health().detail + keyer.health().detail)
        time.sleep(2)
        radio.vfos[0], radio.fault = 7_041_000, None
        assert wait_for(rig.reading) == RigReading(7041, "CW")
        wait_for(lambda: keyer.health().state == "ok")
        keyer.send("TU")
        assert [command.split() for command in radio.changes if command.startswith("KY")] == [["KY", "TU"]]
