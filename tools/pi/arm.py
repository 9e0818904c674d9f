"""The package on the Pi's processor: wheels for it, and the main job under emulation."""

import json
import os
import pty
import shutil
import subprocess
import tty
from pathlib import Path

from .drive import Phone, Receiver, main_job
from .host import check, download_wheels, free_port, pip, run, scratch, snapshot
from .roots import arm_root, enter

_PYTHONS = {"bookworm": "3.11", "trixie": "3.13"}
_QEMU = "qemu-aarch64-static"


def _wheelhouse(folder: Path, revision: str, python: str) -> Path:
    """The project's wheel, and those of all that it needs on aarch64."""
    wheels = folder / "wheels"
    pip("wheel", "--no-deps", "--wheel-dir", wheels, snapshot(folder / "source", revision))
    download_wheels(wheels, python, "aarch64", *wheels.iterdir())
    return wheels


def wheels(revision: str) -> None:
    """Resolve every dependency to a wheel for aarch64, on both Pythons."""
    for python in _PYTHONS.values():
        with scratch() as folder:
            names = sorted(path.name for path in _wheelhouse(folder, revision, python).iterdir())
        compiled = [name for name in names if not name.endswith("-none-any.whl")]
        check(
            compiled and all("aarch64" in name and name.endswith(".whl") for name in compiled),
            f"Python {python} on aarch64 resolves to {len(names)} wheels; compiled: "
            + ", ".join(" ".join(name.split("-")[:2]) for name in compiled),
            names,
        )


def arm64(revision: str) -> None:
    """Install from wheels alone in each of Debian's arm64 releases, and run a station there."""
    for suite, python in _PYTHONS.items():
        with scratch() as root:
            run("cp", "--archive", f"{arm_root(suite)}/.", root)
            shutil.copy(shutil.which(_QEMU) or _QEMU, root)
            _wheelhouse(root, revision, python)
            _install(root, python)
            _operate(root)


def _python(root: Path, program: str = "/venv/bin/python", *, network: bool = False) -> list[str | Path]:
    return [*enter(root, network=network), f"/{_QEMU}", program]


def _install(root: Path, python: str) -> None:
    # pip will not start without the bundle that ca-certificates makes when it is configured.
    authorities = root.glob("usr/share/ca-certificates/mozilla/*.crt")
    (root / "etc/ssl/certs/ca-certificates.crt").write_bytes(b"".join(path.read_bytes() for path in authorities))
    run(*_python(root, "/usr/bin/python3"), "-m", "venv", "--without-pip", "/venv")
    installer = f"/{next(root.glob('usr/share/python-wheels/pip-*.whl')).relative_to(root)}/pip"
    options = ("--no-index", "--find-links=/wheels", "--only-binary=:all:", "--no-compile")
    run(*_python(root), installer, "install", *options, "countyline")
    said = run(*_python(root), "-c", "import platform as p; print(p.machine(), p.python_version())").strip()
    check(said.startswith(f"aarch64 {python}."), f"installed from wheels alone on {said}")


def _operate(root: Path) -> None:
    controller, port = pty.openpty()
    tty.setraw(port)
    os.set_blocking(controller, False)
    receiver, phone = Receiver(lambda data: os.write(controller, data)), Phone(number := free_port())
    options = ("--gps", f"nmea:{os.ttyname(port)}@4800", "--data", "/logs", "--port", str(number))
    with (root / "daemon.log").open("w") as log:
        daemon = subprocess.Popen(
            [*_python(root, network=True), "/venv/bin/countyline", "run", *options], stdout=log, stderr=log
        )
    try:
        phone.wait_for_page()
        main_job(phone, receiver)
    except BaseException:
        print((root / "daemon.log").read_text())
        raise
    finally:
        receiver.stop()
        daemon.kill()
        daemon.wait()
    countyline = (*_python(root), "/venv/bin/countyline")
    exported = run(*countyline, "export", "--data", "/logs", "--format", "adif")
    check(exported.upper().count("<EOR>") == 20, "the command exports the 20 contacts after a kill", exported)
    spots = json.loads(run(*countyline, "spots", "--party", "arqp-2015", "--cover", "--json"))["spots"]
    check(len({code for spot in spots for code in spot["counties"]}) == 75, "the solver covers Arkansas's 75 counties")
