"""A model of what GenericKnimeNodes, at commit d266ea45, does with a descriptor. It keeps the faults."""

from dataclasses import dataclass, field
from pathlib import Path

from lxml import etree

from support import ROOT

PLUGIN = ROOT / "workflows" / "knime"
DESCRIPTORS = {
    root.find("cli/clielement").get("optionIdentifier"): root
    for root in (etree.parse(path).getroot() for path in sorted(PLUGIN.glob("descriptors/*.ctd")))
}
MIME_TYPES = {
    ending: line.split()[0]
    for line in (PLUGIN / "descriptors" / "mime.types").read_text().splitlines()
    for ending in line.split()[1:]
}


class RefusedFileError(Exception):
    """An input port does not take a file with this ending."""


def endings(item: etree._Element) -> list[str]:
    return item.get("supported_formats", "").replace("*.", "").split(",")


def takes(port: etree._Element, file: str) -> bool:
    """A file's type is that of its longest registered ending, in any case."""
    known = [ending for ending in MIME_TYPES if file.lower().endswith(f".{ending}")]
    return bool(known) and MIME_TYPES[max(known, key=len)] in {MIME_TYPES[e] for e in endings(port)}


@dataclass
class Node:
    """A new node. `entered` has what the user typed or connected, and `types` the choices of OutputTypes."""

    tool: str
    entered: dict[str, list[str]] = field(default_factory=dict)
    types: dict[str, str] = field(default_factory=dict)
    dialog_was_saved: bool = False
    outputs: dict[str, Path] = field(default_factory=dict)

    @property
    def items(self) -> dict[str, etree._Element]:
        return {item.get("name"): item for item in DESCRIPTORS[self.tool].find("PARAMETERS/NODE")}

    def prepare(self, folder: Path) -> list[str]:
        """Fill the ports, with the outputs in this folder, and return the words of the command line."""
        assert set(self.entered) <= set(self.items)
        values = {name: self._values(item, folder) for name, item in self.items.items()}
        return [
            word for element in DESCRIPTORS[self.tool].find("cli") for word in self._words(element, values)
        ]

    def _values(self, item: etree._Element, folder: Path) -> list[str] | None:
        """None is Java's null. A list of texts is never that, only empty."""
        name, kind = item.get("name"), item.get("type")
        if kind.startswith("output"):  # every port is active, and has a folder of its own
            (folder / name).mkdir()
            ending = "" if kind == "output-prefix" else "." + self.types.get(name, endings(item)[0])
            self.outputs[name] = folder / name / f"result{ending}"
            return [str(self.outputs[name])]
        if kind == "input-file":
            files = self.entered.get(name)
            assert files or item.get("required") == "false"
            if files and not takes(item, files[0]):
                raise RefusedFileError(files[0])
            return files
        if item.tag == "ITEMLIST":
            return self.entered.get(name, [])
        (value,) = self.entered.get(name) or [item.get("value")]
        if kind == "string" and item.get("restrictions"):
            assert value in ["", *item.get("restrictions").split(",")]
            if not self.dialog_was_saved:  # only the loading of settings turns an empty choice into null
                return [value]
        return [str({"int": int, "double": float}.get(kind, str)(value))] if value else None

    def _words(self, element: etree._Element, values: dict[str, list[str] | None]) -> list[str]:
        flag = element.get("optionIdentifier")
        names = [mapping.get("referenceName").partition(".")[2] for mapping in element]
        if not names:
            return flag.split(" ")
        if self.items[names[0]].get("type") == "bool":
            return [flag] if values[names[0]] == ["true"] else []
        words = []
        for mapped in (values[name] for name in names if values[name] is not None):
            if not mapped:
                raise IndexError(f"CLICommandGenerator throws on the empty list of {flag}")
            is_list = element.get("isList") == "true"
            words += [word for value in mapped for word in (flag, value)] if is_list else [flag, *mapped]
        return words
