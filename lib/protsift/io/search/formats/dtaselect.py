"""DTASelect-filter.txt, which is already filtered.

There are two header lines, one for loci and one for PSMs. Consecutive loci share the PSMs below them,
and a summary ends the file. A row stands for `Redundancy` spectra. Fixed modifications show only in
the calculated mass.
"""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.core.account import warn
from protsift.io.files import delimited
from protsift.io.files.batch import Batch, Header
from protsift.io.files.source import Source
from protsift.io.search.hits import Hits, Settings, accession, mass_error_ppm, peptide_columns, score_columns
from protsift.io.search.psm_ids import split_ids
from protsift.psms import modifications as mods
from protsift.psms.fixed import with_implied

NAME = "DTASelect-filter"
_SCORES = ("Prob Score", "XCorr", "DeltCN", "ZScore", "SpScore", "IonProportion")
_HEADER_WITHIN = 500  # lines; every option of the program has one above


def _header(source: Source) -> Header | None:
    fits = delimited.has_columns("Unique", "FileName", "Sequence")
    return delimited.find_header(source, fits, _HEADER_WITHIN)


def recognise(source: Source) -> bool:
    return "unique" in source.head.lower() and _header(source) is not None


def read(source: Source, settings: Settings) -> Iterator[Hits]:
    header = _header(source) or delimited.require_header(source, "a DTASelect result", "FileName")
    batch, proteins = _psms(delimited.whole(source, header, delimited.Layout(ragged=True, least=1)))
    columns = split_ids(batch.text("FileName"), settings.id_pattern) | peptide_columns(batch, "Sequence")
    columns["proteins"] = proteins
    if batch.has("Redundancy"):
        columns["spectra"] = batch.integers("Redundancy")
        batch.require(batch.numbers("Redundancy") >= 1, "Redundancy", "1 or more")
    if batch.has("Conf%"):
        columns["probability"] = batch.numbers("Conf%").clip(0, 100) / 100
    if batch.has("CalcM+H+"):
        calculated = batch.numbers("CalcM+H+") - mods.PROTON
        columns["peptidoform"] = with_implied(columns["peptidoform"], calculated)
        if batch.has("M+H+"):
            columns["mass_error_ppm"] = mass_error_ppm(batch.numbers("M+H+") - mods.PROTON, calculated)
    scores = score_columns(batch, _SCORES, settings)
    preferred = [
        name for name in _SCORES[:2] if name in scores and scores[name].any()
    ]  # 0 where not computed
    yield Hits("DTASelect", columns, scores, preferred or _SCORES[:2], filtered=True)


def _psms(rows: Batch) -> tuple[Batch, pa.Array]:
    """The PSM rows, and the loci of each."""
    first, second = (pc.utf8_trim_whitespace(rows.cells(place)) for place in (0, 1))
    summary = np.flatnonzero(arrays.to_bools(pc.and_(pc.equal(first, ""), pc.equal(second, "Proteins"))))
    if not len(summary):
        warn(f"{rows.source.name} does not end with DTASelect's summary. Check whether it is cut off.")
    inside = np.arange(len(rows)) < (summary[0] if len(summary) else len(rows))
    is_locus = inside & arrays.to_bools(pc.match_substring_regex(second, r"^\d+$"))  # its count of peptides
    is_psm = inside & ~is_locus
    block = np.cumsum(is_locus & ~np.append(False, is_locus[:-1]))
    batch = rows.filter(is_psm)
    batch.require_cells(len(rows.header.names))
    batch.require(block[is_psm] > 0, "FileName", "below a locus")
    loci: list[list[str]] = [[] for _ in range(int(block.max(initial=0)) + 1)]
    for number, name in zip(block[is_locus].tolist(), first.filter(is_locus).to_pylist(), strict=True):
        loci[number].append(accession(name))
    return batch, arrays.strings([";".join(names) for names in loci]).take(block[is_psm])
