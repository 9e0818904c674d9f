"""The main job on real input: a recorded drive, as NMEA, through the real gpsd into the daemon."""

import time
from datetime import datetime
from itertools import groupby
from xml.etree import ElementTree

from countyline.logbook.store.folder import LogFolder
from support import shared
from support.daemon import Daemon
from support.gps import Gpsd, Receiver

BATCH = 10  # fixes that a terminal's buffer holds


def test_the_arizona_drive_through_gpsd(tmp_path):
    points = [
        (float(point.get("lat")), float(point.get("lon")), datetime.fromisoformat(point.findtext("{*}time")))
        for point in ElementTree.parse(shared("data/tracks/arizona-450-miles.gpx")).iterfind(".//{*}trkpt")
    ]
    with (
        Receiver(tmp_path / "gps", period_s=None) as receiver,
        Gpsd(receiver) as gpsd,
        Daemon(tmp_path, "--practice", party="azqp-2018", gps=gpsd.spec) as daemon,
    ):
        unsent = iter(points)
        while daemon.status()["gps"]["state"] != "fix":
            receiver.send(*next(unsent))
            time.sleep(0.2)
        seen = []
        for number, point in enumerate(unsent):
            receiver.send(*point)
            if number % BATCH == 0:
                status = daemon.wait(lambda status, point=point: near(status["position"], point))
                if status["county"]["name"] not in seen[-1:]:
                    seen.append(status["county"]["name"])
                    daemon.log("K1AAA")
        assert seen == ["Navajo", "Coconino", "Yavapai", "Maricopa", "La Paz"]
    sent = [contact.sent for contact in LogFolder(daemon.data).read().contacts]
    assert [code for (code,), _ in groupby(sent)] == ["NVO", "CNO", "YVP", "MCP", "LPZ"]


def near(position, point):
    return abs(position["lat"] - point[0]) + abs(position["lon"] - point[1]) < 0.01
