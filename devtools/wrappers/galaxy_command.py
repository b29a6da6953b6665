"""A wrapper's command, in Cheetah. Every text that a user controls passes through `shlex.quote`."""

from collections.abc import Iterator

from devtools.wrappers.markup import Option, Tool

_QUOTING = (
    "#import re",
    "#import shlex",
    "## Text as one word of the shell. Behind an apostrophe, a leading dash does not make a flag.",
    """#set $word = lambda text: shlex.quote(re.sub("^(?='*-)", "'", str(text)))""",
    "## A dataset's name may name a run, so it is taken as the user wrote it, not as Galaxy garbles it.",
    "#set $real = lambda name: getattr(name, 'unsanitized', name)",
)


def command(tool: Tool) -> list[str]:
    lines = (line for option in tool.all_options for line in _arguments(tool, option))
    return [*_QUOTING, f"protsift {tool.name}", *lines]


def parameters(tool: Tool) -> list[Option]:
    """The options that the form has a field or a repeat for."""
    names = {option.named_by for option in tool.all_options}
    return [
        option
        for option in tool.all_options
        if option.kind not in ("output", "folder")
        and option.on_server == "offered"
        and option.flag not in ("--quiet", *names)
        and not _renamed(tool, option)
    ]


def fields(option: Option) -> tuple[str, ...]:
    """The names within one item of a repeat of texts; none for any other option."""
    if option.kind == "input" or not option.is_list:
        return ()
    return tuple(word.lower() for word in option.metavar) if isinstance(option.metavar, tuple) else ("value",)


def _renamed(tool: Tool, option: Option) -> list[Option]:
    """The inputs whose datasets' names this option passes on."""
    return [other for flag in option.names_of for other in tool.all_options if other.flag == flag]


def _value(option: Option) -> str:
    return f"${'advanced.' * option.advanced}{option.name}"


def _block(opening: str, *lines: str) -> Iterator[str]:
    yield from (f"#{opening}", *(f"    {line}" for line in lines), f"#end {opening.split()[0]}")


def _quoted(value: str) -> str:
    return f"$word({value})"


def _files(option: Option) -> tuple[str, str]:
    """The block that holds an input's datasets, and what they are called in it."""
    return (
        (f"for $item in {_value(option)}", "$item.data")
        if option.repeat
        else (f"if {_value(option)}", _value(option))
    )


def _arguments(tool: Tool, option: Option) -> Iterator[str]:
    flag, value = option.flag, _value(option)
    for renamed in _renamed(tool, option):
        opening, files = _files(renamed)
        yield from _block(
            opening, *_block(f"for $file in {files}", f"{flag}={_quoted('$real($file.element_identifier)')}")
        )
    if option.on_server == "always":
        yield flag
    elif flag == "--threads":
        yield rf"{flag} \${{GALAXY_SLOTS:-1}}"
    elif option.kind == "folder":
        yield f"{flag} results"
    elif option.kind == "output":
        line = f"{flag} '{value}'"
        yield from _block(f"if {needed(option, '$')}", line) if option.only_with else [line]
    elif option not in parameters(tool):
        return
    elif option.kind == "flag":
        yield value
    elif names := fields(option):
        words = " ".join(_quoted(f"$item.{name}") for name in names)
        yield from _block(f"for $item in {value}", f"{flag}{' ' if len(names) > 1 else '='}{words}")
    elif option.kind == "input":
        opening, files = _files(option)
        paths = f"#for $file in {files}# '$file' #end for#" if option.values == "+" else f"'{files}'"
        name = [f"{option.named_by}={_quoted('$item.title')}"] if option.named_by else []
        yield from _block(opening, f"{flag} {paths}", *name)
    else:
        given = f"str({value}) not in ('', 'None')" if option.kind != "text" else value
        yield from _block(f"if {given}", f"{flag}={_quoted(value)}")


def needed(output: Option, mark: str = "") -> str:
    """The condition under which an output with `only_with` is written."""
    assert output.only_with
    flag, choice = output.only_with
    name = mark + flag.removeprefix("--").replace("-", "_")
    return f"str({name}) == '{choice}'" if choice else name
