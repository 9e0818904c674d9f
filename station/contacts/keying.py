"""CW messages, filled in from the contact that would be logged."""

import re

from msgspec.structs import asdict

from ...common.errors import DeviceError, InputError
from ...common.schema import hint
from ...device.keyers.keyer import checked_text
from ...rules.contact import Contact
from ..logs.open_log import OpenLog
from ..settings import Messages

_FIELD = re.compile(r"\{([^{}]*)\}")
_KEY_PRESS_S = 2
_NAMES = ("mycall", "call", "county", "serial", "exchange")


def check_messages(messages: Messages) -> None:
    """Refuse a misspelt field or a sign that has no Morse at the start, and not in a pile-up."""
    for key, template in asdict(messages).items():
        for name in _FIELD.findall(template):
            if name.lower() not in _NAMES:
                raise InputError(f"The setting messages.{key} has an unknown field, {{{name}}}. {hint(name, _NAMES)}")
        try:
            checked_text(_FIELD.sub("X", template))
        except InputError as error:
            raise InputError(f"The setting messages.{key}: {error}") from error


def check_prompt(pressed_s: float | None, now_s: float) -> None:
    """A message goes out at its key press or not at all. Both times are the daemon's uptime."""
    if pressed_s is not None and abs(now_s - pressed_s) > _KEY_PRESS_S:
        raise DeviceError("Nothing was sent, because the key press took too long to arrive. Press it again.")


def fill(template: str, contact: Contact, log: OpenLog) -> str:
    """The text to key."""
    county, serial = "/".join(contact.sent), str(contact.serial_sent or "")
    report = "5NN" if log.party.uses_report else ""
    values = dict(
        zip(_NAMES, (log.entry.call, contact.call, county, serial, f"{report} {serial} {county}"), strict=True)
    )
    if not county and {"county", "exchange"} & {name.lower() for name in _FIELD.findall(template)}:
        raise DeviceError("Nothing was sent, because the county is not known. Choose it first.")
    return " ".join(_FIELD.sub(lambda field: values[field[1].lower()], template).upper().split())
