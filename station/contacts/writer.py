"""Logging, editing and looking up contacts."""

import secrets
from collections.abc import Callable, Sequence
from contextlib import closing
from typing import Any, Literal

from msgspec import UNSET
from msgspec.structs import replace

from ...common.errors import InputError
from ...common.text import one_line, plural
from ...logbook.store.events import Radio, Serials
from ...logbook.store.folder import log_name
from ...rules.bands import band_of
from ...rules.calls import clean_call
from ...rules.contact import Contact
from ...rules.modes import mode_family, normal_mode
from ..clock import Clock
from ..counties.sending import Sending, Stamp, tidy_codes
from ..counties.unsure import UnsureContacts
from ..logs.open_log import OpenLog
from ..logs.retiming import Retiming
from ..logs.station_logs import StationLogs
from ..requests import Draft, Edit, NewContact, Reserve, Run, utc
from .twins import filled_in, held_twins

_JUST_NOW_S = 5  # a contact this recent is stamped as the vehicle now stands, and an older one from the track


def _known_mode(typed: str) -> str:
    mode = normal_mode(typed)
    if mode and not mode_family(mode):
        raise InputError(f"{mode} is not a mode that Countyline knows. Use CW, SSB, FM, RTTY, PSK31, FT8 or DIGI.")
    return mode


def _as_typed(call: str, exchange: str, call_read: str) -> str:
    return one_line(exchange if call_read == call.upper() else f"{call} {exchange}")


def _heard(log: OpenLog, call: str, exchange: str) -> dict[str, Any]:
    """The fields of a contact that its typed call and exchange give."""
    heard = log.party.parse_exchange(exchange, call, own_call=log.entry.call)
    return {
        "call": heard.call,
        "received": heard.locations,
        "report_received": heard.report,
        "serial_received": heard.serial,
        "name_received": heard.name,
        "doubtful_exchange": _as_typed(call, exchange, heard.call) if heard.doubtful else "",
    }


def exchange_text(contact: Contact) -> str:
    """The received exchange, as it could be typed again."""
    number = contact.report_received if contact.serial_received is None else str(contact.serial_received)
    return " ".join(filter(None, [number, contact.name_received, "/".join(contact.received)]))


def _retyped(log: OpenLog, contact: Contact, edit: Edit) -> Contact:
    """A stored exchange is not read again: it stays as it is until another is typed. The same one ends any doubt."""
    call, stored = contact.call if edit.call is UNSET else edit.call, exchange_text(contact)
    retyped = edit.exchange is not UNSET and edit.exchange.strip().upper() != stored
    heard = _heard(log, call, edit.exchange if edit.exchange is not UNSET and retyped else "")
    call = clean_call(heard["call"]) if heard["call"] or contact.call else ""
    if retyped:
        return replace(contact, **heard | {"call": call})
    doubt = contact.doubtful_exchange if edit.exchange is UNSET else ""
    return replace(contact, call=call, received=contact.received or heard["received"], doubtful_exchange=doubt)


class ContactWriter:
    """Everything here is on the disk before it returns. The caller holds the station's lock."""

    def __init__(
        self,
        logs: StationLogs,
        sending: Sending,
        clock: Clock,
        retiming: Retiming,
        rig: Callable[[], Radio | None],
        unsure: UnsureContacts,
    ) -> None:
        self._logs = logs
        self._sending = sending
        self._clock = clock
        self._rig = rig
        self._unsure = unsure
        self._retiming = retiming

    def radio(self) -> tuple[Radio, Literal["rig", "manual", "none"]]:
        """The frequency and mode that a contact gets now, and where they come from."""
        if reading := self._rig():
            return reading, "rig"
        manual = self._logs.open.history.radio if self._logs.open else Radio()
        return manual, "none" if manual == Radio() else "manual"

    def tune(self, freq_khz: float | None, mode: str | None) -> None:
        """Set frequency or mode by hand."""
        log = self._logs.current
        former = log.history.radio
        log.store.append(Radio(freq_khz or former.freq_khz, _known_mode(mode or "") or former.mode))

    def forget_tuning(self) -> None:
        """Once the rig answers, drop what was set by hand, lest it come back hours later when the rig fails."""
        log = self._logs.open
        if log and log.history.radio != Radio() and self._rig():
            log.store.append(Radio())

    def reserve(self, asked: Reserve) -> list[int]:
        """Serials that no other client will be given. A request that is repeated gets the same ones."""
        log = self._logs.current
        given = log.history.reservations.get(asked.id or "")
        if not given:
            last = max(log.history.last_serial, asked.after)
            log.store.append(given := Serials(last + asked.count, last + 1, asked.id or ""))
        return list(range(given.first, given.through + 1))

    def draft(self, draft: Draft, log: OpenLog | None = None, stamp: Stamp | None = None) -> Contact:
        """The contact that this would be, if logged now."""
        log = log or self._logs.current
        radio = self.radio()[0]
        if stamp is None:
            sent = tidy_codes(draft.sent or ())
            stamp = self._sending.stamp_begun(sent) if sent else self._sending.stamp_now()
        return Contact(
            id="",
            time=self._clock.now().replace(microsecond=0),
            freq_khz=draft.freq_khz or radio.freq_khz,
            mode=_known_mode(draft.mode or "") or radio.mode,
            sent=stamp.sent,
            serial_sent=(draft.serial or log.history.last_serial + 1) if log.party.uses_serial else None,
            position=stamp.position,
            county_source=stamp.source,
            county_confirmed=stamp.confirmed,
            time_source=self._clock.source,
            **_heard(log, draft.call, draft.exchange),
        )

    def add(self, new: NewContact, *, marked: bool = False) -> tuple[OpenLog, Contact, int | None]:
        """Log a contact. The number of the change is None if its id was logged before.

        One that is ``marked`` has its time, radio and county, and its call is filled in later.
        """
        new = replace(new, call="", exchange="") if marked else new
        log = self._logs.current
        meant = new.log == log_name(log.party, practice=True) and log.party.is_on(utc(new.time or self._clock.now()))
        if new.log and new.log != log.name and not meant:  # it waited in a phone while the station switched logs
            log = self._logs.load(new.log)
            with closing(log.store):
                return log, *self._add(new, log, marked)
        return log, *self._add(new, log, marked)

    def _add(self, new: NewContact, log: OpenLog, marked: bool) -> tuple[Contact, int | None]:
        if new.id and (known := log.history.ever(new.id)):
            return known, None
        if new.phone_time:
            self._clock.hear_phone(utc(new.phone_time))
        now = self._clock.now()
        time = utc(new.time or now)
        stamp, sent = None, tidy_codes(new.sent or ())
        late = not new.just_typed and abs((now - time).total_seconds()) > _JUST_NOW_S
        if late and not sent:
            stamp = self._sending.stamp_written(time, log)
        elif late or (new.begun and sent) or log is not self._logs.current:
            stamp = self._sending.stamp_at(time, log, sent, new.begun and utc(new.begun))
        contact = self.draft(new, log, stamp)
        contact = replace(
            contact, id=new.id or secrets.token_hex(8), time=time, call="" if marked else clean_call(contact.call)
        )
        if new.doubtful:
            contact = replace(contact, doubtful_exchange=_as_typed(new.call, new.exchange, contact.call))
        if new.confirmed and sent:
            contact = replace(contact, county_confirmed=True)
        if not marked and (known := self._from_elsewhere(contact, log)):
            return known, None
        if new.time and not sent:  # from paper
            contact = replace(contact, time_source="manual")
        elif not late:  # any other time came from the client, and is not the station's to correct
            self._retiming.note(contact)
        return contact, log.change("Contact marked" if marked else f"{contact.call} logged", {contact.id: contact})

    def _from_elsewhere(self, contact: Contact, log: OpenLog) -> Contact | None:
        """The contact, if a logger or a file has given it already. Only one that holds all that was typed will do."""
        for key in held_twins(log, contact, lambda record: self._unsure.judge_for(log).made_in(record), ever=False):
            held = log.contact(key)
            filled = filled_in(log, held, contact)
            if not held.sent_on_air and {*contact.received} <= {*filled.received} and {*contact.sent} <= {*filled.sent}:
                if filled != held:
                    log.change(f"{held.call} completed", {key: filled})
                return filled
        return None

    def edit(self, contact_id: str, edit: Edit) -> tuple[Contact, int]:
        """Change some of a contact's fields."""
        log = self._logs.current
        former = contact = log.contact(contact_id)
        if edit.call is not UNSET or edit.exchange is not UNSET:
            contact = _retyped(log, contact, edit)
        if edit.freq_khz is not UNSET:
            contact = replace(contact, freq_khz=edit.freq_khz)
        if edit.mode is not UNSET and normal_mode(edit.mode) != contact.mode:
            contact = replace(contact, mode=_known_mode(edit.mode))
        if edit.serial is not UNSET:
            contact = replace(contact, serial_sent=edit.serial)
        if edit.time is not UNSET and (time := utc(edit.time)) != contact.time:
            stamp = self._sending.stamp_written(time, log)
            contact = replace(contact, time=time, time_source="manual", position=stamp.position, logger_time=None)
            if former.county_source in ("track", "none"):  # its county came from its time alone
                contact = replace(contact, sent=stamp.sent, county_source=stamp.source)
        if edit.sent is not UNSET and tidy_codes(edit.sent) != former.sent:
            contact = self._resent(contact, edit.sent)
        return contact, log.change(f"{contact.call or 'Marked contact'} edited", {contact_id: contact})

    def edit_run(self, asked: Run) -> int:
        """Give a run of contacts another county, band or mode. The county that they have already is vouched for."""
        log = self._logs.current
        run, done = {key: log.contact(key) for key in asked.ids}, []
        if asked.sent is not None:
            codes = tidy_codes(asked.sent)
            verb = "kept in" if all(contact.sent == codes for contact in run.values()) else "moved to"
            run = {key: self._resent(contact, codes) for key, contact in run.items()}
            done.append(f"{verb} {'/'.join(codes)}")
        if asked.freq_khz:
            run = {key: replace(contact, freq_khz=asked.freq_khz) for key, contact in run.items()}
            done.append(f"put on {band.name if (band := band_of(asked.freq_khz)) else f'{asked.freq_khz:g} kHz'}")
        if asked.mode:
            run = {key: replace(contact, mode=_known_mode(asked.mode)) for key, contact in run.items()}
            done.append(f"made {_known_mode(asked.mode)}")
        if not done:
            raise InputError("Give the county, the frequency or the mode that these contacts should have.")
        return log.change(f"{plural(len(run), 'contact')} {' and '.join(done)}", run)

    def _resent(self, contact: Contact, typed: Sequence[str]) -> Contact:
        log, codes = self._logs.current, tidy_codes(typed)
        if not codes:
            raise InputError("Give the location that was sent, such as a county's code.")
        log.party.check_sent(log.entry.station, codes)
        doubted = contact.id in self._unsure.review(log).doubts
        on_air = contact.sent_on_air or (contact.sent if doubted else ())
        copied_wrong = () if set(codes) <= set(on_air) else on_air
        return replace(contact, sent=codes, county_source="manual", county_confirmed=True, sent_on_air=copied_wrong)

    def delete(self, contact_id: str) -> int:
        log = self._logs.current
        return log.change(f"{log.contact(contact_id).call or 'Marked contact'} deleted", {contact_id: None})
