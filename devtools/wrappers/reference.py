"""The manual's page for each tool, and their index."""

from collections.abc import Iterable, Sequence

from devtools.wrappers.markup import Option, Tool
from protsift.core.citations import CITATIONS

_NOTICE = "<!-- Written by `make generate` from the declarations in tools/. -->"


def files(tools: Sequence[Tool]) -> dict[str, str]:
    rows = [
        (tool.stage, f"[{tool.name}]({tool.name}.md)", tool.purpose[0].upper() + tool.purpose[1:])
        for tool in tools
    ]
    ways = "Each runs as `protsift fdr-filter`, `protsift-fdr-filter` or `python tools/fdr_filter.py`."
    index = _page("# Tools", ways, _table(("Stage", "Tool", "Job"), rows))
    return {"docs/tools/README.md": index} | {
        f"docs/tools/{tool.name}.md": _tool_page(tool) for tool in tools
    }


def _tool_page(tool: Tool) -> str:
    parts = [
        f"# {tool.name}",
        *tool.paragraphs,
        f"```sh\nprotsift {tool.name} {tool.examples[0].arguments}\n```",
    ]
    for title, advanced in (("## Options", False), ("## Advanced options", True)):
        if rows := [_option_row(option) for option in tool.all_options if option.advanced == advanced]:
            parts += [title, _table(("Option", "Default", "Meaning"), rows)]
    if tool.files:
        parts += [
            "## Files",
            _table(("File", "Holds"), ((f"`{name}`", what) for name, what in tool.files.items())),
        ]
    if tool.citations:
        parts += ["## Sources", "\n".join(f"- {CITATIONS[key]}" for key in tool.citations)]
    return _page(*parts)


def _option_row(option: Option) -> tuple[str, str, str]:
    default = "required" if option.required else "" if option.default is None else f"`{option.default}`"
    return f"`{option.usage}`", default, option.help


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines)


def _page(*parts: str) -> str:
    return "\n\n".join([_NOTICE, *parts]) + "\n"
