import hashlib
import itertools
import json
import shutil
from pathlib import Path

import bagit
import pytest

from protsift.io.recipe import SHIPPED, read_recipe
from sequence_support import TOY, fasta, random_proteins, save, snapshot, tryptic
from support import read


@pytest.fixture
def build(cli):
    shutil.copytree(TOY, "in")
    return lambda *more, **kw: cli(
        "build-tiers", "--recipe", "in/recipe.toml", "--output-dir", "db", *more, **kw
    )


def edit(path, old, new):
    assert old in Path(path).read_text()
    Path(path).write_text(Path(path).read_text().replace(old, new, 1))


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


def test_a_rebuild_removes_only_its_own_stale_files(build, cli):
    build()
    Path("db/notes.txt").touch()
    build("--bag")
    bagit.Bag("db").validate()
    assert not list(Path("db").glob("*.fasta"))
    cli("build-tiers", "--tier", "in/reviewed.fasta", "--output-dir", "db", "--bag")
    bagit.Bag("db").validate()
    assert sorted(path.name for path in Path("db/data").glob("*.fasta")) == [
        "tier1.fasta",
        "tier1_decoy.fasta",
    ]
    Path("db/data/tier1.fasta.idx").touch()
    assert "tier1.fasta.idx" in build("--bag", status=1).stderr
    build()
    assert not Path("db/bagit.txt").exists()
    assert Path("db/notes.txt").exists()


def test_a_changed_map_is_not_reused(build):
    build()
    Path("db/scrambles.txt").unlink()
    assert "--fresh" in build(status=1).stderr
    build("--fresh")


def test_a_source_is_never_overwritten(build):
    build()
    edit("in/recipe.toml", '"predicted.fasta"', '"../db/tier1.fasta"')
    before = snapshot("db")
    assert "is an input" in build(status=2).stderr
    assert snapshot("db") == before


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


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        ("format = 1", "format = 2", "line 1: format: format 2 needs a later"),
        ("format = 1", "", "Begin the recipe with format = 1"),
        ("merge_identical = true", "merge_identical = yes", "line 3"),
        (
            "merge_identical = true",
            'merge_identical = "no"',
            "line 3: merge_identical: the value must be true or",
        ),
        ("exclude = '_TOY'", "exlcude = '_TOY'", "line 15: components.foreign.exlcude: there is no such key"),
        ("'_TOY'", "'(_TOY'", "line 15: components.foreign.exclude: this is no regular expression"),
        (
            'from = "predicted"',
            'from = "predictd"',
            "line 16: components.novel.from: 'predictd' is no source",
        ),
        ('from = "predicted", ', "", "line 16: components.novel: it draws on nothing"),
        ('["isoforms"]', '["isoform"]', "line 23: tiers.2.components: 'isoform' is no source"),
        ('["isoforms"]', "[]", "line 22: tiers.2: it has no components"),
        ('["novel"]', '["variants"]', "line 29: tiers.4.components: 'variants' holds variants"),
        ("novel = {", "predicted = {", "line 16: components.predicted: a source has this name too"),
        ("variants = true, ", "", "line 17: components.variants.skip_cosmic_only"),
        ('"predicted.fasta"', '"gone.fasta"', "sources.predicted.path: in/gone.fasta: cannot be read"),
        ('"predicted.fasta"', '"{name}.fasta"', "line 8: sources.predicted.path: {name} has no value"),
        (
            'path = "predicted.fasta"',
            'url = "file:predicted.fasta"',
            "line 8: sources.predicted.url: it must start",
        ),
        (
            '"reviewed", "unreviewed"]',
            '"novel"]',
            "line 16: components.novel: these components need each other: novel -> novel",
        ),
    ],
)
def test_a_mistake_in_a_recipe_is_one_message_with_its_place(old, new, problem, build):
    edit("in/recipe.toml", old, new)
    (line,) = build(status=1).stderr.splitlines()
    assert "in/recipe.toml" in line
    assert problem in line


def test_a_cycle_is_spelled_out(build):
    for old, new in (("reviewed", "isoforms"), ("reviewed", "novel"), ("predicted", "canonical")):
        edit("in/recipe.toml", f'from = "{old}"', f'from = "{new}"')
    (line,) = build(status=1).stderr.splitlines()
    assert "line 13: components.canonical" in line
    assert "canonical -> isoforms -> novel -> canonical" in line


def test_given_files_take_the_place_of_paths_and_nothing_else_is_read(build):
    names = {path.stem: path for path in TOY.iterdir() if path.suffix in (".fasta", ".peff")}
    names["predicted"] = save("mine", XP_9="MHSWDEK")

    def bound(*without):
        return [
            w
            for name, file in names.items()
            if name not in without
            for w in ("--source", file, "--source-name", name)
        ]

    assert (
        "sources.predicted: only given files" in build("--given-only", *bound("predicted"), status=1).stderr
    )
    assert "has no source 'typo'" in build("--source", "mine", "--source-name", "typo", status=1).stderr
    build("--source", "mine", status=2)
    build("--given-only", *bound())
    assert list(fasta("db/tier4.fasta"))[-1] == "XP_9"


def test_the_human_recipe_on_made_up_sources(cli):
    allele = "M1|IGHV1-18*01|{}|F|V-REGION|1..9|"
    sources = {
        "swissprot": ["sp|P00001|A_HUMAN", "sp|P00001-2|A_HUMAN"],
        "proteome": ["sp|P00001|A_HUMAN", "tr|Q00001|Q00001_HUMAN"],
        "trembl": ["tr|Q00001|Q00001_HUMAN", "tr|Q00002|Q00002_HUMAN"],
        "refseq": ["NP_1.1", "XP_1.1", "YP_1.1"],
        "ensembl": ["ENSP01.1 pep chromosome:GRCh38:1:1:9:1 gene_symbol:A", "ENSP02.1 pep"],
        "imgt": [allele.format("Homo sapiens"), allele.format("Mus musculus")],
        "crap": ["sp|ALBU_BOVIN|", "sp|ALBU_HUMAN|"],
        "annotated": ["sp|P00001|A_HUMAN \\VariantSimple=(2|U)"],
    }
    made = dict(zip(itertools.chain(*sources.values()), random_proteins(1, letters="DEFHK"), strict=False))
    made["ENSP02.1 pep"] = made["sp|P00001|A_HUMAN"]
    words = []
    for name, headers in sources.items():
        words += ["--source", save(name, **{h: made[h] for h in headers}), "--source-name", name]
    cli("build-tiers", "--builtin", "human", "--given-only", *words, "--output-dir", "db")
    tiers = read("db/origins.tsv").groupby("tier")["component"].agg(" ".join)
    assert list(tiers) == [
        "canonical contaminants",
        "isoforms immunoglobulins",
        "proteome",
        "trembl refseq_np refseq_xp",
        "ensembl_only variants",
    ]

    place = 4 * list(sources).index("ensembl")
    del words[place : place + 4]
    for limit in (["--given-only"], ["--offline", "--cache", "cache"]):
        said = cli("build-tiers", "--builtin", "human", *limit, *words, "--fresh", "--output-dir", "without")
        assert "The optional source ensembl is left out" in said.stderr
        assert fasta("without/tier4.fasta") == fasta("db/tier4.fasta")
        assert set(fasta("db/mapping.fasta")) - set(fasta("without/mapping.fasta")) == {"ENSP01.1"}


def test_the_template_needs_its_variables(cli):
    said = cli("build-tiers", "--builtin", "uniprot-proteome", "--given-only", "--output-dir", "db", status=1)
    assert "{proteome} has no value" in said.stderr
    plan = read_recipe(SHIPPED / "uniprot-proteome.toml", {"proteome": "UP000000589", "taxon": "10090"})
    assert plan.locations["organism"].url.endswith("query=organism_id:10090")
    assert len(plan.recipe.tiers) == 4


def test_a_component_that_no_tier_uses_needs_no_file(cli):
    Path("a.fasta").write_text(">A\nMDEFHK\n")
    Path("r.toml").write_text(
        'format = 1\n[sources]\na = { path = "a.fasta" }\nb = { path = "missing.fasta" }\n'
        '[components]\nspare = { from = "b" }\n[[tiers]]\ncomponents = "a"\n'
    )
    assert "no tier uses b, spare" in cli("build-tiers", "--recipe", "r.toml", "--output-dir", "db").stderr
    assert Path("db/tier1.fasta").read_text() == ">A\nMDEFHK\n"
