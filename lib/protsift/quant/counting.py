"""Count the target PSMs of each group in each sample."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from protsift import arrays
from protsift.arrays import Floats, Ints, Matrix, occurrence
from protsift.core.account import note, warn
from protsift.core.errors import InputError, listing, require_choice
from protsift.psms.tags import Tags
from protsift.study.checks import check_filtered, check_one_engine
from protsift.study.evidence import Evidence, peptide_groups
from protsift.study.samples import assign_samples

MODES = ("total", "unique", "split")
LEVELS = ("group", "peptide-group")


@dataclass(frozen=True)
class Tally:
    """Counts by peptide group: the peptides that belong to the same rows of a group table."""

    groups: pd.DataFrame  # group and proteins
    members: Matrix  # group by peptide group
    occurrence: Ints  # per peptide group: the rows that share it, dropped contaminants included
    counts: Floats  # peptide group by sample
    samples: list[str]
    conditions: list[str]

    @classmethod
    def of(
        cls,
        psms: pd.DataFrame,
        groups: pd.DataFrame,
        design: pd.DataFrame | None,
        peptide_key: str,
        tags: Tags,
    ) -> tuple["Tally", Ints]:
        """The tally of the target groups, and which of them are no contaminants."""
        samples = assign_samples(psms, design)
        evidence = Evidence.of(psms, peptide_key, tags)
        check_filtered(psms)
        check_one_engine(psms)
        targets = np.flatnonzero(~evidence.flags(groups, "is_decoy"))
        members, peptides = peptide_groups(evidence.of_groups(groups)[targets])
        counts = (peptides @ evidence.by_sample(samples)).toarray().astype(float)
        if counts.any() and (
            empty := [s for s, n in zip(samples.names, counts.sum(axis=0), strict=True) if not n]
        ):
            warn(f"These samples have no PSMs, and count as zeros: {listing(empty, 20)}.")
        names = groups[["group", "proteins"]].take(targets).reset_index(drop=True)
        tally = cls(names, members, occurrence(members), counts, samples.names, samples.conditions)
        return tally, np.flatnonzero(~evidence.flags(groups, "is_contaminant")[targets])

    def without_contaminants(self, rows: Ints) -> "Tally":
        _note_dropped(len(self.groups) - len(rows))
        return self.take(rows)

    def take(self, rows: Ints) -> "Tally":
        """Only these groups. What they share with a dropped one stays shared."""
        members = self.members[rows]
        held = np.flatnonzero(occurrence(members))
        groups = self.groups.take(rows).reset_index(drop=True)
        return Tally(
            groups, members[:, held], self.occurrence[held], self.counts[held], self.samples, self.conditions
        )

    def shares(self, mode: str) -> Matrix:
        """Group by peptide group: how much of its count each group gets."""
        if mode == "total":
            return self.members
        unique = self.members @ sparse.diags_array(self.occurrence == 1, dtype=np.int32)
        if mode == "unique":
            return unique
        claims = sparse.diags_array(unique @ self.counts.sum(axis=1)) @ self.members
        claims = sparse.coo_array(
            claims + self.members @ sparse.diags_array(claims.sum(axis=0) == 0, dtype=np.int32)
        )
        return sparse.csr_array(
            (claims.data / claims.sum(axis=0)[claims.col], claims.coords), shape=claims.shape
        )


def count_psms(
    psms: pd.DataFrame,
    groups: pd.DataFrame,
    design: pd.DataFrame | None = None,
    *,
    mode: str = "total",
    level: str = "group",
    drop_contaminants: bool = False,
    peptide_key: str = "sequence",
    tags: Tags = Tags(),
) -> pd.DataFrame:
    """`group`, then one column per sample.

    A shared PSM goes to each of its groups (`total`), to none (`unique`), or is divided by the groups'
    unique counts over the experiment, evenly where all are 0 (`split`). At the level of peptide groups
    a row is named by the groups that share it, and there is nothing to divide.
    """
    require_choice("mode", mode, MODES)
    require_choice("level", level, LEVELS)
    tally, clean = Tally.of(psms, groups, design, peptide_key, tags)
    if "group" in tally.samples:
        raise InputError(
            "a sample is called 'group', as the count table's first column is. Rename it in the design."
        )
    rows = clean if drop_contaminants else np.arange(len(tally.groups))
    if drop_contaminants:
        _note_dropped(len(tally.groups) - len(rows))
    names = arrays.strings(tally.groups["group"])
    if level == "group":
        names, counts = names.take(rows), tally.shares(mode)[rows] @ tally.counts
    else:
        wanted = np.flatnonzero(
            (occurrence(tally.members[rows]) > 0) & ((tally.occurrence == 1) | (mode != "unique"))
        )
        order, names = arrays.factorize(arrays.join_lists(arrays.binary(tally.members.T)[wanted], names))
        counts = tally.counts[wanted[np.argsort(order)]]
    table = pd.DataFrame(
        counts if (mode, level) == ("split", "group") else counts.astype(np.int64), columns=tally.samples
    )
    table.insert(0, "group", arrays.text(names))
    totals = tally.counts.sum(axis=0).astype(int).tolist()
    message = (
        f"Counted {sum(totals):,} target PSMs in {len(table):,} rows and {len(totals):,} samples ({mode})."
    )
    note(
        "count",
        message,
        rows=len(table),
        psms=sum(totals),
        sample_totals=dict(zip(tally.samples, totals, strict=True)),
    )
    return table


def information_content(
    psms: pd.DataFrame, groups: pd.DataFrame, *, peptide_key: str = "sequence"
) -> dict[str, float]:
    """Quantitative information content (Madhira 2016): unique PSMs over all PSMs, decoys included.

    For the `database`, the `groups` and, where the table has been clustered, the `clusters`. Each is
    taken over the PSMs that belong to at least one of its rows.
    """
    qic = unique_shares(Evidence.of(psms, peptide_key), groups)
    if qic:
        note(
            "count",
            "Share of unique PSMs (QIC): " + ", ".join(f"{name} {v:.4f}" for name, v in qic.items()) + ".",
            qic=qic,
        )
    return qic


def unique_shares(evidence: Evidence, groups: pd.DataFrame) -> dict[str, float]:
    levels = {"database": evidence.matrix, "groups": evidence.peptides_of(arrays.strings(groups["proteins"]))}
    if "merged" in groups:
        levels["clusters"] = levels["groups"]
        levels["groups"] = evidence.peptides_of(arrays.split_lists(arrays.strings(groups["merged"]))[1])
    holders = {name: occurrence(matrix) for name, matrix in levels.items() if matrix.nnz}
    return {
        name: float(evidence.psms @ (rows == 1) / (evidence.psms @ (rows > 0)))
        for name, rows in holders.items()
    }


def _note_dropped(groups: int) -> None:
    if groups:
        note("count", f"Dropped {groups:,} contaminant groups.", contaminant_groups_dropped=groups)
    else:
        warn("No group is a contaminant, so none was dropped. Check --contaminant-tag.")
