"""The made-up studies of `makers/designs.py`, which lies beside the public data, and how they are scored."""

import subprocess
import sys
from pathlib import Path

import pandas as pd

from protsift import io, quant
from protsift.inference import infer_groups

SEEDS = range(1, 11)
ABSENT = -99  # the change of a protein that is gone
FORMULAS = {
    **dict.fromkeys(("injections", "paired_repeats", "unequal_variances")),
    **dict.fromkeys(("mostly_up", "low_loading", "absent")),
    "factorial": "~ genotype * drug",
    "covariate": "~ condition + age",
}


def make_studies(data: Path, folder: Path) -> None:
    """A folder for each seed, with one for each study in it."""
    for seed in map(str, SEEDS):
        subprocess.run(
            [sys.executable, data.parent / "makers" / "designs.py", folder / seed, seed], check=True
        )


def compared(folder: Path, study: str, of_counts: bool) -> pd.DataFrame:
    """The differences of all seeds, with `truth`."""
    comparison, tables = quant.Comparison(design_formula=FORMULAS[study]), []
    for seed in SEEDS:
        own = folder / str(seed) / study
        design = io.read_design(own / "design.tsv")
        if of_counts:
            table = quant.differentiate_counts(io.read_counts(own / "counts.tsv"), design, comparison)
        else:
            ions = io.read_intensities([own / "ions.tsv"], design)
            table = quant.differentiate_intensities(ions, infer_groups(ions).groups, design, comparison)
        table = table.assign(seed=seed)
        truth = pd.read_csv(own / "truth.tsv", sep="\t").rename(columns={"protein": "group"})
        tables.append(truth.melt("group", var_name="effect", value_name="truth").merge(table, how="left"))
    return pd.concat(tables, ignore_index=True)


def absent_proteins_called(folder: Path, rows: pd.DataFrame) -> float:
    """The share of those of the study `absent` that have twelve values or more in the control."""
    values = []
    for own in (folder / str(seed) / "absent" for seed in SEEDS):
        ions, design = (pd.read_csv(own / f"{name}.tsv", sep="\t") for name in ("ions", "design"))
        in_control = ions[design.query("condition == 'control'")["run"]].notna().sum(axis=1)
        values.append(in_control.groupby(ions["proteins"]).sum().rename("values").reset_index())
    counted = rows.merge(pd.concat(values, keys=SEEDS, names=["seed"]).reset_index("seed"))
    return float(counted.query(f"truth == {ABSENT} and values >= 12")["call"].isin(["down", "only_a"]).mean())


def scores(rows: pd.DataFrame) -> pd.DataFrame:
    """By effect: the changes, the true and false calls, and the share of intervals that hold their change."""
    sign = rows["call"].map({"up": 1, "only_b": 1, "down": -1, "only_a": -1}).fillna(0)
    is_changed, is_true = rows["truth"] != 0, sign * rows["truth"] > 0
    counted = pd.DataFrame({"changed": is_changed, "true": is_true, "false": (sign != 0) & ~is_true})
    has_a_size = is_changed & (rows["truth"] != ABSENT) & rows["ci_low"].notna()
    is_held = rows["truth"].between(rows["ci_low"], rows["ci_high"])[has_a_size]
    return (
        counted.groupby(rows["effect"], sort=False).sum().assign(held=is_held.groupby(rows["effect"]).mean())
    )
