"""A study: filtered PSMs, their samples, and the graph of their proteins and peptides.

The steps from parsimony on work on it. It takes its PSMs as they come, so a step that needs them filtered, or
needs them to be spectra, calls one of the checks at the end.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
from scipy import sparse

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Matrix, Strings, occurrence
from protsift.core.messages import InputError, listing, warn
from protsift.database.entries import Catalogue, Entry
from protsift.design import Samples
from protsift.design.matching import assign_samples, fitted
from protsift.psms import columns
from protsift.psms.columns import flags, numbers
from protsift.psms.table import peptide_proteins, tidy_psms, with_stand_ins
from protsift.psms.tags import Tags


@dataclass(frozen=True)
class Evidence:
    """Which proteins hold which peptides.

    A peptide is its place in `peptides`, a protein its place in `accessions`, and a row is a PSM.
    """

    peptides: Strings  # sorted, with I written as L
    accessions: Strings  # sorted
    matrix: Matrix  # protein by peptide
    psm_counts: Ints  # per peptide
    is_decoy: Bools  # per protein
    is_contaminant: Bools  # per protein
    is_stand_in: Bools  # per protein: it is our name for the unknown protein of a decoy peptide
    peptide_of_row: Ints
    spectra_of_row: Ints  # how many spectra the row stands for
    tags: Tags

    @classmethod
    def of(cls, psms: pd.DataFrame, peptide_key: str, tags: Tags) -> "Evidence":
        """Build the graph. Steps do not call this: they ask their Study, which keeps it."""
        peptide_of_row, peptides = columns.peptide_codes(psms, peptide_key)
        named, stand_ins = with_stand_ins(psms, tags)
        holders = peptide_proteins(named, peptide_of_row, len(peptides), tags)
        spectra = columns.spectra(psms)
        return cls(
            peptides=peptides,
            accessions=holders.accessions,
            matrix=arrays.binary(holders.matrix.T),
            psm_counts=np.bincount(peptide_of_row, spectra, len(peptides)).astype(np.int64),
            is_decoy=holders.is_decoy,
            is_contaminant=holders.is_contaminant,
            is_stand_in=arrays.positions(holders.accessions, stand_ins) >= 0,
            peptide_of_row=peptide_of_row,
            spectra_of_row=spectra,
            tags=tags,
        )

    @cached_property
    def first_rows(self) -> Ints:
        """Each peptide's first PSM."""
        return arrays.first_of_each(self.peptide_of_row)

    @property
    def is_decoy_peptide(self) -> Bools:
        """Per peptide, whether a decoy holds it. Then no target does."""
        return np.asarray(self.is_decoy @ self.matrix > 0)

    @property
    def is_contaminant_peptide(self) -> Bools:
        """Per peptide, whether a contaminant holds it."""
        return np.asarray(self.is_contaminant @ self.matrix > 0)

    def only_in_contaminants(self, matrix: Matrix) -> Bools:
        """Per row of peptides, whether contaminants hold them all, so that nothing sets it apart."""
        return arrays.all_in_row(matrix, self.is_contaminant_peptide) & (arrays.row_sizes(matrix) > 0)

    def best_per_peptide(self, values: Floats) -> Floats:
        """From a value per PSM, the highest of each peptide."""
        return arrays.group_max(self.peptide_of_row, values, len(self.peptides))

    def spelled(self, psms: pd.DataFrame) -> Strings:
        """Each peptide's residues as its first PSM has them, with I and L apart."""
        codes, labels = arrays.encode(psms["peptide"])
        return labels.take(codes[self.first_rows])

    def peptides_of(self, lists: "Strings | arrays.Column") -> Matrix:
        """List by peptide: the peptides of any accession in each `;` list."""
        members, names = arrays.split_lists(arrays.strings(lists))
        places = arrays.positions(names, self.accessions)
        known = np.flatnonzero(places >= 0)
        return arrays.binary(members[:, known] @ self.matrix[places[known]])

    def group_peptides(self, groups: pd.DataFrame) -> Matrix:
        """Group by peptide, with a check that the group table belongs to these PSMs."""
        matrix = self.peptides_of(groups["proteins"])
        without_psms = arrays.row_sizes(matrix) == 0
        if without_psms.any() and len(self.peptides):
            names = listing(groups["group"][without_psms])
            if without_psms.all():
                raise InputError(
                    f"no protein of the groups ({names}) is among those of the PSMs "
                    f"({listing(self.accessions.to_pylist())}). Give the PSM table that the groups were "
                    "made from."
                )
            warn(f"{without_psms.sum():,} groups have no PSM in this input, and count as zero: {names}.")
        return matrix

    def flagged(self, groups: pd.DataFrame) -> pd.DataFrame:
        """The groups with `is_decoy` and `is_contaminant` in every row.

        Where the table does not say, a group has a flag if all its members have. It is also a contaminant if
        contaminants hold all its peptides.
        """
        is_contaminant = self._flags(groups, "is_contaminant", self.is_contaminant, self.tags.is_contaminant)
        if (unstated := np.isnan(columns.numbers(groups, "is_contaminant"))).any():
            is_contaminant |= unstated & self.only_in_contaminants(self.peptides_of(groups["proteins"]))
        is_decoy = self._flags(groups, "is_decoy", self.is_decoy, self.tags.is_decoy)
        return groups.assign(is_decoy=is_decoy, is_contaminant=is_contaminant)

    def _flags(
        self, groups: pd.DataFrame, column: str, by_psms: Bools, by_tag: Callable[[Strings], Bools]
    ) -> Bools:
        stated = columns.numbers(groups, column)
        if not np.isnan(stated).any():
            return np.asarray(stated == 1)
        members, names = arrays.split_lists(arrays.strings(groups["proteins"]))
        places = arrays.positions(names, self.accessions)
        has_flag = np.where(places < 0, by_tag(names), np.append(by_psms, False)[places])
        return np.asarray(np.where(np.isnan(stated), arrays.all_in_row(members, has_flag), stated == 1))


def peptide_groups(matrix: Matrix) -> tuple[Matrix, Matrix]:
    """Collapse the peptides that the same rows hold: row by peptide group, and peptide group by peptide.

    Peptides of no row are left out.
    """
    held = np.flatnonzero(occurrence(matrix))
    holders = sparse.csr_array(matrix.T)[held]
    classes, first = arrays.same_rows(holders)
    return arrays.binary(holders[first].T), arrays.incidence(classes, held, (len(first), matrix.shape[1]))


@dataclass(frozen=True, eq=False)
class Study:
    """Filtered PSMs and their design. What follows from them is worked out on first use, and only once.

    So the two tables must not be changed afterwards. `dataclasses.replace` makes a study that starts anew.
    """

    psms: pd.DataFrame
    design: pd.DataFrame | None = None  # without one, each run is a sample
    peptide_key: str = "sequence"  # what counts as one peptide: sequence, modified or ion
    tags: Tags = field(default_factory=Tags)
    catalogue: Catalogue = field(default_factory=Catalogue)  # what a FASTA says of the proteins
    is_of_proteins: bool = False  # the input was a table of proteins, so there are no PSMs
    _evidence: dict[str, Evidence] = field(default_factory=dict, init=False, repr=False)

    def __post_init__(self) -> None:
        if self.design is not None:
            object.__setattr__(self, "design", fitted(self.design, self.psms))

    @classmethod
    def of_proteins(cls, table: pd.DataFrame, design: pd.DataFrame | None, tags: Tags) -> "Study":
        """For the intensities of a table of proteins."""
        psms, design = (
            tidy_psms(pd.DataFrame({"peptide": []})),
            None if design is None else fitted(design, table),
        )
        return cls(psms, design, tags=tags, is_of_proteins=True)

    @property
    def evidence(self) -> Evidence:
        """Which proteins hold which peptides."""
        return self.evidence_by(self.peptide_key)

    def evidence_by(self, peptide_key: str) -> Evidence:
        """The same, for a method that has its own idea of a peptide, as coverage has of bare sequences."""
        if peptide_key not in self._evidence:
            self._evidence[peptide_key] = Evidence.of(self.psms, peptide_key, self.tags)
        return self._evidence[peptide_key]

    @cached_property
    def has_spectra(self) -> bool:
        """Whether every row is a PSM. DIA and tables of peptides have only ions."""
        return not (self.is_of_proteins or flags(self.psms, "spectra_unknown").any())

    def with_catalogue(self, catalogue: Catalogue) -> "Study":
        """The same study with what a FASTA says. The evidence need not be built again."""
        study = replace(self, catalogue=catalogue)
        study._evidence.update(self._evidence)
        return study

    def with_entries(self, entries: Iterable[Entry], *others: Strings) -> "Study":
        """The same with those of a FASTA's `entries` that are its proteins, or are among the `others`."""
        if not entries:
            return self
        accessions = pa.concat_arrays([self.evidence.accessions, *others])
        return self.with_catalogue(Catalogue.of(entries, accessions, self.tags))

    @property
    def samples(self) -> Samples:
        """With labels, each plex is one. A design that lacks a run of the PSMs is an InputError."""
        return self._assigned[0]

    @property
    def sample_of_psm(self) -> Ints:
        """Each PSM's place among the `samples`."""
        return self._assigned[1]

    @cached_property
    def _assigned(self) -> tuple[Samples, Ints]:
        return assign_samples(self.psms, self.design)

    @cached_property
    def counts(self) -> Matrix:
        """The number of PSMs, peptide by sample."""
        samples, evidence = self.samples, self.evidence
        return sparse.csr_array(
            (evidence.spectra_of_row, (evidence.peptide_of_row, self.sample_of_psm)),
            shape=(len(evidence.peptides), len(samples.names)),
        )


UNFILTERED_DECOYS = 0.15  # no usual threshold lets such a share through
UNFILTERED_Q = 0.1


def check_filtered(psms: pd.DataFrame) -> None:
    """Warn if the decoys or the q-values show that no FDR filter was applied."""
    decoys, has_score = int(psms["is_decoy"].sum()), ~np.isnan(numbers(psms, "score"))
    q = np.fmin(numbers(psms, "q_value"), numbers(psms, "peptide_q_value"))
    if decoys >= 20 and decoys > UNFILTERED_DECOYS * len(psms):
        remedy = (
            "Run fdr-filter first." if has_score.any() else "To filter them, give results that have a score."
        )
        warn(f"{decoys / len(psms):.0%} of the PSMs are decoys, so they look unfiltered. {remedy}")
    elif (poor := q > UNFILTERED_Q).any():
        warn(
            f"{poor.sum():,} PSMs have a q-value above {UNFILTERED_Q}, and count like the others. Run "
            "fdr-filter first."
        )
    elif (unrated := np.isnan(q) & has_score & ~flags(psms, "prefiltered")).any():
        warn(
            f"{unrated.sum():,} PSMs have no q-value, and all count. Unless they are already filtered, "
            "run fdr-filter first."
        )


def check_spectra(psms: pd.DataFrame) -> None:
    """Warn if what is counted is not spectra."""
    if (unknown := flags(psms, "spectra_unknown")).any():
        warn(
            f"{unknown.sum():,} rows come without spectra, as in DIA or a table of intensities. Each "
            "precursor or peptide counts once per run, so these are no spectral counts, and they hardly "
            "follow abundance."
        )


def check_one_engine(psms: pd.DataFrame) -> None:
    """Warn if counting would take one spectrum several times."""
    engines, names = arrays.encode(psms["engine"])
    if len(names) > 1:
        runs, labels = arrays.encode(psms["run"])
        if np.any(arrays.row_sizes(arrays.incidence(runs, engines, (len(labels), len(names)))) > 1):
            warn(
                f"Runs were searched by several engines ({listing(names.to_pylist())}), so a spectrum "
                "counts once for each."
            )
