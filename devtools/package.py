"""What setup.cfg says about the package, so that nothing else has to list it again."""

import configparser
import re
from pathlib import Path

SETUP = Path(__file__).resolve().parent.parent / "setup.cfg"


def setting(section: str, key: str) -> str:
    settings = configparser.ConfigParser()
    settings.read(SETUP, encoding="utf-8")
    return settings[section][key].strip()


def commands() -> list[str]:
    """Each installed command, as `name = module:function`."""
    return setting("options.entry_points", "console_scripts").splitlines()


def floors() -> dict[str, str]:
    """The oldest allowed version of each package that protsift needs to run, with those of its extra h5ad."""
    found = {}
    needed = setting("options", "install_requires").splitlines()
    for requirement in (*needed, *setting("options.extras_require", "h5ad").splitlines()):
        match = re.fullmatch(r"([\w.-]+)>=([\d.]+)", requirement)
        if not match:
            raise ValueError(f"setup.cfg: write '{requirement}' as name>=version, so that it has a floor.")
        found[match[1]] = match[2]
    return found
