import itertools
from pathlib import Path

import pytest

from protsift.io.recipe import SHIPPED, read_recipe
from sequence_support import TOY, edit, fasta, random_proteins, save
from support import read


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
