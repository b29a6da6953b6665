"""Pin a release: `python tests/released/record.py FOLDER CHECKOUT`.

FOLDER holds `commands.txt`. CHECKOUT is a checkout of the release in which `make install` has run. This adds
what the commands write, and the Galaxy workflows and recipes that the release ships.
"""

import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

INPUTS = Path(__file__).resolve().with_name("inputs")


def commands(folder: Path) -> list[list[str]]:
    """The words of each command. They read `inputs/` and what earlier ones wrote, and write `written/`."""
    return [shlex.split(line) for line in (folder / "commands.txt").read_text().splitlines()]


def record(folder: Path, checkout: Path) -> None:
    if (folder / "written").exists():
        sys.exit(f"{folder} is already recorded. What a release wrote must stay as it is.")
    with TemporaryDirectory() as scratch:
        shutil.copytree(INPUTS, Path(scratch, "inputs"))
        for words in commands(folder):
            subprocess.run([checkout / ".venv/bin/protsift", *words, "--quiet"], cwd=scratch, check=True)
        shutil.copytree(Path(scratch, "written"), folder / "written")
    for name, pattern in {"galaxy": "workflows/galaxy/*.ga", "recipes": "lib/**/recipes/*.toml"}.items():
        (folder / name).mkdir()
        for path in checkout.glob(pattern):
            shutil.copy(path, folder / name)


if __name__ == "__main__":
    record(*(Path(argument).resolve() for argument in sys.argv[1:]))
