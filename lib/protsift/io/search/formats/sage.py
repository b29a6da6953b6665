"""Sage's results. Columns are renamed between versions, and `posterior_error` is a log10.

`scannr` is the native id, or the title in a peak list. A `label` of -1 is a decoy.
"""

import numpy as np
import pyarrow as pa

from protsift.io.files.batch import Batch
from protsift.io.files.delimited import has_columns
from protsift.io.search.table_format import TableFormat, converted

_looks_like_sage = has_columns(
    "scannr", any_of=("num_proteins", "sage_discriminant_score", "discriminant_score", "spectrum_q")
)


def _is_sage_but_not_its_pin_file(cells: set[str]) -> bool:
    is_pin = "specid" in cells and "numproteins" not in cells
    return _looks_like_sage(cells) and not is_pin


def _is_decoy(batch: Batch) -> pa.Array:
    label = batch.numbers("label")
    batch.require(np.isin(label, (1, -1)), "label", "1 for a target or -1 for a decoy")
    return pa.array(label < 0)


FORMAT = TableFormat(
    name="Sage results",
    engine="Sage",
    known_by=_is_sage_but_not_its_pin_file,
    required=("scannr", "peptide", "proteins", "label"),
    spectrum_title="scannr",
    run="filename",
    charge="charge",
    rank="rank",
    peptide="peptide",
    proteins="proteins",
    is_decoy=_is_decoy,
    observed_mass="expmass",
    calculated_mass="calcmass",
    scores=("sage_discriminant_score", "discriminant_score", "hyperscore"),
    other_scores=(
        *("delta_next", "delta_hyperscore", "delta_best", "poisson", "precursor_ppm", "delta_mass"),
        *("fragment_ppm", "average_ppm", "isotope_error", "delta_rt_model", "delta_rt", "delta_mobility"),
        *("matched_peaks", "longest_b", "longest_y", "longest_y_pct", "matched_intensity_pct"),
        *("scored_candidates", "peptide_len", "missed_cleavages", "semi_enzymatic"),
        *("spectrum_q", "spectrum_fdr", "q_value"),
    ),
    pep=converted("posterior_error", lambda log10: 10 ** np.minimum(log10, 0)),
)
