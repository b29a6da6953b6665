"""The q-values and probabilities of the PSMs of one ranking."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints
from protsift.fdr import rates

Columns = Iterator[tuple[str, Floats]]  # by name. They come one by one, so that only one is held at a time


@dataclass(frozen=True)
class Ranking:
    """PSMs whose scores can be compared. `spectrum` and `peptide` are codes."""

    score: Floats
    is_decoy: Bools
    weight: Ints
    spectrum: Ints | None  # None if no two hits are of one
    peptide: Ints

    def take(self, rows: Ints) -> "Ranking":
        spectrum = None if self.spectrum is None else self.spectrum[rows]
        return Ranking(self.score[rows], self.is_decoy[rows], self.weight[rows], spectrum, self.peptide[rows])


def from_decoys(hits: Ranking, formula: str) -> Columns:
    """A spectrum with tied peptides counts once, and as a decoy if any of them is one."""
    yield "peptide_q_value", _levels_of_the_best(hits, hits.peptide).q_values(formula)
    if hits.spectrum is None:
        levels = rates.Levels.of(hits.score, hits.is_decoy, hits.weight)
    else:
        levels = _levels_of_the_best(hits, hits.spectrum, hits.weight)
    del hits
    yield "q_value", levels.q_values(formula)
    pep = levels.local_fdr()
    del levels
    yield "pep", pep
    yield "probability", 1 - pep


def _levels_of_the_best(hits: Ranking, codes: Ints, weights: Ints | None = None) -> rates.Levels:
    """The hits with one code count as one, with their best score."""
    ids = arrays.group_ids(codes)
    most = None if weights is None else arrays.group_max(ids, weights.astype(float)).astype(np.int64)
    levels = rates.Levels.of(arrays.group_max(ids, hits.score), np.bincount(ids, hits.is_decoy) > 0, most)
    return rates.Levels(levels.of_hit[ids], levels.targets, levels.decoys)


def from_input(hits: Ranking, given: Mapping[str, Floats], rows: Ints) -> Columns:
    """The input's own values in these `rows`, and those that follow from its probabilities."""
    pep = given["pep"][rows]
    pep = np.where(np.isnan(pep), 1 - given["probability"][rows], pep)

    def of_peptides() -> Floats:
        peptide = arrays.group_ids(hits.peptide)
        return rates.q_values_from_errors(-arrays.group_max(peptide, -pep))[peptide]

    derive: dict[str, Callable[[], Floats]] = {
        "q_value": lambda: rates.q_values_from_errors(pep, hits.weight),
        "peptide_q_value": of_peptides,
        "pep": lambda: pep,
        "probability": lambda: 1 - pep,
    }
    for name, derived in derive.items():
        own = given[name][rows]
        yield name, derived() if np.isnan(own).all() and not np.isnan(pep).all() else own
