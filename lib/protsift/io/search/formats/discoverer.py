"""Proteome Discoverer's tables of PSMs, of peptide groups and of proteins.

Its headers come plain (`m/z [Da]`), R-friendly (`mz in Da`) or mangled by R (`m.z..Da.`). `# Proteins` is a
count. Lower case marks a modified residue, and `Modifications` says how. High confidence means that a PSM
passed the workflow's filter. There are no decoys.

Peptide groups have a column per sample. `# PSMs` is the sum over all samples, so a sample has no spectral
count. A score may stand once for each search node. `Peak Found` is a match between runs.

Of the proteins of a group, only the master stands for it.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Floats, Strings
from protsift.core.names import fold
from protsift.io.batch import Batch, Header
from protsift.io.delimited import has_columns
from protsift.io.search import convert, localisation
from protsift.io.search.sample_columns import Sample, columns_like, samples_of
from protsift.io.search.table_format import TableFormat, mh_plus, minutes, one_of
from protsift.psms import modifications as mods
from protsift.psms.columns import run_names
from protsift.psms.notation import UNNAMED
from protsift.psms.scores import is_chance

_SEQUENCES = ("Annotated Sequence", "Sequence")
_PROTEINS = ("Protein Accessions", "Master Protein Accessions", "Protein Group Accessions")
_OF_PROTEINS = (
    *("Coverage [%]", "Coverage in Percent", "MW [kDa]", "MW in kDa"),
    *("Protein FDR Confidence: Combined", "Master", "Exp. q-value: Combined", "Sum PEP Score", "calc. pI"),
)
_TYPICAL = (
    *("Annotated Sequence", "Master Protein Accessions", "Protein Group Accessions", "PSM Ambiguity"),
    *("Quan Info", "Identifying Node", "Number of Protein Groups", "X..Protein.Groups"),
)
_PEPS = ("Qvality PEP", "Percolator PEP", "PEP")
_Q_VALUES = ("q-Value", "Percolator q-Value", "Qvality q-value")
_ENGINE_SCORES = ("XCorr", "Ions Score", "IonScore", "Amanda Score", "Byonic Score", "Hyperscore")
# Under Quan Info. Any other word gives a reason not to use the values. These speak only of proteins, which
# are inferred anew, or say that another PSM of the ion has the same peak.
_USABLE = ("", "NA", "Unique", "NotUnique", "NoProteinGroups", "Redundant", "Used", "Use")
_CHANNEL = re.compile(r"(F\d+)[\W_]+(1[123]\d_?[NCD]*|Light|Medium|Heavy)(?![A-Za-z0-9])", re.I)
_MODIFICATION = re.compile(r"(?:([NC])-Term(?:\((?:Prot|Protein)\))?|([A-Z])(\d*))\((.+)\)", re.I)
_LISTED_MODIFICATION = re.compile(r"\s*(\d{1,2})x(.+?) ?(?:\[([^\[\]]*)\])?\s*(?:;(?=\s*\d+x)|$)")


def _is_discoverers(cells: set[str]) -> bool:
    return has_columns(any_of=_SEQUENCES)(cells) and has_columns(any_of=_TYPICAL)(cells)


def _with_marks(sequences: Strings) -> Strings:
    """Lower case is always a residue here, also an n in front."""
    marked = pc.utf8_upper(pc.replace_substring_regex(sequences, "[a-z]", r"\0~"))
    return pc.replace_substring(marked, "~", f"[{UNNAMED}]")


def _modifications(cell: str, sites: str) -> Iterator[tuple[int, mods.Shift]]:
    """`N-Term(TMT6plex); K8(Label:13C(6))`. `X5(L)` is the residue that the engine took for an X."""
    for item in cell.split(";"):
        found = _MODIFICATION.fullmatch(item.strip())
        if not found:
            raise ValueError(f"{item!r} is no modification")
        end, _, number, name = found.groups()
        position = {"N": 0, "C": len(sites) - 1}[end.upper()] if end else int(number or mods.ANYWHERE)
        if name not in mods.RESIDUE_MASS:
            yield position, mods.written(name, mods.site_at(sites, position))


def _counted_modifications(cell: str, sites: str) -> Iterator[tuple[int, mods.Shift]]:
    """`2xPhospho [S3(99.5); S/T]; 1xAcetyl [N-Term]`. One without a number has no known place."""
    if not cell[0].isdigit():  # written as in the table of PSMs
        yield from _modifications(cell, sites)
        return
    for found in convert.items(_LISTED_MODIFICATION, cell):
        places = re.findall(r"[NC]-Term|(?<=[A-Z])\d+", re.sub(r"\([^()]*\)", "", found[3] or ""))
        ends = {"N-Term": 0, "C-Term": len(sites) - 1}
        positions = [ends[place] if place in ends else int(place) for place in places]
        for position in (positions + [mods.ANYWHERE] * int(found[1]))[: int(found[1])]:
            yield position, mods.written(found[2], mods.site_at(sites, position))


def _probabilities(batch: Batch) -> Iterator[Strings]:
    """They are in percent."""
    best = [name for name in batch.header.names if fold(name).endswith("bestsiteprobabilities")]
    for column in best:
        yield arrays.apply_distinct(batch.text(column), _best_probabilities)
    if not best:
        yield arrays.apply_distinct(batch.text_or_empty("Modifications"), _listed_probabilities)


def _best_probabilities(cell: str) -> str:
    """Of a PSM, ptmRS lists `T7(Phospho): 100; Y9(Phospho): 99.5`, or says why it cannot."""
    if len(cell) > len("N/A") and ":" not in cell:
        return localisation.NOT_LOCALISED
    sites = re.findall(r"[A-Z](\d+)\(([^;]+)\):\s*([\d.,]+)", cell)
    return "".join(f"{position}[{name}={percent}%]" for position, name, percent in sites)


def _listed_probabilities(cell: str) -> str:
    """A peptide group has them among its modifications: `2xPhospho [S3(99.5); S/T]`."""
    return "".join(
        f"{position}[{found[2]}={percent}%]"
        for found in _LISTED_MODIFICATION.finditer(cell)
        for position, percent in re.findall(r"[A-Z](\d+)\(([\d.,]+)\)", found[3] or "")
    )


def _starts(batch: Batch, _: Strings) -> Strings:
    """`P1 [10-24]; [40-54]; P2 [8-22]`"""

    def listed(cell: str) -> str:
        return ";".join(
            f"{protein}:{start}"
            for protein, spans in re.findall(r"([^\s;\[\]]+) ((?:\[\d+-\d+\](?:; )?)+)", cell)
            for start in re.findall(r"(\d+)-", spans)
        )

    cells = batch.text_or_empty("Positions in Proteins", "Positions in Master Proteins")
    return arrays.apply_distinct(cells, listed)


def _proteins(batch: Batch) -> Strings:
    return convert.first_filled(batch, *_PROTEINS)


def _is_accepted(batch: Batch) -> pa.Array:
    """Of the PSMs of one spectrum that it could not tell apart, it has rejected all but one."""
    confidence = pc.utf8_lower(batch.text_or_empty("Confidence", "Confidence Level"))
    is_rejected = pc.equal(pc.utf8_lower(batch.text_or_empty("PSM Ambiguity")), "rejected")
    return pc.invert(pc.or_(is_rejected, pc.is_in(confidence, arrays.strings(["medium", "middle", "low"]))))


def _numbered_runs(batch: Batch) -> Strings | None:
    """Files of one name in different folders have different ids."""
    if not (batch.has("Spectrum File") and batch.has("File ID")):
        return None
    return arrays.concatenate(run_names(batch.text("Spectrum File")), batch.text("File ID"), between="_")


PSMS = TableFormat(
    name="Proteome Discoverer PSMs",
    engine="Proteome Discoverer",
    known_by=_is_discoverers,
    accepted=_is_accepted,
    run=("Spectrum File", "File ID"),
    titled_run=_numbered_runs,
    scan="First Scan",
    charge="Charge",
    rank="Rank",
    retention_time_sec=minutes("RT [min]", "RT in min"),
    peptide=_SEQUENCES,
    respell_peptides=_with_marks,
    modifications=("Modifications", _counted_modifications),
    site_probabilities=_probabilities,
    peptide_start=_starts,
    proteins=_proteins,
    in_a_contaminant="Contaminant",
    description=("Master Protein Descriptions", "Protein Descriptions"),
    observed_mz=("m/z [Da]", "mz in Da"),
    mass_error_ppm=("DeltaM [ppm]", "Delta M in ppm", "ΔM [ppm]", "Delta Mass [PPM]"),
    calculated_mass=mh_plus("Theo. MH+ [Da]", "Theo MHplus in Da"),
    intensity=("Precursor Abundance", "Precursor Area", "Area"),
    channels=lambda batch: columns_like(batch.header, r"Abundance (1\d\d[NCD]*)", r"X?(1[123]\d[NCD]*)"),
    trace=("Comp. Voltage [V]", "Comp Voltage in V"),
    quantified=one_of(("Quan Info", "Quan Usage"), *_USABLE),
    scores=(*_PEPS, *_ENGINE_SCORES, *_Q_VALUES),
    other_scores=("Expectation Value", "DeltaScore", "DeltaCn"),
    q_value=_Q_VALUES,
    pep=_PEPS,
)


_PSM_COUNTS = ("# PSMs", "Number of PSMs", "X..PSMs")
_OF_GROUPS = re.compile(
    r"(numberof|x)?psms|abundancef\d.*|abundances.+|foundin(sample|file).+|peptidegroups.*id"
)


class _WithNodes(TableFormat):
    def score_columns(self, batch: Batch) -> dict[str, Floats]:
        """A score that the table lacks as a whole is the best among the search nodes."""
        scores = super().score_columns(batch)
        for name in self.scores:
            prefix = fold(f"{name} by Search Engine")
            nodes = [own for own in batch.header.names if fold(own).startswith(prefix)]
            if nodes and name not in scores:
                best = np.fmin if is_chance(name) else np.fmax
                scores[name] = best.reduce([batch.numbers(own) for own in nodes])
        return scores


def _samples(header: Header) -> list[Sample]:
    """The raw abundances if they were exported, else those that were made from them.

    `F1: 126, Sample` is a channel of the file F1, which stands for all fractions of a plex.
    """
    amounts = columns_like(
        header,
        r"Abundance (F\d+.*)",
        r"Abundances Normali[sz]ed (F\d+.*)",
        r"Abundances Scaled (F\d+.*)",
        r"Area (F\d+.*)",
        r"Abundances Grouped (?!CV|Count|Standard)([^\W_].*)",
    )
    found_in = columns_like(
        header, r"Found in Sample (?:in )?(?:S\d+ )?(F\d+.*)", r"Found in File (?:in )?(F[\d.]*\d)\W*"
    )
    if not amounts:
        return samples_of(status=found_in)
    plexes: dict[str, dict[str, str]] = {}
    for name, column in amounts.items():
        if labelled := _CHANNEL.match(name):
            plexes.setdefault(labelled[1], {})[labelled[2]] = column
    if plexes:
        return samples_of(channels=plexes)
    status = {fold(name): column for name, column in found_in.items()}
    return [replace(sample, status=status.get(fold(sample.name))) for sample in samples_of(intensity=amounts)]


def _are_groups(cells: set[str]) -> bool:
    has_spectra = has_columns(any_of=("First Scan", "Spectrum File", "File ID", "Charge", "PSM Ambiguity"))(
        cells
    )
    return _is_discoverers(cells) and (not has_spectra or any(map(_OF_GROUPS.fullmatch, cells)))


PEPTIDE_GROUPS = _WithNodes(
    name="Proteome Discoverer peptide groups",
    engine="Proteome Discoverer",
    known_by=_are_groups,
    accepted=_is_accepted,
    spectra=_PSM_COUNTS,
    peptide=_SEQUENCES,
    respell_peptides=_with_marks,
    modifications=("Modifications", _counted_modifications),
    site_probabilities=_probabilities,
    peptide_start=_starts,
    proteins=_proteins,
    in_a_contaminant="Contaminant",
    description=PSMS.description,
    channels=PSMS.channels,
    samples=_samples,
    quantified=PSMS.quantified,
    scores=(*_PEPS, *_ENGINE_SCORES, *_Q_VALUES),
    q_value=_Q_VALUES,
    pep=_PEPS,
)


def _is_accepted_protein(batch: Batch) -> pa.Array:
    master = pc.utf8_lower(pc.replace_substring(batch.text_or_empty("Master"), " ", ""))
    is_master = pc.is_in(master, arrays.strings(["ismasterprotein", "masterprotein", "true"]))
    confidence = batch.text_or_empty("Protein FDR Confidence: Combined", "Protein FDR Confidence")
    is_low = pc.is_in(pc.utf8_lower(confidence), arrays.strings(["medium", "low"]))
    return pc.and_not(pc.or_(is_master, not batch.has("Master")), is_low)


PROTEINS = TableFormat(
    name="Proteome Discoverer proteins",
    engine="Proteome Discoverer",
    known_by=lambda cells: (
        "accession" in cells
        and (
            has_columns(any_of=_OF_PROTEINS, at_least=2)(cells)
            or any(re.match(r"abundance.*f\d", c) for c in cells)
        )
    ),
    proteins="Accession",
    in_a_contaminant="Contaminant",
    gene="Gene Symbol",
    description="Description",
    peptides=("# Peptides", "Number of Peptides", "X..Peptides"),
    unique_peptides=("# Unique Peptides", "Number of Unique Peptides", "X..Unique.Peptides"),
    samples=lambda header: [replace(one, status=None) for one in _samples(header) if one.amounts],
    protein_q_value=("Exp. q-value: Combined", "Exp. q-value"),
    accepted=_is_accepted_protein,
)
