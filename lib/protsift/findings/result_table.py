"""One table for people: each protein's names, evidence, quantities and changes. Columns are explained."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import pandas as pd

from protsift import arrays
from protsift.findings.quantities import ABUNDANCE, Quantities
from protsift.inference.groups import GROUP_COLUMNS
from protsift.psms.columns import numbers

# In the order of the table. {counted} is PSMs, or ions where the input has no spectra.
_ABOUT_A_PROTEIN = {
    "group": "The accession that names this protein. One row is one protein, or several that the peptides "
    "cannot tell apart.",
    "gene": "Its gene, from the FASTA.",
    "description": "Its description, from the FASTA.",
    "proteins": "All accessions that this row stands for.",
    "is_contaminant": "True if nothing sets it apart from a known contaminant, such as keratin or trypsin.",
    "peptides": "The number of different peptides that were identified. With the option --peptide-key, "
    "modified forms or charges count apart.",
    "unique_peptides": "Those of them that no other row has.",
    "psms": "The number of {counted}, over all samples.",
    "unique_psms": "Those of them that no other row has.",
    "q_value": "The lowest protein false discovery rate (FDR) at which it is reported.",
    "length": "The number of residues of the protein that names the row.",
    "coverage": "The share of those residues that identified peptides cover, from 0 to 1.",
    "possible_peptides": "Its peptides of 7 to 50 residues, in a digest without missed cleavages.",
    "identified_share": "The share of those that were identified, alone or within a longer peptide.",
}
_COUNTED = {
    "PSMs": "peptide-spectrum matches (PSMs)",
    "ions": "times that an ion was identified (the input has no spectra)",
}


class ResultTable(NamedTuple):
    rows: pd.DataFrame
    meanings: pd.DataFrame  # `column` and `meaning`, in the same order


class _Column(NamedTuple):
    name: str
    meaning: str
    values: Any


def result_table(
    targets: pd.DataFrame,
    counted: str,
    quantities: Quantities,
    contrasts: Mapping[tuple[str, str], pd.DataFrame],
) -> ResultTable:
    """The `quantities` and each of the `contrasts` have a row for each of the `targets`, in their order."""
    columns: dict[str, _Column] = {}
    for column in (*_evidence(targets, counted), *_quantities(quantities), *_changes(contrasts)):
        name = column.name
        while name in columns:  # a sample may be called gene
            name += "_"
        columns[name] = column
    rows = pd.DataFrame({name: column.values for name, column in columns.items()})
    meanings = {"column": list(columns), "meaning": [column.meaning for column in columns.values()]}
    return ResultTable(rows, pd.DataFrame(meanings))


def _evidence(targets: pd.DataFrame, counted: str) -> Iterator[_Column]:
    for name, meaning in _ABOUT_A_PROTEIN.items():
        if name in targets or name in ("gene", "description"):
            values = targets[name].array if name in targets else arrays.text([""] * len(targets))
            yield _Column(name, meaning.format(counted=_COUNTED[counted]), values)
    for name in targets.columns:
        if name not in GROUP_COLUMNS and name not in _ABOUT_A_PROTEIN:
            yield _Column(name, "A column of your own, from the table of groups.", targets[name].array)


def _quantities(quantities: Quantities) -> Iterator[_Column]:
    for place, (sample, condition) in enumerate(zip(quantities.samples, quantities.conditions, strict=True)):
        where = f"in the sample {sample}" + (f" (condition {condition})" if condition else "")
        meaning = (
            f"Its abundance {where}: normalised, not logged, and empty if it was not measured."
            if quantities.unit == ABUNDANCE
            else f"Its number of {quantities.unit} {where}, not normalised."
        )
        yield _Column(sample, meaning, quantities.values[:, place])


def _changes(contrasts: Mapping[tuple[str, str], pd.DataFrame]) -> Iterator[_Column]:
    for (a, b), rows in contrasts.items():
        yield _Column(
            f"log2_fold_change_{b}_versus_{a}",
            f"log2 of {b} over {a}. So 1 is twice as much in {b}, and -1 half as much.",
            numbers(rows, "log2_fold_change"),
        )
        yield _Column(
            f"p_adjusted_{b}_versus_{a}",
            f"The p-value of {b} versus {a}, adjusted for multiple testing. Empty if it could not be tested.",
            numbers(rows, "p_adjusted"),
        )
        yield _Column(
            f"call_{b}_versus_{a}",
            f"up or down: significantly higher or lower in {b} than in {a}. none: no significant change. "
            "shared: significant only by peptides that other proteins have too. "
            f"only_a: measured only in {a}, and only_b: only in {b}; those two have no p-value.",
            arrays.text(rows["call"]),
        )
