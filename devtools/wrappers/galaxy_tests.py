"""A wrapper's tests, from its tool's examples."""

import re
import shlex
from pathlib import PurePosixPath
from typing import Any

from devtools.wrappers.galaxy_command import fields, parameters
from devtools.wrappers.galaxy_form import section
from devtools.wrappers.galaxy_outputs import outputs
from devtools.wrappers.markup import Element, Option, Tool, add
from protsift.cli import Example
from protsift.core import NotGiven


def add_test(tests: Element, tool: Tool, example: Example) -> None:
    given = vars(tool.parser().parse_args(shlex.split(example.arguments)))
    by_flag = {option.flag: given[option.name] for option in tool.all_options}
    made = sum(eval(output.when or "True", {}, given) not in (None, False, []) for output in outputs(tool))
    test = (
        add(tests, "test", expect_failure=True)
        if example.fails
        else add(tests, "test", expect_num_outputs=made)
    )
    for option in sorted(parameters(tool), key=lambda option: option.advanced):
        value = given[option.name]
        if (
            value is not None
            and value is not False
            and value != option.form_default
            and not isinstance(value, NotGiven)
        ):
            _test_value(section(test, option), option, value, by_flag.get(option.named_by or ""))
    for file, text in example.expect.items():
        add(add(_test_output(test, tool, given, file), "assert_contents"), "has_text", text=text)
    if example.fails:
        add(add(test, "assert_stderr"), "has_text", text=example.fails)


def _test_value(parent: Element, option: Option, value: Any, titles: list[str] | None) -> None:
    if names := fields(option):
        for item in value:
            repeat = add(parent, "repeat", name=option.name)
            for field, word in zip(names, item if len(names) > 1 else [item], strict=True):
                add(repeat, "param", name=field, value=word)
    elif option.kind == "input":
        for number, item in enumerate(value if option.repeat else [value]):
            holder = add(parent, "repeat", name=option.name) if option.repeat else parent
            if titles:
                add(holder, "param", name="title", value=titles[number])
            paths = [PurePosixPath(path) for path in (item if option.values == "+" else [item])]
            files = ",".join(str(path.relative_to("test-data")) for path in paths)
            add(
                holder,
                "param",
                name="data" if option.repeat else option.name,
                value=files,
                ftype=option.formats[0],
            )
    else:
        add(parent, "param", name=option.name, value=value)


def _test_output(test: Element, tool: Tool, given: dict[str, Any], file: str) -> Element:
    for output in outputs(tool):
        if file in (output.file, given.get(output.name)):
            return add(test, "output", name=output.name, ftype=output.datatype_for(given))
        if output.pattern and (member := re.match(output.pattern, file)):
            return add(
                add(test, "output_collection", name=output.name, type="list"), "element", name=member[1]
            )
    raise ValueError(f"an example of {tool.name} expects {file}, which it does not write")
