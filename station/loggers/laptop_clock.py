"""When a logger's contact was really made, given that its computer's clock may be wrong and its packet late.

A contact's lag is its arrival, by our clock, less its time by the logger's. That is the clock's error plus any delay.
The error is the same for every contact and a delay is not, which is how they are told apart.
"""

from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import msgspec
from msgspec import Struct

from ...common.errors import StorageError
from ...common.files import write_atomic

_AGREE_S = 20
_MINUTE_S = 60
_EXACT_S = 3  # a smaller error is left alone, so that both logs show the same time
_BURST_S = 5
_AGREEING = 3  # contacts that prove an error
_LAGS_KEPT = 9
_TO_SET_A_CLOCK_S = 30
_LATEST_S = 86_400  # a greater lag is a wrong date, not a delay
_REMEMBERED_S = 6 * 3600
_MOST_DOUBTS = 2000
_MOST_FROM_PAPER = 6  # entered late at the pace that they were made, which looks like a clock set back


class ContactTimes(NamedTuple):
    """A new contact's two times, in seconds since 1970. A ``prompt`` one is said to have been logged just now."""

    id: str
    logged_s: float
    arrived_s: float
    prompt: bool
    to_the_minute: bool = False

    @property
    def lag_s(self) -> float:
        return self.arrived_s - self.logged_s

    def fits(self, slow_s: float) -> bool:
        """Whether it came at once from a clock that is this slow."""
        return abs(self.lag_s - slow_s) <= _AGREE_S + _MINUTE_S * self.to_the_minute


class LaptopClock:
    """One computer's clock. It is ``slow_s`` behind ours; until that is ``proved``, this is the best guess."""

    def __init__(self, slow_s: float | None = None) -> None:
        self.slow_s, self.proved = slow_s or 0.0, slow_s is not None
        self._lags_s = deque([self.slow_s] * 2, _LAGS_KEPT)  # of the last contacts that fitted the proved error
        self._doubts: list[ContactTimes] = []  # contacts whose time may yet be revised
        self._heard_s = 0.0  # when the last contact came that fitted the proved error
        self._paper: tuple[float, list[ContactTimes]] | None = None  # the former error, and the contacts since
        self._untimed: dict[str, float] = {}  # by this clock, of contacts that came while ours was not to be trusted
        self.entered_late = 0  # how many contacts the latest one showed to be from paper

    def made_s(self, times: ContactTimes) -> float:
        """When the contact was made, as far as is known now."""
        at_once = times.to_the_minute and times.fits(self.slow_s)
        wrong_date = not self.proved and times.lag_s > _LATEST_S
        if times.prompt and (at_once or wrong_date):
            return times.arrived_s
        return min(times.logged_s + (self.slow_s if abs(self.slow_s) > _EXACT_S else 0), times.arrived_s)

    def take_on_trust(self, times: ContactTimes) -> None:
        """Take in a contact whose arrival tells nothing. It is put right once the error is proved."""
        if not self.proved and len(self._untimed) < _MOST_DOUBTS:
            self._untimed[times.id] = times.logged_s

    def learn(self, times: ContactTimes) -> dict[str, float]:
        """Take in a new contact. Returns the time of each earlier one that it shows to have been misplaced."""
        moved = self._learn(times)
        if self.proved:
            untimed, self._untimed = self._untimed if abs(self.slow_s) > _AGREE_S else {}, {}
            moved |= {key: min(logged_s + self.slow_s, times.arrived_s) for key, logged_s in untimed.items()}
        return moved

    def _learn(self, times: ContactTimes) -> dict[str, float]:
        self.entered_late = 0
        if from_paper := self._from_paper(times):
            return from_paper
        before = {doubt.id: self.made_s(doubt) for doubt in self._doubts}
        if self.proved and times.fits(self.slow_s):
            self._refine(times)
            self._doubts.clear()
            return {}
        earlier = self._doubts[-_MOST_DOUBTS:]
        self._doubts = [*earlier, times]
        if proof := self._proof(times):
            revised = proof if self.proved else [] if self._was_set(earlier, times) else earlier
            in_a_silence = self.proved and self._heard_s < proof[-1].logged_s + self.slow_s < proof[-1].arrived_s
            self._paper, self._heard_s = (self.slow_s, proof) if in_a_silence else None, times.arrived_s
            self._prove(min(one.lag_s for one in proof))
        elif self.proved:
            return {}
        else:
            self._guess()
            revised = self._doubts
        moved = (one for one in revised if one.id in before and abs(self.made_s(one) - before[one.id]) > _AGREE_S)
        return {one.id: self.made_s(one) for one in moved}

    def _prove(self, slow_s: float) -> None:
        self.slow_s, self.proved, self._doubts = slow_s, True, []
        self._lags_s = deque([slow_s] * 2, _LAGS_KEPT)

    def _refine(self, times: ContactTimes) -> None:
        """Go by the second smallest of the last lags: delays only add, but our own clock can be behind for a moment."""
        self._heard_s = times.arrived_s
        if times.to_the_minute:  # its lag is up to a minute too long
            self._prove(min(self.slow_s, times.lag_s))
        else:
            self._lags_s.append(times.lag_s)
            self.slow_s = sorted(self._lags_s)[1]

    def _from_paper(self, times: ContactTimes) -> dict[str, float]:
        """If the former error is back after a few contacts that could fill a silence, their own times."""
        if not self._paper:
            return {}
        former_s, since = self._paper
        if not (times.prompt and times.fits(former_s)):
            self._paper = (former_s, [*since, times]) if len(since) < _MOST_FROM_PAPER else None
            return {}
        self._prove(former_s)
        self._heard_s, self._paper = times.arrived_s, None
        self.entered_late = len(since)
        return {one.id: self.made_s(one) for one in since}

    def _proof(self, times: ContactTimes) -> list[ContactTimes]:
        """A contact that is on time by GPS, or a run of them that all have one lag. Else nothing."""
        if times.prompt and times.fits(0):
            return [times]
        run: list[ContactTimes] = []
        for one in reversed(self._doubts):
            if not one.fits(times.lag_s):
                break
            run.append(one)
        spread = times.arrived_s - run[-1].arrived_s > 2 * _AGREE_S
        return run if spread and len({one.logged_s for one in run}) >= _AGREEING else []

    @staticmethod
    def _was_set(earlier: list[ContactTimes], times: ContactTimes) -> bool:
        """Whether the earlier contacts had one error, which the operator has since put right."""
        prompt = [one for one in earlier if one.prompt]
        steady = bool(prompt) and all(one.fits(prompt[0].lag_s) for one in prompt)
        return steady and times.fits(0) and times.arrived_s - prompt[-1].arrived_s > _TO_SET_A_CLOCK_S

    def _guess(self) -> None:
        """The least lag so far. A burst of contacts from different times is a log sent again, and tells nothing."""
        last = self._doubts[-1]
        burst = [one for one in self._doubts if last.arrived_s - one.arrived_s < _BURST_S]
        if any(not one.fits(last.lag_s) for one in burst if one.prompt or one is burst[-2:][0]):
            self._doubts[-len(burst) :] = (one._replace(prompt=one.prompt and one.lag_s > _LATEST_S) for one in burst)
        self.slow_s = min((one.lag_s for one in self._doubts if one.prompt), default=0.0)


class _Proved(Struct):
    slow_s: float
    at_s: float


class LaptopClocks:
    """Each computer's clock. An error that is proved outlasts a power cut, and is forgotten after some idle hours."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._clocks: dict[str, LaptopClock] = {}
        self._proved: dict[str, _Proved] = {}
        with suppress(OSError, msgspec.DecodeError):
            self._proved = msgspec.json.decode(path.read_bytes(), type=dict[str, _Proved])

    def of(self, computer: str, now_s: float | None) -> LaptopClock:
        """``now_s`` is None while our own clock is not to be trusted."""
        proved = self._proved.get(computer)
        if proved and now_s is not None and abs(now_s - proved.at_s) > _REMEMBERED_S:
            del self._proved[computer]
            self._clocks[computer] = LaptopClock()
        return self._clocks.setdefault(computer, LaptopClock(proved.slow_s if proved else None))

    def keep(self, computer: str, now_s: float) -> None:
        """Store a clock's error, if it is proved and has changed or has not been stored for an hour."""
        clock, kept = self._clocks[computer], self._proved.get(computer)
        if clock.proved and (not kept or abs(kept.slow_s - clock.slow_s) > _EXACT_S or now_s - kept.at_s > 3600):
            self._proved[computer] = _Proved(clock.slow_s, now_s)
            with suppress(StorageError):
                write_atomic(self._path, msgspec.json.encode(self._proved))
