"""How well the changes of sites are found: in simulated studies, and beside limma in a real one."""

import subprocess
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from devtools.simulate.sites import SitePlan, simulate_sites
from protsift import inference, io, quant
from protsift.cli.main import main
from protsift.quant import calls

LIMMA = Path(__file__).resolve().parent.parent / "benchmarks" / "peers" / "limma.R"


def simulated_calls(plan: SitePlan, with_proteome: bool, seeds: Sequence[int], folder: Path) -> Counter[str]:
    """The sites that `changed` by themselves, the `true` and `false` calls, and those that only `follow`."""
    found = Counter[str]()
    for seed in seeds:
        study, tables = simulate_sites(seed, plan), []
        for table in (study.enriched, study.proteome)[: 1 + with_proteome]:
            io.write_table(table, folder / "table.tsv")
            tables.append(io.read_intensities([folder / "table.tsv"], study.design))
        groups, proteome = inference.infer_groups(tables[0]).groups, tables[1] if with_proteome else None
        changes = quant.differentiate_intensities(
            tables[0], groups, study.design, entries=study.entries, proteome=proteome
        )
        truth, is_called = study.truth.loc[changes["feature"]], calls.is_change(changes)
        is_true = is_called & (calls.direction_of(changes) == np.sign(truth["own"].to_numpy()))
        follows = ((truth["own"] == 0) & (truth["of_protein"] != 0)).to_numpy()
        found.update(
            changed=int((study.truth["own"] != 0).sum()),
            true=int(is_true.sum()),
            false=int((is_called & ~is_true).sum()),
            follow=int(follows.sum()),
            follow_and_are_called=int((follows & is_called).sum()),
        )
    return found


def beside_limma(intensities: Path, design: Path, options: Sequence[str], folder: Path) -> pd.DataFrame:
    """The sites of the first contrast that both test, with limma's columns ending in `_limma`.

    limma gets the raw intensities of each site's ions, through MaxLFQ. A plex is a block.
    """
    given = [
        "--intensities",
        str(intensities),
        "--design",
        str(design),
        "--features",
        "site",
        "--quiet",
        *options,
    ]
    main(["run", *given, "--no-report", "--output-dir", str(folder)])
    exported = ["--groups", str(folder / "clusters.tsv"), "--output", str(folder / "ions.tsv")]
    main(["export", *given, "--psms", str(folder / "psms.tsv"), "--format", "msstats", *exported])

    ours = io.read_differential(folder / "differential.tsv")
    (a, b, _), ours = next(iter(calls.by_contrast(ours).items()))
    long = pd.read_csv(folder / "ions.tsv", sep="\t", dtype="str").dropna(subset="Intensity")
    long = long[long["Condition"].isin([a, b])]
    sample = long["Run"] + long.get("Channel", "")
    ion = long["PeptideSequence"] + "/" + long["Charge" if "Charge" in long else "PrecursorCharge"]
    ions = pd.DataFrame(
        {"group": long["ProteinName"], "ion": ion, "run": sample, "intensity": long["Intensity"]}
    )
    samples = pd.DataFrame({"run": sample, "condition": long["Condition"], "batch": long.get("Mixture", "")})
    samples = samples.drop_duplicates().drop(columns=["batch"] * (samples["batch"].nunique() < 2))
    files = [folder / f"limma_{name}.tsv" for name in ("ions", "design", "calls")]
    io.write_table(ions, files[0])
    io.write_table(samples, files[1])
    subprocess.run(["Rscript", LIMMA, *files, a, b], check=True, capture_output=True)
    theirs = pd.read_csv(files[2], sep="\t").rename(columns={"group": "feature"}).dropna(subset="p_value")
    return ours.merge(theirs, on="feature", suffixes=("", "_limma")).dropna(subset="p_value")
