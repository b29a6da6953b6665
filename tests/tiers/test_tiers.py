import hashlib
import json
import re
import shlex
from pathlib import Path

import pytest

from protsift import database, tiers
from protsift.io.recipe import read_recipe
from sequence_support import TOY, edit, fasta, random_proteins, save, snapshot, tryptic
from support import EXAMPLE, ROOT, read


def test_every_derivation(build):
    build()
    origins = read("db/origins.tsv").fillna("")
    assert origins[["accession", "tier", "source", "component", "merged"]].to_numpy().tolist() == [
        ["sp|Z0AA01|ALPHA_TOY", "1", "reviewed", "canonical", ""],
        ["sp|Z0AA02|BETA_TOY", "1", "reviewed", "canonical", "tr|Z0BB02|Z0BB02_TOY"],
        ["sp|Z0AA03|GAMMA_TOY", "1", "reviewed", "canonical", ""],
        ["CONT_protease", "1", "contaminants", "foreign", ""],
        ["sp|Z0AA01-2|ALPHA_TOY", "2", "reviewed", "isoforms", ""],
        ["tr|Z0BB01|Z0BB01_TOY", "3", "unreviewed", "unreviewed", ""],
        ["tr|Z0BB02|Z0BB02_TOY", "3", "unreviewed", "unreviewed", ""],
        ["XP_000002.1", "4", "predicted", "novel", ""],
        ["toy:Z0AA02_D15E", "mapping", "annotated", "variants", ""],
    ]
    assert list(fasta("db/tier4.fasta")) == list(origins["accession"].drop([6, 8]))
    assert list(fasta("db/mapping.fasta")) == list(origins["accession"])
    assert list(read("db/stats.tsv")["entries"]) == [4, 5, 6, 7, 9]
    manifest = json.loads(Path("db/manifest.json").read_text())
    assert [source["release"] for source in manifest["sources"]] == ["2", None, None, None, "7"]
    for source in manifest["sources"]:
        assert source["sha256"] == hashlib.sha256((TOY / source["file"]).read_bytes()).hexdigest()


def test_tiers_nest_and_a_peptide_has_one_scramble_in_all_and_in_a_rebuild(cli):
    proteins = ["K" + sequence for sequence in random_proteins(5, 90)]
    files = [save(f"t{n}", **{f"P{i}": proteins[i] for i in range(n, 90, 3)}) for n in range(3)]
    seen = {}
    for seed, used in enumerate([files[:2], files[::-1]]):
        cli(
            "build-tiers",
            *(word for file in used for word in ("--tier", file)),
            "--seed",
            seed,
            "--output-dir",
            "db",
        )
        before = ""
        for number in range(1, len(used) + 1):
            path = Path(f"db/tier{number}_decoy.fasta")
            assert path.read_text().startswith(before)
            before, both = path.read_text(), fasta(path)
            assert len(both) == 60 * number
            for name, target in fasta(f"db/tier{number}.fasta").items():
                for peptide, scramble in zip(tryptic(target), tryptic(both[f"DECOY_{name}"]), strict=True):
                    assert seen.setdefault(peptide, scramble) == scramble


def test_a_rebuild_lists_what_changed(build):
    build()
    first = snapshot("db")
    build()
    assert snapshot("db") == first
    edit("in/reviewed.fasta", "CWHQDLS", "CWHQDLT")
    edit("in/reviewed.fasta", "protein gamma", "protein three")
    edit("in/predicted.fasta", "XP_000002.1", "XP_000002.2")
    build()
    assert read("db/changes.tsv").fillna("").to_numpy().tolist() == [
        ["XP_000002.1", "removed", "", 4, "predicted"],
        ["XP_000002.2", "added", "", 4, "predicted"],
        ["sp|Z0AA01|ALPHA_TOY", "changed", "sequence", 1, "reviewed"],
        ["sp|Z0AA03|GAMMA_TOY", "changed", "header", 1, "reviewed"],
    ]


def test_one_sequence_under_two_names(cli):
    call = "build-tiers", "--tier", save("1", B="MDEFK", A="MDEFK"), "--tier", save("2", C="MDEFK", D="MHSWK")
    cli(*call, "--output-dir", "all")
    assert list(fasta("all/tier2.fasta")) == list("BACD")
    cli(*call, "--output-dir", "one", "--merge-identical")
    assert list(fasta("one/tier2.fasta")) == list("BD")
    origins = read("one/origins.tsv").fillna("")
    assert (list(origins["merged"]), list(origins["merged_into"])) == (
        ["A;C", "", "", ""],
        ["", "B", "B", ""],
    )


def test_one_name_for_two_sequences(cli):
    call = "build-tiers", "--tier", save("a.fa", P0="DDEK", P1="AAAK"), "--tier", "b.fa", "--output-dir", "db"
    save("b.fa", P1="CCCK")
    assert "b.fa, line 1: P1 has another sequence in source a.fa, line 3" in cli(*call, status=1).stderr
    save("b.fa", P1="AAAK")
    assert "1 exact copies were left out" in cli(*call).stderr


def test_contaminants_are_tagged_once(cli):
    more = save("c", trypsin="VGHEK", CON__P1="SDWEK")
    cli("build-tiers", "--tier", save("t", A="MDEFK"), "--contaminants", more, "--output-dir", "db")
    assert list(fasta("db/tier1.fasta")) == ["A", "CONT_trypsin", "CON__P1"]


@pytest.mark.parametrize(("old", "key"), [("'_TOY'", "exclude"), ("'^XP_'", "match")])
def test_a_filter_that_matches_nothing_warns(old, key, build):
    edit("in/recipe.toml", old, "'_HUMAN'")
    assert f"{key} = '_HUMAN' matches no header" in build("--quiet").stderr


PAGE = (ROOT / "docs/databases.md").read_text()


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.S)


def test_the_pages_examples_run(cli, capsys):
    Path("test-data").symlink_to(EXAMPLE)
    for line in "".join(blocks("sh")).replace("\\\n", "").splitlines():
        cli(*shlex.split(line)[1:])
    assert list(read("database/stats.tsv")["entries"][:4]) == [4, 5, 6, 7]
    Path("recipe").write_text(blocks("toml")[0])
    assert len(read_recipe("recipe").recipe.tiers) == 2
    exec(blocks("python")[0], {})
    assert "entries=8" in capsys.readouterr().out


def test_the_page_names_the_whole_api():
    assert not [name for name in database.__all__ + tiers.__all__ if f"`{name}`" not in PAGE]
