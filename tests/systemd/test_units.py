import re
import shutil
import subprocess

import pytest

from support import COMMAND, ROOT, program
from support.installer import fake_program

UNITS = sorted(
    path.name for path in (ROOT / "systemd/data").iterdir() if path.suffix in (".service", ".socket", ".mount")
)
INSTALLED = "/opt/countyline/current/bin/countyline"


@pytest.fixture
def units(tmp_path):
    """The shipped units, with this checkout's command in place of the installed one."""
    for name in UNITS:
        (tmp_path / name).write_text((ROOT / "systemd/data" / name).read_text().replace(INSTALLED, COMMAND))
    return tmp_path


def analyze(*arguments):
    return subprocess.run([program("systemd-analyze"), *arguments], capture_output=True, text=True)


@pytest.mark.parametrize("name", UNITS)
def test_systemd_accepts_every_line(units, name):
    result = analyze("verify", "--recursive-errors=no", units / name)
    assert result.returncode == 0, result.stderr


def test_that_check_notices_a_misspelt_key(units):
    unit = units / "countyline.service"
    unit.write_text(unit.read_text().replace("WatchdogSec", "WatchdogSecs"))
    assert analyze("verify", "--recursive-errors=no", unit).returncode == 1


@pytest.mark.parametrize("name", [name for name in UNITS if name.endswith(".service")])
def test_exposure_is_3_or_better(units, name):
    report = analyze("security", "--offline=true", units / name).stdout
    assert float(re.search(r"exposure level for \S+: ([\d.]+)", report)[1]) <= 3.0


@pytest.mark.parametrize(
    ("typed", "user", "ran"),
    [
        ("where 34.66 -92.42", 1000, "countyline where 34.66 -92.42"),
        ("export --help", 1000, "countyline export --help"),
        ("export -o log", 1000, "sudo {wrapper} export -o log"),
        ("atlas import lines.zip", 1000, "sudo {wrapper} atlas import lines.zip"),
        ("pair", 1000, "sudo {wrapper} pair"),
        ("export -o log", 0, "countyline export -o log"),
        ("pair --new", 0, "runuser -u countyline -- {tools}/countyline pair --new"),
        ("doctor", 0, "runuser -u countyline -- {tools}/countyline doctor"),
    ],
)
def test_the_installed_command_takes_the_rights_that_each_job_needs(tmp_path, typed, user, ran):
    tools, wrapper = tmp_path / "tools", tmp_path / "wrapper"
    fake_program(tools, "id", f"echo {user}")
    for name in ("sudo", "runuser", "countyline"):
        fake_program(tools, name, f'echo {name} "$@"')
    script = (ROOT / "systemd/data/countyline.sh").read_text()
    wrapper.write_text(script.replace(INSTALLED, f"{tools}/countyline").replace("/usr/sbin", str(tools)))
    output = subprocess.check_output([shutil.which("sh"), wrapper, *typed.split()], env={"PATH": tools}, text=True)
    assert output.strip() == ran.format(wrapper=wrapper, tools=tools)
