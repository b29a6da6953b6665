"""The public studies of intensities whose changes are known, and how calls are scored against them."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from protsift import io, quant
from protsift.inference import infer_groups

_SIGNS = {"up": 1, "only_b": 1, "down": -1, "only_a": -1}


class Score(NamedTuple):
    true: int
    false: int
    ranked: int  # the true ones in the longest list by p-value of which 5% at most are false
    held: float  # the share of the changes that their intervals hold

    def __str__(self) -> str:
        return f"{self.true:,} / {self.false:,}"


@dataclass(frozen=True)
class SpikeIn:
    name: str  # its folder
    file: str
    steps: tuple[tuple[str, str], ...]  # the contrasts that are scored
    among: str = "intensities"  # the folder that has it

    def folder(self, data: Path) -> Path:
        return data / self.among / self.name

    def arguments(self, data: Path) -> list[str]:
        """Those of `protsift run`, but for the output."""
        folder = self.folder(data)
        return ["--intensities", str(folder / self.file), "--design", str(folder / "design.tsv")]

    def score(self, data: Path, changes: pd.DataFrame) -> Score:
        """A call is true if it has the sign of the change that all members of its group have.

        A group whose members differ, or are not in the key, is not scored.
        """
        amounts = pd.read_csv(self.folder(data) / "truth.tsv", sep="\t", index_col="protein")
        steps = []
        for a, b in self.steps:
            ratios = np.log2(amounts[b] / amounts[a]).round(6).to_dict()
            rows = changes[(changes["condition_a"] == a) & (changes["condition_b"] == b)]
            known = [{ratios.get(protein) for protein in names.split(";")} for names in rows["proteins"]]
            truth = np.array([own.pop() if len(own) == 1 else None for own in known], dtype=float)
            steps.append(rows.assign(truth=truth).dropna(subset=["truth", "p_value"]).sort_values("p_value"))
        rows = pd.concat(steps)
        sign = rows["call"].map(_SIGNS).astype(float).fillna(0)
        true, changed = int((sign * rows["truth"] > 0).sum()), rows[rows["truth"] != 0]
        held = changed["truth"].between(changed["ci_low"], changed["ci_high"]).mean()
        return Score(true, int((sign != 0).sum()) - true, sum(map(_ranked, steps)), held)


def _ranked(rows: pd.DataFrame) -> int:
    true = (rows["log2_fold_change"] * rows["truth"] > 0).to_numpy().cumsum()
    return int(true[true >= 0.95 * np.arange(1, len(true) + 1)].max(initial=0))


ECOLI_IN_HUMAN = SpikeIn(
    "ecoli_in_human", "peptides.txt.gz", (("a", "b"), ("b", "c"), ("c", "d"), ("d", "e"))
)
THREE_SPECIES = SpikeIn("three_species", "skyline.tsv.gz", (("A", "B"),))
THREE_LABS = SpikeIn("three_labs", "peptides.tsv.gz", (("6A", "6B"), ("6B", "6C")))
UPS_IN_YEAST_PROTEINS = SpikeIn(
    "ups_in_yeast_proteins",
    "pg_matrix.tsv.gz",
    (("ratio02", "ratio04"), ("ratio04", "ratio08"), ("ratio02", "ratio08")),
    among="studies",
)
DIA_HYE = SpikeIn("dia_hye", "pr_matrix.tsv.gz", (("A", "B"),))
TMT_HYE = SpikeIn("tmt_hye", "discoverer_psms.tsv.gz", (("A", "B"),))
SPIKE_INS = (THREE_SPECIES, DIA_HYE, ECOLI_IN_HUMAN, TMT_HYE, UPS_IN_YEAST_PROTEINS, THREE_LABS)


def calls_among_replicates(data: Path) -> list[int]:
    """Between two runs of a level of `ecoli_in_human` and the other two, for each way to split each level."""
    design, calls = io.read_design(ECOLI_IN_HUMAN.folder(data) / "design.tsv"), []
    table = io.read_intensities([ECOLI_IN_HUMAN.folder(data) / ECOLI_IN_HUMAN.file], design)
    groups = infer_groups(table).groups
    for _, level in design.groupby("condition"):
        own = table[table["run"].isin(level["run"])]
        for sides in ("xxyy", "xyxy", "xyyx"):
            changes = quant.differentiate_intensities(own, groups, level.assign(condition=list(sides)))
            calls.append(int(changes["call"].isin(list(_SIGNS)).sum()))
    return calls
