"""Putting a user's county lines in place of the shipped ones, and taking them out again."""

import os
from collections import defaultdict
from collections.abc import Collection, Sequence
from pathlib import Path
from statistics import median

import shapely
from msgspec import Struct

from ...common.errors import InputError, StorageError
from ...common.states import STATES
from ...common.text import one_line, plural
from .atlas_file import FILE_NAME, SHIPPED, AtlasFile, Packed, StateLines, pack_county, write_atlas
from .boundaries import Boundary, read_boundaries

SURVEY_MARGIN_M = 40.0  # with true lines, only the width of the road and the receiver's scatter are left

_FINER = 1.5  # times the points of the shipped lines, at which a file counts as survey grade
_COARSER = 0.7
_ASTRAY_DEG = 1.0


class Imported(Struct, frozen=True):
    """What an import did for one state."""

    state: str
    counties: int
    margin_m: float
    warnings: list[str]


def import_lines(path: Path, folder: Path, only: Collection[str] = ()) -> list[Imported]:
    """Store the lines of each state in a file, or of those in ``only``. Any fault leaves the atlas as it was."""
    by_state: dict[str, list[Boundary]] = defaultdict(list)
    for county in read_boundaries(path):
        by_state[STATES[county.fips[:2]]].append(county)
    if missing := sorted(set(only) - set(by_state)):
        raise InputError(f"{path} has no counties of {missing[0]}. It has: {', '.join(sorted(by_state))}.")
    shipped = AtlasFile(SHIPPED)
    states = _stored(folder)
    done = []
    for state in sorted(set(only) or by_state):
        state_lines, counties, warnings = _prepared(shipped, state, by_state[state], one_line(path.name))
        states[state] = state_lines, counties
        done.append(Imported(state, len(counties), state_lines.margin_m, warnings))
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise StorageError(f"Cannot make {folder}: {error.strerror}. Check that you may write there.") from error
    write_atlas(folder / FILE_NAME, states.values())
    return done


def remove_lines(folder: Path, only: Collection[str] = ()) -> list[str]:
    """Go back to the shipped lines for the states in ``only``, or for all. Returns those that had been imported."""
    states = _stored(folder)
    removed = sorted(state for state in states if not only or state in only)
    kept = [stored for state, stored in states.items() if state not in removed]
    if kept and removed:
        write_atlas(folder / FILE_NAME, kept)
    elif removed or not only:
        (folder / FILE_NAME).unlink(missing_ok=True)
    return removed


def _stored(folder: Path) -> dict[str, tuple[StateLines, list[Packed]]]:
    """The imports that a folder holds. A damaged file holds none; one that may not be read is an error."""
    if not os.access(folder / FILE_NAME, os.F_OK):
        return {}
    try:
        file = AtlasFile(folder / FILE_NAME)
    except StorageError as error:
        if isinstance(error.__cause__, OSError):
            raise
        return {}
    return {
        state: (state_lines, [(entry, file.packed(entry)) for entry in state_lines.entries])
        for state, state_lines in file.states.items()
    }


def _prepared(
    shipped: AtlasFile, state: str, counties: Sequence[Boundary], source: str
) -> tuple[StateLines, list[Packed], list[str]]:
    """Check a state's new lines against the shipped ones, and pack them."""
    state_lines = shipped.states[state]
    old = {entry.fips: shipped.polygon(entry) for entry in state_lines.entries}
    names = {entry.fips: entry.name for entry in state_lines.entries}
    new = {county.fips: county.polygon for county in counties}
    whole_state = shapely.box(*shapely.total_bounds(list(old.values())))
    for fips, polygon in new.items():
        home = old[fips].envelope if fips in old else whole_state
        if not shapely.dwithin(home, polygon.envelope, 0 if fips in old else _ASTRAY_DEG):
            raise InputError(
                f"{source} puts {names.get(fips, 'county')} ({fips}) where it is not in {state}. "
                "Check the FIPS codes, and that the file is in longitude and latitude, in that order."
            )

    # A shipped county that the file lacks stays in use, unless its land now belongs to others.
    tree = shapely.STRtree(list(new.values()))
    kept = tuple(
        fips
        for fips, polygon in old.items()
        if fips not in new and not len(tree.query(polygon.representative_point(), "intersects"))
    )
    points = shapely.get_num_coordinates
    same = [points(new[fips]) / points(old[fips]) for fips in new if fips in old]
    detail = median(same) if same else points(list(new.values())).sum() / points(list(old.values())).sum()

    warnings = []
    if kept:
        lacking = plural(len(kept), "county", "counties")
        warnings.append(f"{source} lacks {lacking} of {state}, such as {names[kept[0]]}. The shipped lines stay there.")
    if detail < _COARSER:
        warnings.append(
            f"{source} has less detail for {state} than the shipped lines, and may give wrong counties near a line. "
            f"To go back: countyline atlas remove {state}"
        )
    margin_m = SURVEY_MARGIN_M if detail >= _FINER and not kept else state_lines.margin_m
    packed = [pack_county(county.fips, names.get(county.fips, county.name), county.polygon) for county in counties]
    return StateLines(state, source, margin_m, kept), packed, warnings
