"""`--from-knime`, on words in the form that GenericKnimeNodes writes."""

import shlex
from pathlib import Path

import pytest

from protsift.cli.main import all_tools
from protsift.core.messages import UsageError

REQUIRED = {
    "run": "--output-dir out",
    "build-tiers": "--output-dir out",
    "db-stats": "--fasta f --output o.tsv",
    "decoy": "--fasta f --output o.fasta",
    "export": "--psms p --groups g",
}


@pytest.fixture(autouse=True)
def job_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def values(tool, words):
    return all_tools()[tool].parser().values(shlex.split(f"--from-knime {REQUIRED[tool]} {words}"))


@pytest.mark.parametrize(
    ("tool", "words", "name", "meant"),
    [
        ("run", "--contrast a --contrast b", "contrast", [["a", "b"]]),
        ("run", "--contrast 'a;c' --contrast 'b; d'", "contrast", [["a", "b"], ["c", "d"]]),
        ("run", "--contrast -x --contrast --contrast", "contrast", [["-x", "--contrast"]]),
        ("run", "--contrast '' --contrast ';'", "contrast", None),
        ("run", "--title --", "title", "--"),
        ("run", "--title --help", "title", "--help"),
        ("run", "--title ' a;;b; c'", "title", " a;;b; c"),
        ("run", "--title false", "title", "false"),
        ("run", "--title null", "title", "null"),
        ("run", "--title ''", "title", "protsift report"),
        ("run", "--score-direction '' --chimeric", "score_direction", None),
        ("run", "--chimeric --title t", "chimeric", True),
        ("run", "--title --chimeric", "chimeric", False),
        ("run", "--fdr 1.0E-4", "fdr", 0.0001),
        ("run", "--protein-fdr 5%", "protein_fdr", 0.05),
        ("run", "--psms 'a;b' --psms c", "psms", ["a;b", "c"]),
        ("db-stats", "--cysteine-shift -1e-3", "cysteine_shift", -0.001),
        ("db-stats", "--min-length ' '", "min_length", None),
        ("build-tiers", "--tier a --tier b", "tier", [["a"], ["b"]]),
        ("export", "--output o.mztab --format mztab", "format", "mztab"),
    ],
)
def test_what_the_words_mean(tool, words, name, meant):
    assert values(tool, words)[name] == meant


@pytest.mark.parametrize(
    ("field", "meant"),
    [
        ("", None),
        (" ; ", None),
        ("a", ["a"]),
        (" a b ;c, d ", ["a b", "c, d"]),
        ("a;b;", ["a", "b"]),
        ("a;;b", ["a;b"]),
        ("a;;;b", ["a;", "b"]),
        ("a; ;;b", ["a", ";b"]),
        ("C:\\one\\;*.mzML", ["C:\\one\\", "*.mzML"]),
    ],
)
@pytest.mark.parametrize("name", ["by", "file_name"])
def test_a_list_is_split_at_single_semicolons(name, field, meant):
    assert values("run", f"--{name.replace('_', '-')} '{field}'")[name] == meant


@pytest.mark.parametrize(
    ("tool", "words", "message"),
    [
        ("run", "--contrast a", "contrast_a and contrast_b go together. Fill in both"),
        ("run", "--contrast 'a;b'", "Fill in both"),
        ("run", "--contrast ' ' --contrast b", "Fill in both"),
        ("run", "--contrast 'a;c' --contrast b", "same number of values, but they have 2 and 1"),
        ("run", "--by 'run; ;charge'", "the field by has an empty value"),
        ("run", "--by run charge", "passes 'charge', which is no option"),
        ("run", "--newer 3", "passes '--newer', which is no option"),
        ("run", "--title", "passes --title without a value"),
        ("run", "--fdr 5.0", "must be at most 1"),
        ("export", "--output o.mzid --format mztab", "the port output needs the type mztab"),
    ],
)
def test_a_setting_that_cannot_be_obeyed_is_named(tool, words, message):
    with pytest.raises(UsageError, match=message):
        values(tool, words)


def test_a_port_that_the_settings_rule_out_gets_an_empty_file():
    assert values("decoy", "--method scramble --map-out m.txt")["map_out"] == "m.txt"
    assert values("decoy", "--map-out m.txt")["map_out"] == "m.txt"  # an emptied choice is the default
    assert not Path("m.txt").exists()
    assert values("decoy", "--method reverse --map-out m.txt")["map_out"] is None
    assert Path("m.txt").read_bytes() == b""


def test_the_file_that_a_deactivated_port_still_names_is_not_written():
    assert values("run", "--summary gone/summary.json")["summary"] is None


def test_a_required_output_is_kept_even_if_its_folder_is_missing():
    assert values("export", "--output new/o.mzid")["output"] == "new/o.mzid"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--from-knime"], "there is no option --from-knime"),
        (["--title", ""], "the value is empty"),
        (["--contrast", "a", "--contrast", "b"], "expected 2 arguments"),
    ],
)
def test_the_ordinary_command_line_stays_strict(cli, words, message):
    assert message in cli("run", "--output-dir", "out", *words, status=2).stderr


def test_the_ordinary_command_line_splits_no_list_and_does_not_show_the_marker():
    parser = all_tools()["run"].parser()
    assert parser.values(["--output-dir", "out", "--by", "a;b"])["by"] == ["a;b"]
    assert "knime" not in parser.format_help().lower()
