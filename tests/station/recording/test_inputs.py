"""The real daemon, with a WAV file and with the real arecord."""

import os
import signal
from pathlib import Path

import pytest

from support import countyline
from support.counties import LITTLE_ROCK
from support.daemon import Daemon
from support.sound import decoded, heard_at, needs, tone, wav

pytestmark = needs("arecord", "mpg123")


def recording(daemon):
    daemon.wait(lambda status: status["recording"]["level"] > 50 and status["recording"]["any"])


def marked_sound(daemon):
    mark = daemon.ask("POST", "/api/marks", {})
    since_s = daemon.status()["clock"]["uptime_s"]
    daemon.wait(lambda status: status["clock"]["uptime_s"] > since_s + 2)
    return f"/api/qsos/{mark['id']}/audio"


def test_a_card_is_chosen_recorded_lost_and_found(tmp_path):
    (tmp_path / "radio.raw").write_bytes(tone(800, 300))
    (tmp_path / ".asoundrc").write_text(
        f'pcm.radio {{ type file; slave.pcm null; file "/dev/null"; infile "{tmp_path}/radio.raw"; format raw\n'
        'hint { show on; description "USB Audio CODEC" } }\n'
    )
    with Daemon(tmp_path, at=LITTLE_ROCK, env=os.environ | {"HOME": str(tmp_path)}) as daemon:
        assert {"input": "alsa:radio", "name": "USB Audio CODEC"} in daemon.ask("GET", "/api/recording")["inputs"]
        assert not (daemon.data / "audio").exists()
        daemon.ask("PUT", "/api/recording", {"input": "alsa:radio"})
        recording(daemon)
        path = marked_sound(daemon)
        daemon.restart()
        recording(daemon)
        assert len(heard_at(daemon.request("GET", path).data, 800)) > 20
        asoundrc = (tmp_path / ".asoundrc").rename(tmp_path / "unplugged")
        for children in Path(f"/proc/{daemon.process.pid}/task").glob("*/children"):
            for pid in children.read_text().split():
                os.kill(int(pid), signal.SIGKILL)
        daemon.wait(lambda status: any("Cannot record from radio" in alert["text"] for alert in status["alerts"]))
        assert daemon.log("K8AAA", "OH")["sent"] == ["PULA"]
        asoundrc.rename(tmp_path / ".asoundrc")
        daemon.wait(lambda status: status["recording"]["state"] == "ok")


def test_a_wav_file_of_any_rate_is_played_and_needs_pairing(tmp_path):
    band = wav(tmp_path / "band.wav", tone(600, 1, 44_100), 44_100, 2)
    with Daemon(tmp_path, at=LITTLE_ROCK, record=f"replay:{band}", loopback_pairs=True) as daemon:
        recording(daemon)
        path = marked_sound(daemon)
        answer = daemon.request("GET", path)
        assert answer.headers["Content-Type"] == "audio/mpeg" and len(heard_at(answer.data, 600)) > 20
        assert len(decoded(answer.data)) == pytest.approx(40 * 16_000, abs=1200)
        assert daemon.request("GET", path, headers={"Range": "bytes=108-215"}).data == answer.data[108:216]
        for guarded in (path, "/api/recording", "/api/recording/counties/PULA"):
            assert daemon.request("GET", guarded, headers={"Cookie": ""}).status == 401


def test_a_bad_input_is_named(tmp_path):
    result = countyline("run", "--record", "usb", "--data", tmp_path / "d", "--gps", "none")
    assert result.returncode and "Cannot use record 'usb'" in result.stderr
    (tmp_path / "a.wav").write_text("no sound")
    with Daemon(tmp_path, at=LITTLE_ROCK, record=f"replay:{tmp_path}/a.wav") as daemon:
        daemon.wait(lambda status: "16-bit PCM" in status["recording"]["detail"])
