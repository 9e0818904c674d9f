"""``countyline atlas``: list, import and remove county lines."""

from collections.abc import Iterable
from pathlib import Path

import click

from ..common.errors import InputError
from ..common.states import STATES
from ..common.text import plural
from ..geodata.atlas.atlas import Atlas
from ..station.settings import load_settings
from . import options

_RESTART = "A station that is running takes up the change when it is next started."


@click.group()
def command() -> None:
    """List, import or remove county lines."""


@command.command("list")
@options.data
@options.config
@options.as_json
def list_lines(data: Path | None, config: Path | None, as_json: bool) -> None:
    """Show which lines are in use."""
    atlas = Atlas(load_settings(config, data=data).atlas_folders)
    lines = {state: atlas.lines(state) for state in atlas.states()}
    if as_json:
        options.print_json({"states": lines})
        return
    for state, used in lines.items():
        if used.imported:
            click.echo(f"{state}: imported from {used.name}; margin {used.margin_m:g} m")
    if shipped := [used for used in lines.values() if not used.imported]:
        which = "All states" if len(shipped) == len(lines) else "All other states"
        click.echo(f"{which}: shipped lines ({shipped[0].name}); margin {shipped[0].margin_m:g} m")


@command.command("import")
@click.argument("file", type=options.FILE)
@click.option("--state", "states", multiple=True, metavar="XX", help="Take only this state. May be repeated.")
@options.data
@options.config
def import_file(file: Path, states: tuple[str, ...], data: Path | None, config: Path | None) -> None:
    """Use the county lines in FILE for the states that it covers.

    FILE is a Census TIGER/Line county zip, a shapefile or GeoJSON.
    """
    from ..geodata.atlas.importing import import_lines

    folder = load_settings(config, data=data).atlas_folders[0]
    for done in import_lines(file, folder, _postal_codes(states)):
        click.echo(f"{done.state}: imported {plural(done.counties, 'county', 'counties')}; margin {done.margin_m:g} m")
        for warning in done.warnings:
            options.warn(warning)
    options.warn(f"Stored in {folder}. {_RESTART}")


@command.command("remove")
@click.argument("states", nargs=-1, metavar="[STATE]...")
@click.option("--all", "every", is_flag=True, help="Remove every import.")
@options.data
@options.config
def remove(states: tuple[str, ...], every: bool, data: Path | None, config: Path | None) -> None:
    """Go back to the shipped lines for these states."""
    from ..geodata.atlas.importing import remove_lines

    if bool(states) == every:
        raise click.UsageError("Name the states, such as AR, or give --all.")
    wanted = _postal_codes(states)
    folders = load_settings(config, data=data).atlas_folders
    removed = {state for folder in folders for state in remove_lines(folder, wanted)}
    for state in sorted(removed | wanted):
        click.echo(f"{state}: {'back to' if state in removed else 'already has'} the shipped lines")
    options.warn(_RESTART if removed else "Nothing was removed.")


def _postal_codes(typed: Iterable[str]) -> set[str]:
    states = {state for words in typed for state in words.upper().replace(",", " ").split()}
    if unknown := sorted(states - set(STATES.values())) or [words for words in typed if not words.strip(", ")]:
        raise InputError(f"{unknown[0][:20]!r} is not a state. Give a postal code such as AR.")
    return states
