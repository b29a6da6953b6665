"""PEAKS's exports, which hold what passed its threshold: PSMs, or peptides with a column per sample.

A scan is `F1:3166`, with the fraction in front. Accessions are joined by colons, or by semicolons in later
versions. protein-peptides.csv repeats a peptide for each protein. In the exports of label-free
quantification the means of the groups follow the samples. In the others, an area of 0 is a peptide that
was identified in that sample, but has no feature.
"""

from collections.abc import Iterator
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from protsift.arrays import Strings
from protsift.io.batch import Batch, Header
from protsift.io.delimited import has_columns
from protsift.io.search import convert
from protsift.io.search.hits import Hits, Settings
from protsift.io.search.sample_columns import Sample, columns_like, samples_of, with_total
from protsift.io.search.table_format import TableFormat, charges, minutes
from protsift.io.source import Source

_SCORES = ("-10lgP", "X.10lgP")
_END_OF_SAMPLES = "Sample Profile (Ratio)"


class _WithRepeats(TableFormat):
    def read(self, source: Source, settings: Settings) -> Iterator[Hits]:
        header = self.header(source)
        is_repeated = header.find("Protein Accession") is not None and _samples(header)
        for hits in super().read(source, settings):
            if is_repeated:  # rows with one id are joined
                hits.columns["spectrum"] = hits.columns["peptidoform"]
            yield hits


def _samples(header: Header) -> list[Sample]:
    end = header.find(_END_OF_SAMPLES)
    before_groups = replace(header, names=header.names[:end])
    areas = columns_like(before_groups, r"(.+)~Normali[sz]ed Area", r"Area~(.+)", r"Intensity~(.+)")
    if not areas and end is not None and (start := header.find("Avg. Area", "Avg. Intensity")) is not None:
        areas = {name: name for name in header.names[start + 1 : end]}
    counts = columns_like(header, r"(?:#|X\.)Spec~(.+)")
    listed = areas if end is None and not counts else {}
    return with_total(samples_of(intensity=areas, spectra=counts, listed=listed), header, "#Spec", "X.Spec")


def _scan(batch: Batch) -> pa.Array:
    return convert.whole_numbers(pc.replace_substring_regex(batch.text_or_empty("Scan"), r"^F\d+:", ""))


def _run(batch: Batch) -> Strings:
    if batch.has("Source File"):
        return batch.text("Source File")
    return pc.replace_substring_regex(batch.text_or_empty("Scan"), r"^(?:(F\d+):)?.*", r"\1")


FORMAT = _WithRepeats(
    name="PEAKS export",
    engine="PEAKS",
    known_by=has_columns("Peptide", any_of=(*_SCORES, _END_OF_SAMPLES)),
    required=("Peptide",),
    filtered=True,
    run=_run,
    scan=_scan,
    charge=charges("z"),
    spectra=("#Spec", "X.Spec"),
    retention_time_sec=minutes("RT"),
    peptide="Peptide",
    proteins=("Accession", "Protein Accession"),
    proteins_separated_by=":",
    is_decoy="Decoy",
    observed_mz="m/z",
    mass_error_ppm="ppm",
    intensity="Area",
    samples=_samples,
    scores=_SCORES,
)
