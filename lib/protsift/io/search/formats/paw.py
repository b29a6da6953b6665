"""The PAW pipeline's peptide results: filtered PSMs, one row per PSM and protein group.

A line of prose stands above or below the table. `DTA_filename` is run.scan.scan.charge. The file does
not say what its symbols (`M*`) weigh or which modifications were fixed, but `Calc_Mass` gives both away.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Floats, Strings
from protsift.io import delimited
from protsift.io.batch import Batch, Layout
from protsift.io.delimited import has_columns
from protsift.io.search import convert
from protsift.io.search.hits import Hits, Settings
from protsift.io.search.table_format import TableFormat
from protsift.io.source import Source
from protsift.psms import modifications as mods
from protsift.psms import notation
from protsift.psms.notation import with_implied

_FIXED = "CKn"  # sites that usually carry a fixed modification
_FIT = 0.02  # Da
_MASS_OF_BYTE = np.array([mods.RESIDUE_MASS.get(chr(byte), 0.0) for byte in range(256)])
_STRAY = 0.5  # Da; real files have a row or two whose mass is that of another modified form
_MOST_STRAYS = 0.01  # of the rows with each symbol or site


class _WithSymbols(TableFormat):
    def read(self, source: Source, settings: Settings) -> Iterator[Hits]:
        """All rows at once, since it takes many peptides to tell what each symbol weighs."""
        batch = delimited.whole(source, self.header(source), Layout(prose=True))
        hits = self.hits(batch, settings)
        if batch.has("Calc_Mass") and len(batch):
            hits.columns["peptidoform"] = _with_masses(batch, hits.columns["peptidoform"])
        yield hits


def _with_masses(batch: Batch, peptidoforms: Strings) -> Strings:
    """The peptidoforms with their fixed modifications, and with masses for the symbols if those are clear."""
    calculated = batch.numbers("Calc_Mass")
    without_flanks = notation.split_flanks(batch.text("Sequence"))[1]
    shifts = _shifts(without_flanks, calculated)
    if shifts is None:
        return with_implied(peptidoforms, calculated)
    marks = tuple(shifts.items())
    return arrays.apply_distinct(without_flanks, lambda written: _spell(written, marks))


def _shifts(peptides: Strings, calculated: Floats) -> dict[str, float] | None:
    """The mass of each symbol and fixed modification, if one set of them explains the MH+."""

    def times(character: str) -> Floats:
        if character == "n":
            return np.ones(len(peptides))
        return np.asarray(pc.count_substring(peptides, character).to_numpy())

    starts, letters = arrays.laid_out(peptides)
    bare = np.add.reduceat(_MASS_OF_BYTE[np.frombuffer(letters, np.uint8)], starts[:-1])
    excess = calculated - bare - mods.WATER - mods.PROTON
    usable = np.isfinite(excess) & ~arrays.to_bools(pc.match_substring_regex(peptides, "[BXZ]"))
    held = (cause for cause in _FIXED + notation.SYMBOLS if cause == "n" or cause.encode() in letters)
    causes = {cause: own for cause in held if (own := times(cause)[usable]).any()}
    if not causes:
        return None
    counts = np.column_stack(list(causes.values()))
    masses = _solve(counts, excess[usable])
    if masses is None:
        return None
    return {
        cause: mods.recognise(mass, cause if cause in _FIXED else "MSNKnQEC", _FIT) or round(mass, 2)
        for cause, mass in zip(causes, masses.tolist(), strict=True)
        if abs(mass) > _FIT
    }


def _solve(counts: Floats, excess: Floats) -> Floats | None:
    """The mass of each cause, from how often each peptide has it. A few rows may contradict the rest."""
    is_stray = np.abs(counts @ np.linalg.lstsq(counts, excess)[0] - excess) > _STRAY
    if ((counts[is_stray] > 0).sum(axis=0) > _MOST_STRAYS * (counts > 0).sum(axis=0)).any():
        return None
    counts, excess = counts[~is_stray], excess[~is_stray]
    masses, _, rank, _ = np.linalg.lstsq(counts, excess)
    return masses if rank == counts.shape[1] and np.abs(counts @ masses - excess).max() <= _FIT else None


@lru_cache(maxsize=200_000)  # a study's files have mostly the same peptides
def _spell(written: str, marks: tuple[tuple[str, float], ...]) -> str:
    shifts = dict(marks)
    peptide, variable = notation.parse(written, shifts)
    fixed = [(at, shifts[site]) for at, site in enumerate("n" + peptide) if site in shifts]
    return mods.proforma(peptide, fixed + variable)


def _observed_mz(batch: Batch) -> Floats | None:
    if not (batch.has("Exp_Mass") and batch.has("Z")):
        return None
    return convert.observed_mz(batch.numbers("Exp_Mass") - mods.PROTON, batch.integers("Z"))


FORMAT = _WithSymbols(
    name="PAW peptide results",
    engine="PAW",
    known_by=has_columns(any_of=("DTA_filename", "NewDisc", "ProtGroup"), at_least=2),
    required=("Accession", "Sequence", "DTA_filename"),
    filtered=True,
    psm_id="DTA_filename",
    peptide="Sequence",
    tryptic_termini="NTT",
    proteins="Accession",
    observed_mass="Exp_Mass",  # both are MH+, which changes an error in ppm by a thousandth of itself
    observed_mz=_observed_mz,
    calculated_mass="Calc_Mass",
    scores=("NewDisc", "XCorr"),
    other_scores=("DeltaCN", "SpRank"),
)
