"""A study of canonical proteins, searched against a real database with isoforms and unreviewed entries."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pyteomics import parser

from devtools.simulate.engine import Engine, search
from devtools.simulate.study import Plan, Study
from protsift import arrays, fdr, inference
from protsift.database.entries import Entry
from protsift.inference import picking
from protsift.psms import Tags
from protsift.study import Evidence

SEARCHES = {
    "shallow": (Plan(present=0.8, replicates=1, spectra=5000), Engine()),
    "deep and noisy": (
        Plan(present=0.7, replicates=10, spectra=20_000, spread=2, foreign=0.5),
        Engine(separation=3.5),
    ),
}


class Verdict(NamedTuple):
    """Numbers of target rows, and of present proteins with three high-confidence peptides."""

    true_rows: int  # they hold a present protein
    false_rows: int
    canonical_leads: int  # among the true rows
    well_supported: int
    without_a_row: int  # no row holds even two of their high-confidence peptides
    replaced: int  # a relative stands in their place


def judge(study: Study, psms: pd.DataFrame, canonical: Collection[str], **settings: Any) -> Verdict:
    """The protein list at 1% from the filtered `psms`. The `settings` are those of `filter_groups`."""
    rows = inference.filter_groups(psms, inference.infer_groups(psms).groups, drop_decoys=True, **settings)
    is_present, names = study.truth["present"].to_numpy(), arrays.strings(study.truth["protein"])
    members, listed = arrays.split_lists(arrays.strings(rows["proteins"]))
    protein = arrays.positions(listed, names)
    is_true = members @ is_present[protein] > 0

    evidence = Evidence.of(psms, "sequence", Tags())
    rated = picking.rate_peptides(evidence, psms["score"].to_numpy())
    is_confident = arrays.positions(study.peptides, evidence.peptides.filter(rated.is_confident)) >= 0
    is_listed = np.isin(np.arange(len(names)), protein)
    is_supported = is_present & (is_confident @ study.holders >= 3)
    is_explained = (is_confident & (study.holders @ is_listed > 0)) @ study.holders >= 2
    # Without a high-confidence peptide that the other present proteins lack, parsimony rightly drops it.
    is_needed = (is_confident & (study.holders @ is_present == 1)) @ study.holders > 0
    return Verdict(
        true_rows=int(is_true.sum()),
        false_rows=int((~is_true).sum()),
        canonical_leads=int(rows["group"][is_true].isin(canonical).sum()),
        well_supported=int(is_supported.sum()),
        without_a_row=int((is_supported & ~is_explained).sum()),
        replaced=int((is_supported & is_explained & is_needed & ~is_listed).sum()),
    )


def over_seeds(
    database: Sequence[Entry],
    canonical: Collection[str],
    search_name: str,
    seeds: Iterable[int],
    **settings: Any,
) -> Verdict:
    """The sum of the verdicts on one of the `SEARCHES`."""
    plan, engine = SEARCHES[search_name]
    verdicts = []
    for seed in seeds:
        study = study_of(database, canonical, replace(plan, seed=seed))
        verdicts.append(judge(study, fdr.filter_psms(search(study, engine)), canonical, **settings))
    return Verdict(*np.sum(verdicts, axis=0).tolist())


def with_bare_accessions(entries: Iterable[Entry]) -> list[Entry]:
    """`P02768` for `sp|P02768|ALBU_HUMAN`, as MaxQuant reports it."""
    return [
        Entry(f"{entry.accession.split('|')[1]} {entry.description}", entry.sequence) for entry in entries
    ]


def study_of(entries: Sequence[Entry], may_be_present: Collection[str], plan: Plan) -> Study:
    """Of the accessions that may be present, the share `plan.present` is. No other entry is."""
    rng = np.random.default_rng(plan.seed)
    number: dict[str, int] = {}
    held = [
        [number.setdefault(peptide, len(number)) for peptide in _digest(entry.sequence)] for entry in entries
    ]
    accessions = [entry.accession for entry in entries]
    present = np.isin(accessions, list(may_be_present)) & (rng.random(len(entries)) < plan.present)
    design = pd.DataFrame({"run": [f"run_{n}" for n in range(plan.replicates)], "condition": "c"})
    amounts = present * rng.lognormal(0, plan.spread, len(entries))
    return Study(
        plan,
        list(entries),
        arrays.strings(list(number)),
        arrays.binary(arrays.from_row_lists(held, len(number)).T),
        rng.lognormal(0, 1, len(number)),
        np.outer(amounts, np.ones(len(design))),
        design,
        pd.DataFrame({"protein": accessions, "present": present, "log2_fold_change": 0.0}),
    )


def _digest(sequence: str) -> list[str]:
    peptides = parser.cleave(sequence.replace("I", "L"), "[KR](?!P)", min_length=7, max_length=35, regex=True)
    return sorted(peptides)
