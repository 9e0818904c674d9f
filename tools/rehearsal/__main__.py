"""``python -m tools.rehearsal`` plays a whole party under faults, and fails if the log is not right."""

import shutil
import tempfile
import time
from pathlib import Path

import click

from .audit import audit
from .daemon import RehearsalError
from .performance import rehearse
from .script import FULL, SHORT


@click.command()
@click.option("--seed", default=1, show_default=True, help="Chooses the drive, the contacts and the faults.")
@click.option("--short", is_flag=True, help="One hour, as in the tests.")
def main(seed: int, short: bool) -> None:
    """Play a whole party against the real daemon, with power cuts and failing devices."""
    size, began_s = SHORT if short else FULL, time.monotonic()
    folder = Path(tempfile.mkdtemp(prefix="countyline-rehearsal-"))

    def progress(number: int) -> None:
        if number % (size.contacts // 10) == 0:
            click.echo(f"{number:,} of {size.contacts:,} contacts after {time.monotonic() - began_s:.0f} s", err=True)

    try:
        outcome = rehearse(folder, size, seed, progress)
    except RehearsalError as error:
        raise click.ClickException(f"{error}\nThe station's files are in {folder}.") from error
    for what, count in (*sorted(outcome.tally.items()), ("points", outcome.live_score)):
        click.echo(f"{count:>10,} {what}")
    if faults := audit(outcome):
        raise click.ClickException("\n".join([f"{len(faults)} faults. The station's files are in {folder}.", *faults]))
    shutil.rmtree(folder)
    click.echo("Nothing lost, nothing doubled, no serial reused, every county right, and the score recounted.")


if __name__ == "__main__":
    main()
