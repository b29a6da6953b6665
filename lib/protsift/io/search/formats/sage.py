"""Sage's results and its label-free quantities.

Columns are renamed between versions, and `posterior_error` is a log10. `scannr` is the native id, or the
title in a peak list. A `label` of -1 is a decoy. The Parquet file has `is_decoy` instead, and the reporter
ions as one list.

lfq.tsv has a column per file, and lfq.parquet a row. Their q-value is that of the precursor over all files.
A charge of -1 stands for all charges together. A row with `is_decoy` is no identification: it is a target's
trace at a shifted mass, from which that q-value was estimated.
"""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Bools, Floats
from protsift.core.names import fold
from protsift.io.batch import Batch, Header
from protsift.io.delimited import has_columns
from protsift.io.search import convert
from protsift.io.search.sample_columns import Sample, columns_like
from protsift.io.search.table_format import TableFormat, charges, converted, minutes
from protsift.psms.columns import CHANNEL

_MOST_CHANNELS = 64
_TYPICAL = ("num_proteins", "sage_discriminant_score", "discriminant_score", "spectrum_q")
PEP = converted("posterior_error", lambda logarithm: 10 ** np.minimum(logarithm, 0))


def _is_sage_but_not_its_pin_file(cells: set[str]) -> bool:
    is_pin = "specid" in cells and "numproteins" not in cells
    return has_columns("scannr", any_of=_TYPICAL)(cells) and not is_pin


def _is_decoy(batch: Batch) -> pa.Array:
    if batch.has("is_decoy"):
        return batch.flags("is_decoy")
    label = batch.numbers("label")
    batch.require(np.isin(label, (1, -1)), "label", "1 for a target or -1 for a decoy")
    return pa.array(label < 0)


class _WithReporters(TableFormat):
    def intensity_columns(self, batch: Batch) -> dict[str, Floats]:
        if not batch.has("reporter_ion_intensity"):
            return super().intensity_columns(batch)
        lists = pc.split_pattern(batch.text("reporter_ion_intensity"), ";", max_splits=_MOST_CHANNELS)
        numbers = range(1, pc.max(pc.list_value_length(lists)).as_py() + 1 if len(lists) else 0)
        header = replace(batch.header, names=tuple(map(str, numbers)))
        listed = Batch.of_rows(batch.source, header, lists, batch.lines)
        reporters = {f"{CHANNEL}{n}": convert.intensities(listed, str(n)) for n in numbers}
        return super().intensity_columns(batch) | reporters


RESULTS = _WithReporters(
    name="Sage results",
    engine="Sage",
    known_by=_is_sage_but_not_its_pin_file,
    required=("scannr", "peptide", "proteins"),
    spectrum_title="scannr",
    run="filename",
    charge="charge",
    rank="rank",
    retention_time_sec=minutes("rt"),
    peptide="peptide",
    proteins="proteins",
    is_decoy=_is_decoy,
    observed_mass="expmass",
    calculated_mass="calcmass",
    intensity="ms1_intensity",
    channels=lambda batch: columns_like(batch.header, r"tmt (\d+)"),
    scores=("sage_discriminant_score", "discriminant_score", "hyperscore"),
    other_scores=(
        *("delta_next", "delta_hyperscore", "delta_best", "poisson", "precursor_ppm", "delta_mass"),
        *("fragment_ppm", "average_ppm", "isotope_error", "delta_rt_model", "delta_rt", "delta_mobility"),
        *("matched_peaks", "longest_b", "longest_y", "longest_y_pct", "matched_intensity_pct"),
        *("scored_candidates", "peptide_len", "missed_cleavages", "semi_enzymatic"),
        *("spectrum_q", "spectrum_fdr", "q_value"),
    ),
    pep=PEP,
)


_is_wide = has_columns("peptide", "proteins", "q_value", "score", "spectral_angle")
_is_long = has_columns("peptide", "stripped_peptide", "proteins", "q_value", "filename", "intensity")
_OWN = {"", "peptide", "charge", "proteins", "qvalue", "score", "spectralangle"}


def _is_measured(batch: Batch) -> Bools:
    if not batch.has("filename"):
        return np.ones(len(batch), dtype=bool)
    is_decoy = (
        arrays.to_bools(batch.flags("is_decoy").fill_null(False)) if batch.has("is_decoy") else np.False_
    )
    return (convert.intensities(batch, "intensity") > 0) & ~is_decoy


def _samples(header: Header) -> list[Sample]:
    if header.find("filename") is not None:
        return []
    return [Sample(name, intensity=name) for name in header.names if fold(name) not in _OWN]


LFQ = TableFormat(
    name="Sage lfq",
    engine="Sage",
    known_by=lambda cells: _is_long(cells) or (_is_wide(cells) and not cells & {"filename", "scan", "run"}),
    required=("peptide", "proteins", "q_value"),
    rows=_is_measured,
    rows_are_precursors=True,
    run="filename",
    charge=charges("charge"),
    peptide="peptide",
    proteins="proteins",
    intensity="intensity",
    samples=_samples,
    scores=("q_value",),
)
