"""MSFragger's own table, which holds one run and does not name it.

The proteins are whole FASTA headers: one under `protein` and the others under `alternative_proteins`,
joined by `@@`, or in later versions all under `proteins`, joined by semicolons.
"""

import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Strings
from protsift.io.files.batch import Batch
from protsift.io.files.delimited import has_columns
from protsift.io.search.formats import fragpipe
from protsift.io.search.table_format import TableFormat, minutes


def _proteins(batch: Batch) -> Strings:
    """A semicolon that a blank follows belongs to a description."""
    if batch.has("proteins"):
        return pc.replace_substring(batch.text("proteins"), "; ", " ")
    headers = arrays.concatenate(
        batch.text("protein"), batch.text_or_empty("alternative_proteins"), between="@@"
    )
    return pc.replace_substring(pc.replace_substring(headers, "; ", " "), "@@", ";")


FORMAT = TableFormat(
    name="MSFragger table",
    engine="MSFragger",
    known_by=has_columns("scannum", "peptide", any_of=("expectscore", "modification_info", "num_tol_term")),
    required=("scannum", "peptide"),
    scan="scannum",
    charge="charge",
    rank="hit_rank",
    retention_time_sec=minutes("retention_time"),
    peptide="peptide",
    modifications=("modification_info", fragpipe.modifications),
    residue_before="peptide_prev_aa",
    residue_after="peptide_next_aa",
    proteins=_proteins,
    observed_mass="precursor_neutral_mass",
    calculated_mass="calc_neutral_pep_mass",
    scores=("expectscore", "hyperscore"),
    other_scores=("nextscore", "num_matched_ions", "tot_num_ions", "num_missed_cleavages"),
)
