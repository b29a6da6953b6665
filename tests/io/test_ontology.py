import gzip

import pytest

from protsift import InputError, io

# Stanzas without a blank line between them or with one inside, and other things that editors leave.
OBO = """\
default-namespace: biological_process
! a comment
[Term]
id: GO:1 ! the root
name: growth: of café cells
[Term]
id: GO:2

name: binding {source="x"} ! a comment
namespace: molecular_function
alt_id: GO:20
  is_a: GO:1 {note="a {b}"} ! growth
relationship: part_of   GO:9 ! not in the file
relationship: regulates GO:8
relationship: part_of

[Term]
id: GO:3
name: old
is_obsolete: true
replaced_by: GO:2
consider: GO:1

[Term]
name: without an id

[Typedef]
id: part_of
namespace: external
"""


@pytest.mark.parametrize(
    "content",
    [
        OBO.encode(),
        gzip.compress(OBO.encode(), mtime=0),
        OBO.replace("\n", "\r\n").encode("utf-8-sig"),
        OBO.encode("utf-16"),
    ],
    ids=["plain", "gzip", "windows", "wide"],
)
def test_an_untidy_ontology(content, tmp_path, caplog):
    (tmp_path / "go.dat").write_bytes(content)
    ontology = io.read_ontology(tmp_path / "go.dat")
    assert ontology.names == {"GO:1": "growth: of café cells", "GO:2": "binding", "GO:3": "old"}
    assert ontology.namespaces == {"GO:1": "biological_process", "GO:2": "molecular_function", "GO:3": ""}
    assert ontology.parents == {"GO:1": [], "GO:2": ["GO:1", "GO:9"], "GO:20": ["GO:2"], "GO:3": ["GO:2"]}
    assert not caplog.text


@pytest.mark.parametrize("text", ["", ">P1\nPEPTIDE\n", '{"id": "GO:1"}', "[Term]\n", "[Typedef]\nid: x\n"])
def test_another_file_is_one_error(text, tmp_path, caplog):
    (tmp_path / "go.obo").write_text(text)
    with pytest.raises(InputError, match=r"go\.obo: it has no \[Term\]"):
        io.read_ontology(tmp_path / "go.obo")
    assert not caplog.text


@pytest.mark.parametrize("line", ["a line without a tag", "[Unknown]"])
def test_a_line_that_is_not_obo_is_named(line, save):
    with pytest.raises(InputError, match=r"line 11: .* is not OBO"):
        io.read_ontology(save(OBO, "alt_id: GO:20", line))


def test_escapes_repeated_stanzas_and_comments_without_a_blank(save):
    """By the syntax of OBO 1.4."""
    first = (
        "[Term]\nid: GO:3\nname: a\\, b\\! c\\Wd  ! no name\nnamespace: x  ! two blanks\nis_a: GO:1!root\n"
    )
    ontology = io.read_ontology(save(first + '[Term]\nid: GO:3\nis_a: GO:2{source="y"}\n'))
    assert ontology.names == {"GO:3": "a, b! c d"}
    assert ontology.namespaces == {"GO:3": "x"}
    assert ontology.parents == {"GO:3": ["GO:1", "GO:2"]}
