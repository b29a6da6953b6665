"""What a FASTA says about each group's leading protein."""

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Floats, Matrix, Strings
from protsift.core.account import warn
from protsift.core.errors import listing
from protsift.database.entry import Entry
from protsift.database.search import find_peptides
from protsift.inference import table
from protsift.study import Study


def annotate(study: Study, groups: pd.DataFrame) -> pd.DataFrame:
    """The groups with the `description`, `gene`, `length` and `coverage` of their leads.

    The study's catalogue has them. Coverage is the share of the lead's residues in the group's peptides.
    """
    evidence = study.evidence_by("sequence")
    is_decoy = evidence.flagged(groups)["is_decoy"].to_numpy()
    leads = study.catalogue.own_entries(arrays.strings(groups["group"]), study.tags, is_decoy)
    length = np.array([len(entry.sequence) or np.nan for entry in leads])
    covered = _covered_residues(leads, evidence.peptides, evidence.peptides_of(groups["proteins"]))
    absent = groups["group"][np.isnan(length) & ~is_decoy]
    if len(absent):
        warn(
            f"{len(absent):,} target groups are not in the FASTA, and get no description: {listing(absent)}."
        )
    return table.in_order(
        groups.assign(
            description=arrays.text([entry.description for entry in leads]),
            gene=arrays.text([entry.gene for entry in leads]),
            length=pd.array(length, dtype="Int32"),
            coverage=np.round(covered / length, 4),
        )
    )


def _covered_residues(leads: list[Entry], peptides: Strings, group_peptides: Matrix) -> Floats:
    numbered = (Entry(str(group), entry.sequence) for group, entry in enumerate(leads) if entry.sequence)
    covered, sizes = np.zeros(len(leads)), arrays.lengths(peptides)
    for found in find_peptides(peptides, numbered):
        if not found.entries:
            continue
        # With the sequences laid end to end, a residue is covered where more peptides have begun than ended.
        owners = np.array([int(entry.header) for entry in found.entries])
        offsets = np.cumsum([0, *(len(entry.sequence) for entry in found.entries)])
        is_own = group_peptides[owners[found.entry], found.peptide] > 0
        starts = (offsets[found.entry] + found.start)[is_own]
        ends = starts + sizes[found.peptide[is_own]]
        begun, ended = (np.bincount(places, minlength=offsets[-1] + 1) for places in (starts, ends))
        covered[owners] = np.add.reduceat((np.cumsum(begun - ended) > 0).astype(np.int64), offsets[:-1])
    return covered
