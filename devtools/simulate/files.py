"""A simulated study as the files that a lab would have."""

import textwrap
from pathlib import Path

import pandas as pd

from devtools.simulate.engine import Engine, search_runs
from devtools.simulate.study import Study
from protsift import arrays
from protsift.io import write_table


def write_study(study: Study, folder: Path, engine: Engine = Engine()) -> None:
    """proteins.fasta, design.tsv, truth.tsv, and target.psms and decoy.psms in Percolator's layout."""
    folder.mkdir(parents=True, exist_ok=True)
    records = (f">{entry.header}\n{textwrap.fill(entry.sequence, 80)}\n" for entry in study.entries)
    (folder / "proteins.fasta").write_text("".join(records))
    write_table(study.design, folder / "design.tsv")
    write_table(study.truth, folder / "truth.tsv")
    with (folder / "target.psms").open("w") as targets, (folder / "decoy.psms").open("w") as decoys:
        for stream in (targets, decoys):
            stream.write("PSMId\tscore\tpeptide\tproteinIds\n")
        for hits in search_runs(study, engine):
            targets.write(_percolator_rows(hits[~hits["is_decoy"]]))
            decoys.write(_percolator_rows(hits[hits["is_decoy"]]))


def write_ontology(study: Study, folder: Path) -> None:
    """terms.obo and annotations.tsv: a made-up function for each family, under one root."""
    families = {entry.accession: int(entry.gene.removeprefix("FAM")) for entry in study.entries}
    stanza = "[Term]\nid: GO:9{:06d}\nname: {}\nnamespace: molecular_function\n"
    terms = [
        stanza.format(n, f"made-up function {n}") + "is_a: GO:9000000\n"
        for n in dict.fromkeys(families.values())
    ]
    (folder / "terms.obo").write_text(
        "\n".join(["format-version: 1.2\n", stanza.format(0, "any function"), *terms])
    )
    write_table(
        pd.DataFrame({"protein": list(families), "terms": [f"GO:9{n:06d}" for n in families.values()]}),
        folder / "annotations.tsv",
    )


def _percolator_rows(hits: pd.DataFrame) -> str:
    run, scan, charge, score, peptide, proteins = (
        arrays.strings(hits[name]) for name in ("run", "scan", "charge", "score", "peptide", "proteins")
    )
    rows = arrays.concatenate(
        run, "_", scan, "_", charge, "_1\t", score, "\t-.", peptide, ".-\t", proteins, "\n"
    )
    return "".join(rows.to_pylist()).replace(";", "\t")
