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
        self._judged = self._points = self._readings = self.revision = 0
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
        if afresh := log.counting != self._counting or self._readings != self._vehicle.readings:
            self._readings = self._vehicle.readings
            self._counting, self._judged, self.doubts, self.awaiting_fix = log.counting, 0, {}, {}
            self._judge = self.judge_for(log)
        new, self._judged = log.contacts[self._judged :], len(log.contacts)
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
        if afresh or due or any(c.id in self.doubts or not self._at_stake.isdisjoint(c.sent) for c in new):
            self._sum_up(log)
        return self

    def summary(self) -> str:
        """The findings in a line or two; empty with none."""
        if len(self.findings) < 2:
            return "".join(finding.message for finding in self.findings)
        count = sum(len(finding.contact_ids) for finding in self.findings)
        return f"{count:,} contacts may have the wrong county. {self.findings[-1].message}"

    def _sum_up(self, log: OpenLog) -> None:
        doubts = sorted(self.doubts.values(), key=lambda doubt: doubt.contact.time)
        self.at_risk = bonuses_at_risk(doubts, log.scorer)
        unsettled = [d for d in doubts if not d.contact.county_confirmed and d.contact.id not in self.awaiting_fix]
        self.findings = list(county_findings(unsettled, self.at_risk))
        self.wrong = any(doubt.wrong for doubt in unsettled)
        codes = {code for doubt in doubts for code in doubt.contact.sent}
        self._at_stake = {code for code in codes if code in self.at_risk or log.scorer.progress(code).needed}
        self.revision += 1
