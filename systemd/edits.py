"""Changes to files that others also edit. Each leaves every other line as it was."""

import json
import re

_OFF = "#countyline# "
_BEGIN = "# Countyline begins. `countyline uninstall` takes this out, and puts back the lines marked #countyline#.\n"
_END = "# Countyline ends.\n"


def amended(text: str, overruled: str, addition: str = "") -> str:
    """A system file with the lines that begin with the pattern ``overruled`` turned off, and ours added."""
    text = re.sub(rf"(?m)^(?=[ \t]*(?:{overruled}))", _OFF, restored(text))
    return f"{text}\n{_BEGIN}{addition}{_END}" if addition else text


def restored(text: str) -> str:
    """A system file without what ``amended`` did to it, but with what anyone else has done since."""
    block = rf"{re.escape(_BEGIN)}(?s:.*?){re.escape(_END)}"
    text = re.sub(rf"\n{block}\Z|(?<=\n)\n{block}|{block}", "", text)  # with the line end that came with it
    return re.sub(rf"(?m)^{_OFF}", "", text)


def with_setting(text: str, key: str, value: str | int | None) -> str:
    """A settings file in which a top-level key has this value, or is absent."""
    first_table = re.search(r"(?m)^[ \t]*\[", text)
    split = first_table.start() if first_table else len(text)
    top, tables = text[:split], text[split:]
    line = "" if value is None else f"{key} = {json.dumps(value)}\n"
    present = re.search(rf"(?mi)^[ \t]*[\"']?{key}[\"']?[ \t]*=.*\n?", top)
    if present:
        return top[: present.start()] + line + top[present.end() :] + tables
    # At the top, since a commented-out table further down may one day be turned on.
    heading = re.match(r"(?:#.*\n)+\n", top)
    start = heading.end() if heading else 0
    return top[:start] + line + top[start:] + tables
