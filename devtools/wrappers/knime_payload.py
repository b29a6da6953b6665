"""The payload of the KNIME plugin: for each system, a launcher of the protsift that the user has installed.

GenericKnimeNodes looks for the launcher's name as it is, and then with .exe and .bat. It replaces the user's
PATH by Java's own folder, behind what `binaries.ini` gives. There `${PATH}` brings the user's back, but
without its backslashes, so that is of no use on Windows.
"""

import io
import zipfile
from collections.abc import Mapping

FOLDER = "workflows/knime"
LAUNCHER = "protsift-launcher"
_NOT_FOUND = "protsift was not found. Install it, and set the variable PROTSIFT to its full path."
_SHELL_SCRIPT = f"""\
#!/bin/sh
program=${{PROTSIFT:-$(command -v protsift || echo "$HOME/protsift/bin/protsift")}}
if ! command -v "$program" > /dev/null; then
    echo "{_NOT_FOUND}" >&2
    exit 127
fi
exec "$program" "$@"
"""
# It has no blocks in brackets, which a folder such as "Program Files (x86)" would end early.
_BATCH_FILE = rf"""@echo off
setlocal DisableDelayedExpansion
if not defined PROTSIFT set "PROTSIFT=%USERPROFILE%\protsift\Scripts\protsift.exe"
set "program=%PROTSIFT:"=%"
if not exist "%program%" goto missing
"%program%" %*
exit /b %ERRORLEVEL%
:missing
echo {_NOT_FOUND} 1>&2
exit /b 127
"""


def archives() -> dict[str, bytes]:
    """Each zip file's path in the repository, and its bytes. The one for macOS serves Intel and Arm."""
    unix = {f"bin/{LAUNCHER}": _SHELL_SCRIPT, "binaries.ini": "PATH=${PATH}\n"}
    windows = {f"bin/{LAUNCHER}.bat": _BATCH_FILE.replace("\n", "\r\n"), "binaries.ini": ""}
    systems = {"lnx": unix, "mac": unix, "win": windows}
    return {f"{FOLDER}/payload/binaries_{name}_64.zip": _zipped(texts) for name, texts in systems.items()}


def _zipped(texts: Mapping[str, str]) -> bytes:
    """Without dates or compression, so that the bytes are the same everywhere."""
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, text in texts.items():
            member = zipfile.ZipInfo(name)
            member.create_system, member.external_attr = 3, 0o100755 << 16  # Unix, and executable
            archive.writestr(member, text)
    return packed.getvalue()
