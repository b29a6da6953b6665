"""A program or a workflow that was written against a release keeps working."""

import json
import re
from xml.etree import ElementTree

import pytest

from released import interface
from released.record import run_commands
from support import ROOT


@pytest.fixture(scope="module")
def current():
    return json.loads(json.dumps(interface.describe()))


# Defaults that gave wrong results, as they are now. docs/api.md lists them for those who upgrade.
CORRECTED_DEFAULTS = {
    "class protsift.quant.Comparison(normalise)": "robust",
    "flag combine-engines --normalise": "robust",
    "flag differentiate --normalise": "robust",
    "flag run --normalise": "robust",
}

# The KNIME descriptors of 0.1.0 could neither be built nor run, so no workflow can depend on them. Two kinds
# of parameter are now one text field of the same name. Each is given with its nodes.
CORRECTED_KNIME_LISTS = {  # GenericKnimeNodes throws on an empty list of texts
    "by": "FdrFilter Run",
    "columns": "ImportPsms Run",
    "contrast_a": "CombineEngines Compare Differentiate Run",
    "contrast_b": "CombineEngines Compare Differentiate Run",
    "file_name": "BuildTiers CombineEngines CombinePsms Compare Count DbStats Differentiate Export FdrFilter "
    "ImportPsms MapPeptides Parsimony PawCluster ProteinFdr Report Run ScaffoldCluster TierGain",
    "set": "BuildTiers",
    "source_name": "BuildTiers",
    "tier_name": "TierGain",
    "weights": "CombineEngines",
}
CORRECTED_KNIME_NUMBERS = {  # these may be left out, but its dialog cannot empty the field of a number
    "alpha": "Compare EvaluateClusters",
    "fdr": "ProteinFdr",
    "protein_fdr": "Run",
}


def test_functions_flags_and_wrapper_parameters_stand(release, current):
    released = json.loads((release / "interface.json").read_text())
    for name, default in CORRECTED_DEFAULTS.items():
        released[name]["default"] = default
    for field, nodes in (CORRECTED_KNIME_LISTS | CORRECTED_KNIME_NUMBERS).items():
        for node in nodes.split():
            released[f"knime Protsift{node} {field}"].update(kind="ITEM", type="string")
    assert interface.breaks(released, current) == []


def test_the_same_commands_write_the_same_files_and_columns(release, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "inputs").symlink_to(release / "inputs")
    run_commands(release)
    files = [path.relative_to(release) for path in (release / "written").rglob("*.*")]
    assert [str(file) for file in files if not file.is_file()] == []
    lost = {str(file): names_in(release / file) - names_in(file) for file in files}
    assert {file: names for file, names in lost.items() if names} == {}


def names_in(path):
    """A table's columns, or the keys of a summary or a manifest and of its options."""
    if path.suffix == ".tsv":
        return set(path.read_text().partition("\n")[0].split("\t"))
    if path.suffix == ".json":
        content = json.loads(path.read_text())
        return {
            *content,
            *(f"{part}.{key}" for part in ("options", "inputs") for key in content.get(part, ())),
        }
    return set()


def test_stored_galaxy_workflows_find_their_tools_parameters_and_outputs(release, current):
    needed = set()
    for path in (release / "galaxy").glob("*.ga"):
        steps = json.loads(path.read_text())["steps"]
        for step in (step for step in steps.values() if step["type"] == "tool"):
            tool = f"galaxy {step['tool_id']}"
            needed |= {f"{tool} input {name}" for name in parameters(json.loads(step["tool_state"]))}
            needed |= {f"{tool} output {shown['output_name']}" for shown in step["workflow_outputs"]}
            for name, wires in step["input_connections"].items():
                needed.add(f"{tool} input " + re.sub(r"_\d+\|", "|", name))
                sources = [(steps[str(wire["id"])].get("tool_id"), wire["output_name"]) for wire in wires]
                needed |= {f"galaxy {source} output {output}" for source, output in sources if source}
    assert len(needed) > 100
    assert needed - set(current) == set()


def test_stored_galaxy_workflows_find_wrappers_of_their_version_with_no_new_input(release):
    """Galaxy's API does not start a workflow whose step lacks a value, even of an optional input."""
    stored = [json.loads(path.read_text())["steps"] for path in (release / "galaxy").glob("*.ga")]
    (version,) = {step["tool_version"] for steps in stored for step in steps.values() if step.get("tool_id")}
    folders = [ROOT / "tool_xml", *ROOT.glob("workflows/earlier-wrappers/*")]
    (folder,) = [folder for folder in folders if wrapper_version(folder) == version]
    recorded = json.loads((release / "interface.json").read_text())
    assert set(dict(interface.galaxy(folder))) == {name for name in recorded if name.startswith("galaxy ")}


def wrapper_version(folder):
    tokens = {
        token.get("name"): token.text for token in ElementTree.parse(folder / "macros.xml").iter("token")
    }
    return f"{tokens['@TOOL_VERSION@']}+galaxy{tokens['@VERSION_SUFFIX@']}"


def parameters(state, path=""):
    for name, value in state.items():
        if not name.startswith("__"):
            yield path + name
            for part in value if isinstance(value, list) else [value]:
                yield from parameters(part, f"{path}{name}|") if isinstance(part, dict) else ()


BEFORE = {
    "function f": {"positional": ["a", "b"]},
    "function f(b)": {"of": "function f", "required": False, "default": 1},
    "flag t --x": {"of": "tool t", "choices": ["p", "q"]},
}


@pytest.mark.parametrize(
    ("change", "is_break"),
    [
        ({"function f": {"positional": ["a", "b", "c"]}}, False),
        ({"function f(c)": {"of": "function f", "required": False}}, False),
        ({"function g(c)": {"of": "function g", "required": True}}, False),
        ({"flag t --x": {"of": "tool t", "choices": ["r", "p", "q"]}}, False),
        ({"function f": {"positional": ["b", "a"]}}, True),
        ({"function f(c)": {"of": "function f", "required": True}}, True),
        ({"function f(b)": {"of": "function f", "required": False, "default": 2}}, True),
        ({"flag t --x": {"of": "tool t", "choices": ["p"]}}, True),
    ],
)
def test_what_counts_as_a_break(change, is_break):
    assert bool(interface.breaks(BEFORE, BEFORE | change)) == is_break
