"""MaxQuant's peptides.txt and modificationSpecificPeptides.txt, with a column per experiment.

`Experiment X` counts features, not spectra, and `MS/MS Count` is the sum over all experiments. So only a
single experiment has a spectral count. The second file names the modifications but not their places.
"""

import re
from collections.abc import Iterator

from protsift.io.files.batch import Header
from protsift.io.files.delimited import has_columns
from protsift.io.search.formats import maxquant
from protsift.io.search.samples import Sample, columns_like, samples_of, with_total
from protsift.io.search.table_format import TableFormat
from protsift.psms import modifications as mods

_has_its_columns = has_columns("Sequence", any_of=("Unique (Groups)", "Evidence IDs", "Amino acid before"))
_may_be_trimmed = has_columns(
    "Sequence", any_of=("Proteins", "Leading razor protein", "Reverse", "Potential contaminant"), at_least=2
)


def _is_per_peptide(cells: set[str]) -> bool:
    has_samples = any(re.match("(lfq|reporter)?intensity.", cell) for cell in cells)
    is_trimmed = _may_be_trimmed(cells) and has_samples and not cells & {"rawfile", "run"}
    return "scannumber" not in cells and (_has_its_columns(cells) or is_trimmed)


def _samples(header: Header) -> list[Sample]:
    """`Intensity H a1` and `Reporter intensity corrected 1 a1` are channels of the sample a1."""
    labelled = columns_like(header, r"Reporter intensity corrected (\d+~.+)", r"Reporter intensity (\d+~.+)")
    totals = columns_like(header, r"Intensity~(.+)", r"LFQ intensity~(.+)")
    if {"L", "H"} <= {name[0] for name in totals if not name[1:2].isalnum()}:  # SILAC
        labelled |= {name: column for name, column in totals.items() if re.match(r"[LMH][ .].", name)}
        totals = {name: column for name, column in totals.items() if not re.match(r"[LMH]([ .]|$)", name)}
    channels: dict[str, dict[str, str]] = {}
    for name, column in labelled.items():
        channel, sample = re.split(r"[\W_]", name, maxsplit=1)
        channels.setdefault(sample, {})[channel] = column
    samples = samples_of(
        intensity=totals,
        channels=channels,
        features=columns_like(header, r"Experiment~(.+)"),
        status=columns_like(header, r"Identification type~(.+)"),
    )
    return with_total(samples, header, "MS/MS Count")


def _modifications(cell: str, sites: str) -> Iterator[tuple[int, mods.Shift]]:
    """`Acetyl (Protein N-term);2 Oxidation (M)`"""
    for times, name in (
        re.findall(r"(?:(\d{1,2}) )?((?:\([^()]*\)|[^;,(])+)", cell) if cell != "Unmodified" else ()
    ):
        position = 0 if "N-term" in name else len(sites) - 1 if "C-term" in name else mods.ANYWHERE
        yield from [(position, mods.named(name))] * int(times or 1)


FORMAT = TableFormat(
    name="MaxQuant peptides.txt",
    engine="MaxQuant",
    known_by=_is_per_peptide,
    required=("Sequence",),
    filtered=True,
    spectra="MS/MS Count",
    peptide="Sequence",
    modifications=("Modifications", _modifications),
    residue_before="Amino acid before",
    residue_after="Amino acid after",
    proteins=maxquant.proteins,
    is_decoy=maxquant.DECOY,
    tags_decoys=True,
    calculated_mass="Mass",
    hides_fixed_modifications=True,
    intensity="Intensity",
    channels=maxquant.channels,
    samples=_samples,
    scores=("Score", "PEP"),
    pep=maxquant.pep,
)
