"""Heavy work: one job at a time, in a child process with a memory cap and a low priority. It may fail alone."""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from ..common.errors import CountylineError, InputError, NotReadyError
from ..common.files import MB, Slice
from .requests import Upload

_LEAST_ROOM = 130 * MB  # beyond the loaded program: what a 512 MB Pi can spare
_LONGEST_S = 30 * 60
_MOST_JOBS = 2  # one under way and one waiting, since each holds one of the server's few threads
_TOO_MUCH = "That takes more memory or time than the station can spare. Use the countyline command on a laptop."
_Result = TypeVar("_Result")


class HeavyWork:
    """``doing`` says what is under way."""

    def __init__(self) -> None:
        self.doing: str | None = None
        self._turn, self._places = threading.Lock(), threading.Semaphore(_MOST_JOBS)

    def run(self, doing: str, files: Iterable[Upload], job: Callable[[], _Result]) -> _Result:
        """What ``job`` returns or raises. It and its result are pickled; it may hold these uploaded files."""
        if not self._places.acquire(blocking=False):
            raise NotReadyError("The station is busy with other files. Try again when it has finished.")
        try:
            with self._turn:
                self.doing = doing
                try:
                    return _in_a_child(job, {file.descriptor for file, _ in files if isinstance(file, Slice)})
                finally:
                    self.doing = None
        finally:
            self._places.release()


def _in_a_child(job: Callable[[], _Result], descriptors: set[int]) -> _Result:
    command = [sys.executable, "-P", "-c", f"from {__name__} import _serve; _serve()"]
    env = {name: value for name, value in os.environ.items() if name != "NOTIFY_SOCKET"} | {"OPENBLAS_NUM_THREADS": "1"}
    pipe, outcome = subprocess.PIPE, (False, InputError(_TOO_MUCH))
    try:
        child = subprocess.Popen(command, stdin=pipe, stdout=pipe, pass_fds=descriptors, env=env)
    except OSError as error:
        raise InputError(_TOO_MUCH) from error
    with suppress(OSError, EOFError, pickle.UnpicklingError), child:  # it was killed
        assert child.stdin and child.stdout
        pickle.dump(job, child.stdin)
        child.stdin.close()
        outcome = pickle.load(child.stdout)
    done, value = outcome
    if not done:
        raise value
    return value  # type: ignore[return-value]


def _serve() -> None:
    """The child's side."""
    import resource
    import signal

    os.nice(5)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.alarm(_LONGEST_S)
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")
    job = pickle.load(sys.stdin.buffer)
    outcome: tuple[bool, object] = False, InputError(_TOO_MUCH)
    with suppress(OSError, ValueError):  # only Linux tells
        cap = _bytes_in("self/status", "VmData") + max(_LEAST_ROOM, _bytes_in("meminfo", "MemAvailable") // 4)
        resource.setrlimit(resource.RLIMIT_DATA, (cap, cap))
    try:
        with suppress(MemoryError):
            outcome = True, job()
    except CountylineError as error:
        outcome = False, error
    with suppress(OSError, MemoryError):
        pickle.dump(outcome, sys.stdout.buffer)
        sys.stdout.buffer.flush()
    os._exit(0)


def _bytes_in(file: str, name: str) -> int:
    return 1024 * int(Path("/proc", file).read_text().partition(f"{name}:")[2].partition("kB")[0])
