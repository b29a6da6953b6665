"""Time whole processes, with their peak memory."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from typing import NamedTuple

PROTSIFT = (sys.executable, "-m", "protsift")
# pip compiled the peers when it installed them. A checkout is compiled on first use, if Python may keep that.
_SETTINGS = {"PYTHONWARNINGS": "ignore", "PYTHONDONTWRITEBYTECODE": ""}
# A child starts out with its parent's peak memory, so a small go-between starts it and reports.
_REPORTER = """import os, sys
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
open(sys.argv[1], "w").write(f"{usage.ru_utime + usage.ru_stime} {usage.ru_maxrss}")
sys.exit(os.waitstatus_to_exitcode(status))
"""


class Timing(NamedTuple):
    seconds: float
    cpu: float
    megabytes: float
    output: str

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s ({self.cpu:.1f} s CPU), {self.megabytes:,.0f} MB"


def timed(*command: object) -> Timing:
    with tempfile.NamedTemporaryFile("r") as usage:
        start = time.perf_counter()
        words = [sys.executable, "-S", "-c", _REPORTER, usage.name, *map(str, command)]
        done = subprocess.run(words, capture_output=True, text=True, env=os.environ | _SETTINGS)
        seconds = time.perf_counter() - start
        if done.returncode:
            raise SystemExit(f"failed: {' '.join(words[5:])}\n{done.stderr[-2000:]}")
        cpu, peak = map(float, usage.read().split())
    return Timing(seconds, cpu, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024), done.stdout)


def side_by_side(commands: Sequence[Sequence[object]], repeats: int) -> list[Timing]:
    """The commands take turns, so that a busy moment hits them alike. Each keeps its best time."""
    rounds = [[timed(*command) for command in commands] for _ in range(repeats)]
    return [min(timings) for timings in zip(*rounds, strict=True)]


def require(same: bool, what: str) -> None:
    if not same:
        raise SystemExit(f"not the same work: {what}")
