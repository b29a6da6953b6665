"""FragPipe's tables of PSMs, ions and peptides, which are already filtered, and MSFragger's own table.

In psm.tsv, `Spectrum` is run.scan.scan.charge; `Spectrum File` is not the raw file. `Modified Peptide` leaves
fixed modifications out and rounds the others, so they are taken from `Assigned Modifications`. The reporter
channels come last, under the names that the user gave them. `Quan Usage` is false where those are too weak,
or other ions were isolated too. PTMProphet adds a column per modification, such as `STY:79.9663`.

The tables of ions and peptides have spectral counts. The `combined_` ones have a column per experiment.
ion.tsv and peptide.tsv hold one experiment, and do not name it. Without `Modified Sequence`, a row pools a
peptide's forms, so its modifications are not read.

combined_protein.tsv and the files in tmt-report are tables of proteins.

MSFragger's table holds one run and does not name it. Its proteins are whole FASTA headers: one under
`protein` and the others under `alternative_proteins`, joined by `@@`, or in later versions all under
`proteins`, joined by semicolons.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Strings
from protsift.core.messages import InputError, note
from protsift.io import delimited
from protsift.io.batch import Batch, Header
from protsift.io.delimited import has_columns
from protsift.io.search import convert, localisation
from protsift.io.search.sample_columns import Sample, columns_like, samples_of
from protsift.io.search.table_format import TableFormat, minutes
from protsift.io.source import Source
from protsift.psms import modifications as mods
from protsift.psms.columns import LARGEST_LOG

_FEWEST_LABELS = 4
_LEAST_PURITY = 0.5  # the default of Philosopher and TMT-Integrator
_OF_PROTEINS = ("Protein Probability", "Indistinguishable Proteins", "Top Peptide Probability")
_OF_PSMS = ("Mapped Proteins", "Assigned Modifications", "PeptideProphet Probability", "Spectrum File")
_MODIFICATION = re.compile(r"(?:(\d+)[A-Z]|([NnCc])(?:-term)?)\((.+)\)")


def _modifications(cell: str, sites: str) -> Iterator[tuple[int, mods.Shift]]:
    """`15C(57.0214), N-term(42.0106)`"""
    for item in cell.split(","):
        found = _MODIFICATION.fullmatch(item.strip())
        if not found:
            raise ValueError(f"{item!r} is no modification")
        position = int(found[1]) if found[1] else 0 if found[2] in "Nn" else len(sites) - 1
        yield position, mods.written(found[3], mods.site_at(sites, position))


def _razor_protein(batch: Batch) -> Strings:
    """It may have a description behind the accession."""
    return arrays.apply_distinct(batch.text("Protein"), lambda header: header.partition(" ")[0])


def _proteins(batch: Batch) -> Strings:
    others = convert.from_separated(batch.text_or_empty("Mapped Proteins"), ",")
    return arrays.concatenate(_razor_protein(batch), others, between=";")


def _after_own_columns(header: Header) -> int:
    last = ("Quan Usage", "Is Used", "Purity", "Mapped Proteins", "ReferenceIntensity")
    return 1 + max(header.find(name) or 0 for name in last)


def _channels(batch: Batch) -> dict[str, str]:
    """From version 23 on they are `Intensity a`, with other figures of each channel beside them.

    Before, they are the bare names. IonQuant writes no `Quan Usage`, but fills `Purity`.
    """
    last = replace(batch.header, names=batch.header.names[_after_own_columns(batch.header) :])
    if named := columns_like(last, "Intensity~(.+)"):
        return named
    is_labelled = batch.has("Quan Usage", "Is Used") or (
        batch.has("Purity") and len(last.names) >= _FEWEST_LABELS
    )
    return {name: name for name in last.names if is_labelled and _has_numbers(batch, name)}


def _is_quantified(batch: Batch) -> pa.Array | None:
    """Without the flag, FragPipe's own filter on the purity is applied. A purity of 0 was not computed."""
    if batch.has("Quan Usage", "Is Used"):
        return batch.flags("Quan Usage", "Is Used")
    if not (batch.has("Purity") and _channels(batch)):
        return None
    purity = batch.numbers("Purity")
    return pa.array(~((purity > 0) & (purity < _LEAST_PURITY)))


def _has_numbers(batch: Batch, name: str) -> bool:
    try:
        batch.numbers(name)
    except InputError:  # a column that the user added
        return False
    return bool(name)


class _WithChannels(TableFormat):
    def header(self, source: Source) -> Header:
        """Empty channels are all called NA, so a name that repeats gets its channel's number."""
        header = super().header(source)
        if header.find("Mapped Proteins", "ReferenceIntensity") is None:
            return header
        first, times = _after_own_columns(header), Counter(header.names)
        numbered = enumerate(header.names[first:], 1)
        channels = (f"{name}_{n}" if times[name] > 1 else name for n, name in numbered)
        return replace(header, names=(*header.names[:first], *channels))


PSMS = _WithChannels(
    name="FragPipe psm.tsv",
    engine="FragPipe",
    known_by=has_columns("Spectrum", "Peptide", any_of=_OF_PSMS, at_least=2),
    required=("Spectrum", "Peptide", "Protein"),
    filtered=True,
    psm_id="Spectrum",
    charge="Charge",
    retention_time_sec="Retention",
    peptide="Peptide",
    modifications=("Assigned Modifications", _modifications),
    site_probabilities=localisation.in_columns,
    peptide_start=localisation.of_one_protein(_razor_protein, "Protein Start", "Start"),
    residue_before="Prev AA",
    residue_after="Next AA",
    proteins=_proteins,
    is_decoy="Is Decoy",
    gene="Gene",
    description="Protein Description",
    observed_mass=("Calibrated Observed Mass", "Observed Mass"),
    observed_mz=("Observed M/Z", "Calibrated Observed M/Z"),
    calculated_mass="Calculated Peptide Mass",
    intensity="Intensity",
    channels=_channels,
    trace="Compensation Voltage",
    quantified=_is_quantified,
    scores=("PeptideProphet Probability", "Probability", "Expectation", "Hyperscore"),
    other_scores=("Nextscore", "SpectralSim", "RTScore", "Number of Missed Cleavages", "Qvalue"),
)


_SEQUENCES = ("Peptide Sequence", "Peptide", "Sequence")
_has_its_columns = has_columns("Protein", any_of=("Mapped Proteins", "Assigned Modifications", "Entry Name"))


def _is_per_peptide(cells: set[str]) -> bool:
    has_amounts = any(cell.endswith(("spectralcount", "intensity")) for cell in cells)
    has_peptides = has_columns(any_of=_SEQUENCES)(cells)
    return _has_its_columns(cells) and has_peptides and has_amounts and "spectrum" not in cells


def _samples(header: Header) -> list[Sample]:
    samples = samples_of(
        spectra=columns_like(header, r"(.+)~Spectral Count"),
        intensity=columns_like(header, r"(.+)(?<!.MaxLFQ)~Intensity", r"(.+)~MaxLFQ Intensity"),
        status=columns_like(header, r"(.+)~Match Type"),
        retention_time_sec=columns_like(header, r"(.+)~Apex Retention Time"),
    )
    localised = columns_like(header, r"(.+)~Localization")
    return [
        replace(one, pivoted={"intensity": one.intensity, "localization": localised[one.name]})
        if one.intensity and one.name in localised
        else one
        for one in samples
    ]


def _probabilities(batch: Batch) -> Iterator[Strings]:
    """`M:15.9949@FIM(1.000)SPTLK;STY:79.9663@FIMS(0.334)PT(0.666)LK;`"""

    def listed(cell: str) -> str:
        return "".join(
            f"{len(re.sub('[^A-Z]', '', peptide[: found.start()]))}[{mass}={found[1]}]"
            for mass, peptide in re.findall(r":(-?[\d.]+)@([^;]+)", cell)
            for found in re.finditer(r"\(([\d.]+)\)", peptide)
        )

    yield arrays.apply_distinct(batch.text_or_empty("Localization"), listed)


def _assigned(batch: Batch) -> Strings | None:
    return batch.text_or_empty("Assigned Modifications") if batch.has("Modified Sequence") else None


PEPTIDES = _WithChannels(
    name="FragPipe ions or peptides",
    engine="FragPipe",
    known_by=_is_per_peptide,
    required=("Protein",),
    filtered=True,
    charge="Charge",
    spectra="Spectral Count",
    peptide=_SEQUENCES,
    modifications=(_assigned, _modifications),
    site_probabilities=_probabilities,
    peptide_start=PSMS.peptide_start,
    residue_before="Prev AA",
    residue_after="Next AA",
    proteins=_proteins,
    gene="Gene",
    description=("Protein Description", "Description"),
    intensity="Intensity",
    trace=PSMS.trace,
    samples=_samples,
    scores=("Probability",),
)


def _members(batch: Batch) -> Strings:
    others = convert.from_separated(batch.text_or_empty("Indistinguishable Proteins"), ",")
    first = arrays.apply_distinct(
        batch.text("Protein", "Protein ID", "ProteinID", "Index"), convert.accession
    )
    return arrays.concatenate(first, pc.if_else(pc.equal(others, "NA"), "", others), between=";")


def _proteins_samples(header: Header) -> list[Sample]:
    plain = r"(.+)(?<!.Unique)(?<!.Total)(?<!.Razor)(?<!^Unique)(?<!^Total)(?<!^Razor)~Intensity"
    return samples_of(
        intensity=columns_like(header, r"(.+)~MaxLFQ Intensity", r"(.+)~Razor Intensity", plain)
    )


PROTEINS = TableFormat(
    name="FragPipe combined_protein.tsv",
    engine="FragPipe",
    known_by=has_columns("Protein", any_of=_OF_PROTEINS, at_least=2),
    proteins=_members,
    is_decoy="Is Decoy",
    gene=("Gene", "Gene Names"),
    description=PEPTIDES.description,
    peptides=("Combined Total Peptides", "Total Peptides"),
    samples=_proteins_samples,
)


def _reported_samples(header: Header) -> list[Sample]:
    names = header.names[_after_own_columns(header) :]
    return [Sample(name, name) for name in names if name and not name.startswith("RefInt")]


class _Logged(_WithChannels):
    """TMT-Integrator writes log2 of its abundances and ratios, unless that was turned off."""

    def batches(self, source: Source, header: Header) -> Iterator[Batch]:
        batch = delimited.whole(source, header)
        values = {header.find(one.name): batch.numbers(one.name) for one in _reported_samples(header)}
        known = np.concatenate([np.zeros(0), *(own[~np.isnan(own)] for own in values.values())])
        if len(known) and (known.min() < 0 or (known.max() < LARGEST_LOG and np.median(known) > 2)):
            note("import", f"{source.name}: the values are taken as log2, as TMT-Integrator writes them.")
            cells = [batch.column(place) for place in range(len(header.names))]
            cells = [pa.array(np.exp2(values[n])) if n in values else own for n, own in enumerate(cells)]
            batch = replace(batch, column=cells.__getitem__)
        yield batch


TMT_REPORT = _Logged(
    name="FragPipe tmt-report",
    engine="FragPipe",
    known_by=lambda cells: {"index", "referenceintensity"} <= cells and "peptide" not in cells,
    proteins=_members,
    gene="Gene",
    description="Protein Description",
    samples=_reported_samples,
)


def _fasta_headers(batch: Batch) -> Strings:
    """A semicolon that a blank follows belongs to a description."""
    if batch.has("proteins"):
        return pc.replace_substring(batch.text("proteins"), "; ", " ")
    others = batch.text_or_empty("alternative_proteins")
    headers = arrays.concatenate(batch.text("protein"), others, between="@@")
    return pc.replace_substring(pc.replace_substring(headers, "; ", " "), "@@", ";")


MSFRAGGER = TableFormat(
    name="MSFragger table",
    engine="MSFragger",
    known_by=has_columns("scannum", "peptide", any_of=("expectscore", "modification_info", "num_tol_term")),
    required=("scannum", "peptide"),
    scan="scannum",
    charge="charge",
    rank="hit_rank",
    retention_time_sec=minutes("retention_time"),
    peptide="peptide",
    modifications=("modification_info", _modifications),
    residue_before="peptide_prev_aa",
    residue_after="peptide_next_aa",
    proteins=_fasta_headers,
    observed_mass="precursor_neutral_mass",
    calculated_mass="calc_neutral_pep_mass",
    scores=("expectscore", "hyperscore"),
    other_scores=("nextscore", "num_matched_ions", "tot_num_ions", "num_missed_cleavages"),
)
