"""Designs with donors, factors and covariates, beside limma and edgeR: `make designs DATA=folder`."""

import io
import logging
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd
from timing import PROTSIFT, timed

from devtools import designs
from devtools.simulate.time_course import TimeCoursePlan, compared_time_course

PEERS = Path(__file__).parent / "peers"
KINDS = {"counts": True, "intensities": False}


def row(*cells: object) -> None:
    print("|", *(f"{cell} |" for cell in cells), flush=True)


def made_up(data: Path, folder: Path) -> None:
    designs.make_studies(data, folder)
    row("Study", "Effect", "Changed", *(f"{kind}: ours, the peer's, intervals" for kind in KINDS))
    for study in designs.FORMULAS:
        cells: dict[tuple[str, int], list[str]] = {}
        for kind, of_counts in KINDS.items():
            call = ["Rscript", PEERS / "designs.R", kind, *(folder / str(s) / study for s in designs.SEEDS)]
            printed = subprocess.run(call, check=True, capture_output=True).stdout
            peer = pd.read_csv(io.BytesIO(printed), sep="\t", names=["true", "false"])
            for effect, changed, true, false, held in designs.scores(
                designs.compared(folder, study, of_counts)
            ).itertuples():
                theirs = "{:,} / {:,}".format(*peer.loc[effect])
                cells.setdefault((effect, changed), []).extend(
                    [f"{true:,} / {false:,}", theirs, f"{held:.0%}"]
                )
        for (effect, changed), own in cells.items():
            row(f"`{study}`", f"`{effect}`", f"{changed:,}", *own)
    called = designs.absent_proteins_called(folder, designs.compared(folder, "absent", of_counts=False))
    print(f"Absent proteins with twelve values or more in the control that are called: {called:.1%}")


def time_course() -> None:
    for plan in (
        TimeCoursePlan(),
        TimeCoursePlan(injections=2, missed=0.15),
        TimeCoursePlan(donors=12, between=1),
    ):
        for kind, of_counts in KINDS.items():
            scores = designs.scores(
                pd.concat(
                    (compared_time_course(s, of_counts, plan) for s in range(20, 40)), ignore_index=True
                )
            )
            scores = scores.loc[["group", "time", "group:time"]]
            shares = zip(
                scores["false"] / (scores["true"] + scores["false"]),
                scores["true"] / scores["changed"],
                strict=True,
            )
            row(plan, kind, *(f"{false:.1%} / {found:.0%}" for false, found in shares))


def factorial(study: Path, results: Path) -> None:
    """limma gets our table of abundances, so only the tests differ."""
    files = ["--intensities", study / "peptides.tsv.gz", "--design", study / "design.tsv"]
    timed(*PROTSIFT, "run", *files, "--design-formula", "~ genotype * treatment", "--output-dir", results)
    timed(
        "Rscript",
        PEERS / "limma_factorial.R",
        results / "abundances.tsv",
        study / "design.tsv",
        results / "limma",
    )
    ours, theirs = (pd.read_csv(results / name, sep="\t") for name in ("differential.tsv", "limma"))
    row("Effect", "Tested by both", "r", "Our calls", "limma's", "Both", "ARID1A: ours, limma's")
    for effect, rows in ours.merge(theirs).groupby("effect", sort=False):
        both = rows.dropna(subset=["p_value", "fdr"])
        here, there = rows["p_adjusted"] <= 0.05, rows["fdr"] <= 0.05
        arid1a = rows.loc[rows["group"] == "O14497", ["log2_fold_change", "change"]].round(2).to_numpy()[0]
        r = both["log2_fold_change"].corr(both["change"])
        row(effect, len(both), f"{r:.3f}", here.sum(), there.sum(), (here & there).sum(), arid1a)


if __name__ == "__main__":
    logging.disable()
    with tempfile.TemporaryDirectory() as temporary:
        factorial(Path(sys.argv[1]) / "studies" / "arid1a_tamoxifen", Path(temporary) / "results")
        made_up(Path(sys.argv[1]), Path(temporary))
    time_course()
