"""Percolator's tab-separated results.

The proteins run to the end of the row. Targets and decoys come in separate files, and only a tag or
`--decoy-psms` tells them apart. The id is usually run_scan_charge_rank.
"""

from protsift.io.files.delimited import has_columns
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
    proteins="proteinIds",
    proteins_separated_by="\t",
    scores=("score",),
    q_value="q-value",
    pep="posterior_error_prob",
)
