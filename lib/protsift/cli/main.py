"""The `protsift` command, which hands over to a tool."""

import importlib
import pkgutil
import sys
from collections.abc import Sequence
from typing import Any, get_args

import protsift
from protsift.cli.parser import suggestion
from protsift.cli.tool import Stage, Tool


def tool_names() -> list[str]:
    """One for every script in tools/."""
    scripts = pkgutil.iter_modules(importlib.import_module("protsift.tools").__path__)
    return [script.name.replace("_", "-") for script in scripts]


def load_tool(name: str) -> Tool[Any]:
    tool: Tool[Any] = importlib.import_module(f"protsift.tools.{name.replace('-', '_')}").TOOL
    return tool


def all_tools() -> dict[str, Tool[Any]]:
    """Every tool by its name, in the order of the stages."""
    tools = sorted(map(load_tool, tool_names()), key=lambda tool: get_args(Stage).index(tool.stage))
    return {tool.name: tool for tool in tools}


def main(argv: Sequence[str] | None = None) -> int:
    """Run the tool that the first word names, and return its exit status."""
    first, *rest = (sys.argv[1:] if argv is None else argv) or [""]
    if first in tool_names():
        return load_tool(first).main(rest)
    if first == "--version":
        print(f"protsift {protsift.__version__}")
        return 0
    if first in ("", "-h", "--help"):
        print(_overview(), file=sys.stdout if first else sys.stderr)
        return 0 if first else 2
    hint = " Name a tool first, such as run." if first.startswith("-") else suggestion(first, tool_names())
    print(f"protsift: error: there is no tool {first!r}.{hint} See protsift --help.", file=sys.stderr)
    return 2


def _overview() -> str:
    tools = all_tools().values()
    stages = [
        "\n".join([f"{stage}:", *(f"  {t.name:<19}{t.purpose}" for t in tools if t.stage == stage)])
        for stage in get_args(Stage)
    ]
    more = "For a tool's options and an example: protsift TOOL --help"
    return "\n\n".join(["usage: protsift TOOL [options]", *stages, more])
