"""A Pi Zero 2 W's limits, as far as Linux's control groups can put them on a faster computer."""

import os
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from .daemon import RehearsalError

MEMORY_MB = 512
CORE_SHARE = 0.2
_PERIOD_US = 10_000  # short, so that the daemon is slow throughout and not fast by fits
_GROUPS = Path("/sys/fs/cgroup")


@contextmanager
def small_pi() -> Iterator[list[str]]:
    """The start of a command that runs under those limits, with its children. It needs root."""
    if os.geteuid():
        raise RehearsalError("A Pi's limits need root. Put sudo before the command.")
    if (_GROUPS / "cgroup.controllers").exists():
        limits = (f"MemoryMax={MEMORY_MB}M", f"CPUQuota={CORE_SHARE:.0%}", f"CPUQuotaPeriodSec={_PERIOD_US}us")
        yield ["systemd-run", "--quiet", "--scope", *(f"--property={limit}" for limit in limits)]
        return
    with ExitStack() as stack:
        memory, cpu = (stack.enter_context(_group_within_ours(kind)) for kind in ("memory", "cpu"))
        (memory / "memory.limit_in_bytes").write_text(f"{MEMORY_MB}M")
        (cpu / "cpu.cfs_period_us").write_text(str(_PERIOD_US))
        (cpu / "cpu.cfs_quota_us").write_text(str(round(_PERIOD_US * CORE_SHARE)))
        join = 'echo $$ > "$0/cgroup.procs" && echo $$ > "$1/cgroup.procs" && shift && exec "$@"'
        yield ["sh", "-c", join, str(memory), str(cpu)]


@contextmanager
def _group_within_ours(kind: str) -> Iterator[Path]:
    ours = re.findall(rf"[:,]{kind}(?:,\w+)*:/(.*)", Path("/proc/self/cgroup").read_text())[0]
    group = _GROUPS / kind / ours / f"countyline-{os.getpid()}"
    group.mkdir()
    try:
        yield group
    finally:
        with suppress(OSError):
            group.rmdir()
