"""FragPipe's tables of ions and peptides, which are filtered and have spectral counts.

The `combined_` ones have a column per experiment. ion.tsv and peptide.tsv hold one experiment, and do not
name it. Without `Modified Sequence`, a row pools a peptide's forms, so its modifications are not read.
"""

from protsift.arrays import Strings
from protsift.io.files.batch import Batch, Header
from protsift.io.files.delimited import has_columns
from protsift.io.search.formats import fragpipe
from protsift.io.search.samples import Sample, columns_like, samples_of

_SEQUENCES = ("Peptide Sequence", "Peptide", "Sequence")
_has_its_columns = has_columns("Protein", any_of=("Mapped Proteins", "Assigned Modifications", "Entry Name"))


def _is_per_peptide(cells: set[str]) -> bool:
    has_amounts = any(cell.endswith(("spectralcount", "intensity")) for cell in cells)
    return (
        _has_its_columns(cells)
        and has_columns(any_of=_SEQUENCES)(cells)
        and has_amounts
        and "spectrum" not in cells
    )


def _samples(header: Header) -> list[Sample]:
    return samples_of(
        spectra=columns_like(header, r"(.+)~Spectral Count"),
        intensity=columns_like(header, r"(.+)(?<!.MaxLFQ)~Intensity", r"(.+)~MaxLFQ Intensity"),
        status=columns_like(header, r"(.+)~Match Type"),
        retention_time_sec=columns_like(header, r"(.+)~Apex Retention Time"),
    )


def _assigned(batch: Batch) -> Strings | None:
    return batch.text_or_empty("Assigned Modifications") if batch.has("Modified Sequence") else None


FORMAT = fragpipe.WithChannels(
    name="FragPipe ions or peptides",
    engine="FragPipe",
    known_by=_is_per_peptide,
    required=("Protein",),
    filtered=True,
    charge="Charge",
    spectra="Spectral Count",
    peptide=_SEQUENCES,
    modifications=(_assigned, fragpipe.modifications),
    residue_before="Prev AA",
    residue_after="Next AA",
    proteins=fragpipe.proteins,
    intensity="Intensity",
    samples=_samples,
    scores=("Probability",),
)
