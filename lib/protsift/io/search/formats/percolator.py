"""Percolator's tab-separated results.

The proteins take as many cells as they need, or are joined by commas.
Targets and decoys come in separate files, and only a tag or
`--decoy-psms` tells them apart. The id is usually run_scan_charge_rank.
"""

from protsift.io.files.delimited import has_columns
from protsift.io.search import accessions
from protsift.io.search.table_format import TableFormat

FORMAT = TableFormat(
    name="Percolator results",
    engine="Percolator",
    known_by=has_columns("PSMId", any_of=("posterior_error_prob", "proteinIds")),
    required=("PSMId", "score", "peptide", "proteinIds"),
    open_ended="proteinIds",
    psm_id="PSMId",
    run="filename",
    peptide="peptide",
    proteins=lambda batch: accessions.from_tabs_or_commas(batch.text("proteinIds")),
    scores=("score",),
    q_value="q-value",
    pep="posterior_error_prob",
)
