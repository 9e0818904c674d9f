"""The wheel, and an install from a git URL, each run the demo away from the checkout."""

import json
import re
import shutil
import subprocess
import sys
import sysconfig
import time
import urllib.request

import pytest

from support import ROOT, wait_for


def run(*args, cwd):
    result = subprocess.run(list(map(str, args)), cwd=cwd, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A repository of its own that holds the working tree as it is now."""
    copy = tmp_path_factory.mktemp("source") / "countyline"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist"))
    identity = ("-c", "user.name=Test", "-c", "user.email=test@example.org")
    for step in (["init", "-q"], ["add", "."], ["commit", "-qm", "Copy"]):
        run("git", *identity, *step, cwd=copy)
    return copy


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_an_install_adds_only_countyline_and_runs_the_demo(source, tmp_path, way):
    target = f"git+file://{source}"
    if way == "wheel":
        run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, source, cwd=tmp_path)
        (target,) = tmp_path.glob("*.whl")
    site = tmp_path / "site"
    pip = (sys.executable, "-m", "pip", "install", "--no-deps", "--no-build-isolation", "--no-index")
    run(*pip, "--target", site, target, cwd=tmp_path)
    assert {re.sub(r"-.*\.dist-info", "", path.name) for path in site.iterdir()} == {"bin", "countyline"}
    shipped = {path.relative_to(site / "countyline") for path in (site / "countyline").rglob("*") if path.is_file()}
    folders = [marker.parent for marker in source.glob("*/py.typed")]
    wanted = {path.relative_to(source) for folder in folders for path in folder.rglob("*") if path.is_file()}
    assert {path for path in wanted - shipped if path.suffix != ".sh"} == set()

    # -S keeps the checkout's editable install out of sight, and leaves the dependencies in it.
    env = {"PYTHONPATH": f"{site}:{sysconfig.get_path('purelib')}", "HOME": str(tmp_path), "TMPDIR": str(tmp_path)}
    command = [sys.executable, "-S", site / "bin" / "countyline", "demo", "--port", "0", "--speed", "60"]
    with subprocess.Popen(command, cwd=tmp_path, env=env, stdout=subprocess.PIPE, text=True) as demo:
        try:
            assert "simulated" in demo.stdout.readline()
            url = demo.stdout.readline().split()[-1]
            assert b"<html" in urllib.request.urlopen(url).read()

            def crossed_and_earned():
                time.sleep(0.2)
                score = json.load(urllib.request.urlopen(f"{url}api/status"))["score"]
                return len(score["counties"]) > 1 and any(county["bonus"] == 500 for county in score["counties"])

            wait_for(crossed_and_earned, 90)
        finally:
            demo.terminate()
    assert (demo.returncode, list(tmp_path.glob("countyline-demo-*"))) == (0, [])
