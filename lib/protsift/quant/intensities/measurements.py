"""The intensities of a study, by ion and sample, and the groups that each ion belongs to."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Ints, Matrix, Strings
from protsift.core.errors import InputError, listing
from protsift.core.messages import note, silenced, warn
from protsift.design import shares_runs
from protsift.psms import columns
from protsift.quant.intensities import label_free, labelled
from protsift.quant.intensities.accepted import intensity_columns, without_placeholders
from protsift.quant.intensities.sample_checks import check_fractions, check_samples
from protsift.quant.intensities.sampling import Sampling
from protsift.quant.intensities.values import Values
from protsift.quant.tally import Tally
from protsift.study import Study, check_filtered


@dataclass(frozen=True)
class Measurements:
    tally: Tally  # the target groups, their peptide groups and their PSMs
    has_psm_counts: bool  # false where the rows are no spectra, as in DIA
    sampling: Sampling
    values: Values
    peptide: Ints  # per ion: its place in `sequences`
    sequences: Strings
    peptide_group: Ints  # per peptide: its place in the tally, or -1
    protein_set: Ints  # per peptide: a number that is equal for those that the same proteins hold

    @classmethod
    def of(cls, study: Study, table: pd.DataFrame, groups: pd.DataFrame) -> "Measurements":
        """The intensities of a `table` of accepted rows. The study says which proteins hold its peptides."""
        check_filtered(study.psms)
        tally, peptides = Tally.unchecked(study, groups)
        evidence = study.evidence_by("sequence")
        peptide_group = np.full(len(evidence.peptides), -1)
        holding, held = peptides.nonzero()
        peptide_group[evidence.peptide_of_row[study.evidence.first_rows[held]]] = holding

        peptide = evidence.peptide_of_row if table is study.psms else _among(table, evidence.peptides)
        rows = np.flatnonzero(np.append(peptide_group, -1)[peptide] >= 0)
        sampling, values, row_of_ion = ions_of(without_placeholders(table), rows, study.design)
        check_samples(sampling, values)
        check_fractions(study.design, sampling)
        return cls(
            tally=tally,
            has_psm_counts=not columns.flags(study.psms, "spectra_unknown").any(),
            sampling=sampling,
            values=values,
            peptide=peptide[row_of_ion],
            sequences=evidence.spelled(study.psms),
            peptide_group=peptide_group,
            protein_set=arrays.same_rows(arrays.binary(evidence.matrix.T))[0],
        )

    @cached_property
    def ions_of_peptide_groups(self) -> Matrix:
        """Peptide group by ion."""
        shape = (len(self.tally.occurrence), len(self.peptide))
        return arrays.incidence(self.peptide_group[self.peptide], np.arange(len(self.peptide)), shape)


def ions_of(table: pd.DataFrame, rows: Ints, design: pd.DataFrame | None) -> tuple[Sampling, Values, Ints]:
    """The samples, the values in these `rows`, and a row of each ion. The design must fit."""
    if design is None and sum(name != "intensity" for name in intensity_columns(table)) > 1:
        return labelled.ions_of(table, rows, labelled.default_design(table))
    if design is None:
        runs = arrays.text(arrays.encode(table["run"])[1])
        design = pd.DataFrame({"run": runs, "condition": runs})
    return (labelled.ions_of if shares_runs(design) else label_free.ions_of)(table, rows, design)


def check_fit(table: pd.DataFrame, design: pd.DataFrame | None) -> None:
    """Raise the InputError of a design that does not fit the table, before the long work of a run."""
    with silenced():
        ions_of(table, np.zeros(0, dtype=int), design)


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
