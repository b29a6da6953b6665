"""The one object that the steps from parsimony on work on."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import pandas as pd
from scipy import sparse

from protsift.arrays import Matrix
from protsift.database.catalogue import Catalogue
from protsift.psms.tags import Tags
from protsift.study.evidence import Evidence
from protsift.study.samples import Samples, assign_samples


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
    _evidence: dict[str, Evidence] = field(default_factory=dict, init=False, repr=False)

    @property
    def evidence(self) -> Evidence:
        """Which proteins hold which peptides."""
        return self.evidence_by(self.peptide_key)

    def evidence_by(self, peptide_key: str) -> Evidence:
        """The same, for a method that has its own idea of a peptide, as coverage has of bare sequences."""
        if peptide_key not in self._evidence:
            self._evidence[peptide_key] = Evidence.of(self.psms, peptide_key, self.tags)
        return self._evidence[peptide_key]

    def with_catalogue(self, catalogue: Catalogue) -> "Study":
        """The same study with what a FASTA says. The evidence need not be built again."""
        study = replace(self, catalogue=catalogue)
        study._evidence.update(self._evidence)
        return study

    @cached_property
    def samples(self) -> Samples:
        """The samples, and that of each PSM. A design that lacks a run of the PSMs is an InputError."""
        return assign_samples(self.psms, self.design)

    @cached_property
    def counts(self) -> Matrix:
        """The number of PSMs, peptide by sample."""
        samples, evidence = self.samples, self.evidence
        return sparse.csr_array(
            (evidence.spectra_of_row, (evidence.peptide_of_row, samples.sample_of_row)),
            shape=(len(evidence.peptides), len(samples.names)),
        )
