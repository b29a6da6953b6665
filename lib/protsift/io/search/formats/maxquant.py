"""MaxQuant's msms.txt, which is already filtered.

Modifications are `(ox)` or `(Oxidation (M))`; fixed ones show only in `Mass`. A decoy has `+` under
`Reverse` (`Decoy` in later versions), and as a rule no accession.
"""

from collections.abc import Iterator

import pyarrow.compute as pc

from protsift import arrays
from protsift.io.files.batch import Batch, Header
from protsift.io.files.delimited import has_columns
from protsift.io.files.source import Source
from protsift.io.search.table_format import TableFormat


class _MaxQuant(TableFormat):
    def batches(self, source: Source, header: Header) -> Iterator[Batch]:
        """msmsScans.txt also has rows for the spectra that were not identified."""
        for batch in super().batches(source, header):
            yield batch.filter(arrays.to_bools(pc.not_equal(batch.text("Sequence"), "")))


FORMAT = _MaxQuant(
    name="MaxQuant msms.txt",
    engine="MaxQuant",
    known_by=has_columns("Raw file", "Sequence", any_of=("Modified sequence", "Reverse", "Scan number")),
    required=("Raw file", "Scan number", "Sequence"),
    filtered=True,
    run="Raw file",
    scan="Scan number",
    charge="Charge",
    peptide=("Modified sequence", "Sequence"),
    proteins="Proteins",
    is_decoy=("Reverse", "Decoy"),
    calculated_mass="Mass",
    mass_error_ppm="Mass error [ppm]",
    hides_fixed_modifications=True,
    scores=("Score", "PEP"),
    other_scores=("Delta score", "Number of matches", "Intensity coverage", "Peak coverage"),
)
