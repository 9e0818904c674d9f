"""The whole station in the test's own process, with a clock that only the test moves. A day's drive takes seconds.

Requests go through the real routes to real SQLite. The receiver, the logger's socket and the child process for
heavy work are stood in for.
"""

import io
import os
import pickle
from datetime import datetime, timedelta
from itertools import count
from types import SimpleNamespace

from geographiclib.geodesic import Geodesic

from countyline.device import Health
from countyline.device.gps.source import Gps
from countyline.device.loggers.n1mm import read_packet
from countyline.geodata import Fix
from countyline.station import clock, heavy
from countyline.station.devices import running
from countyline.station.settings import Settings
from countyline.station.station import Station
from countyline.web.app import create_app
from countyline.web.guard import Guard

from .daemon import ARQP_2015, Client

LITTLE_ROCK = (34.7465, -92.2896)  # in Pulaski, and 50 km from
SHERIDAN = (34.3070, -92.4013)  # in Grant


class Car(Client):
    """``now`` and ``at`` are the truth. With ``sky`` false there is no fix. The Pi's clock stops while it is off."""

    def __init__(self, folder, monkeypatch, at=LITTLE_ROCK, start=ARQP_2015, gps=True, **settings):
        self.now, self.at, self.sky, self.gps, self.station = start, at, True, gps, None
        self.data, self._ids, self._uptime_s, self._fix_s = folder / "data", count(1), 0.0, None
        self._system = start
        entry = {"party": "arqp-2015", "call": "W5AAA", "station": "mobile"}
        self._settings = Settings(data=str(self.data), gps="none", **entry | settings)
        car, steady = self, SimpleNamespace(monotonic=lambda: self._uptime_s)

        class Receiver(Gps):
            def health(self):
                fresh = car._fix_s is not None and car._uptime_s - car._fix_s <= 3
                return Health("ok" if fresh else "none" if car._fix_s is None else "stale")

        class SystemClock(datetime):
            @classmethod
            def now(cls, tz=None):
                return car._system

        monkeypatch.setattr(clock, "time", steady)
        monkeypatch.setattr(clock, "datetime", SystemClock)
        monkeypatch.setattr(running, "time", steady)
        monkeypatch.setattr(running, "open_gps", lambda *_: Receiver() if self.gps else Gps())
        monkeypatch.setattr(heavy, "_in_a_child", lambda job, _: pickle.loads(pickle.dumps(job())))
        self.power_on()
        self.park(1)

    def power_on(self, sky=True):
        self.sky, self._fix_s = sky, None
        self.station = Station(self._settings)
        self._http = create_app(self.station, Guard(None, (), True)).test_client()

    def power_off(self):
        """What waited in memory is lost."""
        if self.station:
            parts, self.station = self.station._parts, None
            parts.logs.current.store._writer.close()
            os.close(parts._claim)

    def _second(self, at, speed_mps, seconds=1):
        self.at, self.now = at, self.now + timedelta(seconds=seconds)
        if self.station:
            self._uptime_s, self._system = self._uptime_s + seconds, self._system + timedelta(seconds=seconds)
            if self.sky and self.gps:
                self._fix_s = self._uptime_s
                self.station._parts._on_fix(Fix(*at, self.now, speed_mps))

    def park(self, seconds):
        for step in [5] * (seconds // 5) + [1] * (seconds % 5):
            self._second(self.at, 0.0, step)

    def drive(self, to, speed_mps=29.0, seconds=None):
        """Straight there, or for so many seconds toward it."""
        line, start = Geodesic.WGS84.Inverse(*self.at, *to), self.at
        steps = max(1, round(line["s12"] / speed_mps))
        for step in range(1, min(steps, seconds or steps) + 1):
            self._second(tuple(a + (b - a) * step / steps for a, b in zip(start, to, strict=True)), speed_mps)

    def request(self, method, path, body=None, headers=None):
        return self._answer(self._http.open(path, method=method, json=body, headers=headers))

    def upload(self, method, path, **fields):
        """Send a form. A pair of a name and its text goes as a file."""
        form = {key: (io.BytesIO(v[1].encode()), v[0]) if isinstance(v, tuple) else v for key, v in fields.items()}
        return self._answer(self._http.open(path, method=method, data=form, headers={"X-Countyline": "upload"}))

    @staticmethod
    def _answer(response):
        return SimpleNamespace(status=response.status_code, json=response.json, data=response.data)

    def import_log(self, text, name="log.txt", **fields):
        response = self.upload("POST", "/api/import", log=(name, text), **fields)
        assert response.status == 200, response.data
        return response.json

    def tell(self, *packets):
        """N1MM's packets arrive, and are taken."""
        loggers = self.station._parts._loggers
        listener = SimpleNamespace(origin="n1mm", name="N1MM", drop=self._dropped)
        for news in (news for packet in packets for news in read_packet(packet)):
            loggers._on_news(listener, news)
        loggers._stopping.set()  # so that it waits for nothing
        while loggers._take_next():
            pass

    @staticmethod
    def _dropped(why):
        raise AssertionError(why)

    def findings(self, *kinds):
        """The check's findings of these kinds, or with none named all but those about the header and the bonus."""
        found = self.ask("GET", "/api/check")["findings"]
        return [
            one for one in found if (one["kind"] in kinds if kinds else one["kind"] not in ("header", "near-bonus"))
        ]
