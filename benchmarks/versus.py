"""protsift beside its peers. Each case checks that both sides did the same work."""

import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import inputs
import numpy as np
import pandas as pd
import xml_scaling
from real_inputs import DATA, preferred
from timing import PROTSIFT, Timing, require, side_by_side, timed

HERE = Path(__file__).parent
PEERS = HERE.parent / ".venv-peers" / "bin" / "python"
DIRECTLFQ = HERE.parent / ".venv-directlfq" / "bin" / "python"
PEER = (PEERS, HERE / "peers" / "peer.py")
Rows = Iterator[tuple[str, str, Timing, Timing]]  # the work, the peer, our timing and its


def _count(peer: Timing) -> int:
    return int(re.findall(r"^count (\d+)", peer.output, re.M)[0])


def _table(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, sep="\t", low_memory=False)


def pepxml(folder: Path, repeats: int) -> Rows:
    file, out = preferred.pepxml(folder), folder / "out.tsv"
    commands = [
        (*PROTSIFT, "import-psms", "--psms", file, "--output", out),
        (sys.executable, "-c", xml_scaling.BARE_PASS, file, "spectrum_query"),
    ]
    ours, bare, *peers = side_by_side(
        [*commands, (*PEER, "pyteomics_pepxml", file), (*PEER, "openms_pepxml", file)], repeats
    )
    # pyOpenMS also keeps the spectra that have no hit.
    spectra = {"pyteomics": len(_table(out)), "pyOpenMS": file.read_bytes().count(b"<spectrum_query ")}
    for (name, count), peer in zip(spectra.items(), peers, strict=True):
        require(_count(peer) == count, f"{name} read another number of spectra")
        yield "`import-psms`, 70 MB of pepXML", name, ours, peer
    yield "`import-psms`, 70 MB of pepXML", "a bare lxml pass", ours, bare


def mzidentml(folder: Path, repeats: int) -> Rows:
    file, out = preferred.mzidentml(folder), folder / "out.tsv"
    commands = [(*PROTSIFT, "import-psms", "--psms", file, "--output", out), (*PEER, "pyteomics_mzid", file)]
    ours, peer = side_by_side(commands, repeats)
    require(_count(peer) == len(_table(out)), "pyteomics read another number of spectra")
    yield "`import-psms`, 70 MB of mzIdentML", "pyteomics", ours, peer


def decoy(folder: Path, repeats: int) -> Rows:
    fasta, out = preferred.proteome(folder, 30_000), folder / "out.fasta"
    commands = [
        (*PROTSIFT, "decoy", "--fasta", fasta, "--output", out),
        (*PEER, "openms_decoys", fasta, folder / "peer.fasta"),
    ]
    ours, peer = side_by_side(commands, repeats)
    entries = sum(line.startswith(b">") for line in out.read_bytes().splitlines())
    require(_count(peer) == entries == 60_000, "not one decoy per target")
    yield "`decoy`, 30,000 proteins", "pyOpenMS `shufflePeptides`", ours, peer


def mapping(folder: Path, repeats: int) -> Rows:
    fasta, out = preferred.proteome(folder, 200_000), folder / "out.tsv"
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
    study, out = preferred.percolator(folder, 800_000), folder / "peer.tsv"
    files = [study / "target.psms", study / "decoy.psms"]
    call = (
        *PROTSIFT,
        "run",
        "--psms",
        *files,
        "--design",
        study / "design.tsv",
        "--output-dir",
        folder / "out",
    )
    method = ("--methods", "picked_protein_group_no_remap")
    peers_call = (
        PEERS,
        "-m",
        "picked_group_fdr",
        "--perc_evidence",
        *files,
        *method,
        "--protein_groups_out",
        out,
    )
    tables_only, whole, peer = side_by_side([(*call, "--no-report"), call, peers_call], repeats)
    theirs = _table(out).query("`Q-value` <= 0.01 and Reverse != '+'")["Protein IDs"]
    lists = [
        set(";".join(cells).split(";"))
        for cells in (_table(folder / "out" / "groups.tsv").query("not is_decoy")["proteins"], theirs)
    ]
    require(len(lists[0] & lists[1]) >= 0.9 * min(map(len, lists)), "the lists of proteins differ")
    yield "`run --no-report`, 800,000 PSMs", "picked-group-fdr", tables_only, peer
    yield "`run` with report and workbook", "picked-group-fdr", whole, peer


def quantify(folder: Path, repeats: int) -> Rows:
    """The peer gets the same groups, each with its own peptides, in the plain table that it reads fastest."""
    if not DATA.is_dir():
        return
    study, made, out = DATA / "intensities" / "ecoli_in_human", folder / "ecoli", folder / "out.tsv"
    given = ("--intensities", study / "peptides.txt.gz", "--design", study / "design.tsv")
    timed(*PROTSIFT, "run", *given, "--no-report", "--output-dir", made)
    unique = _table(made / "peptides.tsv").query("cluster_status == 'unique' and not is_decoy")
    ions = unique[["clusters", "peptide"]].set_axis(["protein", "ion"], axis=1)
    values = _table(study / "peptides.txt.gz").set_index("Sequence").filter(like="Intensity ")
    ions.join(values, "ion").to_csv(plain := made / "ions.aq_reformat.tsv", sep="\t", index=False)
    commands = [
        (*PROTSIFT, "quantify", *given, "--groups", made / "clusters.tsv", "--output", out),
        (DIRECTLFQ, PEER[1], "directlfq", plain),
    ]
    ours, peer = side_by_side(commands, repeats)
    theirs = _table(Path(f"{plain}.protein_intensities.tsv")).set_index("protein")[values.columns]
    pairs = np.array([_table(out).set_index("group").loc[theirs.index], theirs]).reshape(2, -1)
    require(np.corrcoef(np.log(pairs[:, (pairs > 0).all(axis=0)]))[0, 1] > 0.95, "the abundances differ")
    yield f"`quantify`, {len(theirs):,} groups in 20 samples", "directLFQ", ours, peer


def differentiate(folder: Path, repeats: int) -> Rows:
    made, out, theirs = preferred.counts(folder, 10_000, 100), folder / "out.tsv", folder / "peer.tsv"
    counts, design = made / "counts.tsv", made / "design.tsv"
    commands = [
        (*PROTSIFT, "differentiate", "--counts", counts, "--design", design, "--output", out),
        ("Rscript", HERE / "peers" / "edger.R", counts, design, theirs),
    ]
    ours, peer = side_by_side(commands, repeats)
    # The tests and their normalisations differ, so real counts give other calls close to the threshold.
    fdrs = [_table(out).set_index("group")["p_adjusted"], _table(theirs).set_index("Unnamed: 0")["FDR"]]
    for one, other in (fdrs, fdrs[::-1]):
        require((other[one.index[one <= 0.01]] <= 0.05).mean() >= 0.9, "the clear calls differ")
    yield "`differentiate`, 10,000 groups and 100 samples", "edgeR", ours, peer


def export(folder: Path, repeats: int) -> Rows:
    study, made, out = preferred.percolator(folder, 240_000), folder / "exported", folder / "out.mzid"
    timed(*PROTSIFT, "run", "--psms", study / "target.psms", study / "decoy.psms", "--output-dir", made)
    commands = [
        (*PROTSIFT, "export", "--psms", made / "psms.tsv", "--groups", made / "groups.tsv", "--output", out),
        (PEERS, HERE / "peers" / "psims_writer.py", made / "psms.tsv", folder / "peer.mzid"),
    ]
    ours, peer = side_by_side(commands, repeats)
    require(_count(peer) == out.read_bytes().count(b"<SpectrumIdentificationItem "), "other PSMs")
    yield f"`export`, {_count(peer):,} PSMs as mzIdentML", "psims", ours, peer


CASES: dict[str, Callable[[Path, int], Rows]] = {
    case.__name__: case for case in (pepxml, mzidentml, decoy, mapping, run, quantify, differentiate, export)
}
