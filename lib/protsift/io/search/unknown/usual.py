"""The columns that are taken by their names, where their cells fit."""

import re
from collections.abc import Callable, Mapping

import numpy as np

from protsift.core.errors import InputError
from protsift.core.names import fold
from protsift.io.files.batch import Header
from protsift.io.search.conversions import peptide_columns
from protsift.io.search.samples import Sample, columns_like, samples_of
from protsift.io.search.unknown.contents import Column
from protsift.psms.columns import COLUMNS
from protsift.psms.runs import is_raw_file

ROLES = (*COLUMNS, "rank")
# Beside our own names. A column of such a name is always taken, and is an error if it does not fit.
NAMES = {
    "peptide": ("peptide", "sequence", "peptide sequence", "peptidoform"),
    "proteins": ("proteins", "protein", "accessions", "accession", "protein accession", "protein id"),
    "run": ("run", "raw file", "SpecFile"),
    "scan": ("scan", "scan number", "ScanNum", "ScanNr"),
    "rank": ("rank", "hit rank"),
}
INTENSITY = "(peak)?(area|intensity)|abundance|quantity"  # the folded name of such a column
_COUNT_OF = re.compile(r"(#|X\.\.)\s*(?!spec)", re.I)  # `# Proteins` is a number, but `#SpecFile` a file
DESCRIBES_AN_ION = re.compile(
    "hash|mass|score|length|start|end$|stop|position|time|^i?rt|mz|ppm|error|id$|index|charge"
)
_NO_SAMPLE = {
    *(
        "precursor",
        "total",
        "max",
        "min",
        "mean",
        "median",
        "avg",
        "average",
        "sum",
        "summed",
        "peak",
        "base",
    ),
    *("ms", "fragment", "matched", "matching", "reporter", "log", "ratio", "coverage", "apex", "relative"),
    *("normalized", "normalised", "raw", "library", "ion", "rank", "score", "correlation", "fraction", "cv"),
}


def _is_decoy_column(column: Column) -> bool:
    is_named = fold(column.name) in (
        "decoy",
        "reverse",
        "reversed",
        "rev",
        "isreverse",
        "istarget",
        "targetdecoy",
        "td",
    )
    if fold(column.name) == "label" and column.numbers is not None:
        is_named = bool((column.numbers == -1).any())
    is_spelled_out = column.says_decoy_in_words and any(
        word.lower().startswith(("decoy", "rev", "shuffled")) for word in column.examples
    )
    return is_spelled_out or (is_named and column.decoys is not None)


def _named(pattern: str, fits: Callable[[Column], bool]) -> Callable[[Column], bool]:
    return lambda column: bool(re.fullmatch(pattern, fold(column.name))) and fits(column)


def _has_numbers(column: Column) -> bool:
    return column.numbers is not None


def has_accessions(column: Column) -> bool:
    return len(column.distinct) > 0 and not column.has_only_ids and not column.has_prose


_OF_PROTEINS = r"(leading|master|all)?(razor)?prot(ein)?s?(group)?s?(accession|acc|id|identifier|list)?s?"
# Further columns, which are taken only if name and cells both fit. The first test that any passes decides.
_FURTHER: dict[str, tuple[Callable[[Column], bool], ...]] = {
    "proteins": (
        _named(_OF_PROTEINS, has_accessions),
        _named(".*(prot|acc|defline|locus|reference).*", lambda column: column.has_public_accessions),
        _named("proteinnames?", lambda column: has_accessions(column) and not column.mostly(" ")),
    ),
    "scan": (_named("(first|ms2|msms)?scans?(id|no|number)?", lambda column: column.has_whole_numbers),),
    "spectrum": (
        lambda column: column.titled_runs > 0,
        _named("(spectrum|spec|native)id", lambda column: column.mostly(r"^\w+=\d")),
    ),
    "is_decoy": (_is_decoy_column,),
    "charge": (_named("z|(precursor|peptide|assumed)charge|chargestate", lambda c: c.has_whole_numbers),),
    "spectra": (
        _named(
            "spectr(al|um|a)counts?|(x|numberof|num)?psms|psmcount|msmscount", lambda c: c.has_whole_numbers
        ),
    ),
    "intensity": (_named(INTENSITY, _has_numbers),),
    "observed_mz": (_named("(precursor|observed|exp|experimental)?mz", _has_numbers),),
}


def usual_columns(columns: Mapping[str, Column], settled: Mapping[str, str]) -> dict[str, str]:
    """The file's name for each of our columns that is not `settled` by the user."""
    free = {name: column for name, column in columns.items() if name not in settled.values()}
    header = Header(0, "", tuple(name for name in free if not _COUNT_OF.match(name)))
    places = {role: header.find(*NAMES.get(role, (role,))) for role in ROLES if role not in settled}
    names = {role: header.names[place] for role, place in places.items() if place is not None}
    for role in ("intensity", "observed_mz", "retention_time_sec"):
        if role in names and free[names[role]].numbers is None:
            del names[role]
    if "scan" in names and (scans := free[names["scan"]].numbers) is not None and not (scans > 0).any():
        del names["scan"]  # 0 or -1 in every row
    for role, tests in _FURTHER.items():
        rivals = {"scan", "spectrum", "spectra"} if role in ("scan", "spectrum", "spectra") else {role}
        if not rivals & {*names, *settled}:
            left = [column for name, column in free.items() if name not in names.values()]
            if found := next((column for fits in tests for column in left if fits(column)), None):
                names[role] = found.name
    both = {**settled, **names}
    spectra = columns.get(both.get("spectrum") or both.get("scan", ""))
    if "rank" in names and not _ranks_hits(free[names["rank"]], spectra):
        del names["rank"]
    return names


def _ranks_hits(ranks: Column, spectra: Column | None) -> bool:
    """Then most spectra have a first rank. A column that ranks the whole table has hardly any."""
    if ranks.numbers is None:
        return True  # and reading it names the bad cell
    firsts = np.count_nonzero(~(ranks.numbers > 1))
    return bool(
        2 * firsts > len(spectra.distinct)
        if spectra
        else firsts >= min(len(ranks.cells), 2 + len(ranks.cells) // 20)
    )


def modified_form(columns: Mapping[str, Column], peptide: str) -> str | None:
    """Another column that has the very same peptides, with modifications."""
    batch = columns[peptide].batch
    starts = {
        name: "".join(column.batch.take(np.arange(min(len(batch), 3))).text(name).to_pylist())
        for name, column in columns.items()
    }
    others = [name for name in columns if name != peptide and _holds(starts[name], starts[peptide])]
    bare = peptide_columns(batch, peptide) if others else {}
    for name in others if bare and bare["peptidoform"].equals(bare["peptide"]) else ():
        try:
            other = peptide_columns(batch, name)
        except InputError:
            continue
        if other["peptide"].equals(bare["peptide"]) and not other["peptidoform"].equals(other["peptide"]):
            return name
    return None


def _holds(text: str, residues: str) -> bool:
    """Whether all the residues stand in the text, in their order."""
    letters = iter(text.upper())
    return all(residue in letters for residue in residues if residue.isalpha())


def usual_samples(columns: Mapping[str, Column]) -> list[Sample]:
    """Two or more columns such as `Intensity a1`, `a1 Spectral Count` or `a1.raw`.

    One with a bad cell counts too, so that reading it names the cell and its sample is not lost.
    """
    header = Header(0, "", tuple(name for name, column in columns.items() if column.is_meant_as_numbers))

    def like(*words: str) -> dict[str, str]:
        for pattern in (pattern for word in words for pattern in (f"{word}~(.+)", f"(.+)~{word}")):
            found = {n: c for n, c in columns_like(header, pattern).items() if _is_sample(n, columns[c])}
            if len(found) > 1:
                return found
        return {}

    amounts = like("LFQ Intensity", "Intensity", "Area", "Abundance") or {
        n: n for n in header.names if is_raw_file(n)
    }
    counts = like("Spectral Counts?", "SpC", "Number of PSMs", "PSMs", "Spectra")
    counts = counts if not amounts or counts.keys() & amounts.keys() else {}
    status = columns_like(Header(0, "", tuple(columns)), "Detection Type~(.+)")
    return samples_of(intensity=amounts, spectra=counts, status=status) if amounts or counts else []


def is_of_no_sample(name: str) -> bool:
    """Whether a column's name says that it describes the ion, or sums up the samples."""
    return bool(DESCRIBES_AN_ION.search(fold(name)) or re.fullmatch(INTENSITY, fold(name))) or (
        fold(name).removesuffix("intensity") in _NO_SAMPLE
    )


def _is_sample(name: str, column: Column) -> bool:
    is_channel = re.fullmatch(r"1[123]\d[NCD]*", name, re.I)
    return not is_channel and re.split(r"[\W_\d]", name.lower())[0] not in _NO_SAMPLE
