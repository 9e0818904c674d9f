"""Where a command's finished file goes."""

import sys
from collections.abc import Iterable
from pathlib import Path

from ..common.errors import InputError
from ..common.files import write_atomic
from .options import warn


def protect_inputs(output: Path | None, inputs: Iterable[Path]) -> None:
    """Refuse an output that is one of the inputs under any name."""
    if output and output.is_file() and any(path.exists() and output.samefile(path) for path in inputs):
        raise InputError(f"{output} is one of the input files, and those are never overwritten. Give -o another name.")


def deliver(data: bytes, output: Path | None) -> None:
    """Write to the named file, whole or not at all, or else to standard output."""
    if output is None or str(output) == "-":
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
    else:
        write_atomic(output, data)
        warn(f"Wrote {output}.")
