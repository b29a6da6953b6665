"""The public studies of intensities whose changes are known, and how calls are scored against them."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

_SIGNS = {"up": 1, "only_b": 1, "down": -1, "only_a": -1}


class Score(NamedTuple):
    true: int
    false: int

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

    def score(self, data: Path, changes: pd.DataFrame, calls: tuple[str, ...] = ("up", "down")) -> Score:
        """A call is true if it has the sign of the change that all members of its group have.

        A group whose members differ, or are not in the key, is not scored.
        """
        amounts = pd.read_csv(self.folder(data) / "truth.tsv", sep="\t", index_col="protein")
        verdicts = []
        for a, b in self.steps:
            ratios = np.log2(amounts[b] / amounts[a]).round(6).to_dict()
            rows = changes[(changes["condition_a"] == a) & (changes["condition_b"] == b)]
            for proteins, call in rows.loc[rows["call"].isin(calls), ["proteins", "call"]].to_numpy():
                known = {ratios.get(protein) for protein in proteins.split(";")}
                if len(known) == 1 and None not in known:
                    verdicts.append(known.pop() * _SIGNS[call] > 0)
        return Score(sum(verdicts), len(verdicts) - sum(verdicts))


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
SPIKE_INS = (ECOLI_IN_HUMAN, THREE_SPECIES, THREE_LABS)
