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
from protsift.io.files import delimited
from protsift.io.files.source import Source
from protsift.io.search.hits import Hits, Settings, mass_error_ppm, peptide_columns
from protsift.io.search.psm_ids import split_ids
from protsift.psms import modifications as mods
from protsift.psms import notation
from protsift.psms.fixed import with_implied

NAME = "PAW peptide results"
_SCORES = ("NewDisc", "XCorr", "DeltaCN", "SpRank")
_FIXED = "CKn"  # sites that usually carry a fixed modification
_FIT = 0.02  # Da


def recognise(source: Source) -> bool:
    return (
        delimited.find_header(source, lambda cells: len(cells & {"dtafilename", "newdisc", "protgroup"}) > 1)
        is not None
    )


def read(source: Source, settings: Settings) -> Iterator[Hits]:
    header = delimited.require_header(source, "a PAW result", "Accession", "Sequence", "DTA_filename")
    batch = delimited.whole(source, header, delimited.Layout(prose=True))
    columns = split_ids(batch.filled("DTA_filename"), settings.id_pattern) | peptide_columns(
        batch, "Sequence"
    )
    columns["proteins"] = batch.text("Accession")
    if batch.has("NTT"):
        columns["tryptic_termini"] = batch.integers("NTT")
    if batch.has("Calc_Mass") and len(batch):
        calculated = batch.numbers("Calc_Mass")
        cores = notation.split_flanks(batch.text("Sequence"))[1]
        if (shifts := _shifts(cores, calculated)) is not None:
            marks = tuple(shifts.items())
            columns["peptidoform"] = arrays.apply_distinct(cores, lambda core: _spell(core, marks))
        else:
            columns["peptidoform"] = with_implied(columns["peptidoform"], calculated)
        if batch.has("Exp_Mass"):
            columns["mass_error_ppm"] = mass_error_ppm(batch.numbers("Exp_Mass"), calculated)
    scores = {name: batch.numbers(name) for name in _SCORES if batch.has(name)}
    yield Hits("PAW", columns, scores, _SCORES[:2], filtered=True)


def _shifts(cores: Strings, calculated: Floats) -> dict[str, float] | None:
    """The mass of each symbol and fixed modification, if one set of them explains every MH+."""

    def times(character: str) -> Floats:
        return np.ones(len(cores)) if character == "n" else pc.count_substring(cores, character).to_numpy()

    bare = sum(times(residue) * mass for residue, mass in mods.RESIDUE_MASS.items() if len(residue) == 1)
    excess = calculated - bare - mods.WATER - mods.PROTON
    usable = np.isfinite(excess) & ~arrays.to_bools(pc.match_substring_regex(cores, "[BXZ]"))
    causes = [cause for cause in _FIXED + notation.SYMBOLS if times(cause)[usable].any()]
    if not causes:
        return None
    counts = np.column_stack([times(cause)[usable] for cause in causes])
    masses, _, rank, _ = np.linalg.lstsq(counts, excess[usable])
    if rank < len(causes) or np.abs(counts @ masses - excess[usable]).max() > _FIT:
        return None
    return {
        cause: mods.recognise(mass, cause if cause in _FIXED else "MSNKnQEC", _FIT) or round(mass, 2)
        for cause, mass in zip(causes, masses.tolist(), strict=True)
        if abs(mass) > _FIT
    }


@lru_cache(maxsize=200_000)  # a study's files have mostly the same peptides
def _spell(core: str, marks: tuple[tuple[str, float], ...]) -> str:
    shifts = dict(marks)
    peptide, variable = notation.parse(core, shifts)
    fixed = [(at, shifts[site]) for at, site in enumerate("n" + peptide) if site in shifts]
    return mods.proforma(peptide, fixed + variable)
