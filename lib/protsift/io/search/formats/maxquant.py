"""MaxQuant's msms.txt, which is already filtered.

Modifications are `(ox)` or `(Oxidation (M))`; fixed ones show only in `Mass`. A decoy has `+` under
`Reverse` (`Decoy` in later versions), and as a rule no accession.
"""

from collections.abc import Iterator

import numpy as np
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Floats, Strings
from protsift.io.files.batch import Batch, Header
from protsift.io.files.delimited import has_columns
from protsift.io.files.source import Source
from protsift.io.search.samples import columns_like
from protsift.io.search.table_format import TableFormat, minutes

SEQUENCES = ("Modified sequence", "Sequence")
DECOY = ("Reverse", "Decoy")
_LEADING = ("Leading proteins", "Leading razor protein")


def proteins(batch: Batch) -> Strings:
    """Where `Proteins` is empty, as for a decoy, the leading ones serve."""
    every = batch.text_or_empty("Proteins")
    return pc.if_else(pc.is_in(every, arrays.strings(["", "NA"])), batch.text_or_empty(*_LEADING), every)


def channels(batch: Batch) -> dict[str, str]:
    """The reporter ions, corrected for impurities if the file has that, or the labels of SILAC."""
    return columns_like(
        batch.header, r"Reporter intensity corrected (\d+)", r"Reporter intensity (\d+)", "Intensity ([LMH])"
    )


def pep(batch: Batch) -> Floats | None:
    """MaxQuant's estimate can exceed 1."""
    return np.minimum(batch.numbers("PEP"), 1) if batch.has("PEP") else None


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
    retention_time_sec=minutes("Retention time"),
    peptide=SEQUENCES,
    proteins="Proteins",
    is_decoy=DECOY,
    observed_mz="m/z",
    calculated_mass="Mass",
    mass_error_ppm="Mass error [ppm]",
    hides_fixed_modifications=True,
    channels=channels,
    scores=("Score", "PEP"),
    other_scores=("Delta score", "Number of matches", "Intensity coverage", "Peak coverage"),
)
