"""The KNIME plugin folder, used as GenericKnimeNodes uses it: by what the descriptors say alone."""

import re
import shlex
from html.entities import codepoint2name
from pathlib import Path

import pytest
from lxml import etree

from protsift.cli.knime import field_names, output_endings
from protsift.cli.main import all_tools
from protsift.core import NotGiven
from support import EXAMPLE, ROOT, read
from wrappers.knime_node import DESCRIPTORS, MIME_TYPES, PLUGIN, Node, RefusedFileError, endings, takes

TOOLS = all_tools()
ODD_TEXTS = [
    "a b, c",
    "-Dox",
    "'-x",
    "--help",
    "--",
    "R&D ^ 5%",
    'a "b"',
    "C:\\",
    "5 µM",
    "a=b",
    ";a;",
    "null",
]


def as_field(values):
    return [" ; ".join(value.replace(";", ";;") for value in values)]


def node_for(name, arguments):
    """The node in which a user has entered what these words say, and the port behind each output's name."""
    options = {option.flag: option for option in TOOLS[name].all_options}
    given = {}
    for word in shlex.split(arguments):
        if word in options:
            values = given.setdefault(word, ["true"] if options[word].kind == "flag" else [])
        else:
            values.append(word)
    node, ports = Node(name), {}
    for flag, values in given.items():
        option, fields = options[flag], field_names(options[flag])
        if option.kind in ("output", "folder"):
            ports[values[0]] = option.name
            if option.format_by in given:
                chosen = options[option.format_by].choices.index(given[option.format_by][0])
                node.types[option.name] = output_endings(option)[chosen]
        elif option.kind == "input":
            node.entered[option.name] = [str(ROOT / value) for value in values]
        elif option.is_list:
            node.entered |= {field: as_field(values[at :: len(fields)]) for at, field in enumerate(fields)}
        else:
            node.entered[option.name] = values
    return node, ports


def with_required_ports(name):
    node = Node(name)
    required = [key for key, item in node.items.items() if item.get("required") == "true"]
    node.entered = {
        key: [f"/in.{endings(node.items[key])[0]}"]
        for key in required
        if node.items[key].get("type") == "input-file"
    }
    return node


def understood(node):
    """The values that the tool gets from this node."""
    name, *words = node.prepare(Path.cwd())
    return TOOLS[name].parser().values(words)


@pytest.fixture(autouse=True)
def job_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_every_tool_has_a_descriptor():
    assert sorted(DESCRIPTORS) == sorted(TOOLS)


def test_descriptors_pass_the_schema(data):
    schema = etree.XMLSchema(file=data / "schemas" / "CTD.xsd")
    assert [name for name, root in DESCRIPTORS.items() if not schema.validate(root)] == [], schema.error_log


def test_the_folder_has_what_the_node_generator_needs():
    files = ["plugin.properties", "DESCRIPTION", "LICENSE", "COPYRIGHT", "icons/category.png"]
    assert [name for name in files if not (PLUGIN / name).is_file()] == []
    assert list(PLUGIN.glob("contributing-plugins/*")), "git keeps no empty folder"


@pytest.mark.parametrize("name", TOOLS)
def test_the_nodes_help_is_well_formed(name):
    """The generator pastes the manual into XML, and escapes the fields' help with the entities of HTML."""
    manual = etree.fromstring(f"<p>{DESCRIPTORS[name].findtext('manual')}</p>").text
    assert manual.startswith(TOOLS[name].paragraphs[0])
    letters = {letter for item in Node(name).items.values() for letter in item.get("description")}
    assert {letter for letter in letters if ord(letter) in codepoint2name} <= set('<>&"')


@pytest.mark.parametrize("name", TOOLS)
def test_every_field_and_port_is_mapped_to_its_flag(name):
    first, second, *elements = DESCRIPTORS[name].find("cli")
    assert [first.get("optionIdentifier"), second.get("optionIdentifier")] == [name, "--from-knime"]
    assert [e.get("optionIdentifier") for e in elements] == [o.flag for o in TOOLS[name].all_options]
    mapped = [mapping.get("referenceName").partition(".")[2] for element in elements for mapping in element]
    assert mapped == list(Node(name).items)


def test_only_input_ports_are_lists():
    assert {item.get("type") for root in DESCRIPTORS.values() for item in root.iter("ITEMLIST")} == {
        "input-file"
    }


@pytest.mark.parametrize("name", TOOLS)
def test_the_example_in_the_help_of_a_list_gives_two_values(name):
    node = with_required_ports(name)
    lists = [option for option in TOOLS[name].all_options if option.kind == "text" and option.is_list]
    for field in (field for option in lists for field in field_names(option)):
        node.entered[field] = re.findall('as in "(.*?;.*?)"', node.items[field].get("description"))
    values = understood(node)
    assert [option.name for option in lists if len(values[option.name]) != 2] == []


@pytest.mark.parametrize("state", ["new", "saved", "emptied"])
@pytest.mark.parametrize("name", TOOLS)
def test_a_node_with_nothing_entered_has_the_defaults_of_the_command_line(name, state):
    node = with_required_ports(name)
    node.dialog_was_saved = state != "new"
    if state == "emptied":
        fields = [key for key, item in node.items.items() if item.get("type") in ("string", "int", "double")]
        node.entered |= {field: [""] for field in fields}
    values = understood(node)
    flags = {option.name: option.flag for option in TOOLS[name].all_options}
    files = {key: paths[0] for key, paths in node.entered.items() if paths[0]} | {
        key: str(path) for key, path in node.outputs.items() if values[key]
    }
    expected = TOOLS[name].parser().values([f"{flags[key]}={path}" for key, path in files.items()])
    assert values == expected
    needs_a_file = [o.name for o in TOOLS[name].all_options if o.only_with and not o.only_with[1]]
    assert [key for key in node.outputs if not values[key] and key not in needs_a_file] == []
    assert [key for key in values if type(values[key]) is NotGiven] == [
        option.name for option in TOOLS[name].all_options if option.default_gives_way
    ]


@pytest.mark.parametrize("name", TOOLS)
def test_every_list_of_texts_arrives_as_it_was_typed(name):
    node = with_required_ports(name)
    lists = [option for option in TOOLS[name].all_options if option.kind == "text" and option.is_list]
    node.entered |= {field: as_field(ODD_TEXTS) for option in lists for field in field_names(option)}
    values = understood(node)
    assert {option.name: values[option.name] for option in lists} == {
        option.name: [[text, text] for text in ODD_TEXTS] if option.values == 2 else ODD_TEXTS
        for option in lists
    }


@pytest.mark.parametrize(
    ("name", "example"),
    [pytest.param(t.name, e, id=f"{t.name}-{n}") for t in TOOLS.values() for n, e in enumerate(t.examples)],
)
def test_the_node_runs_the_example(name, example, cli, tmp_path):
    node, ports = node_for(name, example.arguments)
    try:
        words = node.prepare(tmp_path)
    except RefusedFileError:
        assert example.fails
        return
    stderr = cli(*words, status=1 if example.fails else 0).stderr
    if example.fails:
        assert example.fails in stderr
        return
    assert [port for port, path in node.outputs.items() if not path.exists()] == []
    for file, text in example.expect.items():
        path = node.outputs[ports[file]] if file in ports else node.outputs["output_dir"] / file
        assert text.encode() in path.read_bytes()


def test_two_contrasts_are_paired_in_order(cli, tmp_path):
    design = read(EXAMPLE / "design.tsv").replace({"control": "-Dox, 0 h", "treated": "+Dox & more"})
    design.to_csv("design.tsv", sep="\t", index=False)
    node, _ = node_for("differentiate", "--counts test-data/counts.tsv")
    node.entered |= {
        "design": [str(tmp_path / "design.tsv")],
        "contrast_a": ["+Dox & more;-Dox, 0 h"],
        "contrast_b": ["-Dox, 0 h; +Dox & more"],
    }
    cli(*node.prepare(tmp_path))
    pairs = read(node.outputs["output"])[["condition_a", "condition_b"]].drop_duplicates()
    assert sorted(pairs.map(lambda name: name.lstrip("'")).values.tolist()) == [
        ["+Dox & more", "-Dox, 0 h"],
        ["-Dox, 0 h", "+Dox & more"],
    ]


def test_a_protein_fdr_that_is_entered_does_not_give_way():
    node = with_required_ports("protein-fdr")
    node.entered["fdr"] = ["0.01"]
    fdr = understood(node)["fdr"]
    assert (fdr, type(fdr)) == (0.01, float)


def test_a_number_that_gives_way_is_a_text_field_which_can_be_emptied():
    assert {
        Node(name).items[option.name].get("type")
        for name, tool in TOOLS.items()
        for option in tool.all_options
        if option.default_gives_way
    } == {"string"}


@pytest.mark.parametrize(
    "ending",
    [
        "pep.xml",
        "pepXML",
        "t.xml",
        "xml",
        "mzid",
        "mzid.gz",
        "idXML",
        "mzTab",
        "sqt",
        "pin",
        "psms",
        "psmtsv",
        "tsv",
        "csv",
        "txt",
        "xlsx",
        "parquet",
    ],
)
def test_the_port_for_psms_takes_the_endings_of_real_results(ending):
    assert takes(Node("run").items["psms"], f"Sample.1.{ending}")


def test_a_port_refuses_another_kind_of_file():
    assert not takes(Node("run").items["psms"], "proteins.fasta")


def test_every_ending_has_one_mime_type():
    lines = (PLUGIN / "descriptors" / "mime.types").read_text().splitlines()
    ports = [item for name in TOOLS for item in Node(name).items.values() if "put-" in item.get("type")]
    assert {ending for port in ports for ending in endings(port)} == set(MIME_TYPES)
    assert sum(len(line.split()) - 1 for line in lines) == len(MIME_TYPES)
