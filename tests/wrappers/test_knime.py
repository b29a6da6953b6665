"""The KNIME plugin folder, used as GenericKnimeNodes uses it: by what the descriptors say alone."""

import os
import shlex
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from lxml import etree

from devtools.wrappers import knime
from protsift.cli.main import all_tools
from support import EXAMPLE, ROOT

PLUGIN = ROOT / "workflows" / "knime"
DESCRIPTORS = {
    root.find("cli/clielement").get("optionIdentifier"): root
    for root in (etree.parse(path).getroot() for path in sorted(PLUGIN.glob("descriptors/*.ctd")))
}
TOOLS = all_tools()


def items(descriptor):
    return {f"{e.getparent().get('name')}.{e.get('name')}": e for e in descriptor.iter("ITEM", "ITEMLIST")}


def dialog(descriptor, words):
    """What a user enters to mean these words. Every other output port keeps a file, as in KNIME."""
    declared, entered = items(descriptor), {}
    references = {
        e.get("optionIdentifier"): [m.get("referenceName") for m in e] for e in descriptor.find("cli")
    }
    for word in words:
        if word in references:
            names, count = references[word], 0
            if declared[names[0]].get("type") == "bool":
                entered[names[0]] = ["true"]
        else:
            entered.setdefault(names[count % len(names)], []).append(word)
            count += 1
    for name, item in declared.items():
        if item.get("type") == "output-file" and "Deactivate" not in item.get("description"):
            entered.setdefault(name, [f"port_{item.get('name')}"])
    return entered


def command_line(descriptor, entered):
    """By the rules of GenericKnimeNodes' CLICommandGenerator, which passes every default too."""
    declared, words = items(descriptor), []
    for element in descriptor.find("cli"):
        flag, names = element.get("optionIdentifier"), [m.get("referenceName") for m in element]
        lists = [entered.get(name) or [v for v in [declared[name].get("value")] if v] for name in names]
        if not names:
            words.append(flag)
        elif declared[names[0]].get("type") == "bool":
            words += [flag] * (lists == [["true"]])
        else:
            words += [word for values in zip(*lists, strict=True) for word in (flag, *values)]
    return words


def test_every_tool_has_a_descriptor():
    assert sorted(DESCRIPTORS) == sorted(TOOLS)


def test_descriptors_pass_the_schema(data):
    schema = etree.XMLSchema(file=data / "schemas" / "CTD.xsd")
    assert [name for name, root in DESCRIPTORS.items() if not schema.validate(root)] == [], schema.error_log


@pytest.mark.parametrize(
    ("name", "example"),
    [pytest.param(t.name, e, id=f"{t.name}-{n}") for t in TOOLS.values() for n, e in enumerate(t.examples)],
)
def test_the_command_line_from_the_descriptor_runs(name, example, cli, tmp_path):
    (tmp_path / "test-data").symlink_to(EXAMPLE)
    entered = dialog(DESCRIPTORS[name], shlex.split(example.arguments))
    stderr = cli(*command_line(DESCRIPTORS[name], entered), status=1 if example.fails else 0).stderr
    if example.fails:
        assert example.fails in stderr
        return
    for file, text in example.expect.items():
        assert text in next(tmp_path.rglob(file)).read_text()
    for key, item in items(DESCRIPTORS[name]).items():
        if item.get("type").startswith("output") and key in entered:
            assert Path(entered[key][0]).exists()


def test_every_ending_has_one_mime_type():
    lines = (PLUGIN / "descriptors" / "mime.types").read_text().splitlines()
    formats = (e.get("supported_formats") for root in DESCRIPTORS.values() for e in items(root).values())
    used = {pattern.removeprefix("*.") for cell in formats if cell for pattern in cell.split(",")}
    assert sorted(ending for line in lines for ending in line.split()[1:]) == sorted(used)


def test_the_payload_starts_the_installed_protsift(tmp_path):
    assert {name: (ROOT / name).read_bytes() for name in knime.payloads()} == knime.payloads()
    (executable,) = {root.findtext("executableName") for root in DESCRIPTORS.values()}
    with zipfile.ZipFile(PLUGIN / "payload" / "binaries_lnx_64.zip") as payload:
        launcher = payload.extract(f"bin/{executable}", tmp_path)
    entered = dialog(DESCRIPTORS["decoy"], ["--fasta", f"{EXAMPLE}/proteins.fasta", "--output", "a b.fasta"])
    subprocess.run(
        ["sh", launcher, *command_line(DESCRIPTORS["decoy"], entered)],
        cwd=tmp_path,
        env=os.environ | {"PROTSIFT": str(Path(sys.executable).with_name("protsift"))},
        check=True,
    )
    assert ">DECOY_SIM0001" in (tmp_path / "a b.fasta").read_text()
