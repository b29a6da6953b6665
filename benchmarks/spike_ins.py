"""True and false calls on real intensities, beside MaxLFQ with limma: `make spike-ins DATA=folder`."""

import itertools
import sys
import tempfile
from pathlib import Path

import pandas as pd
from timing import PROTSIFT, timed

from devtools.spike_ins import SPIKE_INS, SpikeIn, calls_among_replicates
from protsift import io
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
    design = io.read_design(study.folder(data) / "design.tsv")
    if "channel" in design:  # each channel is a run, and an ion's spectra are added up
        samples = design.drop_duplicates("sample")
        names = dict(zip("intensity_" + samples["channel"], samples["sample"], strict=True))
        ions = ions.rename(columns=names)[["group", "ion", *names.values()]].melt(
            ["group", "ion"], list(names.values()), "run", "intensity"
        )
        design = samples.assign(run=samples["sample"])
    ions = ions.loc[ions["group"].notna() & (ions["intensity"] > 0), ["group", "ion", "run", "intensity"]]
    files = [results / f"limma_{name}.tsv" for name in ("ions", "design", "calls")]
    io.write_table(ions, files[0])
    io.write_table(design.assign(run=design["run"].str.removesuffix(".mzML")), files[1])
    timed("Rscript", Path(__file__).parent / "peers" / "limma.R", *files, *itertools.chain(*study.steps))
    return _table(files[2]).merge(_table(results / "clusters.tsv")[["group", "proteins"]])


def main(data: Path, folder: Path) -> None:
    print("| Data | protsift: calls, ranked, held | MaxLFQ and limma: the same | only_a and only_b |")
    for study in SPIKE_INS:
        results = folder / study.name
        timed(*PROTSIFT, "run", *study.arguments(data), "--output-dir", results)
        ours = _table(results / "differential.tsv")
        scores = (study.score(data, own) for own in (ours, limma(study, data, results)))
        cells = (f"{score} | {score.ranked:,} | {score.held:.0%} |" for score in scores)
        one_sided = study.score(data, ours.assign(call=ours["call"].replace({"up": "none", "down": "none"})))
        print(f"| `{study.name}` |", *cells, f"{one_sided} |", flush=True)
    with silenced():
        print("\nCalls among the replicates of one level:", *calls_among_replicates(data))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(sys.argv[1]), Path(temporary))
