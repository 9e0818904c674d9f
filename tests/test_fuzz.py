"""A short, seeded part of ``make fuzz``."""

import subprocess
import sys

from support import ROOT


def test_a_damaged_file_gives_a_result_or_a_short_error():
    done = subprocess.run([sys.executable, "-m", "tools.fuzz", "600"], cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert 600 < int(done.stdout.split()[3]) < 5 * 600  # five readers, of which one takes nearly anything
