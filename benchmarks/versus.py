"""protsift beside its peers. Each case checks that both sides did the same work."""

import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import inputs
import pandas as pd
import xml_scaling
from timing import PROTSIFT, Timing, require, side_by_side, timed

HERE = Path(__file__).parent
PEERS = HERE.parent / ".venv-peers" / "bin" / "python"
PEER = (PEERS, HERE / "peers" / "peer.py")
Rows = Iterator[tuple[str, str, Timing, Timing]]  # the work, the peer, our timing and its


def _count(peer: Timing) -> int:
    return int(re.findall(r"^count (\d+)", peer.output, re.M)[0])


def _table(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, sep="\t")


def pepxml(folder: Path, repeats: int) -> Rows:
    file, out = inputs.pepxml(folder), folder / "out.tsv"
    commands = [
        (*PROTSIFT, "import-psms", "--psms", file, "--output", out),
        (sys.executable, "-c", xml_scaling.BARE_PASS, file, "spectrum_query"),
    ]
    ours, bare, *peers = side_by_side(
        [*commands, (*PEER, "pyteomics_pepxml", file), (*PEER, "openms_pepxml", file)], repeats
    )
    for name, peer in zip(("pyteomics", "pyOpenMS"), peers, strict=True):
        require(_count(peer) == len(_table(out)), f"{name} read another number of spectra")
        yield "`import-psms`, 70 MB of pepXML", name, ours, peer
    yield "`import-psms`, 70 MB of pepXML", "a bare lxml pass", ours, bare


def mzidentml(folder: Path, repeats: int) -> Rows:
    file, out = inputs.mzidentml(folder), folder / "out.tsv"
    commands = [(*PROTSIFT, "import-psms", "--psms", file, "--output", out), (*PEER, "pyteomics_mzid", file)]
    ours, peer = side_by_side(commands, repeats)
    require(_count(peer) == len(_table(out)), "pyteomics read another number of spectra")
    yield "`import-psms`, 70 MB of mzIdentML", "pyteomics", ours, peer


def decoy(folder: Path, repeats: int) -> Rows:
    fasta, out = inputs.proteome(folder, 30_000), folder / "out.fasta"
    commands = [
        (*PROTSIFT, "decoy", "--fasta", fasta, "--output", out),
        (*PEER, "openms_decoys", fasta, folder / "peer.fasta"),
    ]
    ours, peer = side_by_side(commands, repeats)
    require(_count(peer) == out.read_bytes().count(b">") == 60_000, "not one decoy per target")
    yield "`decoy`, 30,000 proteins", "pyOpenMS `shufflePeptides`", ours, peer


def mapping(folder: Path, repeats: int) -> Rows:
    fasta, out = inputs.proteome(folder, 200_000), folder / "out.tsv"
    peptides = inputs.peptides(folder, fasta, 500_000)
    commands = [
        (*PROTSIFT, "map-peptides", "--psms", peptides, "--fasta", fasta, "--output", out),
        (*PEER, "openms_mapping", peptides, fasta),
    ]
    ours, peer = side_by_side(commands, repeats)
    pairs = (_table(out)["proteins"].str.count(";") + 1).sum()
    # OpenMS also lets a protein start behind the residue that follows its initiating M, which adds a few.
    require(0 <= _count(peer) - pairs <= pairs / 10_000, "other pairs of peptide and protein")
    yield "`map-peptides`, 500,000 peptides on 200,000 proteins", "pyOpenMS `PeptideIndexing`", ours, peer


def run(folder: Path, repeats: int) -> Rows:
    study, out = inputs.study(folder, 800_000, 40), folder / "peer.tsv"
    files = [study / "target.psms", study / "decoy.psms"]
    rescored = [
        inputs.cached(study / f"peer-{file.name}", lambda path, file=file: _with_errors(file, path))
        for file in files
    ]
    commands = [
        (
            *PROTSIFT,
            "run",
            "--psms",
            *rescored,
            "--design",
            study / "design.tsv",
            "--output-dir",
            folder / "out",
        ),
        (
            PEERS,
            "-m",
            "picked_group_fdr",
            "--perc_evidence",
            *rescored,
            "--methods",
            "picked_protein_group_no_remap",
            "--protein_groups_out",
            out,
        ),
    ]
    ours, peer = side_by_side(commands, repeats)
    theirs = _table(out).query("`Q-value` <= 0.01 and Reverse != '+'")["Protein IDs"]
    lists = [
        set(";".join(cells).split(";"))
        for cells in (_table(folder / "out" / "groups.tsv").query("not is_decoy")["proteins"], theirs)
    ]
    require(len(lists[0] & lists[1]) >= 0.9 * min(map(len, lists)), "the lists of proteins differ")
    yield "`run` with its report, 800,000 PSMs", "picked-group-fdr", ours, peer


def _with_errors(source: Path, path: Path) -> None:
    """The peer ranks by Percolator's error probability, and knows decoys by MaxQuant's tag."""
    with source.open() as lines, path.open("w") as stream:
        stream.write(next(lines).replace("peptide", "q-value\tposterior_error_prob\tpeptide"))
        for name, score, rest in (line.split("\t", 2) for line in lines):
            error = 1 / (1 + 30 ** (float(score) - 2.6))
            stream.write(f"{name}\t{score}\t{error / 5:.6g}\t{error:.6g}\t{rest.replace('DECOY_', 'REV__')}")


def differentiate(folder: Path, repeats: int) -> Rows:
    made, out, theirs = inputs.counts(folder, 10_000, 100), folder / "out.tsv", folder / "peer.tsv"
    counts, design = made / "counts.tsv", made / "design.tsv"
    commands = [
        (*PROTSIFT, "differentiate", "--counts", counts, "--design", design, "--output", out),
        ("Rscript", HERE / "peers" / "edger.R", counts, design, theirs),
    ]
    ours, peer = side_by_side(commands, repeats)
    calls = (
        set(_table(out).query("p_adjusted <= 0.05")["group"]),
        set(_table(theirs).query("FDR <= 0.05").iloc[:, 0]),
    )
    require(len(calls[0] & calls[1]) >= 0.9 * max(map(len, calls)), "the calls differ")
    yield "`differentiate`, 10,000 groups and 100 samples", "edgeR", ours, peer


def export(folder: Path, repeats: int) -> Rows:
    study, made, out = inputs.study(folder, 200_000, 10), folder / "exported", folder / "out.mzid"
    timed(*PROTSIFT, "run", "--psms", study / "target.psms", study / "decoy.psms", "--output-dir", made)
    commands = [
        (*PROTSIFT, "export", "--psms", made / "psms.tsv", "--groups", made / "groups.tsv", "--output", out),
        (PEERS, HERE / "peers" / "psims_writer.py", made / "psms.tsv", folder / "peer.mzid"),
    ]
    ours, peer = side_by_side(commands, repeats)
    require(_count(peer) == out.read_bytes().count(b"<SpectrumIdentificationItem "), "other PSMs")
    yield f"`export`, {_count(peer):,} PSMs as mzIdentML", "psims", ours, peer


CASES: dict[str, Callable[[Path, int], Rows]] = {
    case.__name__: case for case in (pepxml, mzidentml, decoy, mapping, run, differentiate, export)
}
