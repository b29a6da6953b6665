"""Phosphopeptides with known changes, and the proteome of the same samples."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from devtools.simulate.intensities import measured
from devtools.simulate.study import Study
from protsift import arrays
from protsift.arrays import Floats
from protsift.database.entries import Entry

_RESIDUES = np.array(list("ADEFGHLNQVW"))
_LEVEL = 22.0  # the log2 intensity of an ordinary ion


@dataclass(frozen=True)
class SitePlan:
    """The conditions `a` and `b`. Each protein has two to five sites, each on a peptide of its own."""

    proteins: int = 400
    replicates: int = 4
    moved_apart: float = 1 / 8  # the share of the proteins with one site up and one down
    changed: float = 0  # the share that change as a whole, so that their sites follow
    fold: float = 4
    variation: float = 0.2  # between replicates, in log2: of a protein, and again of each of its sites
    missing: float = 0.05
    in_the_proteome: float = 1  # the share of the proteins


class Simulated(NamedTuple):
    """The two tables have a column per sample."""

    enriched: pd.DataFrame
    proteome: pd.DataFrame
    entries: list[Entry]
    design: pd.DataFrame
    truth: pd.DataFrame  # by the site's name: its `own` log2 change, and that `of_protein`


def simulate_sites(seed: int, plan: SitePlan = SitePlan()) -> Simulated:
    """A site has one or two charges, and may also be seen oxidised or behind a missed cleavage."""
    rng = np.random.default_rng(seed)
    runs = [f"{name}{number + 1}" for name in "ab" for number in range(plan.replicates)]
    side, step = np.repeat([-0.5, 0.5], plan.replicates), np.log2(plan.fold)
    entries, truth, enriched, proteome = [], {}, [], []
    for number in range(plan.proteins):
        name, count = f"P{number:05d}", int(rng.integers(2, 6))
        pieces = ["{}{}{}{}S{}{}M{}{}K".format(*rng.choice(_RESIDUES, 8)) for _ in range(count + 4)]
        entries.append(Entry(f"sp|{name}|G{number}_TEST Protein {number} GN=G{number}", "".join(pieces)))
        whole = step * rng.choice([-1, 1]) * (rng.random() < plan.changed)
        amounts = rng.normal(_LEVEL, 1) + whole * side + rng.normal(0, plan.variation, len(runs))
        own = np.zeros(count)
        own[:2] = np.array([step, -step]) * (number < plan.moved_apart * plan.proteins)
        for place, piece in enumerate(pieces[:count]):
            truth[f"{name}_S{place * len(piece) + 5}"] = own[place], whole
            levels = amounts + own[place] * side + rng.normal(0, plan.variation, len(runs))
            form = piece.replace("S", "S[Phospho]")
            ions = [
                (form, 2),
                (form, 3),
                (form.replace("M", "M[Oxidation]"), 2),
                (form + pieces[place + 1], 3),
            ]
            for ion, chance in zip(ions, (1, 0.4, 0.2, 0.2), strict=True):
                enriched += [(*ion, entries[-1].accession, levels)] * (rng.random() < chance)
        if rng.random() < plan.in_the_proteome:
            proteome += [(piece, 2, entries[-1].accession, amounts) for piece in pieces[count:]]

    def table(ions: list[tuple[str, int, str, Floats]]) -> pd.DataFrame:
        log2 = np.array([ion[3] for ion in ions]) + rng.normal(0, 1, (len(ions), 1))
        values = measured(log2 + rng.normal(0, 0.3, len(runs)), plan.missing, rng)
        about = pd.DataFrame([ion[:3] for ion in ions], columns=["peptide", "charge", "proteins"])
        return pd.concat([about, pd.DataFrame(values, columns=runs)], axis=1)

    design = pd.DataFrame({"run": runs, "condition": [run[0] for run in runs]})
    changes = pd.DataFrame(truth.values(), list(truth), ["own", "of_protein"])
    return Simulated(table(enriched), table(proteome), entries, design, changes)


def example_phosphopeptides(study: Study) -> pd.DataFrame:
    """The example's peptides with phosphate on their first S or T. A tenth change beyond their protein."""
    rng, design = np.random.default_rng(study.plan.seed), study.design
    signal = (study.holders @ study.abundance) * study.response[:, None]
    accessions = arrays.strings([entry.accession for entry in study.entries])
    columns = {"peptide": study.peptides, "proteins": arrays.join_lists(study.holders, accessions)}
    about = pd.DataFrame({name: arrays.text(values) for name, values in columns.items()})
    about["peptide"] = about["peptide"].str.replace("([ST])", r"\1[Phospho]", n=1, regex=True)
    kept = signal.all(axis=1) & about["peptide"].str.contains("Phospho") & (rng.random(len(about)) < 0.4)
    own = rng.choice([-3, 0, 3], kept.sum(), p=[0.05, 0.9, 0.05])
    log2 = _LEVEL + np.log2(signal[kept]) + np.outer(own, pd.factorize(design["condition"])[0] - 0.5)
    values = pd.DataFrame(measured(log2, 0.1, rng), columns="Intensity " + design["run"])
    return pd.concat([about[kept].reset_index(drop=True), values], axis=1)
