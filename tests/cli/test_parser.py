import gzip
import json
from pathlib import Path

import pytest

from protsift.cli.main import all_tools
from protsift.cli.parser import Parser
from samples import (
    COMET,
    DIANN,
    EVIDENCE,
    FRAGPIPE,
    FRAGPIPE_IONS,
    MAXQUANT,
    MAXQUANT_PEPTIDES,
    PEPTIDES,
    PEPXML,
    PIN,
    SAGE,
    SAGE_LFQ,
)
from support import EXAMPLE, read

# Patterns and folders, which the tools expand themselves: no shell stands between these tests and them.


def lay_out(files):
    for name, content in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)


def runs(*names):
    return {name: PEPXML.replace("r1", Path(name).name.partition(".")[0]) for name in names}


@pytest.fixture
def taken(cli):
    """The names of the files that `import-psms` reads for these words."""

    def call(*words):
        cli("import-psms", "--psms", *words, "--output", "out.tsv", "--summary", "out.json")
        return [file["file"] for file in json.loads(Path("out.json").read_text())["inputs"]["psms"]]

    return call


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("*.pep.xml", ["a.pep.xml", "b.pep.xml"]),
        ("?.pep.xml", ["a.pep.xml", "b.pep.xml"]),
        ("[ac].pep.xml", ["a.pep.xml"]),
        ("data [[]2026]/*.xml", ["c.pep.xml"]),
        ("data [2026]/*.xml", ["c.pep.xml"]),
        ("**/*.xml", ["a.pep.xml", "b.pep.xml", "c.pep.xml"]),
        ("~/c.pep.xml", ["c.pep.xml"]),
    ],
)
def test_patterns(taken, monkeypatch, pattern, expected):
    lay_out(runs("a.pep.xml", "b.pep.xml", "data [2026]/c.pep.xml", ".hidden.pep.xml"))
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(Path("data [2026]").resolve()))
    assert taken(pattern) == expected


def test_a_file_whose_name_looks_like_a_pattern_is_that_file(taken):
    lay_out(runs("a[1].pep.xml", "a1.pep.xml"))
    assert taken("a[1].pep.xml") == ["a[1].pep.xml"]


def test_a_pattern_that_matches_nothing_is_an_error_even_beside_one_that_does(cli):
    lay_out(runs("a.pep.xml"))
    said = cli("import-psms", "--psms", "*.xml", "*.mzid", "--output", "out.tsv", status=1).stderr
    assert "*.mzid: no file matches" in said


def test_an_option_for_one_file_takes_a_pattern_with_one_match(cli):
    given = ("count", "--psms", EXAMPLE / "psms.tsv", "--output", "out.tsv", "--groups")
    cli(*given, EXAMPLE / "clus*")
    assert len(read("out.tsv")) == (~read(EXAMPLE / "clusters.tsv")["is_decoy"]).sum()
    assert "takes one file" in cli(*given, EXAMPLE / "*groups.tsv", status=2).stderr


def test_each_pattern_of_a_repeated_option_stays_in_its_own_tier(cli):
    lay_out({f"{name}.fa": f">{name}\n{'ACDEFGHK' * n}\n" for n, name in enumerate(["a1", "a2", "b1"], 1)})
    cli("build-tiers", "--tier", "a?.fa", "--tier", "b*", "--output-dir", "db")
    assert [Path(f"db/tier{n}.fasta").read_text().count(">") for n in (1, 2)] == [2, 3]


def test_a_folder_gives_the_same_bytes_as_its_results_by_name(cli):
    lay_out({f"search/{name}": (EXAMPLE / name).read_bytes() for name in ("target.psms", "decoy.psms")})
    lay_out({f"search/{name}": (EXAMPLE / name).read_bytes() for name in ("design.tsv", "proteins.fasta")})
    lay_out({"search/a.mzML": "<mzML/>", "search/a.raw": b"\x01\xa1F\x00" * 9, "search/._x.psms": b"\x00"})
    cli("run", "--psms", "search/target.psms", "search/decoy.psms", "--output-dir", "search/named")
    for _ in range(2):  # neither an earlier result nor its own is an input
        said = cli("run", "--psms", "search", "--output-dir", "search/found").stderr
    assert "Left out: a.mzML, a.raw, design.tsv, proteins.fasta." in said
    for file in Path("search/named").iterdir():
        assert file.read_bytes() == Path("search/found", file.name).read_bytes(), file.name


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"evidence.txt": EVIDENCE, "msms.txt": MAXQUANT, "p.txt": MAXQUANT_PEPTIDES}, 0),
        ({"combined_ion.tsv": FRAGPIPE_IONS, "x/psm.tsv": FRAGPIPE, "x/a.pepXML": PEPXML}, 1),
        ({"lfq.tsv": SAGE_LFQ, "results.sage.pin": PIN, "results.sage.tsv": SAGE}, 2),
        ({"report.tsv": DIANN, "report-first-pass.tsv": DIANN, "matrix.tsv": PEPTIDES}, 0),
        ({"typed.tsv": PEPTIDES}, 0),
    ],
)
def test_of_a_programs_folder_only_one_form_is_read(taken, files, expected):
    lay_out({f"folder/{name}": text for name, text in files.items()})
    assert taken("folder") == [Path(list(files)[expected]).name]


def test_two_forms_that_may_be_of_one_search_are_not_guessed_between(cli):
    lay_out({"folder/r1.pep.xml": PEPXML, "folder/r1.txt": COMET})
    said = cli("import-psms", "--psms", "folder", "--output", "out.tsv", status=1).stderr
    assert "r1.pep.xml (pepXML), r1.txt (Comet" in said
    assert str(Path("folder/*.xml")) in said


def test_deeper_results_are_left_out_with_a_warning(cli):
    lay_out(runs("folder/a.pep.xml", "folder/old/b.pep.xml"))
    said = cli("import-psms", "--psms", "folder", "--output", "folder/out.tsv", "--quiet").stderr
    assert "left out: old/b.pep.xml" in said
    cli("import-psms", "--psms", "folder", "--output", "folder/out.tsv")
    assert set(read("folder/out.tsv")["run"]) == {"a"}


@pytest.mark.parametrize(
    ("name", "content"), [("b.pep.xml", ""), ("b.pep.xml.gz", gzip.compress(PEPXML.encode(), mtime=0)[:40])]
)
def test_a_run_whose_file_is_empty_or_damaged_is_not_passed_over(cli, name, content):
    lay_out(runs("folder/a.pep.xml") | {f"folder/{name}": content})
    assert name in cli("import-psms", "--psms", "folder", "--output", "out.tsv", status=1).stderr


def test_decoys_that_are_named_apart_are_not_targets_too(cli):
    lay_out({f"folder/{name}": (EXAMPLE / name).read_bytes() for name in ("target.psms", "decoy.psms")})
    said = cli("import-psms", "--psms", "folder", "--decoy-psms", "folder/decoy*", "--output", "out.tsv")
    assert "taking 1 of its files" in said.stderr


def test_a_folder_without_results(cli):
    lay_out({"folder/notes.txt": "nothing"})
    said = cli("import-psms", "--psms", "folder", "--output", "out.tsv", status=1).stderr
    assert "no search results" in said


# A rate or a share may be given as a percentage, and a percentage without its sign is pointed out.


FILTER = ["fdr-filter", "--psms", EXAMPLE / "target.psms", EXAMPLE / "decoy.psms"]
ERROR_RATES = {"--fdr", "--protein-fdr", "--item-fdr", "--alpha"}
FRACTIONS = [
    pytest.param(option, id=f"{tool.name} {option.flag}")
    for tool in all_tools().values()
    for option in tool.all_options
    if option.flag in ERROR_RATES | {"--max-unmapped", "--min-shared-fraction"}
]


@pytest.mark.parametrize("option", FRACTIONS)
def test_a_percentage_is_exactly_the_fraction_and_only_a_bare_1_as_an_error_rate_is_warned_of(option):
    parser = Parser("tool", [option], "", "")
    for text, value in {"1%": 0.01, "0.7%": 0.007, "1.1 %": 0.011, "1e-3%": 0.00001, "100%": 1}.items():
        assert parser.values([option.flag, "1", option.flag, text]) == {option.name: value}
        assert not parser.warnings
    assert parser.values([option.flag, "1.0"]) == {option.name: 1}
    assert bool(parser.warnings) == (option.flag in ERROR_RATES)


def test_a_percentage_gives_the_same_bytes(cli):
    for name, fdr in (("a", "0.7%"), ("b", "0.007")):
        cli(*FILTER, "--fdr", fdr, "--output", f"{name}.tsv", "--summary", f"{name}.json")
    assert all(Path(f"a.{end}").read_bytes() == Path(f"b.{end}").read_bytes() for end in ("tsv", "json"))


def test_an_fdr_of_1_is_obeyed_with_a_warning(cli):
    said = cli(*FILTER, "--fdr", "1", "--output", "all.tsv", "--summary", "all.json", "--quiet").stderr
    assert "Warning: --fdr 1 means 100%" in said
    assert "write 0.01 or 1%" in json.loads(Path("all.json").read_text())["warnings"][0]
    assert read("all.tsv")["q_value"].max() > 0.01


@pytest.mark.parametrize(
    ("flag", "text", "said"),
    [
        ("--fdr", "5", "For 5%, write 0.05 or 5%."),
        ("--fdr", "1.1", "For 1.1%, write 0.011 or 1.1%."),
        ("--fdr", "150%", "at most 1, which is 100%, not 150%. See"),
        ("--fdr", "0%", "must be above 0"),
        ("--fdr", "1%%", "is not a number"),
        ("--fdr", "inf%", "is not a number"),
        ("--seed", "5%", "is not a whole number"),
    ],
)
def test_a_bad_value_says_what_to_write(cli, flag, text, said):
    assert said in cli(*FILTER, flag, text, "--output", "out.tsv", status=2).stderr
