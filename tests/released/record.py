"""Pin a release: `PYTHONPATH=tests python tests/released/record.py FOLDER`, with that release installed.

The folder holds `inputs/` and `commands.txt`. This adds what the commands write, the Galaxy workflows and
`interface.json`. A folder that has been recorded is never recorded again.
"""

import json
import os
import shlex
import shutil
import sys
from pathlib import Path

from protsift.cli.main import main
from released import interface
from support import ROOT


def run_commands(folder):
    """Run the folder's commands in the working folder. They read `inputs/` and write `written/`."""
    for line in (folder / "commands.txt").read_text().splitlines():
        assert main([*shlex.split(line), "--quiet"]) == 0, line


def record(folder):
    if (folder / "written").exists():
        sys.exit(f"{folder} is already recorded. What a release wrote must stay as it is.")
    os.chdir(folder)
    run_commands(folder)
    shutil.copytree(ROOT / "workflows/galaxy", "galaxy", ignore=shutil.ignore_patterns("*.yml"))
    lines = [f"{json.dumps(name)}: {json.dumps(facts)}" for name, facts in interface.describe().items()]
    Path("interface.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())
