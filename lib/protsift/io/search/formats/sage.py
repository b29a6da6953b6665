"""Sage's results. Columns are renamed between versions, and `posterior_error` is a log10.

`scannr` is the native id, or the title in a peak list. A `label` of -1 is a decoy.
"""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from protsift.io.files import delimited
from protsift.io.files.source import Source
from protsift.io.search.hits import (
    Hits,
    Settings,
    mass_columns,
    optional_text,
    peptide_columns,
    score_columns,
    true_or_null,
)
from protsift.io.search.psm_ids import title_columns
from protsift.psms.runs import run_names

NAME = "Sage results"
_PREFERRED = ("sage_discriminant_score", "discriminant_score", "hyperscore")
_OTHERS = (
    *(
        "delta_next",
        "delta_hyperscore",
        "delta_best",
        "poisson",
        "precursor_ppm",
        "delta_mass",
        "fragment_ppm",
    ),
    *(
        "average_ppm",
        "isotope_error",
        "delta_rt_model",
        "delta_rt",
        "delta_mobility",
        "matched_peaks",
        "longest_b",
    ),
    *("longest_y", "longest_y_pct", "matched_intensity_pct", "scored_candidates", "peptide_len"),
    *("missed_cleavages", "semi_enzymatic", "spectrum_q", "spectrum_fdr", "q_value"),
)


def recognise(source: Source) -> bool:
    def fits(cells: set[str]) -> bool:
        typical = {"numproteins", "sagediscriminantscore", "discriminantscore", "spectrumq"}
        is_pin = "specid" in cells and "numproteins" not in cells
        return "scannr" in cells and bool(cells & typical) and not is_pin

    return delimited.find_header(source, fits) is not None


def read(source: Source, settings: Settings) -> Iterator[Hits]:
    header = delimited.require_header(source, "a Sage result", "scannr", "peptide", "proteins", "label")
    for batch in delimited.batches(source, header):
        columns = title_columns(batch.filled("scannr")) | peptide_columns(batch, "peptide")
        columns["run"], columns["proteins"] = (
            run_names(optional_text(batch, "filename")),
            batch.text("proteins"),
        )
        label = batch.numbers("label")
        batch.require(np.isin(label, (1, -1)), "label", "1 for a target or -1 for a decoy")
        columns["is_decoy"] = true_or_null(pa.array(label < 0))
        columns |= {name: batch.integers(name) for name in ("charge", "rank") if batch.has(name)}
        columns |= mass_columns(batch, ["expmass"], ["calcmass"])
        if batch.has("posterior_error"):
            columns["pep"] = 10 ** np.minimum(batch.numbers("posterior_error"), 0)
        yield Hits("Sage", columns, score_columns(batch, _PREFERRED + _OTHERS, settings), _PREFERRED)
