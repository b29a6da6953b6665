"""All that goes into a file for a repository, whichever format it has."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from protsift import arrays
from protsift.core.account import note, warn
from protsift.core.errors import listing
from protsift.database.catalogue import Catalogue
from protsift.database.entry import Entry
from protsift.export import modifications
from protsift.export.matches import match_table
from protsift.export.modifications import I_AS_L
from protsift.export.peak_files import peak_files
from protsift.psms import columns
from protsift.psms.tags import Tags
from protsift.study import Study, checks
from protsift.study.evidence import Evidence


@dataclass(frozen=True)
class Search:
    """What a repository wants to know of the search, and our tables do not hold.

    spectra: the names of the peak files. Each is matched to the run of its name. `RUN=FILE` names any other,
        and `*.mzML` stands for every run with that ending.
    fixed_modifications: by residue, `N-term` or `C-term`, a title of Unimod or a mass. They are added to the
        peptides that lack them. Empty means that there were none. With None, the peptides decide.
    entries: those of the database, for the proteins' sequences and the peptides' places.
    database: its file's name.
    """

    spectra: Sequence[str] = ()
    fixed_modifications: Mapping[str, str] | None = None
    entries: Iterable[Entry] = ()
    database: str = ""


class Place(NamedTuple):
    """Of a peptide in a protein. Both formats use these names."""

    pre: str | None = None  # - is the protein's end
    post: str | None = None
    start: int | None = None  # from 1
    end: int | None = None


class Submission:
    def __init__(self, psms: pd.DataFrame, groups: pd.DataFrame, tags: Tags, search: Search) -> None:
        checks.check_filtered(psms)
        modifications.require_readable(psms)
        given = search.fixed_modifications
        self.fixed = None if given is None else modifications.fixed_shifts(given)
        psms = _with_spectra(psms)
        self.psms = modifications.with_fixed(psms, self.fixed) if self.fixed else psms
        self.study = Study(self.psms, tags=tags)
        self.evidence = self.study.evidence
        self.groups = self.evidence.flagged(groups)
        self.group_peptides = self.evidence.group_peptides(groups)
        self.accessions: list[str] = self.evidence.accessions.to_pylist()
        self.database = search.database
        self.entries = _entries(search.entries, self.evidence)
        self.files, spectrum_ids = peak_files(self.psms, search.spectra)
        self.matches = match_table(self.psms, spectrum_ids)
        self.engines: list[str] = arrays.encode(self.psms["engine"])[1].to_pylist()

    def place(self, peptide: str, protein: str) -> Place:
        """The first one, with I equal to L where the peptide is not there as it is spelled."""
        if protein not in self.entries:
            return Place()
        sequence = self.entries[protein].sequence
        start = sequence.find(peptide)
        if start < 0 and (start := sequence.translate(I_AS_L).find(peptide.translate(I_AS_L))) < 0:
            return Place()
        end = start + len(peptide)
        flanks = (one if one.isalpha() else "-" for one in (sequence[:start][-1:], sequence[end : end + 1]))
        return Place(next(flanks), next(flanks), start + 1, end)

    def searched(self, psms: pd.DataFrame) -> list[modifications.Searched]:
        """The modifications of the search that gave these PSMs. It says which it takes for fixed."""
        found = modifications.searched(psms, self.fixed)
        if self.fixed is None and len(psms):
            names = [f"{one.name or one.mass} on {site}" for site, one, is_fixed in found if is_fixed]
            message = (
                f"Fixed modifications, as far as the peptides show them: {listing(names)}. If the search had "
                "others, give --fixed-modifications."
            )
            note("export", message, fixed_modifications=names)
        if names := sorted({one.name for _, one, _ in found if one.mass is None}):
            warn(f"These modifications have no known mass, and are written as unknown: {listing(names)}.")
        return found


def _with_spectra(psms: pd.DataFrame) -> pd.DataFrame:
    """A match between runs is no PSM."""
    is_match = columns.spectra(psms) > 0
    if is_match.all():
        return psms
    left_out = int((~is_match).sum())
    note("export", f"Left out {left_out:,} matches between runs, which have no spectrum.", left_out=left_out)
    return psms[is_match].reset_index(drop=True)


def _entries(entries: Iterable[Entry], evidence: Evidence) -> dict[str, Entry]:
    """By the accessions of the proteins that the database has."""
    accessions, tags = evidence.accessions, evidence.tags
    found = Catalogue.of(entries, accessions, tags).own_entries(accessions, tags, evidence.is_decoy)
    return {name: entry for name, entry in zip(accessions.to_pylist(), found, strict=True) if entry.sequence}
