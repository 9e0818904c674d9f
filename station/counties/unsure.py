"""The open log's contacts whose county is in doubt, kept up to date as contacts and fixes come."""

from functools import partial

from ...logbook.doubts import CountyJudge, Doubt, bonuses_at_risk, county_findings
from ...logbook.findings import Finding
from ...rules.contact import Contact
from ..logs.open_log import OpenLog
from .vehicle import Vehicle


class UnsureContacts:
    """Each contact is judged once, and again when the fix that ends its gap has come. The caller holds the lock.

    ``findings`` are the doubts that the operator can settle now. ``revision`` changes with any of it.
    """

    def __init__(self, vehicle: Vehicle) -> None:
        self._vehicle = vehicle
        self._counting = ""
        self._grounds: tuple[object, ...] = ()  # all that a judgment rests on, but the contact and the track's end
        self._contacts: list[Contact] = []  # the log's own list, of which the first so many are judged
        self._judged = self._points = self.revision = 0
        self._at_stake: set[str] = set()  # counties where one more contact may put the bonus at risk, or make it safe
        self.doubts: dict[str, Doubt] = {}
        self.awaiting_fix: dict[str, Contact] = {}
        self.findings: list[Finding] = []
        self.wrong = False  # the track rules out the county of one of those
        self.at_risk: list[str] = []

    def judge_for(self, log: OpenLog) -> CountyJudge:
        """A judge that goes by the track as it grows."""
        return CountyJudge(log.party, log.entry, self._vehicle.atlas, partial(self._vehicle.lookup, log))

    def review(self, log: OpenLog) -> "UnsureContacts":
        """Catch up with the log and the track."""
        added = [seq for seq, _ in log.history.added_tracks]
        if (grounds := (log.history, log.setup_revision, added, self._vehicle.readings)) != self._grounds:
            self._grounds, self._counting, self._judged, self._judge = grounds, "", 0, self.judge_for(log)
        recounted = log.counting != self._counting
        new = self._changed(log) if recounted else log.contacts[self._judged :]
        self._counting, self._contacts, self._judged = log.counting, log.contacts, len(log.contacts)
        due = []
        if self._points != self._vehicle.points:
            self._points, until_s = self._vehicle.points, self._vehicle.until_s
            due = [contact for contact in self.awaiting_fix.values() if contact.time.timestamp() <= until_s]
        for contact in (*due, *new):
            doubt, open_gap = self._judge.judge(contact)
            self.doubts.pop(contact.id, None)
            self.awaiting_fix.pop(contact.id, None)
            if doubt:
                self.doubts[contact.id] = doubt
            if open_gap:
                self.awaiting_fix[contact.id] = contact
        if recounted or due or any(c.id in self.doubts or not self._at_stake.isdisjoint(c.sent) for c in new):
            self._sum_up(log)
        return self

    def _changed(self, log: OpenLog) -> list[Contact]:
        """After a recount, the contacts that are not as they were judged. What was found of the others stands."""
        judged = {contact.id: contact for contact in self._contacts[: self._judged]}
        same = {contact.id for contact in log.contacts if judged.get(contact.id) is contact}
        self.doubts = {key: doubt for key, doubt in self.doubts.items() if key in same}
        self.awaiting_fix = {key: contact for key, contact in self.awaiting_fix.items() if key in same}
        return [contact for contact in log.contacts if contact.id not in same]

    def summary(self) -> str:
        """The findings in a line or two; empty with none."""
        if len(self.findings) < 2:
            return "".join(finding.message for finding in self.findings)
        count = sum(len(finding.contact_ids) for finding in self.findings)
        return f"{count:,} contacts may have the wrong county. {self.findings[-1].message}"

    def _sum_up(self, log: OpenLog) -> None:
        doubts = (
            [self.doubts[contact.id] for contact in log.contacts if contact.id in self.doubts] if self.doubts else []
        )
        self.at_risk = bonuses_at_risk(doubts, log.scorer)
        unsettled = [d for d in doubts if not d.contact.county_confirmed and d.contact.id not in self.awaiting_fix]
        self.findings = list(county_findings(unsettled, self.at_risk))
        self.wrong = any(doubt.wrong for doubt in unsettled)
        codes = {code for doubt in doubts for code in doubt.contact.sent}
        self._at_stake = {code for code in codes if code in self.at_risk or log.scorer.progress(code).needed}
        self.revision += 1
