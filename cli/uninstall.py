"""``countyline uninstall``: put back what the installer changed."""

from pathlib import Path

import click

from ..systemd.target import Target
from ..systemd.uninstall import uninstall
from . import install


@click.command("uninstall")
@install.dry_run
@install.root
@install.yes
def command(dry_run: bool, root: Path | None, yes: bool) -> None:
    """Put back what the installer changed, and keep the logs."""
    uninstall(Target(root, dry_run=dry_run, say=click.echo), warn=install.warner(ask=not (yes or dry_run)))
