"""Lights and buzzer, for eyes on the road."""

from ...device.panel import Panel
from .status import Status


class Signals:
    """Shows each status on the panel, and sounds each alert once."""

    def __init__(self, panel: Panel) -> None:
        self._panel = panel
        self._sounded: dict[str, str] = {}  # the latest id of each kind

    def show(self, status: Status) -> None:
        panel, kinds = self._panel, {alert.kind for alert in status.alerts}
        panel.show(status.gps.state == "fix", len(status.zone) > 1 or "near_line" in kinds, status.bonus.earned)
        for alert in (alert for alert in status.alerts if alert.id != self._sounded.get(alert.kind)):
            self._sounded[alert.kind] = alert.id
            if alert.kind == "county" and status.county:
                panel.morse(status.county.code or status.county.state)
            elif alert.kind == "bonus":
                panel.sound("bonus")
            elif alert.kind in ("leaving", "unsure_county", "practice"):
                panel.sound("warning")
