"""The formats of search results that we read, and which of them a file or a folder has.

To add a format:

1. Write one module here, named for its program. For a table it holds only a `TableFormat`, which says how the
   file is known, which column means what, and which way the scores point. table_format.py explains each
   field, and msgf.py is a short example. Any other format is a `CodedFormat`, as in tandem.py.
2. Give it a row in `_ROWS` below: the name of the module, and that of the format in it.
"""

import os
import pkgutil
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from protsift.core.messages import InputError, listing, note, shorten, silenced, warn
from protsift.io import delimited, xml
from protsift.io.batch import Header
from protsift.io.delimited import has_columns
from protsift.io.search.formats import diann, discoverer, fragpipe, generic, maxquant, spectronaut
from protsift.io.search.hits import CodedFormat, Settings
from protsift.io.search.protein_tables import PLAIN
from protsift.io.search.table_format import TableFormat
from protsift.io.source import HEAD, Source

Format = TableFormat | CodedFormat

# The first that recognises a file reads it, so the least particular come last.
_ROWS = (
    "pepxml:FORMAT",
    "mzidentml:FORMAT",
    "tandem:FORMAT",
    "idxml:FORMAT",
    "percolator:XML",
    "mztab:FORMAT",
    "sequest:SQT",
    "psm_table:FORMAT",
    "percolator:MOKAPOT",
    "percolator:RESULTS",
    "psm_utils:FORMAT",
    "sage:RESULTS",
    "sage:LFQ",
    "percolator:PIN",
    "comet:COMET",
    "comet:CRUX",
    "fragpipe:PSMS",
    "fragpipe:PEPTIDES",
    "fragpipe:MSFRAGGER",
    "msgf:FORMAT",
    "maxquant:PEPTIDES",
    "maxquant:EVIDENCE",
    "maxquant:MSMS",
    "discoverer:PEPTIDE_GROUPS",
    "discoverer:PSMS",
    "peptideshaker:FORMAT",
    "metamorpheus:FORMAT",
    "peaks:FORMAT",
    "diann:FORMAT",
    "spectronaut:FORMAT",
    "skyline:FORMAT",
    "mascot:FORMAT",
    "sequest:DTASELECT",
    "paw:FORMAT",
)
_BY_ROW: dict[str, Format] = {row: pkgutil.resolve_name(f"{__name__}.{row}") for row in _ROWS}
FORMATS = (*_BY_ROW.values(), generic.FORMAT)  # which takes any table of peptides
# These may well have a column of sequences, so they are tried first.
_OF_PROTEINS = (
    maxquant.PROTEINS,
    fragpipe.PROTEINS,
    fragpipe.TMT_REPORT,
    discoverer.PROTEINS,
    diann.PROTEINS,
)


def of_proteins(source: Source, settings: Settings) -> TableFormat | None:
    """The format of a table of proteins, which serves only for intensities. None for any other file."""
    if source.is_empty or source.is_xml or settings.columns.keys() - {"proteins", "samples"}:
        return None
    _refuse_tables(source, _TABLES)
    for candidate in () if settings.columns else (*_OF_PROTEINS, spectronaut.PROTEINS):
        if candidate.recognise(source):
            return candidate
    is_plain = settings.columns or (PLAIN.recognise(source) and not _kind_of(source, _LEFT_OVER))
    return PLAIN if is_plain and not any(other.recognise(source) for other in FORMATS) else None


def detect(source: Source, settings: Settings) -> Format:
    """The format of a file, from its content."""
    if source.is_empty:
        raise source.error("the file is empty. Check the step that wrote it, or leave it out")
    if settings.columns:
        return generic.FORMAT
    if kind := _XML_ROOTS.get(xml.root_name(source) or ""):
        raise source.error(f"this is {kind}")
    for pattern, kind in _STARTS.items():
        if re.search(pattern, source.head[:20_000]):
            raise source.error(f"this is {kind}")
    _refuse_tables(source, _TABLES)
    for candidate in (*_OF_PROTEINS, *FORMATS, spectronaut.PROTEINS):
        if not candidate.recognise(source):
            continue
        if isinstance(candidate, TableFormat) and not candidate.peptide:
            raise source.error(
                f"this is a {candidate.name}, which has proteins but no peptides. Give it with "
                "--intensities. To infer the proteins from their peptides, give "
                + _WITH_PEPTIDES[str(candidate.engine)]
            )
        return candidate
    _refuse_tables(source, _LEFT_OVER)
    if len(source.head) > HEAD // 2 and "\n" not in source.head:
        raise source.error(f"the first line is longer than {HEAD >> 10} KB. Check that the file is right")
    start = shorten(source.head.strip().partition("\n")[0], 60)
    raise source.error(
        f"unknown format; it starts with '{start}'. The manual's page Formats lists the files that are read. "
        "For another table of peptides, name its columns with import-psms --columns. For one of proteins, "
        "give --columns proteins=NAME"
    )


# Text files that are often given in the place of search results, and what to give instead

_SEARCH_FIRST = "which holds spectra. Search it first, and give the search engine's results"
_PSMS_TSV = "not a table of PSMs. Give the search results, or psms.tsv"

_WITH_PEPTIDES = {
    "MaxQuant": "evidence.txt, msms.txt or peptides.txt",
    "FragPipe": "psm.tsv or combined_ion.tsv",
    "Proteome Discoverer": "the PSMs or the peptide groups",
    "DIA-NN": "the main report",
    "Spectronaut": "a report with EG.PrecursorId",
}
_XML_ROOTS = {
    **dict.fromkeys(("mzML", "indexedmzML"), f"mzML, {_SEARCH_FIRST}"),
    **{root: f"{root}, {_SEARCH_FIRST}" for root in ("mzXML", "mzData")},
    "protein_summary": "protXML, which has proteins but no PSMs. Give the pepXML that it was made from",
    "featureMap": "featureXML. Give the idXML or mzTab of the same analysis",
    "consensusXML": "consensusXML. Give the idXML or mzTab of the same analysis",
    "mascot_search_results": "Mascot's own XML. Export mzIdentML, pepXML or CSV",
    "uniprot": "a protein database. Give it with --fasta, and the search results with --psms",
    "html": "a web page. Download the file itself",
}
_STARTS = {
    r"(?m)^BEGIN IONS": f"a peak list (MGF), {_SEARCH_FIRST}",
    r"\A\s*(#.*\n)*>\S": "a protein database. Give it with --fasta, and the search results with --psms",
    r"\AMIME-Version:.*Mascot": "a Mascot .dat file. Export mzIdentML, pepXML or CSV from it",
    r"\Aversion https://git-lfs": "a pointer of Git LFS. Download the file itself",
}
# Tables that may well have a column of peptides, so they are told before any format is tried.
_TABLES = {
    f"a group table, {_PSMS_TSV}": has_columns("group", "proteins", "unique_psms"),
    f"a table of differences, {_PSMS_TSV}": has_columns("group", "condition_a", "p_adjusted"),
    f"a table of peptides' groups, {_PSMS_TSV}": has_columns("peptide", "group_status", "cluster_status"),
}
# Tables that are told only when no format fits.
_LEFT_OVER = {
    "a report of Spectronaut without peptides. Export EG.PrecursorId or PG.Quantity too": has_columns(
        "R.FileName", any_of=("PG.ProteinGroups", "PG.ProteinAccessions")
    ),
    "Sage's tmt.tsv, which has no peptides. Give results.sage.parquet, which has the channels": has_columns(
        "scannr", "ion_injection_time"
    ),
    "an SDRF file. Give it with --design, and the search results with --psms": has_columns(
        "source name", "comment[data file]"
    ),
}


def _refuse_tables(source: Source, kinds: dict[str, delimited.HeaderTest]) -> None:
    if kind := _kind_of(source, kinds):
        raise source.error(f"this is {kind}")


def _kind_of(source: Source, kinds: dict[str, delimited.HeaderTest]) -> str:
    return next((kind for kind, fits in kinds.items() if delimited.find_header(source, fits)), "")


def samples_in(source: Source, kind: Format) -> set[str]:
    """The names of those that have a column each. Empty for a table that has a row per run."""
    if not isinstance(kind, TableFormat) or not kind.samples:
        return set()
    return {sample.name for sample in kind.samples(kind.header(source))} - {""}


def require_one_table_each(files: Sequence[tuple[Source, Format]]) -> None:
    """A program writes one result in several tables. Rows of those with a column per sample never join."""
    seen: dict[str, list[tuple[Source, Header, set[str]]]] = defaultdict(list)
    for source, kind in files:
        if not isinstance(kind, TableFormat):
            continue
        header, samples = kind.header(source), samples_in(source, kind)
        for other, its_header, theirs in seen[kind.name]:
            if bool(samples) != bool(theirs) or (samples & theirs and header.names != its_header.names):
                raise InputError(
                    f"{other.name} and {source.name} seem to be two tables of one result, which would count "
                    "twice. Give only one. If they are of other runs, join them with import-psms, one at a "
                    "time."
                )
        if samples or not seen[kind.name]:
            seen[kind.name].append((source, header, samples))


# Folders

# Where a folder has the first of these, the others are further forms of the same search.
_FORMS = (
    ("fragpipe:PSMS", "fragpipe:PEPTIDES", "pepxml:FORMAT", "percolator:PIN", "fragpipe:MSFRAGGER"),
    ("maxquant:EVIDENCE", "maxquant:MSMS", "maxquant:PEPTIDES"),
    ("maxquant:MSMS", "maxquant:PEPTIDES"),
    ("metamorpheus:FORMAT", "percolator:PIN"),
    ("sage:RESULTS", "percolator:PIN"),
    ("discoverer:PSMS", "discoverer:PEPTIDE_GROUPS"),
)
_INSTRUMENT_FOLDERS = (".d", ".raw")


def results_in(
    folder: Path, *, for_intensities: bool = False, apart_from: Collection[Path] = ()
) -> list[Path]:
    """The files of one format, from the folder or else from its nearest subfolders that have any.

    Spectra, databases and logs lie there too. Programs also write one search in several forms, and reading
    two would count its spectra twice. So the form that the manual recommends is taken, where that is clear.
    `apart_from` are files and folders that are outputs, or that another option names.
    """
    files = list(_files(folder, {path.resolve() for path in apart_from}))
    found, readable, wide, proteins = {}, set(), {}, {}
    for path in files:
        with silenced(), suppress(InputError):
            if not (source := Source(path)).is_empty:
                readable.add(path)
                if (kind := for_intensities and of_proteins(source, Settings())) and kind is not PLAIN:
                    proteins[path] = kind.name
                found[path] = (peptides := detect(source, Settings())).name
                if samples_in(source, peptides):
                    wide[path] = delimited.find_header(source, has_columns("Charge")) is not None
    found = _finest(found, wide) if set(found.values()) - {generic.FORMAT.name} else proteins or found
    wanted = _wanted_formats(set(found.values()), for_intensities)
    results = [path for path, kind in found.items() if kind in wanted]
    if not results:
        raise InputError(
            f"{folder}: this folder has no search results of a known format. Name the files, or give a "
            f'pattern such as "{folder / "*.tsv"}". The manual\'s page Formats lists the files that are read.'
        )
    depth = min(len(path.parts) for path in results)
    taken = [path for path in results if len(path.parts) == depth]
    _require_one_form(folder, {path: found[path] for path in taken})

    # A file that is empty or damaged may be a run that failed. It is taken, so that reading it says why not.
    like_taken = {(len(path.parts), _ending(path)) for path in taken}
    unreadable = [path for path in files if path not in readable]
    taken += [path for path in unreadable if (len(path.parts), _ending(path)) in like_taken]
    _tell(folder, found[taken[0]], taken, files, [path for path in results if path not in taken])
    return sorted(taken)


def _files(folder: Path, apart_from: set[Path]) -> Iterator[Path]:
    """Without hidden files, Excel's locks, the first pass of DIA-NN and the results of an earlier `run`."""

    def is_wanted(path: Path) -> bool:
        is_aside = path.name.startswith((".", "~$")) or "-first-pass" in path.name
        return not is_aside and path.resolve() not in apart_from

    def is_to_enter(path: Path) -> bool:
        is_ours = (path / "summary.json").is_file() and (path / "clusters.tsv").is_file()
        is_new = path.resolve() not in seen  # links may lead in a circle
        return is_wanted(path) and is_new and not is_ours and path.suffix.lower() not in _INSTRUMENT_FOLDERS

    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename}: cannot be read: {error.strerror}. Check its permissions.")

    seen: set[Path] = set()
    for place, subfolders, names in os.walk(folder, onerror=refuse, followlinks=True):
        seen.add(Path(place).resolve())
        subfolders[:] = [name for name in sorted(subfolders) if is_to_enter(Path(place, name))]
        paths = (Path(place, name) for name in sorted(names))
        yield from (path for path in paths if is_wanted(path) and not path.is_fifo())


def _finest(found: dict[Path, str], wide: dict[Path, bool]) -> dict[Path, str]:
    """Of one format's tables, those with a row per run. Else those with charges, if any have them.

    `wide` are the files with a column per sample, and says whether each has.
    """
    fineness = {path: int(wide.get(path, 2)) for path in found}
    best = {kind: max(fineness[path] for path in found if found[path] == kind) for kind in found.values()}
    return {path: kind for path, kind in found.items() if fineness[path] == best[kind]}


def _wanted_formats(present: set[str], for_intensities: bool) -> set[str]:
    of_sage = ("sage:LFQ", "sage:RESULTS") if for_intensities else ("sage:RESULTS", "sage:LFQ")
    forms = ([_BY_ROW[row].name for row in rows] for rows in (*_FORMS, of_sage))
    others = {other for first, *rest in forms if first in present for other in rest}
    # Many a table has a column of peptides, so such tables count only where there is nothing else.
    return present - others - {generic.FORMAT.name} or present


def _require_one_form(folder: Path, formats_of: dict[Path, str]) -> None:
    forms: dict[tuple[str, bool], Path] = {}
    for path, kind in formats_of.items():
        forms.setdefault((kind, _ending(path) == ".parquet"), path)
    if len(forms) > 1:
        examples = [f"{path.relative_to(folder)} ({kind})" for (kind, _), path in forms.items()]
        first = next(iter(forms.values()))
        pattern = first.with_name("*" + _ending(first) + ".gz" * (first.suffix == ".gz"))
        raise InputError(
            f"{folder}: this folder has results in several forms, such as {listing(examples)}. They may be "
            f'of one search. Name the files that you want, or give a pattern such as "{pattern}".'
        )


def _ending(path: Path) -> str:
    return Path(path.name.lower().removesuffix(".gz")).suffix


def _tell(folder: Path, kind: str, taken: list[Path], files: list[Path], deeper: list[Path]) -> None:
    def names(paths: list[Path]) -> str:
        return listing((path.relative_to(folder).as_posix() for path in paths), 10)

    others = sorted(set(files).difference(taken, deeper))
    left_out = f" Left out: {names(others)}." if others else ""
    note("folders", f"{folder}: taking {len(taken):,} of its files ({kind}).{left_out}")
    if deeper:
        warn(f"Results in deeper folders are left out: {names(deeper)}. To add them, name them too.")
