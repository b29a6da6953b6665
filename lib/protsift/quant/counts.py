"""Spectral counts: by peptide group, as the count table, and from a count table that is ready.

A peptide group is the peptides that the same rows of a group table hold.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Matrix, Strings, occurrence, only_columns
from protsift.core.messages import InputError, listing, note, require_choice, warn
from protsift.core.names import run_name
from protsift.design import Samples, design_samples, sample_columns, sample_of_each_run
from protsift.inference.groups import NAMES
from protsift.inference.peptides import shared_peptides
from protsift.psms.columns import numbers
from protsift.psms.tags import Tags
from protsift.quant import qc
from protsift.quant.quantities import noun_of, sample_table
from protsift.study import Study, check_filtered, check_one_engine, check_spectra, peptide_groups

MODES = ("total", "unique", "split")
LEVELS = ("group", "peptide-group")
UNLISTED = "(unlisted)"  # among the holders of a peptide group
ABOUT = ("feature", "window", *NAMES)  # the further columns that say what a row is
_NO_USUAL_COUNT = 10_000  # as the median of a count table


@dataclass(frozen=True)
class Counts:
    """The target groups, their peptide groups, and the PSMs of those in each sample.

    Sites and peptides take the place of the groups, and each is then its own peptide group.
    """

    groups: pd.DataFrame  # group and proteins, and those of ABOUT that are known
    is_contaminant: Bools  # per group
    members: Matrix  # group by peptide group
    occurrence: Ints  # per peptide group: the rows that share it, dropped contaminants included
    holders: Strings  # per peptide group: the names of those rows, as a list
    values: Floats  # peptide group by sample
    samples: Samples
    # Per peptide of the study, its peptide group or -1. It is empty where those are not the study's own.
    of_peptides: Ints = field(default_factory=lambda: np.zeros(0, dtype=int))

    @classmethod
    def of(cls, study: Study, groups: pd.DataFrame) -> "Counts":
        """The study's PSMs, counted for the target rows of this group table."""
        check_filtered(study.psms)
        check_one_engine(study.psms)
        check_spectra(study.psms)
        counts = cls.unchecked(study, groups)
        qc.warn_of_empty_samples(counts.samples, counts.has_values, "PSMs")
        return counts

    @classmethod
    def unchecked(cls, study: Study, groups: pd.DataFrame) -> "Counts":
        """The same without the warnings about counts."""
        samples, evidence = study.samples, study.evidence
        groups = evidence.flagged(groups)
        targets = np.flatnonzero(~groups["is_decoy"])
        # A peptide is shared too if its engine has not listed all of its proteins. One more row holds those.
        is_shared = evidence.best_per_peptide(numbers(study.psms, "unlisted_proteins")) > 0
        held = evidence.group_peptides(groups)[targets]
        unlisted = sparse.csr_array((is_shared & (occurrence(held) > 0))[None, :].astype(np.int32))
        members, peptides = peptide_groups(arrays.binary(sparse.vstack([held, unlisted])))
        about = groups[["group", "proteins", *(name for name in NAMES if name in groups)]].take(targets)
        return cls(
            groups=about.reset_index(drop=True),
            is_contaminant=groups["is_contaminant"].to_numpy()[targets],
            members=members[:-1],
            occurrence=occurrence(members),
            holders=arrays.join_lists(arrays.binary(members.T), arrays.strings([*about["group"], UNLISTED])),
            values=(peptides @ study.counts).toarray().astype(float),
            samples=samples,
            of_peptides=arrays.first_items(peptides.T),
        )

    @classmethod
    def of_whole_rows(cls, rows: pd.DataFrame, samples: Samples, values: Floats) -> "Counts":
        """Each is its own peptide group: a group whose peptides are not known, a site or a peptide."""
        about = rows[["group", "proteins", *(name for name in ABOUT if name in rows)]].reset_index(drop=True)
        members, holders = arrays.binary(sparse.eye_array(len(rows))), arrays.strings(rows["group"])
        shared_by = (
            arrays.row_sizes(arrays.split_lists(holders)[0]) if "feature" in rows else occurrence(members)
        )
        is_contaminant = rows["is_contaminant"].to_numpy(dtype=bool)
        return cls(about, is_contaminant, members, shared_by, holders, values, samples)

    def wanted_groups(self, drop_contaminants: bool) -> Ints:
        """The places of all groups, or of those that are no contaminants. It says how many go."""
        if not drop_contaminants:
            return np.arange(len(self.groups))
        if dropped := int(self.is_contaminant.sum()):
            note("count", f"Dropped {dropped:,} contaminant {self.noun}.", contaminant_groups_dropped=dropped)
        else:
            warn("No group is a contaminant, so none was dropped. Check --contaminant-tag.")
        return np.flatnonzero(~self.is_contaminant)

    def held_by(self, groups: Ints) -> Ints:
        """The places of these groups' peptide groups."""
        return np.flatnonzero(occurrence(self.members[groups]))

    def take(self, groups: Ints) -> "Counts":
        """Only these groups. What they share with a dropped one stays shared."""
        held = self.held_by(groups)
        return replace(
            self,
            groups=self.groups.take(groups).reset_index(drop=True),
            is_contaminant=self.is_contaminant[groups],
            members=self.members[groups][:, held],
            occurrence=self.occurrence[held],
            holders=self.holders.take(held),
            values=self.values[held],
            of_peptides=self.of_peptides[:0],
        )

    @property
    def noun(self) -> str:
        return noun_of(self.groups)

    @cached_property
    def unique(self) -> Matrix:
        """The `members`, less the peptide groups that are shared."""
        return only_columns(self.members, self.occurrence == 1)

    @property
    def has_values(self) -> Bools:
        """Per sample."""
        return np.asarray(self.values.any(axis=0))

    @property
    def by_name(self) -> Ints:
        """The peptide groups in the order of their `holders`."""
        return np.argsort(arrays.factorize(self.holders)[0], kind="stable")

    def shares(self, mode: str) -> Matrix:
        """Group by peptide group: the part of its count that each group gets, by total, unique or split."""
        if mode != "split":
            return self.members if mode == "total" else self.unique
        claims = sparse.diags_array(self.unique @ self.values.sum(axis=1)) @ self.members
        unclaimed = only_columns(self.members, claims.sum(axis=0) == 0)
        claims = sparse.coo_array(claims + unclaimed)
        parts = claims.data / claims.sum(axis=0)[claims.col]
        return sparse.csr_array((parts, claims.coords), shape=claims.shape)

    def table(self, mode: str, level: str = "group", drop_contaminants: bool = False) -> pd.DataFrame:
        """`group`, then the target PSMs of each sample. `mode` says where a shared PSM goes."""
        require_choice("mode", mode, MODES)
        require_choice("level", level, LEVELS)
        groups = self.wanted_groups(drop_contaminants)
        if level == "group":
            names = self.groups.take(groups)
            values = self.shares(mode)[groups] @ self.values
        else:
            kept = self.take(groups)
            rows = kept.by_name[(kept.occurrence[kept.by_name] == 1) | (mode != "unique")]
            names, values = pd.DataFrame({"group": arrays.text(kept.holders.take(rows))}), kept.values[rows]
        has_fractions = mode == "split" and level == "group"
        table = sample_table(names, self.samples.names, values if has_fractions else values.astype(np.int64))

        totals = dict(zip(self.samples.names, self.values.sum(axis=0).astype(int).tolist(), strict=True))
        psms = sum(totals.values())
        message = f"Counted {psms:,} target PSMs in {len(table):,} rows and {len(totals):,} samples ({mode})."
        note("count", message, rows=len(table), psms=psms, sample_totals=totals)
        return table


def unique_shares(study: Study, groups: pd.DataFrame) -> dict[str, float]:
    """Say and return the share of unique PSMs among the `database`, the `groups` and any `clusters`."""
    levels = shared_peptides(study.evidence, groups)
    counts = zip(levels["level"], levels["psms"], levels["shared_psms"], strict=True)
    shares = {level: (psms - shared) / psms for level, psms, shared in counts if psms}
    if shares:
        listed = ", ".join(f"{name} {share:.4f}" for name, share in shares.items())
        note("count", f"Share of unique PSMs (QIC): {listed}.", qic=shares)
    return shares


def from_count_table(table: pd.DataFrame, design: pd.DataFrame, tags: Tags) -> tuple[Counts, bool]:
    """The target rows of a count table, which may come from other software.

    Also whether they are peptide groups. They are where a name stands in the lists of several rows.
    """
    conditions = design_samples(design)
    samples = Samples(list(conditions), list(conditions.values()), sample_columns(design))
    values = _by_sample(table, design, samples.names)
    _warn_unless_counts(values)
    sample, row = np.nonzero(values.T)
    qc.warn_of_copies(samples, sample, row, values[row, sample], "counts")

    names = row_names = arrays.strings(table["group"])
    lists, listed_names = arrays.split_lists(names)
    if are_peptide_groups := bool((occurrence(lists) > 1).any()):
        note("differentiate", "The rows share groups, so they are read as peptide groups.")
        members, names, proteins = arrays.binary(lists.T), listed_names, listed_names
    else:
        note("differentiate", "The count table has no peptide groups, so each row is tested whole.")
        members = arrays.binary(sparse.eye_array(len(names)))
        proteins = arrays.strings(table["proteins"]) if "proteins" in table else names

    holders, accessions = arrays.split_lists(proteins)
    is_decoy, is_contaminant = (
        (arrays.row_sizes(holders) > 0) & arrays.all_in_row(holders, has_tag(accessions))
        for has_tag in (tags.is_decoy, tags.is_contaminant)
    )
    groups = pd.DataFrame({"group": arrays.text(names), "proteins": arrays.text(proteins)})
    counts = Counts(groups, is_contaminant, members, occurrence(members), row_names, values, samples)
    qc.warn_of_empty_samples(samples, counts.has_values, "counts")
    if decoys := int(is_decoy.sum()):
        note("differentiate", f"Dropped {decoys:,} decoy rows.", decoy_rows=decoys)
    return counts.take(np.flatnonzero(~is_decoy)), are_peptide_groups


def _warn_unless_counts(values: Floats) -> None:
    """The tests take the size of a value as its precision."""
    if np.count_nonzero(values % 1) > np.count_nonzero(values) / 2:
        warn(
            "Most values of the count table are no whole numbers. The tests need spectral counts, and are "
            "wrong for NSAF, logarithms or intensities. Give the counts before any normalisation."
        )
    elif values.any() and np.median(values[values > 0]) > _NO_USUAL_COUNT:
        warn(
            "The values of the count table are very large. The tests need spectral counts, and are wrong "
            "for intensities. Give those of the peptides with --intensities."
        )


def _by_sample(counts: pd.DataFrame, design: pd.DataFrame, samples: list[str]) -> Floats:
    pooled = dict(zip(design["run"], sample_of_each_run(design), strict=True))
    sample_of = (
        {run_name(run): sample for run, sample in pooled.items()} | pooled | {name: name for name in samples}
    )
    columns = [name for name in counts.columns if name not in ("group", "proteins")]
    if unknown := [name for name in columns if name not in sample_of]:
        raise InputError(
            f"the design lacks these samples of the count table: {listing(unknown, 20)}. "
            f"It has: {listing(samples, 20)}. Add or rename them, or remove the columns."
        )
    if not columns:
        raise InputError(
            f"the count table has no column for a sample of the design ({listing(samples)}). Give the "
            "table that count writes."
        )
    for name in columns:
        runs = [other for other in columns if other != name and sample_of[other] == name]
        if runs and name not in {*pooled, *map(run_name, pooled)}:
            raise InputError(
                f"the count table has a column for the sample {name}, and also for its runs {listing(runs)}, "
                "so they would count twice. Remove one or the other."
            )
    values = np.zeros((len(counts), len(samples)))
    for name in columns:
        values[:, samples.index(sample_of[name])] += counts[name].to_numpy(dtype=float)
    return values
