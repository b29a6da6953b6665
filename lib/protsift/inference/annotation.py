"""What a FASTA says about each group's leading protein."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.core.account import warn
from protsift.core.errors import listing
from protsift.database.entry import Entry
from protsift.database.search import find_peptides
from protsift.inference import table
from protsift.study.evidence import Evidence


def annotate_groups(groups: pd.DataFrame, psms: pd.DataFrame, entries: Iterable[Entry]) -> pd.DataFrame:
    """Add `description`, `gene`, `length` and `coverage`: the share of residues in the group's peptides."""
    evidence = Evidence.of(psms)
    matrix = evidence.peptides_of(arrays.strings(groups["proteins"]))
    rows = {name: row for row, name in enumerate(groups["group"])}
    leads = {rows[entry.accession]: entry for entry in entries if entry.accession in rows}
    covered = np.zeros(len(groups))
    sizes = arrays.lengths(evidence.peptides)
    for found in find_peptides(evidence.peptides, leads.values()):
        if not found.entries:
            continue
        owners = np.array([rows[entry.accession] for entry in found.entries])
        offsets = np.cumsum([0, *(len(entry.sequence) for entry in found.entries)])
        own = matrix[owners[found.entry], found.peptide] > 0
        starts = (offsets[found.entry] + found.start)[own]
        opened, closed = (
            np.bincount(at, minlength=offsets[-1] + 1) for at in (starts, starts + sizes[found.peptide[own]])
        )
        covered[owners] = np.add.reduceat((np.cumsum(opened - closed) > 0).astype(np.int64), offsets[:-1])

    known = [leads.get(row, Entry("", "")) for row in range(len(groups))]
    length = np.array([len(entry.sequence) or np.nan for entry in known])
    absent = groups["group"][np.isnan(length) & ~evidence.flags(groups, "is_decoy")]
    if len(absent):
        warn(
            f"{len(absent):,} target groups are not in the FASTA, and get no description: {listing(absent)}."
        )
    return table.in_order(
        groups.assign(
            description=arrays.text([entry.description for entry in known]),
            gene=arrays.text([entry.gene for entry in known]),
            length=pd.array(length, dtype="Int32"),
            coverage=np.round(covered / length, 4),
        )
    )
