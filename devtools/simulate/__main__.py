"""Write the example: `python -m devtools.simulate test-data`."""

import sys
from pathlib import Path

from devtools.simulate.engine import Engine, search
from devtools.simulate.files import write_ontology, write_study
from devtools.simulate.intensities import example_tables
from devtools.simulate.sites import example_phosphopeptides
from devtools.simulate.study import Plan, make_study
from protsift import fdr, inference, io, quant

EXAMPLE = Plan(seed=1, families=150, spectra=800, foreign=0.15, fold=6)
ENGINES = {"engine_a": Engine("A"), "engine_b": Engine("B", separation=3.5)}


AGES = (34, 61, 48, 52, 39, 66)  # no protein follows them


def write_example(folder: Path) -> None:
    """A study, and the tables that the single tools start from."""
    study = make_study(EXAMPLE)
    write_study(study, folder)
    psms = fdr.filter_psms(io.read_psms([folder / "target.psms", folder / "decoy.psms"]))
    groups = inference.infer_groups(psms).groups
    for name, engine in ENGINES.items():
        hits = search(study, engine).drop(columns="truth")
        io.write_table(fdr.filter_psms(hits, 0.05).iloc[:, :12], folder / f"{name}.tsv")
    clusters = inference.scaffold_cluster(psms, groups).groups
    io.write_table(clusters, folder / "clusters.tsv")
    for name, kind in {"differential": "groups", "peptide_groups": "peptide-groups"}.items():
        io.write_table(quant.differentiate(psms, clusters, study.design, table=kind), folder / f"{name}.tsv")
    write_ontology(study, folder)
    for name, table in {
        "psms": psms,
        "groups": groups,
        "counts": quant.count_psms(psms, groups, study.design),
        "design_with_ages": study.design.assign(age=AGES),
        "phospho": example_phosphopeptides(study),
        **example_tables(study),
    }.items():
        io.write_table(table, folder / f"{name}.tsv")
    intensities = io.read_intensities([folder / "intensities.tsv"], study.design)
    proteins = quant.quantify(intensities, clusters, study.design, psms=psms, normalise="none")
    io.write_table(proteins.rename(columns={"group": "Protein"}), folder / "protein_intensities.tsv")
    enriched = io.read_intensities([folder / "phospho.tsv"], study.design)
    io.write_table(inference.infer_groups(enriched).groups, folder / "phospho_groups.tsv")


if __name__ == "__main__":
    write_example(Path(sys.argv[1]))
