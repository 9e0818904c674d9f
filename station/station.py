"""The one door to the daemon. A route or a command makes one call here, which takes the lock if it needs it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from functools import partial, wraps
from typing import TYPE_CHECKING, Concatenate, ParamSpec, TypeVar

from msgspec import Raw

from .. import logbook
from ..common.errors import DeviceError, InputError
from ..common.schema import convert
from ..logbook.findings import Finding
from ..logbook.log import Log
from ..logbook.store.events import Notice
from ..rules.contact import Contact
from ..rules.exchange import dxcc
from ..rules.parties.explain import RECORDINGS
from .contacts import keying, views
from .contacts.worked import worked_since
from .counties import maps
from .counties.atlas_keeper import AtlasStatus
from .devices.wifi import Wifi, WifiStatus
from .logs import practice, setup
from .logs.open_log import OpenLog
from .logs.setup import Document
from .parts import Parts
from .requests import (
    Choice,
    ContactFilter,
    Draft,
    Edit,
    Excerpt,
    Importing,
    Keying,
    Network,
    NewContact,
    NewDevices,
    NewSetup,
    PhonePosition,
    Reserve,
    Run,
    Schedule,
    Stamping,
    Upload,
    utc,
)
from .settings import Settings
from .status.status import RadioStatus, SpottingStatus, Status

if TYPE_CHECKING:  # the readers and writers are loaded when first used, to keep the start quick
    from ..logbook.exports import Export
    from .contacts.importing import Merged
    from .contacts.stamping import StampedFile

P = ParamSpec("P")
T = TypeVar("T")


def _locked(method: Callable[Concatenate["Station", P], T]) -> Callable[Concatenate["Station", P], T]:
    @wraps(method)
    def with_lock(station: "Station", /, *args: P.args, **options: P.kwargs) -> T:
        with station._parts.lock:
            return method(station, *args, **options)

    return with_lock


class Station:
    """Safe to call from any thread. No call waits for a device or works through a file while it has the lock."""

    def __init__(
        self,
        settings: Settings,
        *,
        simulated: bool = False,
        power_off: Callable[[], None] | None = None,
        wifi: Wifi | None = None,
    ) -> None:
        self.settings, self._wifi = settings, wifi
        self._parts = Parts(settings, simulated, power_off)

    # Running

    def start(self) -> None:
        self._parts.start()

    def stop(self) -> None:
        self._parts.stop()

    def shut_down(self) -> None:
        """Turn the Pi off."""
        self._parts.shut_down()

    @property
    def turning(self) -> bool:
        """Whether the loop has come round lately."""
        return self._parts.turning

    @_locked
    def status(self, phone_time: str | None = None) -> Status:
        """How things stand. A phone's time is used until GPS gives one."""
        if phone_time and self._parts.clock.source != "gps":
            self._parts.clock.hear_phone(utc(convert(phone_time, datetime, "phone_time")))
        return self._parts.status()

    @_locked
    def notices(self) -> list[str]:
        """What the operator should know of the open log before using it."""
        log = self._parts.logs.open
        return list(filter(None, (log.party.notice, log.history.notice))) if log else []

    @_locked
    def dismiss_notice(self) -> None:
        self._parts.logs.current.store.append(Notice())

    # Contacts

    @_locked
    def add(self, new: NewContact) -> views.ChangedContact:
        return self._shown(*self._parts.writer.add(new))

    @_locked
    def mark(self, new: NewContact) -> views.ChangedContact:
        return self._shown(*self._parts.writer.add(new, marked=True))

    @_locked
    def edit(self, contact_id: str, edit: Edit) -> views.ChangedContact:
        return self._shown(self._parts.logs.current, *self._parts.writer.edit(contact_id, edit))

    def _shown(self, log: OpenLog, contact: Contact, change: int | None) -> views.ChangedContact:
        unsure = self._parts.unsure.review(log) if log is self._parts.logs.open else None
        return views.changed_view(log, contact, change, self._parts.atlas, unsure)

    @_locked
    def edit_run(self, run: Run) -> int:
        return self._parts.writer.edit_run(run)

    @_locked
    def delete(self, contact_id: str) -> int:
        return self._parts.writer.delete(contact_id)

    @_locked
    def undo(self, change: int | None) -> int:
        return self._parts.logs.current.undo(change)

    @_locked
    def contacts(self, wanted: ContactFilter) -> list[views.ContactView]:
        log = self._parts.logs.open
        return views.listing(wanted, log, self._parts.atlas, self._parts.unsure.review(log)) if log else []

    @_locked
    def unsure(self) -> list[Finding]:
        return self._parts.unsure.review(self._parts.logs.current).findings

    @_locked
    def look_up(self, draft: Draft) -> views.Lookup:
        return views.look_up(draft, self._parts.writer, self._parts.logs.current)

    @_locked
    def reserve_serials(self, asked: Reserve) -> Document:
        return {"log": self._parts.logs.current.name, "serials": self._parts.writer.reserve(asked)}

    @_locked
    def worked(self, cursor: str) -> Document:
        return worked_since(self._parts.logs.current, cursor)

    def countries(self) -> bytes:
        """The country file, by which the page tells a station abroad from its call."""
        return dxcc.FILE.read_bytes()

    def calls(self) -> Document:
        return self._parts.call_lists.suggestions(self._parts.logs.current, self._parts.logs.folder)

    def add_calls(self, file: Upload) -> Document:
        return self._parts.call_lists.add(file, self._parts.logs.current.party)

    def remove_calls(self) -> None:
        self._parts.call_lists.remove(self._parts.logs.current.party)

    # County, radio and keyer

    @_locked
    def choose_county(self, codes: Sequence[str], force: bool) -> Document:
        warning = self._parts.sending.choose(codes, force)
        return {"sending": self._parts.sending.now()[0], "warning": warning or None}

    @_locked
    def tune(self, freq_khz: float | None, mode: str | None) -> RadioStatus:
        self._parts.writer.tune(freq_khz, mode)
        if freq_khz:
            self._parts.spotter.tuned_in = self._parts.logs.current.name
        return self._parts.status().radio

    def key(self, asked: Keying) -> str:
        """Send a CW message now or not at all."""
        parts = self._parts
        with parts.lock:
            ahead = parts.status().next
            text = parts.messages.text(
                asked, parts.writer.draft(asked), parts.logs.current, ahead.code if ahead else None
            )
        keying.check_prompt(asked.uptime_s, parts.clock.uptime_s())
        parts.devices.keyer.send(text)
        return text

    @_locked
    def messages(self, edits: Mapping[str, str] | None = None) -> dict[str, str]:
        """The CW messages, after any edits."""
        if edits:
            self._parts.messages.edit(edits)
        return self._parts.messages.all()

    def stop_keying(self) -> None:
        self._parts.devices.keyer.abort()

    def set_speed(self, wpm: int) -> None:
        self._parts.devices.set_speed(wpm)

    # Set-up

    def setup_options(self) -> Document:
        parts = self._parts
        options = setup.setup_options(parts.logs, parts.vehicle.county, parts.vehicle.states_near(), parts.clock.now())
        return options | {"call": self.settings.call and self.settings.call.upper()}

    @_locked
    def set_up(self, asked: NewSetup) -> Document:
        try:
            return setup.entry_view(setup.set_up(self._parts.logs, asked))
        finally:
            self._parts.settle()

    @_locked
    def switch_log(self, name: str) -> Document:
        log = self._parts.logs.switch(name)
        self._parts.settle()
        return setup.entry_view(log)

    @_locked
    def leave_practice(self) -> Document:
        try:
            return {"moved": practice.leave_practice(self._parts.logs), "log": self._parts.logs.current.name}
        finally:
            self._parts.vehicle.reread(self._parts.logs.current)

    def party(self) -> Document:
        return setup.party_view(self._parts.logs.current)

    @_locked
    def choose_spotting(self, choices: Mapping[str, Choice]) -> SpottingStatus:
        self._parts.spotter.choose(self._parts.logs.current, choices)
        return self._parts.spotter.status(self._parts.logs.current)

    # Devices

    def devices(self) -> Document:
        return self._parts.chooser.overview()

    def choose_devices(self, asked: NewDevices) -> None:
        self._parts.chooser.choose(asked)

    def hear_position(self, position: PhonePosition) -> Document:
        doubt = self._parts.devices.hear_phone(position, self._parts.clock.uptime_s())
        return {"believed": not doubt, "detail": doubt}

    def ready(self) -> Document:
        from .status.ready import ready_list

        parts = self._parts
        with parts.lock:
            status, party = parts.status(), parts.logs.current.party
        checks = ready_list(status, party, self.settings, parts.vitals, self.wifi())
        return {"ok": all(check.result != "failed" for check in checks), "checks": checks}

    def wifi(self) -> WifiStatus | None:
        return self._wifi.status() if self._wifi else None

    def switch_wifi(self, network: Network) -> None:
        if not (self._wifi and self.wifi()):
            raise DeviceError("There is no home network to switch to. On a Pi's card, name one in countyline.toml.")
        self._wifi.switch(network)

    # Recording

    def recording(self) -> Document:
        log = self._parts.logs.open
        return self._parts.recorder.overview() | {"rule": RECORDINGS[log.party.rules.recordings if log else "unknown"]}

    def record_from(self, text: str) -> Document:
        self._parts.recorder.choose(text)
        return self.recording()

    def delete_sound(self, day: str) -> Document:
        self._parts.recorder.delete(day)
        return self.recording()

    def sound_of(self, contact_id: str, part: Excerpt) -> bytes:
        with self._parts.lock:
            contact = self._parts.logs.current.contact(contact_id)
        return self._parts.recorder.sound_of(contact, part.start, part.seconds)

    def sound_in(self, county: str) -> Iterator[bytes]:
        with self._parts.lock:
            contacts = [contact for contact in self._parts.logs.current.contacts if county in contact.sent]
        return self._parts.recorder.sound_around(contacts)

    # Map and plan

    def outlines(self) -> Raw:
        return maps.outlines_view(self._parts.atlas, self._parts.logs.current.party)

    def scenery(self, box: str | None) -> Document:
        return maps.scenery_view(self._parts.atlas, self._parts.logs.current.party, box)

    def download_atlas(self) -> AtlasStatus:
        log = self._parts.logs.open
        self._parts.atlas_keeper.download(log.party.states if log else ())
        return self._parts.atlas_keeper.status()

    def import_atlas(self, file: Upload) -> Document:
        return self._parts.atlas_keeper.take(file)

    def track(self) -> Document:
        return maps.track_view(self.log().track)

    def spots(self) -> Document:
        parts = self._parts
        with parts.lock:
            log, here, claimable = parts.logs.current, parts.vehicle.position(), len(parts.sending.zone())
        return maps.spots_view(parts.atlas, log, here, claimable)

    def plan(self) -> Document:
        return maps.plan_view(self._parts.navigator, self._parts.logs.current.party)

    def follow_plan(self, route: Upload, schedule: Schedule) -> Document:
        self._parts.navigator.follow(route, schedule, self._parts.heavy)
        return self.plan()

    def forget_plan(self) -> Document:
        self._parts.navigator.forget()
        return self.plan()

    # Results and files

    @_locked
    def score(self) -> Document:
        log = self._parts.logs.current
        return log.score_view(self._parts.unsure.review(log).at_risk)

    def log(self, name: str | None = None) -> Log:
        """A whole log with its track, by default the open one."""
        with self._parts.lock:
            log = self._parts.logs.current
            self._parts.vehicle.keep_latest()
            whole = log.whole()
        return self._parts.logs.folder.read(name) if name and name != log.name else log.with_track(whole)

    def check(self) -> list[Finding]:
        from ..logbook.check import check

        log = self.log()
        return check(log, self._parts.atlas, self._parts.logs.folder.practice_for(log))

    def exports(self) -> Document:
        from ..logbook.exports import formats, warnings_of

        log = self.log()
        return {"formats": formats(log), "warnings": warnings_of(log, self._parts.atlas)}

    def export(self, kind: str, name: str | None, county: str | None) -> "Export":
        return logbook.export(self.log(name), kind, self._parts.atlas, county)

    def import_log(self, file: Upload, asked: Importing) -> "Merged":
        from .contacts.importing import Import

        parts = self._parts
        with parts.lock:
            log, former = parts.logs.current, parts.logs.current.history.former_versions()
        read = parts.heavy.run("Importing a log", [file], partial(Import, file, asked, self.log(), former, parts.atlas))
        with self._still_open(log):
            return read.into(log, parts.unsure.judge_for(log).made_in)

    def add_track(self, files: Sequence[Upload]) -> Document:
        from .counties.added_track import AddedTrack

        parts = self._parts
        with parts.lock:
            log = parts.logs.current
            own, whole = log.store.track(), log.whole()
        track = parts.heavy.run("Adding a track", files, partial(AddedTrack, files, whole, own, parts.atlas))
        with self._still_open(log):
            return track.into(log, parts.atlas) | {"unsure": len(parts.unsure.review(log).doubts)}

    @contextmanager
    def _still_open(self, log: OpenLog) -> Iterator[None]:
        """The lock, for storing what was worked out from a copy of this log."""
        with self._parts.lock:
            if self._parts.logs.current is not log:
                raise InputError("The station changed logs while it read the file. Nothing was added: try again.")
            yield

    def stamp_log(self, file: Upload, tracks: Sequence[Upload], asked: Stamping) -> "StampedFile":
        from .contacts.stamping import stamp_upload

        job = partial(stamp_upload, file, tracks, asked, self.log(), self._parts.atlas)
        return self._parts.heavy.run("Stamping a log", [file, *tracks], job)
