"""Sites in simulated studies, and beside limma on a real one: `make sites DATA=folder`.

For another real study: `python benchmarks/sites.py INTENSITIES DESIGN [options of run]`.
"""

import sys
import tempfile
from pathlib import Path

import pandas as pd

from devtools.simulate.sites import SitePlan
from devtools.sites import beside_limma, simulated_calls
from protsift.core.messages import silenced
from protsift.quant import calls

STUDIES = {
    "Four replicates a side": (SitePlan(), False),
    "Three replicates": (SitePlan(replicates=3), False),
    "A quarter of the values missing": (SitePlan(missing=0.25), False),
    "A fifth of the proteins change fourfold": (SitePlan(changed=0.2), False),
    "The same, with `--proteome`": (SitePlan(changed=0.2), True),
}


def simulated(folder: Path) -> None:
    print("| Study | Sites found | Calls that are false | Called for following their protein |")
    for name, (plan, with_proteome) in STUDIES.items():
        with silenced():
            n = simulated_calls(plan, with_proteome, range(10), folder)
        rates = f"{n['true'] / n['changed']:.1%} | {n['false'] / (n['true'] + n['false']):.1%}"
        print(f"| {name} | {rates} | {n['follow_and_are_called']:,} of {n['follow']:,} |", flush=True)


def describe(both: pd.DataFrame) -> None:
    replicated = both[(both["samples_a"] >= 3) & (both["samples_b"] >= 3)]
    ours, theirs = replicated["log2_fold_change"], replicated["log2_fold_change_limma"]
    by_us, by_limma = calls.is_change(replicated), (replicated["call_limma"] != "none").to_numpy()
    print(
        f"{len(replicated):,} sites with three values a side: r = {ours.corr(theirs):.3f}, median distance "
        f"{(ours - theirs).abs().median():.3f} log2, median offset {(ours - theirs).median():+.3f}. "
        f"Calls: {by_us.sum():,} ours, {by_limma.sum():,} limma's, {(by_us & by_limma).sum():,} both, "
        f"{((by_us | by_limma) & (ours * theirs < 0)).sum():,} with opposite signs."
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        first, *others = sys.argv[1:]
        if others:
            describe(beside_limma(Path(first), Path(others[0]), others[1:], Path(temporary)))
        else:
            simulated(Path(temporary))
            study = Path(first) / "studies" / "csf_phospho"
            describe(beside_limma(study / "peptides.csv.gz", study / "design.tsv", [], Path(temporary)))
