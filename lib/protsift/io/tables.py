"""Read what the later tools take: groups, counts, abundances, differences, answer keys and summaries.

Each reader needs only a few columns, and lets the others pass through as text, so the table may come from
other software. In such a table of counts, the columns are told apart by their names and by what they hold,
and the user is told of each one that is left out.
"""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.core.messages import listing, note, warn
from protsift.core.names import fold
from protsift.database.entries import Catalogue, Entry
from protsift.design import design_of_runs, design_samples
from protsift.design.matching import match_samples, spellings
from protsift.fates import FAILURES
from protsift.inference.groups import GROUP_COLUMNS, with_stored_leads
from protsift.io import delimited
from protsift.io.delimited import Batch, Header
from protsift.io.source import PathOrSource, Source, as_source
from protsift.study import Study

_KINDS = {
    **dict.fromkeys(("condition_a", "condition_b", "group", "proteins", "call", "groups", "change"), "text"),
    **dict.fromkeys(("count_a", "count_b", "log2_fold_change", "p_value", "p_adjusted", "z_score"), "number"),
    **dict.fromkeys(("ci_low", "ci_high", "occurrence"), "number"),
    **dict.fromkeys(("shared_driven", "unique_peptides_agree"), "flag"),
}
_KINDS_OF_INTENSITIES = {
    **dict.fromkeys(("abundance_a", "abundance_b", "samples_a", "samples_b", "ions"), "number"),
    **dict.fromkeys(("own_peptides_disagree", "shared_peptides_disagree"), "flag"),
}
_CONTRAST = ("condition_a", "condition_b")
_OF_PEPTIDE_GROUPS = (*_CONTRAST, "groups", "count_a", "count_b", "log2_fold_change", "change")


def read_groups(file: PathOrSource) -> pd.DataFrame:
    """The group table in a `file`. Only `group` and `proteins` are required."""
    batch = delimited.read_table(file, "a group table", "group", "proteins")
    batch.require_distinct("group")
    batch.filled("proteins")
    columns = batch.typed(GROUP_COLUMNS, lambda name: GROUP_COLUMNS.get(name, "text"))
    columns["proteins"] = arrays.join_lists(*arrays.split_lists(columns["proteins"]))
    groups: pd.DataFrame = pa.table(columns).to_pandas(types_mapper=arrays.NULLABLE.get)
    return with_stored_leads(groups)


def read_differential(file: PathOrSource) -> pd.DataFrame:
    """The table of differences in a `file`.

    Only `group`, `log2_fold_change` and `p_adjusted` are required. Without conditions, they are A and B.
    """
    batch = delimited.read_table(file, "a table of differences", "group", "log2_fold_change", "p_adjusted")
    columns = _typed(batch)
    for name in {"p_value", "p_adjusted"} & set(columns):
        _chances(batch, name)
    columns.setdefault("proteins", batch.filled("group"))
    table: pd.DataFrame = pa.table(columns).to_pandas(types_mapper=arrays.NULLABLE.get)
    table = table.assign(**{name: name[-1].upper() for name in _CONTRAST if name not in table})
    again = table.duplicated([*_CONTRAST, "group"]).to_numpy()
    batch.require(~again, "group", "allowed twice in one contrast")
    return _with_known_calls(table, batch.source.name)


def _chances(batch: Batch, name: str) -> arrays.Floats:
    values = batch.numbers(name)
    batch.require(~((values < 0) | (values > 1)), name, "between 0 and 1")
    return values


def _typed(batch: Batch) -> dict[str, Any]:
    """A table that is not of our intensities may mean anything by the names of their columns."""
    from protsift.quant.calls import OF_INTENSITIES  # `quant` is slow to import, and groups do not need it

    kinds = _KINDS | _KINDS_OF_INTENSITIES if all(map(batch.has, OF_INTENSITIES)) else _KINDS
    return batch.typed(kinds, lambda name: kinds.get(name, "text"))


def _with_known_calls(table: pd.DataFrame, file_name: str) -> pd.DataFrame:
    """A table of other software may have a column `call` with other words. That gets another name."""
    from protsift.quant.calls import CALLS, NONE

    if "call" not in table:
        return table
    words = table["call"].str.lower().replace("", NONE)
    if words.isin(CALLS).all():
        return table.assign(call=words)
    others = table["call"][~words.isin(CALLS)].unique()
    warn(
        f"{file_name}: the column call holds {listing(others)}, and not only {listing(CALLS, 10)}. So it is "
        "not used, and the calls are made from p_adjusted."
    )
    return table.rename(columns={"call": "given_call"})


def read_peptide_groups(file: PathOrSource) -> pd.DataFrame:
    """The table of peptide groups that differentiate writes."""
    from protsift.quant.calls import CHANGES, NONE

    batch = delimited.read_table(file, "a table of peptide groups", *_OF_PEPTIDE_GROUPS)
    columns = _typed(batch)
    columns |= {"groups": batch.filled("groups"), "change": pc.utf8_lower(batch.text("change"))}
    is_known = arrays.positions(columns["change"], arrays.strings([*CHANGES, NONE])) >= 0
    batch.require(is_known, "change", "up, down, only_a, only_b or none")
    table: pd.DataFrame = pa.table(columns).to_pandas()
    return table


def read_result(file: PathOrSource) -> pd.DataFrame:
    """A ranking, a table of differences or a group table: whichever the file is.

    A ranking keeps each engine's own p-values, fold changes and calls.
    """
    source = as_source(file)
    if header := delimited.find_header(source, delimited.has_columns("rank", "group", "proteins")):
        batch = delimited.whole(source, header)
        texts = {name: batch.filled(name) for name in ("group", "proteins")}
        engines = [
            engine
            for name in header.names
            if (engine := name.removeprefix("p_adjusted_")) != name
            and batch.has(f"log2_fold_change_{engine}")
        ]
        texts |= {
            name: batch.text(name) for name in ("call", *(f"call_{e}" for e in engines)) if batch.has(name)
        }
        numeric = ["rank", *(f"{kind}_{e}" for kind in ("p_adjusted", "log2_fold_change") for e in engines)]
        ranking = {name: batch.numbers(name) for name in numeric} | {
            name: arrays.text(cells) for name, cells in texts.items()
        }
        return pd.DataFrame(ranking)
    differences = delimited.find_header(source, delimited.has_columns("group", "p_adjusted"))
    return read_differential(source) if differences else read_groups(source)


def read_text_table(file: PathOrSource, what: str = "a table", *names: str) -> pd.DataFrame:
    """Any table, as text. It must have the columns in `names`."""
    source = as_source(file)
    header = delimited.require_header(source, what, *names) if names else delimited.find_header(source, any)
    if header is None:
        raise source.error("the file is empty. Check the step that wrote it, or leave it out")
    columns = delimited.whole(source, header).typed(names, lambda _: "text")
    return pd.DataFrame({name: arrays.text(values) for name, values in columns.items()})


def read_fates(file: PathOrSource) -> pd.DataFrame:
    """The table of fates that parsimony writes, as text."""
    return read_text_table(file, "a table of fates", "protein", "fate", "explained_by")


def read_merges(file: PathOrSource) -> pd.DataFrame:
    """The table of merges that a clustering writes, as text."""
    return read_text_table(file, "a table of merges", "cluster", "rule", "group_a", "group_b")


def read_truth(file: PathOrSource) -> pd.DataFrame:
    """The answer key in a `file`, as `protein`, `present`, `changed` and `entrapment`.

    The file lists the true accessions, one a line, or is a table of `protein` and any of those flags. A
    `log2_fold_change` other than 0 also means changed. A flag that is not given holds for every protein
    but those of the entrapment.
    """
    source = as_source(file)
    header = delimited.find_header(source, lambda cells: bool(cells & {"protein", "accession"}))
    if header is None:
        names = [line.split()[0].strip('",;') for _, line in source.lines() if line.strip()]
        return pd.DataFrame(
            {"protein": arrays.text(names), "present": True, "changed": True, "entrapment": False}
        ).drop_duplicates()
    batch = delimited.whole(source, header)
    name = "protein" if batch.has("protein") else "accession"
    batch.require_distinct(name)

    def flag(*names: str, otherwise: arrays.Bools) -> arrays.Bools:
        return arrays.to_bools(batch.flags(*names).fill_null(False)) if batch.has(*names) else otherwise

    entrapment = flag("entrapment", otherwise=np.zeros(len(batch), dtype=bool))
    present = flag("present", "truth", "true", otherwise=~entrapment)
    moved = (
        np.nan_to_num(batch.numbers("log2_fold_change")) != 0 if batch.has("log2_fold_change") else present
    )
    flags = {"present": present, "changed": flag("changed", otherwise=moved), "entrapment": entrapment}
    return pd.DataFrame({"protein": arrays.text(batch.text(name)), **flags})


def read_summary(file: PathOrSource) -> dict[str, Any]:
    source = as_source(file)
    try:
        summary = json.loads("\n".join(line for _, line in source.lines()))
    except ValueError:
        summary = None
    if not (
        isinstance(summary, dict) and all(isinstance(summary.get(key), dict) for key in ("options", "steps"))
    ):
        raise source.error("this is no summary of a protsift tool. Give the JSON that --summary wrote")
    return summary


def read_failed(file: PathOrSource) -> pd.DataFrame:
    """The proteins that failed a filter, from a table of `--failed` or from a `proteins.tsv`."""
    batch = delimited.read_table(file, "a table of failed proteins", "protein", "fate", "q_value")
    table = pd.DataFrame(
        {
            "protein": arrays.text(batch.filled("protein")),
            "fate": pd.Series(arrays.text(batch.filled("fate"))).str.lower(),
            "q_value": _chances(batch, "q_value"),
            "explanation": pd.Series(arrays.text(batch.text_or_empty("explanation"))).replace(
                "", "It did not pass the FDR filter."
            ),
        }
    )
    return table[table["fate"].isin(FAILURES)]


def with_entries(study: Study, entries: Iterable[Entry], failed: Sequence[pd.DataFrame]) -> Study:
    """The study with those of a FASTA's `entries` that are its proteins, or that `failed`."""
    named = [study.evidence.accessions, *(arrays.strings(table["protein"]) for table in failed)]
    return study.with_catalogue(Catalogue.of(entries, pa.concat_arrays(named), study.tags))


# Counts and abundances

_ROW_NAMES = "(row names)"  # what we call a first column that has no name
# The columns that may name the rows, the best first.
_IDENTIFIERS = (
    *("accession", "accessions", "accession number", "protein accession", "protein accessions"),
    *("majority protein IDs", "protein group", "protein groups", "PG.ProteinGroups", "PG.ProteinAccessions"),
    *("protein", "protein ID", "protein IDs", "proteins", "UniProt", "UniProt ID", "UniProt accession"),
    *("entry", "locus", "prot_acc", _ROW_NAMES, "Unnamed: 0", "X"),
    *("ID", "identifier", "protein name", "name"),
    *("gene", "genes", "gene name", "gene names", "gene symbol", "gene ID"),
)
has_identifier = delimited.has_columns(any_of=("group", *_IDENTIFIERS))
# Folded names of columns that are no samples, though they may hold numbers. Whole names only: a column
# `total_1` may well be a total lysate.
_ANNOTATION = re.compile(
    r"""(protein|sequence|seq)?(length|len|mass|coverage|score|probability|description)(aa|k?da)?
    | (mw|molweight|molwt|molecularweight|molecularmass)(in)?(k?da)? | aas | (calc)?pi | percentcoverage
    | (grand|row)?(totals?|sum|mean|average|median)
    | (combined)?(total|sum|unique|razorunique)?(peptides|psms|spectra|(spectral|spectrum|msms)?counts?)
    | (entrez)?gene(s|id|names?|symbol)? | entrez(id)? | tax(on|onomy)?id | index | row | no | rank""",
    re.VERBOSE,
)
_NUMBER = re.compile(r"[+\-\u2212]?[\d.,'\u2019\s]*\d[.,]?(e[+-]?\d+)?", re.IGNORECASE)
_NO_VALUE = ("", "na", "nan", "null", "none", "nd")  # folded, so a dash is empty too


def read_counts(file: PathOrSource, samples: list[str] | None = None) -> pd.DataFrame:
    """The count table in a `file`: `group`, `proteins` if it is there, and a column of counts per sample.

    The rows may be named by a column such as `Accession` or `Protein`, or by R's row names. Columns of text
    are left out. If the `samples` are named, so are known annotations such as `length` and `total`, and a
    column that spells a sample another way gets that sample's name. Any other column of numbers is kept.
    """
    table = _read_sample_table(file, samples, "a count")
    if gaps := int(table.isna().sum().sum()):
        warn(f"{as_source(file).name}: {gaps:,} missing counts are taken as 0.")
    return table.fillna(dict.fromkeys(table.select_dtypes("number"), 0.0))


def read_sample_counts(file: PathOrSource, design: pd.DataFrame | None) -> pd.DataFrame:
    """A count table whose columns are the samples of this design."""
    by_run = design_of_runs(design)
    return read_counts(file, None if by_run is None else list(design_samples(by_run)))


def read_abundances(file: PathOrSource, design: pd.DataFrame | None) -> pd.DataFrame:
    """The table that `quantify` writes. An empty cell, or a 0, was not measured."""
    samples = None if design is None else list(design_samples(design))
    table = _read_sample_table(file, samples, "an abundance, which is not logged")
    return table.replace(0.0, np.nan)


def _read_sample_table(file: PathOrSource, samples: list[str] | None, value: str) -> pd.DataFrame:
    """A column per sample, with NaN where a cell is empty. `value` says what a cell must be, for an error."""
    source = as_source(file)
    batch = delimited.whole(source, find_sample_header(source, samples or []))
    identifier = find_identifier(batch, samples or [])
    batch.require_distinct(identifier)
    _refuse_totals(batch, identifier)
    is_ours = identifier == _column_called(batch, "group")
    if not is_ours:
        note("counts", f"{source.name}: the column {identifier!r} names the rows.", identifier=identifier)
    counts: dict[str, object] = {"group": arrays.text(batch.text(identifier))}

    others = [name for name in batch.header.names if name and name != identifier]
    proteins = _column_called(batch, "proteins")
    is_free = proteins in others and proteins not in (samples or [])
    # In other software's tables, a column of this name may hold the number of proteins.
    if is_free and (is_ours or not _holds_numbers(batch.text(proteins).to_pylist())):
        counts["proteins"] = arrays.text(batch.text(proteins))
        others.remove(proteins)

    sample_of = _sample_columns(batch, others, samples, is_ours)
    batch.refuse_thousands_points(list(sample_of))
    for name, sample in sample_of.items():
        values = batch.numbers(name)
        batch.require(~((values < 0) | np.isinf(values)), name, value)
        counts[sample] = values
    _warn_of_nameless_columns(batch)
    return pd.DataFrame(counts)


def _column_called(batch: Batch, name: str) -> str:
    """The name as the header spells it. Empty if there is no such column."""
    return batch.name_of(name) if batch.has(name) else ""


def _refuse_totals(batch: Batch, identifier: str) -> None:
    names = batch.text(identifier)
    total = pc.match_substring_regex(names, "^(grand )?(totals?|sum|summe):?$", ignore_case=True)
    if pc.any(total).as_py():
        raise batch.error(pc.index(total, True).as_py(), "a row of totals would count as a group. Remove it")


def _sample_columns(
    batch: Batch, columns: list[str], samples: list[str] | None, is_ours: bool
) -> dict[str, str]:
    """The columns of counts, each with its sample's name. It tells the user of every other column."""
    matched = match_samples(columns, samples or [])

    def may_be_a_sample(name: str) -> bool:
        cells = batch.text(name).to_pylist()
        if samples is None and is_ours:  # `count` writes no annotations, and a sample may be called total
            return _holds_numbers(cells) or _holds_nothing(cells)
        return _holds_numbers(cells) and not is_annotation(name)

    kept = {name: matched.get(name, name) for name in columns if name in matched or may_be_a_sample(name)}
    if renamed := [f"{name} as {sample}" for name, sample in kept.items() if name != sample]:
        message = (
            f"{batch.source.name}: these columns are read as the design's samples: {listing(renamed, 20)}."
        )
        note("counts", message, renamed=renamed)
    if left_out := [name for name in columns if name not in kept]:
        message = (
            f"{batch.source.name}: these columns are not taken for samples: {listing(left_out, 50)}. "
            "If one is a sample, name it in the design."
        )
        note("counts", message, left_out=left_out)
    return kept


def _warn_of_nameless_columns(batch: Batch) -> None:
    """The first column is exempt: there, numbers without a name count the rows."""
    for place, name in enumerate(batch.header.names):
        if place and not name and _holds_numbers(batch.cells(place).to_pylist()):
            warn(
                f"{batch.source.name}: column {place + 1} holds numbers but has no name, and is left out. "
                "If it is a sample, name it."
            )


def find_sample_header(source: Source, samples: Sequence[str]) -> Header:
    """The header, with a name for the first column if R or pandas wrote none."""
    if ours := delimited.find_header(source, delimited.has_columns("group")):
        return ours
    named = {fold(name) for sample in samples for name in spellings(sample)} - {""}
    header = (
        delimited.find_header(source, lambda cells: has_identifier(cells) and bool(cells & named))
        or delimited.find_header(source, lambda cells: len(cells & named) > 1)
        or delimited.find_header(source, has_identifier)
        or delimited.find_header(source, lambda cells: len(cells) > 1)
        or delimited.require_header(source, "a count table", "group")
    )
    if not header.names[0]:
        return replace(header, names=(_ROW_NAMES, *header.names[1:]))
    # R's write.table leaves out the cell above the row names. The last line at hand may be cut short.
    lines = source.head.split("\n")[header.line : -1]
    widths = {len(delimited.split_line(line, header.delimiter)) for line in lines} - {0}
    return replace(header, names=(_ROW_NAMES, *header.names)) if widths == {len(header.names) + 1} else header


def find_identifier(batch: Batch, samples: Sequence[str]) -> str:
    """The column that names the rows. Unless it is our own `group`, it must hold more than numbers."""
    names = batch.header.names
    if (place := batch.header.find("group")) is not None:
        return names[place]
    for wanted in map(fold, _IDENTIFIERS):
        for name in names:
            if fold(name) == wanted and name not in samples and not _all_numbers(batch, name):
                return name
    raise batch.source.error(
        "the table needs a column of accessions, called 'group', 'Accession' or 'Protein'. Add or "
        "rename the column. If the accessions are numbers, call it 'group'",
        batch.header.line,
    )


def is_annotation(name: str) -> bool:
    """Whether the name is a usual one for what describes a protein, or sums up its samples."""
    known = {*map(fold, GROUP_COLUMNS), *map(fold, _IDENTIFIERS)}
    return name == "#" or fold(name) in known or bool(_ANNOTATION.fullmatch(fold(name)))


def _holds_numbers(cells: Sequence[str]) -> bool:
    """Whether half of the values are numbers. One slip must not make a sample look like text."""
    values = [cell for cell in cells if fold(cell) not in _NO_VALUE]
    return bool(values) and 2 * sum(bool(_NUMBER.fullmatch(cell)) for cell in values) >= len(values)


def _holds_nothing(cells: Sequence[str]) -> bool:
    return all(fold(cell) in _NO_VALUE for cell in cells)


def _all_numbers(batch: Batch, name: str) -> bool:
    return len(batch) > 0 and all(_NUMBER.fullmatch(cell) for cell in batch.text(name).to_pylist())
