"""Holding, claiming and the alerts of the road, through the real daemon."""

from datetime import UTC, datetime
from itertools import cycle

from support.daemon import NEAR_SALINE, PULASKI, SALINE, Daemon

OVER_THE_LINE = (34.62, -92.497)  # I-30 at Bryant, in Saline
WEST_MEMPHIS, MEMPHIS = (35.15, -90.13), (35.15, -90.03)
PAQP_2016 = datetime(2016, 10, 8, 17, tzinfo=UTC)


def claim(daemon, *codes, **more):
    return daemon.request("PUT", "/api/county", {"codes": codes or None} | more)


def alerted(kind):
    return lambda status: any(alert["kind"] == kind for alert in status["alerts"])


def test_a_hold_stands_and_raises_an_alert_once_left_behind(tmp_path):
    with Daemon(tmp_path, at=NEAR_SALINE) as daemon:
        claim(daemon, "PULA")
        assert (daemon.status()["source"], daemon.alerts()) == ("held", {})
        status = daemon.drive(SALINE)
        assert (status["sending"], status["county"]["code"], status["source"]) == (["PULA"], "SALI", "manual")
        assert "GPS puts you in Saline" in daemon.alerts()["left_behind"]
        assert daemon.log("K1AAA")["flags"] == ["disagrees"]
        assert claim(daemon).json["sending"] == ["SALI"]
        assert "left_behind" not in daemon.alerts()


def test_a_rover_is_told_of_the_zone_and_cannot_claim_beyond_three_miles(tmp_path):
    with Daemon(tmp_path, at=PULASKI, station="rover") as daemon:
        refused = claim(daemon, "PULA", "SALI")
        assert (refused.status, "allows 3 miles" in refused.json["error"]) == (400, True)
        assert "Did you mean PULA" in claim(daemon, "PULS").json["error"]
        daemon.drive(NEAR_SALINE)
        daemon.wait(alerted("zone_entered"))
        assert claim(daemon, "PULA", "SALI").json == {"sending": ["PULA", "SALI"], "warning": None}
        daemon.drive(PULASKI)
        daemon.wait(alerted("zone_left"))
        assert "left_behind" in daemon.alerts()
        assert claim(daemon, "SALI", "PULA", force=True).status == 200


def test_a_mobile_may_claim_a_neighbour_after_a_warning(tmp_path):
    with Daemon(tmp_path, at=NEAR_SALINE) as daemon:
        assert daemon.status()["zone"] == ["PULA"]
        assert "SALI 1.4 miles away" in claim(daemon, "PULA", "SALI").json["warning"]


def test_pennsylvania_forbids_a_mobile_two_counties_and_asks_for_a_section(tmp_path):
    with Daemon(tmp_path, at=(41.97, -77.12), start=PAQP_2016, party="paqp-2016") as daemon:
        assert claim(daemon, "TIO", "BRA").status == 400
        status = daemon.drive((42.05, -77.12))
        assert (status["county"]["state"], status["sending"]) == ("NY", [])
        assert "WNY" in [choice["code"] for choice in status["choices"]]
        assert "ENY or NLI or NNY or WNY" in daemon.alerts()["no_county"]
        assert claim(daemon, "WNY").json == {"sending": ["WNY"], "warning": None}
        assert "left_behind" not in daemon.alerts()


def test_leaving_the_state_sends_the_state(tmp_path):
    with Daemon(tmp_path, at=WEST_MEMPHIS) as daemon:
        assert daemon.status()["sending"] == ["CRIT"]
        status = daemon.drive(MEMPHIS)
        assert (status["sending"], status["bonus"]["needed"]) == (["TN"], None)
        assert [daemon.log("W5AAB", "PULA")["points"], daemon.log("K1AAA", "MA")["points"]] == [2, 0]


def test_the_warning_that_saves_the_bonus(tmp_path):
    with Daemon(tmp_path, at=PULASKI) as daemon:
        daemon.drive((34.70, -92.30), park=False)
        assert "leaving" not in daemon.alerts()
        daemon.jump((34.68, -92.38), minutes=10)
        for number in range(7):
            daemon.log(f"K{number}AAA")
        status = daemon.drive(NEAR_SALINE, park=False)
        assert (status["next"]["code"], status["next"]["by"]) == ("SALI", "heading")
        warning = status["alerts"][0]
        assert warning["text"] == "3 more needed, line in 1 minute"  # some 2.5 km at 29 m/s
        daemon.log("K7AAA")
        assert daemon.status()["alerts"][0].items() >= {"id": warning["id"], "level": "alarm"}.items()
        daemon.log("K8AAA")
        daemon.log("K9AAA")
        assert "leaving" not in daemon.alerts()


def test_a_lost_fix_keeps_the_county_visibly(tmp_path):
    with Daemon(tmp_path, at=OVER_THE_LINE) as daemon:
        daemon.receiver.fault = "silent"
        status = daemon.wait(lambda status: status["gps"]["state"] == "stale")
        assert (status["sending"], status["source"]) == (["SALI"], "last")
        assert "Still sending SALI" in daemon.alerts()["fix_lost"]
        assert daemon.log("K1AAA").items() >= {"flags": ["no_fix"], "time_source": "gps"}.items()


def test_a_rover_is_told_when_its_next_stop_is_too_close(tmp_path):
    with Daemon(tmp_path, at=(40.91, -77.82), start=PAQP_2016, party="paqp-2016", station="rover") as daemon:
        for number in range(10):
            daemon.log(f"K{number}AAA", "1 OH")
        daemon.drive((40.939, -77.82))  # 2 miles north
        assert "Drive 3.0 miles more" in daemon.alerts()["short_move"]
        daemon.drive((40.99, -77.82))
        assert "short_move" not in daemon.alerts()
        assert daemon.status()["bonus"]["needed"] == 10


def test_a_claim_is_judged_by_its_farthest_county(tmp_path):
    with Daemon(tmp_path, at=NEAR_SALINE) as daemon:
        assert claim(daemon, "PULA", "SALI", "BENT").status == 400
        assert "BENT" in claim(daemon, "BENT").json["warning"]


def test_an_alarm_that_comes_straight_back_is_not_announced_again(tmp_path):
    with Daemon(tmp_path, at=PULASKI) as daemon:
        ids = set()
        for _ in range(2):
            claim(daemon, "SALI")
            ids.add(daemon.status()["alerts"][0]["id"])
            claim(daemon)
            assert daemon.alerts() == {}
        assert len(ids) == 1


def test_fixes_that_are_never_believed_are_no_fix(tmp_path):
    places = cycle([SALINE, MEMPHIS, (36.0, -94.0)])
    with Daemon(tmp_path, at=PULASKI) as daemon:

        def lost(status):
            daemon.receiver.send(*next(places))
            return status["gps"]["state"] == "stale"

        daemon.receiver.period_s = None
        assert daemon.wait(lost, 20).items() >= {"sending": ["PULA"], "source": "last"}.items()
