"""Clocks that are wrong, late or jumping, under the real daemon."""

from datetime import UTC, datetime, timedelta

from support.daemon import ARQP_2015, PULASKI, SALINE, Daemon

ARQP_2036 = datetime(2036, 5, 17, 15, tzinfo=UTC)


def test_a_time_that_was_typed_is_not_corrected(tmp_path):
    with Daemon(tmp_path) as daemon:
        daemon.log("K1AAA", sent=["PULA"], time="2015-09-12T14:30:00Z")
        daemon.log("K2AAA", sent=["PULA"])
        daemon.receiver.position = PULASKI
        daemon.wait(lambda status: status["undo"]["text"].startswith("Time of"))
        assert daemon.qsos()[0]["time"] == "2015-09-12T14:30:00Z"


def test_a_hold_made_before_gps_gave_the_time_counts_for_late_contacts(tmp_path):
    with Daemon(tmp_path) as daemon:
        daemon.ask("PUT", "/api/county", {"codes": ["SALI"]})
        daemon.receiver.position = PULASKI
        daemon.wait(lambda status: status["gps"]["state"] == "fix")
        daemon.jump((34.716, -92.267), minutes=10)
        assert daemon.log("K1AAA", time=(ARQP_2015 + timedelta(minutes=5)).isoformat())["sent"] == ["SALI"]


def test_one_fix_with_a_wrong_date_does_not_set_the_clock(tmp_path):
    with Daemon(tmp_path, at=PULASKI) as daemon:
        daemon.receiver.period_s = None
        daemon.wait(lambda status: status["gps"]["state"] == "stale")
        daemon.receiver.send(*PULASKI, daemon.receiver.now() + timedelta(days=1))
        daemon.wait(lambda status: "silent" not in status["gps"]["detail"])
        assert daemon.log("K1AAA")["time"][:10] == "2015-09-12"


def test_under_a_bare_id_the_system_clock_alone_does_not_leave_a_log(tmp_path):
    with Daemon(tmp_path, at=PULASKI, start=datetime(2026, 5, 16, 15, tzinfo=UTC), party="arqp") as daemon:
        assert daemon.status()["log"]["name"] == "arqp-2026"
        daemon.log("K1AAA")
        daemon.receiver.position = None
        daemon.restart()
        assert [contact["call"] for contact in daemon.qsos()] == ["K1AAA"]
        status = daemon.status()
        assert status["clock"]["uptime_s"] >= 10 or "hours" not in [alert["kind"] for alert in status["alerts"]]


def test_under_a_bare_id_a_phones_date_finds_this_years_log(tmp_path):
    with Daemon(tmp_path, gps="none", party="ARQP", settings='[header]\nlocation = "AR"') as daemon:
        daemon.ask("GET", "/api/status?phone_time=2036-05-17T15:00:00Z")
        daemon.wait(lambda status: status["log"]["name"] == "arqp-2036", 10)
        assert daemon.ask("GET", "/api/setup")["current"]["header"]["location"] == "AR"


def test_a_contact_made_before_any_true_time_moves_to_this_years_log(tmp_path):
    with Daemon(tmp_path, start=ARQP_2036, party="arqp") as daemon:
        wrong = daemon.status()["log"]["name"]
        daemon.log("K1AAA", sent=["PUL"])
        daemon.receiver.position = PULASKI
        status = daemon.wait(lambda status: status["log"]["name"] == "arqp-2036")
        assert (status["log"]["contacts"], status["score"]["score"]) == (1, 2)
        assert b"K1AAA" not in daemon.request("GET", f"/export/csv?log={wrong}").data


def test_a_time_that_the_track_does_not_cover_gets_no_county(tmp_path):
    with Daemon(tmp_path, at=PULASKI) as daemon:
        daemon.jump((34.7151, -92.267), minutes=1)
        assert daemon.log("K1AAA", time="2015-09-12T20:00:00Z")["flags"] == ["no_county"]
        paper = daemon.log("K2AAA", time=(daemon.receiver.now() - timedelta(seconds=10)).isoformat())
        assert paper["sent"] == ["PULA"]
        daemon.jump(SALINE, minutes=120)
        assert daemon.edit(paper["id"], time="2015-09-12T16:00:00Z")["flags"] == ["no_county"]
