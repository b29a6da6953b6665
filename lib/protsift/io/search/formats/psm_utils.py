"""The table of psm_utils, which MS2Rescore writes too, as text or Parquet.

The peptidoform is ProForma with the charge behind a slash. `protein_list` is written as in Python, perhaps
with descriptions. `retention_time` keeps the unit of the file that was converted, so it passes through.
For X!Tandem, `precursor_mz` is no m/z: it is the neutral mass or, as in psm_utils 1.5, MH+ over the charge.
"""

import numpy as np
import pyarrow.compute as pc

from protsift import arrays
from protsift.io.batch import Batch
from protsift.io.delimited import has_columns
from protsift.io.search import convert
from protsift.io.search.hits import Hits, Settings
from protsift.io.search.table_format import TableFormat


class _FromAnyEngine(TableFormat):
    def hits(self, batch: Batch, settings: Settings) -> Hits:
        hits = super().hits(batch, settings)
        source = batch.text_or_empty("source")
        hits.columns["engine"] = convert.filled_or(source, hits.engine)
        if "observed_mz" in hits.columns:
            is_tandem = arrays.to_bools(pc.equal(source, "X!Tandem"))
            hits.columns["observed_mz"] = np.where(is_tandem, np.nan, hits.columns["observed_mz"])
        if batch.has("retention_time"):
            hits.columns["retention_time"] = batch.text("retention_time")
        return hits


FORMAT = _FromAnyEngine(
    name="psm_utils table",
    engine="psm_utils",
    known_by=has_columns("peptidoform", "spectrum_id", any_of=("protein_list", "collection", "qvalue")),
    required=("peptidoform", "spectrum_id"),
    spectrum_title="spectrum_id",
    run="run",
    charge=lambda batch: convert.charges_in(batch.text("peptidoform"), r"/(?P<charge>\d+)$"),
    rank="rank",
    peptide="peptidoform",
    proteins=lambda batch: convert.from_python(batch.text_or_empty("protein_list")),
    is_decoy="is_decoy",
    observed_mz="precursor_mz",
    scores=("score",),
    q_value="qvalue",
    pep="pep",
)
