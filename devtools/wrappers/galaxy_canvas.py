"""A workflow in Galaxy's own format. Each step has every value of its form, or the canvas warns."""

import json
import uuid
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import protsift
from devtools.wrappers.galaxy import SUFFIX, tool_id
from devtools.wrappers.galaxy_command import fields, parameters
from devtools.wrappers.galaxy_form import datatypes
from devtools.wrappers.markup import Option, Tool

Place = tuple[int, int]  # from the left and from the top
_CONNECTED = {"__class__": "ConnectedValue"}


class Port(NamedTuple):
    step: int
    output: str = "output"

    def at(self, output: str) -> "Port":
        return Port(self.step, output)


class Canvas:
    def __init__(self, tools: Sequence[Tool], name: str, annotation: str) -> None:
        self.tools, self.name, self.annotation = {tool.name: tool for tool in tools}, name, annotation
        self.steps: list[dict[str, Any]] = []

    def data(self, label: str, note: str, place: Place, like: Option, collection: bool = False) -> Port:
        state = {"optional": not like.required, "format": datatypes(like), "tag": None}
        if collection:
            return self._input(
                "data_collection_input", label, note, place, state | {"collection_type": "list"}
            )
        return self._input("data_input", label, note, place, state)

    def value(self, label: str, note: str, place: Place, default: float | None = None) -> Port:
        """A number with a default, or a text without one."""
        kind = {int: "integer", float: "float"}.get(type(default), "text")
        state = {"parameter_type": kind, "optional": False} | (
            {} if default is None else {"default": default}
        )
        return self._input("parameter_input", label, note, place, state)

    def tool(
        self, name: str, label: str, place: Place, shown: Mapping[str, str] | None = None, **given: Any
    ) -> Port:
        """`given` has values, ports or lists of ports; for a repeat, one such for each field of each item."""
        tool, links = self.tools[name], dict[str, list[Port]]()

        def link(path: str, value: Any) -> Any:
            if not isinstance(value, Port | list):
                return str(value) if isinstance(value, int | float) and not isinstance(value, bool) else value
            links[path] = value if isinstance(value, list) else [value]
            return _CONNECTED

        state: dict[str, Any] = {}
        for option in parameters(tool):
            holder = state.setdefault("advanced", {}) if option.advanced else state
            path = "advanced|" * option.advanced + option.name
            if names := fields(option) or ("data",) * option.repeat:
                holder[option.name] = [
                    {"__index__": n}
                    | {f: link(f"{path}_{n}|{f}", v) for f, v in zip(names, item, strict=True)}
                    for n, item in enumerate(given.pop(option.name, ()))
                ]
            else:
                default = False if option.kind == "flag" else option.form_default
                holder[option.name] = link(path, given.pop(option.name, default))
        if given:
            raise ValueError(f"{name} has no option {', '.join(given)}")
        return self._add(
            "tool",
            label,
            f"{tool.purpose[0].upper()}{tool.purpose[1:]}.",
            place,
            state,
            name=f"protsift {name}",
            content_id=tool_id(tool),
            tool_id=tool_id(tool),
            tool_version=f"{protsift.__version__}+galaxy{SUFFIX}",
            input_connections={
                path: [{"id": port.step, "output_name": port.output} for port in ports]
                for path, ports in links.items()
            },
            workflow_outputs=[{"output_name": name, "label": title} for name, title in (shown or {}).items()],
            post_job_actions={
                f"RenameDatasetAction{output}": {
                    "action_type": "RenameDatasetAction",
                    "output_name": output,
                    "action_arguments": {"newname": title},
                }
                for output, title in (shown or {}).items()
            },
        )

    def text(self) -> str:
        inputs = (f"- **{s['label']}**: {s['annotation']}" for s in self.steps if s["type"] != "tool")
        workflow = {
            "a_galaxy_workflow": "true",
            "format-version": "0.1",
            "name": f"protsift: {self.name}",
            "annotation": self.annotation,
            "readme": "\n".join([self.annotation, "", *inputs]),
            "creator": [{"class": "Organization", "name": "The protsift developers"}],
            "license": "MIT",
            "release": protsift.__version__,
            "tags": ["proteomics"],
            "uuid": self._uuid(""),
            "steps": {str(step["id"]): step for step in self.steps},
        }
        return json.dumps(workflow, indent=2) + "\n"

    def _uuid(self, label: str) -> str:
        digest = uuid.uuid5(uuid.NAMESPACE_OID, f"protsift/{self.name}/{label}")
        return str(uuid.UUID(bytes=digest.bytes, version=4))  # Galaxy takes no other version

    def _input(self, kind: str, label: str, note: str, place: Place, state: dict[str, Any]) -> Port:
        described = [{"name": label, "description": note}]
        return self._add(kind, label, note, place, state, inputs=described, input_connections={})

    def _add(
        self, kind: str, label: str, note: str, place: Place, state: dict[str, Any], **more: Any
    ) -> Port:
        step = {"id": len(self.steps), "type": kind, "label": label, "annotation": note}
        position = dict(zip(("left", "top"), place, strict=True))
        self.steps.append(
            step | {"uuid": self._uuid(label), "position": position, "tool_state": json.dumps(state)} | more
        )
        return Port(len(self.steps) - 1)
