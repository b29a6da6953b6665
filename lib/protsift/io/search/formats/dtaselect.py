"""DTASelect-filter.txt, which is already filtered.

There are two header lines, one for loci and one for PSMs. Consecutive loci share the PSMs below them,
and a summary ends the file. A row stands for `Redundancy` spectra. Fixed modifications show only in
the calculated mass.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.core.messages import warn
from protsift.io import delimited
from protsift.io.delimited import Batch, has_columns
from protsift.io.search.hits import Hits, Settings, accession
from protsift.io.search.table_format import TableFormat, converted
from protsift.io.source import Source
from protsift.psms import modifications as mods


class _WithLoci(TableFormat):
    def recognise(self, source: Source) -> bool:
        """The word comes first, since to split the first 500 lines of every other file is slow."""
        return "unique" in source.head.lower() and super().recognise(source)

    def read(self, source: Source, settings: Settings) -> Iterator[Hits]:
        rows = delimited.whole(source, self.header(source), delimited.Layout(ragged=True, least=1))
        batch, loci = _psms_and_loci(rows)
        hits = self.hits(batch, settings)
        hits.columns["proteins"] = loci
        computed = [name for name in self.scores if name in hits.scores and hits.scores[name].any()]
        yield replace(hits, preferred=computed or self.scores)  # a score that was not computed is all 0


def _psms_and_loci(rows: Batch) -> tuple[Batch, pa.Array]:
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


def _spectra(batch: Batch) -> pa.Array | None:
    if not batch.has("Redundancy"):
        return None
    spectra = batch.integers("Redundancy")
    batch.require(batch.numbers("Redundancy") >= 1, "Redundancy", "1 or more")
    return spectra


FORMAT = _WithLoci(
    name="DTASelect-filter",
    engine="DTASelect",
    known_by=has_columns("Unique", "FileName", "Sequence"),
    required=("Unique", "FileName", "Sequence"),
    header_within=500,  # every option of the program has a line above it
    filtered=True,
    psm_id="FileName",
    spectra=_spectra,
    peptide="Sequence",
    observed_mass=converted("M+H+", lambda mass: mass - mods.PROTON),
    calculated_mass=converted("CalcM+H+", lambda mass: mass - mods.PROTON),
    hides_fixed_modifications=True,
    scores=("Prob Score", "XCorr"),
    other_scores=("DeltCN", "ZScore", "SpScore", "IonProportion"),
    probability=converted("Conf%", lambda percent: percent.clip(0, 100) / 100),
)
