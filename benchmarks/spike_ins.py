"""True and false calls on real intensities, beside MaxLFQ with limma: `make spike-ins DATA=folder`."""

import itertools
import sys
import tempfile
from pathlib import Path

import pandas as pd
from timing import PROTSIFT, timed

from devtools.spike_ins import ECOLI_IN_HUMAN, SPIKE_INS, UPS_IN_YEAST_PROTEINS, SpikeIn
from protsift import io, quant
from protsift.core.messages import silenced


def _table(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, sep="\t", dtype={"condition_a": str, "condition_b": str}, low_memory=False)


def _unique_ions(results: Path) -> pd.DataFrame:
    psms, peptides = _table(results / "psms.tsv"), _table(results / "peptides.tsv")
    unique = peptides.query("cluster_status == 'unique' and not is_decoy").set_index("peptide")["clusters"]
    return psms.assign(
        group=psms["peptide"].map(unique),
        ion=psms["peptidoform"] + "/" + psms["charge"].fillna(0).astype(str),
    )


def limma(study: SpikeIn, data: Path, results: Path) -> pd.DataFrame:
    """Its calls on the clusters of a run of protsift, from their unique ions or from a table of proteins."""
    if (results / "psms.tsv").exists():
        ions = _unique_ions(results)
    else:
        ions = io.read_intensities([study.folder(data) / study.file]).assign(ion=lambda rows: rows["group"])
    ions = ions.loc[ions["group"].notna() & (ions["intensity"] > 0), ["group", "ion", "run", "intensity"]]
    design = io.read_design(study.folder(data) / "design.tsv")
    files = [results / f"limma_{name}.tsv" for name in ("ions", "design", "calls")]
    io.write_table(ions, files[0])
    io.write_table(design.assign(run=design["run"].str.removesuffix(".mzML")), files[1])
    timed("Rscript", Path(__file__).parent / "peers" / "limma.R", *files, *itertools.chain(*study.steps))
    return _table(files[2]).merge(_table(results / "clusters.tsv")[["group", "proteins"]])


def replicates(data: Path, results: Path) -> list[int]:
    """The calls between two replicates and the other two, for each level and each way to split it."""
    table, groups = io.read_psms([results / "psms.tsv"]), io.read_groups(results / "clusters.tsv")
    design, calls = io.read_design(data / "intensities" / ECOLI_IN_HUMAN.name / "design.tsv"), []
    for _, level in design.groupby("condition"):
        own = table[table["run"].isin(level["run"])]
        for sides in ("xxyy", "xyxy", "xyyx"):
            changes = quant.differentiate_intensities(own, groups, level.assign(condition=list(sides)))
            calls.append(int(changes["call"].isin(["up", "down"]).sum()))
    return calls


def main(data: Path, folder: Path) -> None:
    print("| Data | protsift | MaxLFQ and limma | only_a and only_b |")
    for study in (*SPIKE_INS, UPS_IN_YEAST_PROTEINS):
        results = folder / study.name
        timed(*PROTSIFT, "run", *study.arguments(data), "--output-dir", results)
        ours, theirs = _table(results / "differential.tsv"), limma(study, data, results)
        scores = (
            study.score(data, ours),
            study.score(data, theirs),
            study.score(data, ours, ("only_a", "only_b")),
        )
        print(f"| {study.name} |", *(f"{score} |" for score in scores), flush=True)
    with silenced():
        print("\nCalls among the replicates of one level:", *replicates(data, folder / ECOLI_IN_HUMAN.name))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(sys.argv[1]), Path(temporary))
