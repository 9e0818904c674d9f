"""What the tools take from the tests: stand-ins, the phone and outside data."""

import importlib
import sys
from pathlib import Path
from typing import Any

CHECKOUT = Path(__file__).resolve().parents[1]
TRUE_LINES = CHECKOUT.parent / "shared/data/counties"


def support(name: str = "") -> Any:
    """``tests/support``, or a module of it."""
    if (tests := str(CHECKOUT / "tests")) not in sys.path:
        sys.path.append(tests)
    return importlib.import_module(f"support.{name}" if name else "support")
