"""Each group's abundance in each sample: take the ions that are its own, scale the samples, and roll up."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from scipy import sparse

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Matrix, Strings
from protsift.core.messages import InputError, UsageError, listing, note, warn
from protsift.database.entries import Entry
from protsift.inference.protein_fdr import keep_passing_proteins
from protsift.psms import columns
from protsift.psms.tags import Tags
from protsift.quant import normalisation, qc
from protsift.quant.comparison import Features, Scaling
from protsift.quant.counts import Counts
from protsift.quant.features import find_features, refuse_without_peptides
from protsift.quant.ions import accepted_rows, ions_of, validate_intensities
from protsift.quant.quantities import sample_table
from protsift.quant.rollup import Levels, Noise, Rollup, Values, roll_up
from protsift.stats import ratio
from protsift.study import Study, check_filtered

NOT_WITH_PEPTIDES = (
    "the intensities are a table of proteins, whose rows are the groups as they stand. Give it to run, "
    "quantify or differentiate without PSMs or groups, or give the intensities of the peptides."
)


class Abundances:
    """The ions of the target groups, or of their sites or peptides.

    Scaling and roll-up are done when they are first needed.
    """

    def __init__(
        self,
        study: Study,
        table: pd.DataFrame,
        groups: pd.DataFrame,
        scaling: Scaling,
        wanted: Features = Features(),
    ) -> None:
        """`table` has the accepted rows with intensities. The study says which proteins hold its peptides."""
        self.has_psm_counts, self.has_peptides = study.has_spectra, not study.is_of_proteins
        source = (
            _of_peptides(study, table, groups) if self.has_peptides else _of_proteins(study, table, groups)
        )
        of_row, found = source.peptide_group[source.of_row], None
        if self.has_peptides:
            of_row = np.where(columns.is_measured(table), of_row, -1)
            found = find_features(study, table, source.counts, of_row, wanted)
        else:
            refuse_without_peptides(wanted, "the intensities are")
        self.features = found
        # Otherwise the ions that belong to no feature are kept too, since they show the scale.
        self.rows_set_the_scale = not found or (found.are_enriched and not scaling.reference)
        is_used = (found.of_row if found and self.rows_set_the_scale else of_row) >= 0
        ions = ions_of(
            table, np.flatnonzero(is_used), study.design, scaling.method, found.of_row if found else None
        )
        self.samples, self.measured, self.fractions = ions.samples, ions.values, ions.fractions
        self.row_of_ion = ions.rows
        qc.check_ions(self.samples, self.measured, study.design)

        # Per ion: its place in `sequences`, and a number that is equal where the same proteins hold it.
        self.counts, self.sequences, self.peptide = source.counts, source.sequences, source.of_row[ions.rows]
        self.protein_set, self._peptide_group = source.protein_set[self.peptide], of_row[ions.rows]
        self._take_ions(self._peptide_group)
        self._reference = (
            self.ions[scaling.reference_among(self.counts.groups)] if scaling.reference else None
        )
        if found:
            self.counts, self.protein_set = found.counts, found.of_row[ions.rows]
            self._take_ions(self.protein_set)
            # A feature has few peptides. So its precursors show the interference, as a group's peptides do.
            form, charge = arrays.encode(table["peptidoform"])[0], columns.integers(table, "charge", 0)
            self.peptide = arrays.group_ids(form[ions.rows], charge[ions.rows])
        rows_with_ions = int(np.count_nonzero(arrays.row_sizes(self.ions)))
        rows_with_ions = rows_with_ions if self.rows_set_the_scale else len(np.unique(self._peptide_group))
        self.scaling = replace(scaling, method=normalisation.method_for(rows_with_ions, scaling))

    def _take_ions(self, peptide_group: Ints) -> None:
        """From each ion's place among the peptide groups of the `counts`, or -1."""
        counts, own = self.counts, np.flatnonzero(peptide_group >= 0)
        shape = (len(counts.occurrence), len(peptide_group))
        self.ions_of_peptide_groups = arrays.incidence(peptide_group[own], own, shape)
        # A group that has no ions of its own falls back on those that it shares.
        self.has_own_ions: Bools = counts.unique @ arrays.row_sizes(self.ions_of_peptide_groups) > 0
        fallback = sparse.diags_array(~self.has_own_ions, dtype=np.int32) @ counts.members
        self.ions: Matrix = arrays.binary((counts.unique + fallback) @ self.ions_of_peptide_groups)

    @cached_property
    def _scaled(self) -> tuple[Values, Bools]:
        """The `measured` values on one scale, and the samples with values that lack the reference."""
        values, method, lacking = self.measured, self.scaling.method, np.zeros(len(self.samples), dtype=bool)
        if method != "none" and len(values.log2):
            protein = self._peptide_group
            values = values.less(normalisation.log2_shifts(values, self.samples, protein, method))
            if method != "total":
                values = normalisation.without_bias(values, self.samples, protein, method)
        if self._reference is not None:
            shifts = normalisation.of_reference(values, self._reference, self.samples.plex)
            lacking[values.sample] = np.isnan(shifts)[values.sample]
            values = values.less(np.nan_to_num(shifts))
        return values, lacking

    @property
    def normalised(self) -> Values:
        return self._scaled[0]

    @property
    def lacks_reference(self) -> Bools:
        return self._scaled[1]

    @cached_property
    def shifts(self) -> Floats:
        """What scaling takes off each sample's log2 intensities, on average."""
        sample, count = self.measured.sample, len(self.samples)
        taken = np.bincount(sample, self.measured.log2 - self.normalised.log2, count)
        return ratio(taken, np.bincount(sample, minlength=count)).round(7)

    @cached_property
    def rollup(self) -> Rollup:
        """A row per group. Most sites have one ion, so only replicates show their noise."""
        if self.has_peptides and self.counts.noun == "groups":
            return roll_up(self.normalised, self.ions)
        return roll_up(
            self.normalised, self.ions, Noise.of_replicates(self.normalised, self.samples.condition_in_plex)
        )

    @property
    def sample_names(self) -> list[str]:
        """Each once, also a pool that is in several plexes."""
        return list(dict.fromkeys(self.samples.names))

    def table(self, drop_contaminants: bool = False) -> pd.DataFrame:
        """`group` and any `feature`, then each sample's abundance, not logged."""
        groups = self.counts.wanted_groups(drop_contaminants)
        normalisation.warn_unless_linked(self.samples)
        if lacking := list(compress(self.samples.names, self.lacks_reference & ~self.samples.is_aside)):
            warn(f"These samples lack the --reference, and are not on its scale: {listing(lacking)}.")
        means = self._per_sample(self.rollup.levels)[groups]
        table = sample_table(self.counts.groups.take(groups), self.sample_names, unlogged(means))
        self._describe(~np.isnan(means), self.has_own_ions[groups])
        return table

    def of_peptide_groups(self, wanted: Ints) -> Floats:
        """These peptide groups by the `sample_names`, not logged.

        A unique one has the values of its group.
        """
        log2 = np.full((len(wanted), len(self.sample_names)), np.nan)
        ions = self.ions_of_peptide_groups[wanted]
        is_measured, is_shared = arrays.row_sizes(ions) > 0, self.counts.occurrence[wanted] > 1
        if len(unique := np.flatnonzero(is_measured & ~is_shared)):
            groups = arrays.binary(self.counts.members.T)[wanted[unique]].indices
            log2[unique] = self._per_sample(self.rollup.levels.take(groups))
        if len(shared := np.flatnonzero(is_measured & is_shared)):
            log2[shared] = self._per_sample(roll_up(self.normalised, ions[shared], self.rollup.noise).levels)
        return np.asarray(np.exp2(log2))

    def _per_sample(self, levels: Levels) -> Floats:
        """Log2, with the plexes on one scale, and the mean where a sample is in several."""
        log2, sample = normalisation.across_plexes(levels.log2, self.samples), self.samples.sample
        of_sample = arrays.incidence(np.arange(len(sample)), sample, (len(sample), len(self.sample_names)))
        times = ~np.isnan(log2) @ of_sample
        return np.where(times > 0, ratio(np.nan_to_num(log2) @ of_sample, times), np.nan)

    def _describe(self, is_measured: Bools, has_own_ions: Bools) -> None:
        has_any, plexes = is_measured.any(axis=1), len(set(self.samples.plexes or ()))
        noun = self.counts.noun
        facts = {
            "rows": int(has_any.sum()),
            "samples": is_measured.shape[1],
            "plexes": plexes,
            "ions": len(np.unique(self.ions.indices)),
            "missing": round(float(1 - is_measured[has_any].mean()), 4) if has_any.any() else 0.0,
            "from_shared_ions": int((has_any & ~has_own_ions).sum()),
            "without_intensities": int((~has_any).sum()),
            "normalise": self.scaling.name,
        }
        message = (
            "Quantified {rows:,} {noun}"
            + " from {ions:,} ions" * self.has_peptides
            + " in {samples:,} samples"
        )
        message += " of {plexes:,} plexes" * (plexes > 1)
        message += " (normalisation: {normalise}); {missing:.0%} of the abundances are missing."
        if facts["from_shared_ions"]:
            message += " {Noun} that have only shared ions: {from_shared_ions:,}."
        if facts["without_intensities"]:
            message += " {Noun} without any intensity: {without_intensities:,}."
        note("quantify", message.format(noun=noun, Noun=noun.capitalize(), **facts), **facts)


def measured_study(
    intensities: pd.DataFrame,
    psms: pd.DataFrame | None,
    groups: pd.DataFrame | None,
    design: pd.DataFrame | None,
    fdr: float,
    tags: Tags,
    entries: Iterable[Entry] = (),
) -> tuple[Study, pd.DataFrame, pd.DataFrame]:
    """The first arguments of Abundances. Without `psms`, the accepted rows are the identifications too."""
    validate_intensities(intensities)
    if columns.is_of_proteins(intensities):
        if groups is not None or psms is not None:
            raise InputError(NOT_WITH_PEPTIDES)
        return (
            Study.of_proteins(intensities, design, tags),
            intensities,
            keep_passing_proteins(intensities, fdr).groups,
        )
    if groups is None:
        raise UsageError("the intensities are those of peptides, so they need --groups.")
    accepted = accepted_rows(intensities, fdr, tags)
    return (
        Study(accepted if psms is None else psms, design, tags=tags).with_entries(entries),
        accepted,
        groups,
    )


class _Peptides(NamedTuple):
    """What the rows of intensities measure."""

    counts: Counts
    sequences: Strings
    peptide_group: Ints  # per sequence. One more, which is -1, stands for a peptide without a PSM
    of_row: Ints  # its place among the sequences
    protein_set: Ints  # per sequence: equal where the same proteins hold it


def _of_peptides(study: Study, table: pd.DataFrame, groups: pd.DataFrame) -> _Peptides:
    if columns.is_of_proteins(table):
        raise InputError(NOT_WITH_PEPTIDES)
    check_filtered(study.psms)
    counts = Counts.unchecked(study, groups)
    evidence = study.evidence_by("sequence")
    peptide_group = np.full(len(evidence.peptides) + 1, -1)
    peptide_group[evidence.peptide_of_row[study.evidence.first_rows]] = counts.of_peptides
    of_row = evidence.peptide_of_row if table is study.psms else _among(table, evidence.peptides)
    protein_set = arrays.same_rows(arrays.binary(evidence.matrix.T))[0]
    return _Peptides(counts, evidence.spelled(study.psms), peptide_group, of_row, protein_set)


def _of_proteins(study: Study, table: pd.DataFrame, groups: pd.DataFrame) -> _Peptides:
    """Each group is measured as a whole, as if it had one peptide."""
    note(
        "quantify",
        "The input is a table of proteins, so the steps that need peptides are skipped. Its groups stand as "
        "they are, and how shared peptides count was decided by the program that wrote it.",
        of_proteins=True,
    )
    names, own = arrays.strings(groups["group"]), np.arange(len(groups))
    codes, labels = arrays.encode(table["group"])
    counts = Counts.of_whole_rows(groups, study.samples, np.zeros((len(groups), len(study.samples))))
    return _Peptides(counts, names, np.append(own, -1), arrays.positions(labels, names)[codes], own)


def unlogged(log2: Floats) -> Floats:
    """With seven significant digits or so, since no intensity has more."""
    short = pa.array(np.exp2(log2).astype(np.float32).ravel()).cast(arrays.TEXT).cast(pa.float64())
    return np.asarray(short.to_numpy()).reshape(log2.shape)


def _among(table: pd.DataFrame, identified: Strings) -> Ints:
    """Each row's place among the identified peptides, or -1."""
    codes, sequences = columns.peptide_codes(table)
    places = arrays.positions(sequences, identified)
    is_target = np.bincount(codes, ~columns.flags(table, "is_decoy"), len(sequences)) > 0
    unknown, targets = int((is_target & (places < 0)).sum()), int(is_target.sum())
    if unknown and unknown == targets and len(identified):
        raise InputError(
            f"no peptide of the intensities ({listing(sequences.to_pylist())}) is among those of the PSMs. "
            "Give the PSMs of the same study."
        )
    if unknown:
        message = f"Left out {unknown:,} of {targets:,} peptides with intensities: they have no accepted PSM."
        if 2 * unknown > targets:
            warn(f"{message} Check that the PSMs are of the same runs.")
        note("quantify", message, unidentified_peptides=unknown)
    return np.asarray(places[codes])
