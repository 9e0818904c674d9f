"""An exchange as an operator types it: ``MA``, ``579 pula/sali``, ``tu 12 new york``.

The page has this reader again in ``rules/exchange.js``. One table of cases is run against both.
"""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

from msgspec import Struct

from ..calls import suffixes
from .names import LONGEST_NAME, name_key
from .places import Places

LONGEST_EXCHANGE = 200
CHATTER = frozenset(
    "AGN BK CFM CPY CU ES FB FER GE GL GM K KN NR OM OP PSE QRP QSL QSO QTH R RR RST SRI THX TKS TNX TU UR".split()  # noqa: SIM905
)
MAYBE_CHATTER = frozenset(("OK", "HI", "IN", "OR", "ME"))
_LONGEST_UNKNOWN = 24
_WORD = re.compile(r"(/?)\s*((?<![A-Z0-9])[-+]\d\d?\b|[A-Z0-9]+)")
_CALL = re.compile(
    r"(?<![A-Z0-9/])(?:[A-Z0-9]{1,4}/)?((?:[A-Z]{1,2}|\d[A-Z]{1,2})\d{1,4}[A-Z]{1,4})(?:/[A-Z0-9]+)*(?![A-Z0-9])"
)
_NO_CALL = re.compile(r"[A-R]{2}\d\d[A-X]{2}|(R|TU|UR)5NN")  # a grid square; chatter run into the report
_REPORT = re.compile(r"[1-5][1-9]|[1-5E][1-9N][1-9N]|[-+]\d\d?")
_PLAINLY_REPORT = re.compile(r"59|[3-5][1-9]9|[-+]\d\d?")  # beside a serial
_NUMBER = re.compile(r"(?=.*\d)[0-9TNO]{1,6}")
_NUMBER_AND_CODE = re.compile(r"(5NN|\d+)([A-Z]{2,})")
_CUT_NUMBERS = str.maketrans("TONE", "0095")
_COUNTY_WORDS = ("COUNTY", "PARISH", "CNTY", "CO")

Prefer = Literal["county", "state", ""]


class Exchange(Struct, frozen=True):
    """What was received. ``unknown`` has each location that the party does not know, with the nearest that it does.

    ``passed_over`` has the words and numbers that are not logged. It is ``doubtful`` if chatter may have been taken for
    the location.
    """

    call: str
    locations: tuple[str, ...]
    report: str
    serial: int | None
    unknown: Mapping[str, str | None]
    passed_over: tuple[str, ...] = ()
    doubtful: bool = False


class _Word(NamedTuple):
    """``home`` is the party's own state, and ``unclear`` a place that cannot be logged as it stands."""

    kind: Literal["number", "county", "place", "home", "unclear", "chatter", "other"]
    text: str  # a location's code
    joined: bool  # to the word before, by a slash


def capitals(text: str) -> str:
    """Upper case without accents, and with a slashed zero as 0."""
    plain = text[:LONGEST_EXCHANGE].upper()
    if plain.isascii():
        return plain
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", plain.replace("Ø", "0")))


def parse_exchange(places: Places, text: str, call: str, *, uses_serial: bool, prefer: Prefer = "") -> Exchange:
    """Sort the words of an exchange. With no location typed, a call's /county or its country gives one.

    ``prefer`` settles a name such as Washington, which is otherwise left to the operator.
    """
    call, text = _with_corrected_call(call.strip().upper(), capitals(text))
    signed = [suffix for suffix in suffixes(call) if places.county(suffix)]
    if signed:
        call = "/".join(part for part in call.split("/") if part not in signed)
    words = list(_words(places, text, call, prefer))
    used, doubtful = _locations(words)
    codes = [words[index].text for index in used]
    if not used:
        used = [index for index, word in enumerate(words) if word.kind == "other"]
        implied = signed or filter(None, [places.usual_for(call)])
        codes = [words[index].text for index in used] or list(implied)
        if not all(words[index].joined for index in used[1:]):  # words that mean nothing make one line
            codes = ["".join(codes)[:_LONGEST_UNKNOWN]]
    report, serial = _numbers(words, uses_serial)
    codes = list(dict.fromkeys(codes))
    return Exchange(
        call,
        tuple(codes),
        "" if report is None else words[report].text.translate(_CUT_NUMBERS),
        None if serial is None else int(words[serial].text.translate(_CUT_NUMBERS)),
        {code: places.nearest(code, call) for code in codes if not places.received(code, call)},
        tuple(word.text for index, word in enumerate(words) if index not in (*used, report, serial)),
        doubtful,
    )


def _with_corrected_call(call: str, text: str) -> tuple[str, str]:
    """The last call in the exchange is the call. If what stood for the call was none, it is part of the exchange."""
    found = [match for match in _CALL.finditer(text) if not _NO_CALL.fullmatch(match[1])]
    if not found:
        return call, text
    for match in reversed(found):
        text = re.sub(r"\bDE\s+$", "", text[: match.start()]) + " " + text[match.end() :]
    return found[-1][0], text if re.search(r"[A-Z]\d|\?", call) else f"{call} {text}"


def _words(places: Places, text: str, call: str, prefer: Prefer) -> Iterator[_Word]:
    found, at = _WORD.findall(text), 0
    while at < len(found):
        joined, word = bool(found[at][0]), found[at][1]
        unbroken = next((n for n, (slash, _) in enumerate(found[at + 1 :], 1) if slash), len(found) - at)
        length, code = _name_at(places, [word for _, word in found[at : at + min(unbroken, LONGEST_NAME)]], prefer)
        at += length or 1
        if length:
            yield _location(places, code, call, joined) or _Word("unclear", code, joined)
        elif word in CHATTER and word not in places.known and not call.startswith(word):
            yield _Word("chatter", word, joined)
        elif word != "5NN" and (location := _location(places, word, call, joined)):
            yield location
        elif _REPORT.fullmatch(word) or _NUMBER.fullmatch(word):
            yield _Word("number", word, joined)
        elif (
            (both := _NUMBER_AND_CODE.fullmatch(word))
            and _NUMBER.fullmatch(both[1])
            and (location := _location(places, both[2], call, False))
        ):
            yield from (_Word("number", both[1], joined), location)
        else:
            yield _Word("other", word, joined)


def _name_at(places: Places, words: list[str], prefer: Prefer) -> tuple[int, str]:
    """How many of these words spell a place, and its code. A name of two places stands for itself."""
    for length in range(len(words), 0, -1):
        key = name_key(words[:length])
        county, state = places.names.get(key, (None, None))
        if county or state:
            after = words[length] if length < len(words) else ""
            if county and after in _COUNTY_WORDS and (after != "CO" or not state):
                return length + 1, county
            if state and after == "STATE":
                return length + 1, state
            if length == 1 and words[0] in places.known:
                break
            return length, {"county": county, "state": state}.get(
                prefer
            ) or key if county and state else county or state or key
    return 0, ""


def _location(places: Places, code: str, call: str, joined: bool) -> _Word | None:
    place = places.received(code, call)
    if places.is_home(code) and not places.county(code):
        return _Word("home", code, joined)
    if not place:
        return _Word("unclear", code, joined) if places.in_state_of(code) else None  # a state of several sections
    return _Word(
        "county" if place.kind == "county" else "place", code if place.kind == "country" else place.code, joined
    )


def _locations(words: list[_Word]) -> tuple[list[int], bool]:
    """Which words are the location, and whether that is doubtful. A later location corrects an earlier one."""
    groups: list[list[int]] = []
    for index, word in enumerate(words):
        if word.kind in ("number", "chatter", "home"):
            continue
        follows = groups and groups[-1][-1] == index - 1
        if follows and (word.joined or word.kind == words[index - 1].kind == "county"):
            groups[-1].append(index)
        else:
            groups.append([index])
    groups = [group for group in groups if any(words[index].kind != "other" for index in group)]
    if not groups:
        return [index for index, word in enumerate(words) if word.kind == "home"][-1:] * all(
            w.kind != "other" for w in words
        ), False
    *earlier, last = groups
    code = words[last[0]].text
    corrects = any(words[index].text != code for group in earlier for index in group)
    if len(last) == 1 and code in MAYBE_CHATTER:
        return last, corrects or any(word.kind == "other" for word in words[last[0] :])
    return last, corrects and words[last[0] - 1].text == "AND"


def _numbers(words: list[_Word], uses_serial: bool) -> tuple[int | None, int | None]:
    """Which words are the report and the serial. The last number is the serial, unless it is a farewell."""
    numbers = [index for index, word in enumerate(words) if word.kind == "number"]
    if not uses_serial:
        return next((at for at in numbers if _REPORT.fullmatch(words[at].text.translate(_CUT_NUMBERS))), None), None
    serials = [at for at in numbers if words[at].text != "5NN" and words[at].text[0] not in "+-"]
    if len(serials) > 1 and words[serials[-1]].text == "73" and serials[-1] > serials[-2] + 1:
        serials.pop()
    serial = serials[-1] if serials else None
    reports = (
        at for at in numbers if at != serial and _PLAINLY_REPORT.fullmatch(words[at].text.translate(_CUT_NUMBERS))
    )
    return next(reports, None), serial
