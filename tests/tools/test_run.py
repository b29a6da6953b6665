import gzip
import json
import os
import random
import subprocess
import sys
from pathlib import Path

import pytest

from devtools import simulate
from devtools.simulate.files import write_study
from protsift.io import write_table
from protsift.io.source import Source
from protsift.study import Evidence
from support import EXAMPLE, background, hits, read

RESULTS = ["--psms", EXAMPLE / "target.psms", EXAMPLE / "decoy.psms"]
HEADER = "PSMId\tscore\tpeptide\tproteinIds\n"


def contents(folder, pattern="*"):
    return {path.name: path.read_bytes() for path in Path(folder).glob(pattern)}


@pytest.fixture(params=[1, 2])
def study(request, tmp_path):
    write_study(simulate.make_study(simulate.Plan(request.param, families=250, spectra=900)), tmp_path)


@pytest.mark.parametrize("cluster", ["paw", "scaffold"])
def test_run_equals_the_chain_of_single_tools(cli, study, cluster):
    results, fasta, design = (
        ["--psms", "target.psms", "decoy.psms"],
        ["--fasta", "proteins.fasta"],
        ["--design", "design.tsv"],
    )
    cli("run", *results, *fasta, *design, "--cluster", cluster, "--output-dir", "run")
    psms = ["--psms", "chain/psms.tsv"]
    cli("import-psms", *results, "--output", "imported.tsv")
    cli("map-peptides", "--psms", "imported.tsv", *fasta, "--output", "mapped.tsv")
    cli("fdr-filter", "--psms", "mapped.tsv", "--output", "chain/psms.tsv", "--failed", "by_psms.tsv")
    cli("parsimony", *psms, *fasta, *design, "--output", "all.tsv", "--fates", "chain/fates.tsv")
    cli(
        "protein-fdr",
        *psms,
        "--groups",
        "all.tsv",
        "--output",
        "chain/groups.tsv",
        "--failed",
        "by_groups.tsv",
    )
    merging = [
        "--groups",
        "chain/groups.tsv",
        "--output",
        "chain/clusters.tsv",
        "--merges",
        "chain/merges.tsv",
    ]
    cli(f"{cluster}-cluster", *psms, *merging, *(design if cluster == "paw" else []))
    tables = [*psms, "--groups", "chain/clusters.tsv", *design]
    cli("count", *tables, "--output", "chain/counts.tsv")
    cli(
        "differentiate",
        *tables,
        "--output",
        "chain/differential.tsv",
        "--peptide-groups",
        "chain/peptide_groups.tsv",
    )
    earlier = [
        word for name in ("counts", "differential", "fates") for word in (f"--{name}", f"chain/{name}.tsv")
    ]
    cli(
        "summarise",
        *tables,
        *fasta,
        *earlier,
        "--failed",
        "by_groups.tsv",
        "by_psms.tsv",
        "--output-dir",
        "chain",
    )
    assert len(read("chain/differential.tsv")) == len(read("chain/results.tsv")) > 100
    assert contents("chain") == {name: contents("run")[name] for name in contents("chain")}


def test_shuffled_rows_and_files_and_hash_seeds_and_threads_give_the_same_bytes(cli, study):
    rest = ["--fasta", "proteins.fasta", "--design", "design.tsv", "--output-dir"]
    cli("run", "--psms", "target.psms", "decoy.psms", *rest, "first")
    rows = [
        row for name in ("target.psms", "decoy.psms") for row in Path(name).read_text().splitlines(True)[1:]
    ]
    random.Random(1).shuffle(rows)
    Path("z.dat").write_text(HEADER + "".join(rows[:4000]))
    Path("a.dat").write_bytes(gzip.compress((HEADER + "".join(rows[4000:])).encode()))
    for seed, files in (("1", ["z.dat", "a.dat"]), ("2", ["a.dat", "z.dat"])):
        command = [
            sys.executable,
            "-m",
            "protsift",
            "run",
            "--quiet",
            "--threads",
            seed,
            "--psms",
            *files,
            *rest,
            seed,
        ]
        subprocess.run(command, env=os.environ | {"PYTHONHASHSEED": seed}, check=True)
    assert contents("1") == contents("2")
    assert contents("1", "*.tsv") == contents("first", "*.tsv")


def test_no_hits_is_a_result(cli):
    Path("none.psms").write_text(HEADER)
    rest = ["--fasta", EXAMPLE / "proteins.fasta", "--design", EXAMPLE / "design.tsv"]
    for cluster in ("paw", "scaffold"):
        assert (
            "holds no hits"
            in cli("run", "--psms", "none.psms", *rest, "--cluster", cluster, "--output-dir", "out").stderr
        )
        assert {text.count(b"\n") for text in contents("out", "*.tsv").values()} == {1}
    for tool in ("paw-cluster", "scaffold-cluster", "count", "differentiate"):
        design = rest[2:] * (tool == "differentiate")
        cli(tool, "--psms", "out/psms.tsv", "--groups", "out/groups.tsv", *design, "--output", "next.tsv")
        assert read("next.tsv").empty


def test_a_protein_whose_only_psm_fails_is_in_no_table_but_that_of_last_words(cli):
    Path("weak.psms").write_text(HEADER + "control_1_9999_2_1\t-5\tK.WWWWWWK.A\tSTALE\n")
    cli("run", *RESULTS, "weak.psms", "--design", EXAMPLE / "design.tsv", "--output-dir", "out")
    assert [name for name, text in contents("out").items() if b"STALE" in text] == ["proteins.tsv"]
    assert read("out/proteins.tsv").set_index("protein").loc["STALE", "fate"] == "failed-psm-fdr"


def test_filtered_input_without_decoys_skips_the_fdr(cli):
    Path("list.csv").write_text("Sequence,Protein\nAAAK,P1\nCCCK,P1\n")
    assert "so they are all kept" in cli("run", "--psms", "list.csv", "--output-dir", "out").stderr
    assert read("out/counts.tsv").to_dict("list") == {"group": ["P1"], "list": [2]}


@pytest.mark.parametrize(
    ("name", "text", "flag", "message"),
    [
        ("notes.txt", "Dear colleague,\nhere it is.\n", "--psms", "notes.txt: unknown format"),
        (
            "cut.psms",
            "PSMId\tscore\tproteinIds\nr_1_2_1\t1\tP\n",
            "--psms",
            "cut.psms, line 1: the format 'Percolator results' needs the column 'peptide'",
        ),
        (
            "design.tsv",
            "run\tkind\nr\tc\n",
            "--design",
            "design.tsv, line 1: a design needs the column 'condition'",
        ),
        (
            "design.tsv",
            "run\tcondition\nmine\tc\n",
            "--design",
            "treated_3. It has these, which the PSMs lack: mine",
        ),
    ],
)
def test_bad_input_is_one_message_and_no_output(cli, name, text, flag, message):
    Path(name).write_text(text)
    stderr = cli("run", *RESULTS, flag, name, "--quiet", "--output-dir", "out", status=1).stderr
    assert message in stderr
    assert stderr.count("\n") == 1
    assert not Path("out").exists()


def test_an_earlier_result_survives_a_failure_and_goes_with_a_success(cli):
    cli("run", *RESULTS, "--design", EXAMPLE / "design.tsv", "--output-dir", "out")
    before = contents("out")
    cli(
        "run",
        *RESULTS,
        "--design",
        EXAMPLE / "design.tsv",
        "--contrast",
        "x",
        "y",
        "--output-dir",
        "out",
        status=1,
    )
    assert contents("out") == before
    cli("run", *RESULTS, "--output-dir", "out")
    assert set(before) - set(contents("out")) == {"differential.tsv", "peptide_groups.tsv"}


def test_an_input_is_never_overwritten(cli):
    cli("run", *RESULTS, "--output-dir", "out")
    assert "is an input" in cli("run", "--psms", "out/psms.tsv", "--output-dir", "out", status=2).stderr


def test_the_summary_has_the_options_in_force(cli):
    cli("run", *RESULTS, "--preset", "pipeline", "--output-dir", "out", "--summary", "out/summary.json")
    summary = json.loads(Path("out/summary.json").read_text())
    assert (summary["options"]["fdr"], summary["steps"]["paw-cluster"]["thresholds"]["shared_ratio"]) == (
        0.01,
        20,
    )
    assert summary["steps"]["fdr-filter"]["targets"] == (~read("out/psms.tsv")["is_decoy"]).sum()


def test_run_learns_and_combines_as_the_chain_does(cli):
    study = simulate.make_study(simulate.Plan(spectra=500))
    for name in "AB":
        write_table(simulate.search(study, simulate.Engine(name, features=2)), f"{name}.tsv")
    cli("run", "--psms", "A.tsv", "B.tsv", "--learn", "--output-dir", "run")
    cli("fdr-filter", "--psms", "A.tsv", "B.tsv", "--learn", "--fdr", "1", "--output", "learned.tsv")
    cli("combine-psms", "--psms", "learned.tsv", "--output", "combined.tsv", "--failed", "lost.tsv")
    words = read("run/proteins.tsv").set_index("protein")
    assert set(words.loc[read("lost.tsv")["protein"], "fate"]) == {"failed-psm-fdr"}
    cli("fdr-filter", "--psms", "combined.tsv", "--output", "psms.tsv")
    assert set(read("psms.tsv")["engines"]) == {"A", "B", "A;B"}
    assert contents("run")["psms.tsv"] == Path("psms.tsv").read_bytes()


@pytest.mark.parametrize("cluster", ["paw", "scaffold"])
def test_run_builds_the_evidence_once_and_reads_the_fasta_once(cli, monkeypatch, cluster):
    build, read_blocks, calls = Evidence.of, Source.blocks, []

    def counted_build(*arguments):
        calls.append("evidence")
        return build(*arguments)

    def counted_read(source, *arguments):
        calls.append(source.label)
        return read_blocks(source, *arguments)

    monkeypatch.setattr(Evidence, "of", counted_build)
    monkeypatch.setattr(Source, "blocks", counted_read)
    inputs = ["--fasta", EXAMPLE / "proteins.fasta", "--design", EXAMPLE / "design.tsv"]
    cli("run", *RESULTS, *inputs, "--cluster", cluster, "--output-dir", "out")
    assert (calls.count("evidence"), calls.count("proteins.fasta")) == (1, 1)


def test_a_pull_down_gets_the_fdr_that_it_can_reach(cli):
    write_table(hits(*background(60)), "psms.tsv")
    said = cli("run", "--psms", "psms.tsv", "--output-dir", "short").stderr
    assert list(read("short/groups.tsv")["q_value"]) == pytest.approx([1 / 60] * 60)
    assert json.loads(Path("short/summary.json").read_text())["steps"]["protein-fdr"]["fdr"] == 1 / 60
    assert "is used instead: 1.67%" in said
    assert (
        "an FDR of 1.67%, the lowest that so short a list can show" in Path("short/report.html").read_text()
    )

    cli("parsimony", "--psms", "short/psms.tsv", "--output", "all.tsv")
    cli("protein-fdr", "--psms", "short/psms.tsv", "--groups", "all.tsv", "--output", "groups.tsv")
    assert Path("groups.tsv").read_bytes() == Path("short/groups.tsv").read_bytes()

    said = cli("run", "--psms", "psms.tsv", "--protein-fdr", "0.01", "--output-dir", "obeyed").stderr
    assert read("obeyed/groups.tsv").empty
    assert "0.017 would work" in said
