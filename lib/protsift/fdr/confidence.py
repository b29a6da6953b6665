"""The q-values and probabilities of the PSMs of one ranking."""

from dataclasses import dataclass

import numpy as np

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints
from protsift.fdr import rates


@dataclass(frozen=True)
class Ranking:
    """PSMs whose scores can be compared. `spectrum` and `peptide` are codes."""

    score: Floats
    is_decoy: Bools
    weight: Ints
    spectrum: Ints
    peptide: Ints

    def take(self, rows: Ints) -> "Ranking":
        return Ranking(
            self.score[rows], self.is_decoy[rows], self.weight[rows], self.spectrum[rows], self.peptide[rows]
        )


def from_decoys(hits: Ranking, formula: str) -> dict[str, Floats]:
    """A spectrum with tied peptides counts once, and as a decoy if any of them is one."""
    spectrum, peptide = arrays.group_ids(hits.spectrum), arrays.group_ids(hits.peptide)

    def best(ids: Ints) -> tuple[Floats, Bools]:
        return arrays.group_max(ids, hits.score), np.bincount(ids, hits.is_decoy) > 0

    spectra, weight = best(spectrum), arrays.group_max(spectrum, hits.weight.astype(float)).astype(np.int64)
    pep = rates.local_fdr(*spectra, weight)[spectrum]
    return {
        "q_value": rates.q_values(*spectra, formula, weight)[spectrum],
        "peptide_q_value": rates.q_values(*best(peptide), formula)[peptide],
        "pep": pep,
        "probability": 1 - pep,
    }


def from_input(hits: Ranking, given: dict[str, Floats]) -> dict[str, Floats]:
    """The input's own values, and those that follow from its probabilities."""
    pep = np.where(np.isnan(given["pep"]), 1 - given["probability"], given["pep"])
    if np.isnan(pep).all():
        return given
    peptide = arrays.group_ids(hits.peptide)
    derived = {
        "q_value": rates.q_values_from_errors(pep, hits.weight),
        "peptide_q_value": rates.q_values_from_errors(-arrays.group_max(peptide, -pep))[peptide],
        "pep": pep,
        "probability": 1 - pep,
    }
    return {name: derived[name] if np.isnan(values).all() else values for name, values in given.items()}
