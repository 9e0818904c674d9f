"""A party file read into rules: laid over the edition that it extends, tidied, and checked."""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any, get_args, get_origin

import msgspec
from msgspec.structs import replace

from ...common.errors import InputError
from ...common.schema import convert, hint, read_toml
from ..bands import BANDS, band_named
from ..calls import clean_call
from ..exchange.places import DATA, Places, code_and_name, county_tables
from ..schema import Rules
from .dates import clean_periods

_PARTIES = DATA / "parties"
_NOT_INHERITED = ("examples", "since")
_LOWER_CASE = re.compile("stations?|power|mode|where|kinds|per|of|formula|number|places|dx|barred|parked|in_state")
_CODE = re.compile("[A-Z0-9]{1,10}")
_KEY = re.compile(r"[\w /-]{1,40}")
_TAG = re.compile("[A-Z0-9-]{1,32}")


@cache
def shipped_ids() -> tuple[str, ...]:
    """The shipped editions, such as arqp-2015, in order."""
    return tuple(sorted(path.stem for path in _PARTIES.glob("*.toml")))


@cache
def shipped_rules(id: str) -> Rules:
    """A shipped edition."""
    return build_rules(read_toml(_PARTIES / f"{id}.toml"), id)


def build_rules(table: dict[str, Any], where: str, base: Rules | None = None) -> Rules:
    """The rules that a file's tables give. A mistake raises an InputError that opens with ``where``."""
    table = _tidied(table)
    if base:
        table = _merged(_inherited(base, table), table)
    try:
        rules = convert(table, Rules, where)
    except InputError:
        _check_named_keys(table, Rules, where)
        raise
    rules = replace(rules, periods=clean_periods(rules.periods, where))
    if station := rules.bonus_station:
        calls = clean_calls(station.calls, f"{where}: bonus_station.calls")
        rules = replace(rules, bonus_station=replace(station, calls=calls))
    for mistake in _mistakes(rules):
        raise InputError(f"{where}: {mistake}")
    return rules


def _tidied(value: Any, key: str = "") -> Any:
    """The same, with the words that come from a fixed list in that list's letter case."""
    if isinstance(value, dict):
        return {name: _tidied(inner, name) for name, inner in value.items()}
    if isinstance(value, list):
        return [_tidied(inner, key) for inner in value]
    if isinstance(value, str) and _LOWER_CASE.fullmatch(key):
        return value.strip().lower()
    return value.strip().upper() if isinstance(value, str) and key in ("state", "takes") else value


def _check_named_keys(table: dict[str, Any], kind: type[msgspec.Struct], where: str, path: str = "") -> None:
    """Check again the tables whose keys the user chooses, since msgspec's own error leaves such a key out."""
    for field in msgspec.structs.fields(kind):
        inner = table.get(field.name)
        if not isinstance(inner, dict):
            continue
        for option in (field.type, *get_args(field.type)):
            if get_origin(option) is dict:
                key_type, value_type = get_args(option)
                names = {
                    f"key{index}": key for index, key in enumerate(get_args(key_type) or inner) if _KEY.fullmatch(key)
                }
                fields = [(name, value_type, None) for name in names]
                keyed = msgspec.defstruct("Keyed", fields, rename=names, forbid_unknown_fields=key_type is not str)
                convert(inner, keyed, f"{where}: under [{path}{field.name}]")
            elif isinstance(option, type) and issubclass(option, msgspec.Struct):
                _check_named_keys(inner, option, where, f"{path}{field.name}.")


def clean_calls(calls: Iterable[str], where: str) -> tuple[str, ...]:
    """Bonus calls as they are logged."""
    try:
        return tuple(map(clean_call, calls))
    except InputError as error:
        raise InputError(f"{where}: {error}") from error


def _inherited(base: Rules, own: dict[str, Any]) -> dict[str, Any]:
    table: dict[str, Any] = msgspec.to_builtins(base)
    for key in _NOT_INHERITED:
        del table[key]
    if "periods" in own:
        table["deadline"] = None
    if "bands" in own:
        table["except_bands"] = []
    if isinstance(own.get("counties"), dict) and isinstance(base.counties, str):
        same_state = own.get("state", base.state) == base.state
        places = Places(base)
        listed = places.county_codes.items() if same_state else ()
        table["counties"] = {fips: f"{code} {places.name(code)}" for fips, code in listed}
    return table


def _merged(base: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """Tables merge key by key; any other value replaces the base's; false takes the base's away."""
    merged = dict(base)
    for key, value in own.items():
        if isinstance(value, dict) and isinstance(base.get(key), dict):
            merged[key] = _merged(base[key], value)
        elif value is False and key in base and not isinstance(base[key], bool):
            del merged[key]
        else:
            merged[key] = value
    return merged


def _mistakes(rules: Rules) -> Iterator[str]:
    """What the types alone do not catch. Each check may rely on those before it."""
    if not rules.name.strip() or not rules.name.isprintable():
        yield 'name must be one line of text, such as "Arkansas QSO Party".'
    if rules.deadline and not 0 <= (rules.deadline - rules.periods[0][0].date()).days <= 366:
        yield f"deadline {rules.deadline} is not in the year after the party. Correct it, or periods."
    if not re.fullmatch("[A-Z]{2}", rules.state):
        yield f'state cannot be {rules.state[:40]!r}. Use its two letters, such as "AR".'
    for key, names in (("bands", rules.bands), ("except_bands", rules.except_bands)):
        for name in names:
            if not band_named(name):
                yield f"{key} cannot hold {name[:40]!r}. {hint(name, (band.name for band in BANDS))}"
    if rules.bands and set(map(band_named, rules.bands)) <= set(map(band_named, rules.except_bands)):
        yield "except_bands takes away every one of bands. Leave a band."
    families = [family for mode in rules.modes.values() for family in mode.takes]
    if not families:
        yield 'modes is empty. Add one, such as CW = { takes = ["CW"], points = 2 }.'
    for family in families:
        if families.count(family) > 1:
            yield f"modes takes {family} twice. Keep it in one; NAME = false takes away a mode that is inherited."
    multipliers = rules.multipliers
    if multipliers.formula == "per-mode":
        if multipliers.own_county or multipliers.inside.granted or multipliers.outside.granted:
            yield 'multipliers.formula "per-mode" has no mode for granted or own_county multipliers. Take them away.'
        if not all("mode" in side.per for side in (multipliers.inside, multipliers.outside)):
            yield 'multipliers.formula is "per-mode", so per must be "mode" or "band-mode", inside and outside.'
    yield from _county_mistakes(rules)
    yield from _cabrillo_mistakes(rules)


def _county_mistakes(rules: Rules) -> Iterator[str]:
    if isinstance(rules.counties, str):
        if rules.counties not in county_tables():
            yield (
                f"counties cannot be {rules.counties[:40]!r}. Use one of {', '.join(county_tables())}, "
                'or a [counties] table with lines such as 05119 = "PUL".'
            )
        if rules.counties[:2] != rules.state:
            yield f"counties is the table of {rules.counties[:2]}, but state is {rules.state}. Give its counties."
    else:
        if not rules.counties:
            yield 'counties is empty. Add lines such as 05119 = "PUL".'
        seen: set[str] = set()
        for fips, text in rules.counties.items():
            code = code_and_name(text)[0]
            if not re.fullmatch("[0-9]{5}", fips) or not _CODE.fullmatch(code):
                yield f'counties.{fips[:40]} needs a five-digit FIPS number and a code in capitals: 05119 = "PUL".'
            if code in seen:
                yield f"counties.{fips} repeats the code {code}. Give each county its own."
            seen.add(code)
    if rules.exchange.aliases:
        known = Places(rules).known
        for alias, code in rules.exchange.aliases.items():
            if code not in known or not _CODE.fullmatch(alias):
                yield f'exchange.aliases.{alias[:40]} must give a location of the party, in capitals: DC = "MD".'


def _cabrillo_mistakes(rules: Rules) -> Iterator[str]:
    cabrillo = rules.cabrillo
    words = [("cabrillo.contest", cabrillo.contest), *(("cabrillo.locations", name) for name in cabrillo.locations)]
    words += [(f"cabrillo.{key}", word) for key in ("category_tag", "location") if (word := getattr(cabrillo, key))]
    for index, category in enumerate(rules.categories):
        if not category.name.isprintable():
            yield f"categories[{index}].name must be one line of text."
        words += [(f"categories[{index}].tags", word) for pair in category.tags.items() for word in pair]
    for key, word in words:
        if not _TAG.fullmatch(word):
            yield f"{key} cannot be {word[:40]!r}. Use capitals, digits and hyphens."
