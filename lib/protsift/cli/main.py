"""The `protsift` command, which hands over to a tool."""

import difflib
import importlib
import pkgutil
import sys
from collections.abc import Sequence

import protsift
from protsift.cli.tool import Tool


def all_tools() -> dict[str, Tool]:
    """Every script in tools/, by its tool's name."""
    package = importlib.import_module("protsift.tools")
    scripts = (
        importlib.import_module(f"protsift.tools.{m.name}") for m in pkgutil.iter_modules(package.__path__)
    )
    return {script.TOOL.name: script.TOOL for script in scripts}


def main(argv: Sequence[str] | None = None) -> int:
    first, *rest = (sys.argv[1:] if argv is None else argv) or [""]
    tools = all_tools()
    if first in tools:
        return tools[first].main(rest)
    if first == "--version":
        print(f"protsift {protsift.__version__}")
        return 0
    if first in ("", "-h", "--help"):
        rows = "".join(f"  {name:<19}{tool.purpose}\n" for name, tool in tools.items())
        print(
            "usage: protsift TOOL [options]\n\nFrom peptide-spectrum matches to proteins, clusters and "
            "differences.\n\n"
            f"tools:\n{rows}\nStart with: protsift run --help",
            file=sys.stdout if first else sys.stderr,
        )
        return 0 if first else 2
    close = "".join(f" Did you mean {name}?" for name in difflib.get_close_matches(first, tools, 1))
    print(f"protsift: error: there is no tool {first!r}.{close} See protsift --help.", file=sys.stderr)
    return 2
