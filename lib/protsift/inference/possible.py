"""How many of a protein's possible peptides were identified (Zhang 2015, figure 6D).

The paper divides the identified tryptic peptides by those of a digest in silico, and does not define either.
Ours counts the same peptides above and below the line, so that the share cannot exceed 1.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Floats, Ints, Matrix, Strings
from protsift.database.cleavages import enzyme_of_peptides
from protsift.database.digest import DIGEST_PRESETS, peptide_spans
from protsift.database.entry import Entry
from protsift.database.enzymes import NON_SPECIFIC
from protsift.database.residues import Proteins, as_leucine, distinct
from protsift.database.search import find_peptides
from protsift.study import Study

POSSIBLE = DIGEST_PRESETS["thisp"]  # no missed cleavage, 7 to 50 residues: what db-stats counts


def possible_peptides(study: Study, groups: pd.DataFrame, enzyme: str = "auto") -> pd.DataFrame:
    """For the lead of each row, its `possible_peptides` and their `identified_share`, with the rows' index.

    A possible peptide is identified if a peptide of the row holds all of it, so also one with a missed
    cleavage. Both values are missing where the study's catalogue lacks the lead, and in a non-specific
    digest. The `enzyme` "auto" is told from the target peptides.
    """
    possible, identified = np.full((2, len(groups)), np.nan)
    sequences = _lead_sequences(study, groups)
    if any(sequences):
        evidence = study.evidence_by("sequence")
        if enzyme == "auto":
            enzyme = enzyme_of_peptides(evidence.spelled(study.psms).filter(~evidence.is_decoy_peptide))
        if enzyme != NON_SPECIFIC:
            leads = Proteins(sequences)
            reach = _reach(leads, evidence.peptides, evidence.peptides_of(groups["proteins"]))
            possible, identified = _count(leads, enzyme, reach)
            possible[[not sequence for sequence in sequences]] = np.nan
    share = identified / np.where(possible > 0, possible, np.nan)
    columns = {"possible_peptides": pd.array(possible, dtype="Int32"), "identified_share": share.round(4)}
    return pd.DataFrame(columns, index=groups.index)


def _lead_sequences(study: Study, groups: pd.DataFrame) -> list[str]:
    """Empty where the FASTA lacks the lead."""
    names, is_decoy = arrays.strings(groups["group"]), study.evidence.flagged(groups)["is_decoy"]
    return [entry.sequence for entry in study.catalogue.own_entries(names, study.tags, is_decoy)]


def _reach(leads: Proteins, peptides: Strings, row_peptides: Matrix) -> Ints:
    """For each residue of the leads, the farthest end of an identified peptide that starts there or before.

    So a stretch lies within one identified peptide if the reach at its start is at its end or beyond.
    """
    reach, sizes = np.zeros(len(leads.residues), dtype=np.int64), arrays.lengths(peptides)
    numbered = (Entry(str(row), sequence) for row, sequence in enumerate(leads) if sequence)
    for found in find_peptides(peptides, numbered):
        if not found.entries:
            continue
        rows = np.array([int(entry.header) for entry in found.entries])[found.entry]
        is_own = row_peptides[rows, found.peptide] > 0
        starts = leads.bounds[rows] + found.start
        ends = starts + sizes[found.peptide]
        lost_its_methionine = (found.start == 1) & (leads.residues[leads.bounds[rows]] == ord("M"))
        np.maximum.at(reach, (starts - lost_its_methionine)[is_own], ends[is_own])
    return np.maximum.accumulate(reach)


def _count(leads: Proteins, enzyme: str, reach: Ints) -> tuple[Floats, Floats]:
    """Per lead, its distinct possible peptides with I equal to L, and how many of them are identified."""
    possible, identified = np.zeros((2, len(leads.bounds) - 1))
    for length, places in peptide_spans(leads, replace(POSSIBLE, enzyme=enzyme)).items():
        starts = places.astype(np.int64)
        lead = np.searchsorted(leads.bounds, starts, side="right") - 1
        peptide = arrays.group_ids(lead, distinct(as_leucine(leads.rows(starts, length)))[1])
        lead_of_peptide = lead[arrays.one_of_each(peptide)]
        is_identified = arrays.group_sum(peptide, reach[starts] >= starts + length) > 0
        possible += np.bincount(lead_of_peptide, minlength=len(possible))
        identified += np.bincount(lead_of_peptide[is_identified], minlength=len(possible))
    return possible, identified
