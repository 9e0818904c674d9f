"""``countyline pair``"""

import fcntl
import ipaddress
import socket
import struct
from contextlib import suppress
from pathlib import Path

import click

from ..station.pairing import pairing_code, pairing_url
from ..station.settings import Settings, load_settings
from . import options

_SIOCGIFADDR = 0x8915


def phone_addresses(host: str) -> list[str]:
    """The addresses by which another device reaches a server on ``host``, Wi-Fi first."""
    if host not in ("0.0.0.0", "::", "*"):
        return [] if host in ("localhost", "::1") or host.startswith("127.") else [host]
    found = []
    with socket.socket() as handle:
        for _, name in sorted(socket.if_nameindex(), key=lambda interface: not interface[1].startswith("wl")):
            with suppress(OSError):  # an interface with no address
                found.append(
                    ipaddress.ip_address(fcntl.ioctl(handle, _SIOCGIFADDR, struct.pack("256s", name.encode()))[20:24])
                )
    return [str(address) for address in found if not address.is_loopback]


def show_pairing(settings: Settings, port: int, renew: bool = False) -> None:
    """Print the code, and the way in for a phone where there is one."""
    from ..systemd.qr import terminal_qr

    code = pairing_code(settings.folder, renew=renew)
    addresses = phone_addresses(settings.host)
    if addresses:
        click.echo(terminal_qr(pairing_url(addresses[0], port, code)))
        click.echo("On the phone, scan that, or open " + " or ".join(f"http://{a}:{port}/" for a in addresses))
    click.echo(f"Pairing code: {code}")


@click.command()
@click.option("--new", is_flag=True, help="Make a new code, and shut out every phone paired so far.")
@options.data
@options.config
def command(new: bool, data: Path | None, config: Path | None) -> None:
    """Show the code that lets a phone in."""
    settings = load_settings(config, data=data)
    show_pairing(settings, settings.port, new)
