"""Spectral counts by peptide group.

A peptide group is the peptides that the same rows of a group table hold.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Matrix, Strings, occurrence, only_columns
from protsift.core.errors import listing
from protsift.core.messages import note, warn
from protsift.design import design_of_runs, sample_columns
from protsift.study import Study, check_filtered, check_one_engine, check_spectra, peptide_groups

NAMES = ("gene", "description")  # columns of a group table that go with its groups into the results


@dataclass(frozen=True)
class Tally:
    """The counts that target groups share or have to themselves."""

    groups: pd.DataFrame  # group and proteins, and those of NAMES that are known
    members: Matrix  # group by peptide group
    occurrence: Ints  # per peptide group: the rows that share it, dropped contaminants included
    holders: Strings  # per peptide group: the names of those rows, as a list
    counts: Floats  # peptide group by sample
    samples: list[str]
    conditions: list[str]  # per sample
    is_contaminant: Bools  # per group
    columns: dict[str, list[str]] = field(default_factory=dict)  # the design's further ones, per sample

    @classmethod
    def of(cls, study: Study, groups: pd.DataFrame) -> "Tally":
        """The study's PSMs, counted for the target rows of this group table."""
        check_filtered(study.psms)
        check_one_engine(study.psms)
        check_spectra(study.psms)
        tally = cls.unchecked(study, groups)[0]
        totals = tally.counts.sum(axis=0)
        empty = [name for name, total in zip(tally.samples, totals, strict=True) if not total]
        if empty and totals.any():
            warn(f"These samples have no PSMs, and count as zeros: {listing(empty, 20)}.")
        return tally

    @classmethod
    def unchecked(cls, study: Study, groups: pd.DataFrame) -> "tuple[Tally, Matrix]":
        """The same without the warnings about counts, and its peptide groups by the study's peptides."""
        samples, evidence = study.samples, study.evidence
        groups = evidence.flagged(groups)
        targets = np.flatnonzero(~groups["is_decoy"])
        members, peptides = peptide_groups(evidence.group_peptides(groups)[targets])
        about = groups[["group", "proteins", *(name for name in NAMES if name in groups)]].take(targets)
        tally = cls(
            groups=about.reset_index(drop=True),
            members=members,
            occurrence=occurrence(members),
            holders=arrays.join_lists(arrays.binary(members.T), arrays.strings(about["group"])),
            counts=(peptides @ study.counts).toarray().astype(float),
            samples=samples.names,
            conditions=samples.conditions,
            is_contaminant=groups["is_contaminant"].to_numpy()[targets],
            columns=sample_columns(design_of_runs(study.design)),
        )
        return tally, peptides

    def rows_without_contaminants(self) -> Ints:
        """The groups that are no contaminants. It tells the user how many go."""
        if dropped := int(self.is_contaminant.sum()):
            note("count", f"Dropped {dropped:,} contaminant groups.", contaminant_groups_dropped=dropped)
        else:
            warn("No group is a contaminant, so none was dropped. Check --contaminant-tag.")
        return np.flatnonzero(~self.is_contaminant)

    def take(self, rows: Ints) -> "Tally":
        """Only these groups. What they share with a dropped one stays shared."""
        members = self.members[rows]
        held = np.flatnonzero(occurrence(members))
        return replace(
            self,
            groups=self.groups.take(rows).reset_index(drop=True),
            members=members[:, held],
            occurrence=self.occurrence[held],
            holders=self.holders.take(held),
            counts=self.counts[held],
            is_contaminant=self.is_contaminant[rows],
        )

    def of_samples(self, places: Ints) -> "Tally":
        """Only these samples."""
        return replace(
            self,
            counts=self.counts[:, places],
            samples=[self.samples[place] for place in places],
            conditions=[self.conditions[place] for place in places],
            columns={name: [values[place] for place in places] for name, values in self.columns.items()},
        )

    @cached_property
    def unique(self) -> Matrix:
        """The `members`, less the peptide groups that are shared."""
        return only_columns(self.members, self.occurrence == 1)

    def shares(self, mode: str) -> Matrix:
        """Group by peptide group: the part of its count that each group gets, by total, unique or split."""
        if mode == "total":
            return self.members
        if mode == "unique":
            return self.unique
        claims = sparse.diags_array(self.unique @ self.counts.sum(axis=1)) @ self.members
        unclaimed = only_columns(self.members, claims.sum(axis=0) == 0)
        claims = sparse.coo_array(claims + unclaimed)
        parts = claims.data / claims.sum(axis=0)[claims.col]
        return sparse.csr_array((parts, claims.coords), shape=claims.shape)
