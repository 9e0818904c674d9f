"""What Canadians send besides their province's code: older abbreviations, and sections."""

_SPELLINGS = {
    "AB": "ALB ALTA",
    "MB": "MAN",
    "NB": "MAR",
    "NL": "NF NFLD LB LAB",
    "NS": "MAR",
    "NT": "NWT TER",
    "NU": "NUN TER",
    "ON": "ONT GH GTA ONE ONN ONS",
    "PE": "PE PEI MAR",
    "QC": "PQ QUE",
    "SK": "SAS SASK",
    "YT": "YK YUK TER",
}
_AREAS = "VE1 NS VE2 QC VE3 ON VE4 MB VE5 SK VE6 AB VE7 BC VE8 NT VE9 NB VO1 NL VO2 NL VY0 NU VY1 YT VY2 PE".split()  # noqa: SIM905

PROVINCES = {
    word: tuple(code for code, words in _SPELLINGS.items() if word in words.split())
    for word in " ".join(_SPELLINGS.values()).split()
}
BY_PREFIX = dict(zip(_AREAS[::2], _AREAS[1::2], strict=True))
BY_PREFIX |= {"VA" + prefix[2]: code for prefix, code in BY_PREFIX.items() if prefix.startswith("VE")}
