"""``python -m tools.bench [SUBJECT...]`` prints the figures, and fails if any misses its target."""

import importlib
import pkgutil
import sys
from pathlib import Path

from .figure import HEADING, Figure


def main(subjects: list[str]) -> int:
    names = subjects or [found.name for found in pkgutil.iter_modules([str(Path(__file__).parent)])]
    modules = [importlib.import_module(f".{name}", __package__) for name in names if name != "__main__"]
    print(HEADING)
    figures: list[Figure] = []
    for module in modules:
        for figure in getattr(module, "measure", list)():
            print(figure.row(), flush=True)
            figures.append(figure)
    return 0 if all(figure.met for figure in figures) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
