"""Describe what programs and workflows are written against, and say what of it a later version broke.

A description is flat: each key names one thing, such as `function fdr.filter_psms` or `flag run --fdr`.
"""

import argparse
import importlib
import inspect
import re
from xml.etree import ElementTree

from protsift.cli.main import all_tools
from support import ROOT

# Lists that may gain items anywhere, and lists that callers use by position, which may only grow at the end.
SETS = ("choices", "keys", "datatypes")
SEQUENCES = ("positional",)


def describe():
    return dict(sorted([*python_api(), *flags(), *galaxy(), *nextflow(), *knime()]))


def breaks(released, current):
    """A line for each released thing that is gone or changed, and for each new one that old callers lack."""
    found = []
    for name, before in released.items():
        if name not in current:
            found.append(f"{name} is gone")
            continue
        for fact, old in before.items():
            new = current[name].get(fact)
            if not _still_holds(fact, old, new):
                found.append(f"{name}: {fact} was {old!r}, and is {new!r}")
    for name, facts in current.items():
        if name not in released and facts.get("required") and facts["of"] in released:
            found.append(f"{name} is new and required")
    return found


def _still_holds(fact, old, new):
    if fact in SETS:
        return new is None or set(old) <= set(new)  # None: any value will do
    if fact in SEQUENCES:
        return new is not None and new[: len(old)] == old
    if fact == "required":
        return old or not new
    return old == new


def python_api():
    table = re.findall(r"^\| `(protsift[\w.]*)` \| (.*) \|$", (ROOT / "docs" / "api.md").read_text(), re.M)
    for package, _ in table:
        module = importlib.import_module(package)
        for name in module.__all__:
            yield from _public(f"{package}.{name}", getattr(module, name))


def _public(name, thing):
    if inspect.isfunction(thing) or inspect.ismethod(thing):
        yield from _signature(f"function {name}", thing)
    elif inspect.isclass(thing) and issubclass(thing, Exception):
        yield f"error {name}", {"is_a": thing.__mro__[1].__name__}
    elif inspect.isclass(thing):
        yield from _class(name, thing)
    else:
        yield f"value {name}", {"keys": sorted(thing)} if isinstance(thing, dict) else {}


def _class(name, cls):
    yield from _signature(f"class {name}", cls)
    if issubclass(cls, tuple):  # callers unpack it, so not even its end may grow
        yield f"tuple {name}", {"fields": list(cls._fields)}
    fields = inspect.signature(cls).parameters
    for member in dir(cls):
        inherited = hasattr(tuple, member)
        if member in ("__iter__", "__len__") and not issubclass(cls, tuple):
            yield f"attribute {name}.{member}", {}
        elif not (member.startswith("_") or inherited or member in fields):
            value = getattr(cls, member)
            yield from (
                _public(f"{name}.{member}", value)
                if callable(value)
                else [(f"attribute {name}.{member}", {})]
            )


def _signature(key, function):
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    yield key, {"positional": [p.name for p in parameters if p.kind is not p.KEYWORD_ONLY]}
    for parameter in parameters:
        facts = {"of": key, "required": parameter.default is parameter.empty}
        if isinstance(parameter.default, str | int | float):
            facts["default"] = parameter.default
        yield f"{key}({parameter.name})", facts


def flags():
    commands = re.findall(
        r"^\s+(protsift[\w-]*) = ", (ROOT / "setup.cfg").read_text().partition("console_scripts")[2], re.M
    )
    yield from ((f"command {name}", {}) for name in commands)
    for name, tool in all_tools().items():
        yield f"tool {name}", {"script": (ROOT / "tools" / f"{name.replace('-', '_')}.py").is_file()}
        for action in tool.parser()._actions:
            facts = {"of": f"tool {name}", "required": action.required, "values": action.nargs}
            facts["repeats"] = type(action).__name__.strip("_").removesuffix("Action")
            if action.choices:
                facts["choices"] = list(action.choices)
            if action.default not in (None, argparse.SUPPRESS):
                facts["default"] = action.default
            yield from ((f"flag {name} {flag}", facts) for flag in action.option_strings)


def galaxy(folder=ROOT / "tool_xml"):
    """Parameters go by their path in a stored workflow, such as `advanced|seed`."""
    for path in sorted(folder.glob("*.xml")):
        root = ElementTree.parse(path).getroot()
        if root.tag == "tool":
            key = f"galaxy {root.get('id')}"
            yield key, {}
            yield from _galaxy_parameters(key, "", root.find("inputs"))
            for output in root.find("outputs"):
                yield (
                    f"{key} output {output.get('name')}",
                    {"kind": output.tag, "format": output.get("format")},
                )


def _galaxy_parameters(key, path, parent):
    for element in parent:
        name = path + (element.get("name") or element.get("argument")[2:].replace("-", "_"))
        if element.tag != "param":
            yield f"{key} input {name}", {"type": element.tag}
            yield from _galaxy_parameters(key, f"{name}|", element)
            continue
        facts = {"type": element.get("type"), "multiple": element.get("multiple") == "true"}
        if element.get("type") == "data":
            facts["datatypes"] = element.get("format").split(",")
            facts |= {"of": key, "required": element.get("optional") != "true" and not path}
        if choices := [option.get("value") for option in element.iter("option")]:
            facts["choices"] = choices
        yield f"{key} input {name}", facts


def nextflow():
    """A module takes one tuple, so its items cannot change at all."""
    for path in sorted(ROOT.glob("workflows/nextflow/modules/protsift/*/main.nf")):
        text = path.read_text()
        key = f"nextflow {path.parent.name} " + re.search(r"process (\w+)", text)[1]
        yield key, {"input": re.findall(r"(?:val|path)\((\w+)", text.partition("output:")[0])}
        yield from ((f"{key} emits {name}", {}) for name in re.findall(r"emit: (\w+)", text))


def knime():
    for path in sorted(ROOT.glob("workflows/knime/descriptors/*.ctd")):
        for item in ElementTree.parse(path).getroot().find("PARAMETERS/NODE"):
            yield f"knime {path.stem} {item.get('name')}", {"kind": item.tag, "type": item.get("type")}
