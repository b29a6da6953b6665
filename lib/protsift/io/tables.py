"""Read what the later tools take: groups, differences, answer keys and summaries.

Each reader needs only a few columns, and lets the others pass through as text, so the table may come from
other software.
"""

import json
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.core.messages import listing, warn
from protsift.database.entries import Entry
from protsift.fates import FAILURES
from protsift.inference.groups import GROUP_COLUMNS, with_stored_leads
from protsift.io import delimited
from protsift.io.batch import Batch
from protsift.io.source import PathOrSource, as_source
from protsift.study import Study

_KINDS = {
    **dict.fromkeys(
        ("condition_a", "condition_b", "effect", "group", "proteins", "call", "groups", "change", "feature"),
        "text",
    ),
    **dict.fromkeys(("count_a", "count_b", "log2_fold_change", "p_value", "p_adjusted", "z_score"), "number"),
    **dict.fromkeys(("ci_low", "ci_high", "occurrence"), "number"),
    **dict.fromkeys(("shared_driven", "unique_peptides_agree"), "flag"),
}
_KINDS_OF_INTENSITIES = {
    **dict.fromkeys(("abundance_a", "abundance_b", "samples_a", "samples_b", "ions"), "number"),
    **dict.fromkeys(("own_peptides_disagree", "shared_peptides_disagree", "protein_adjusted"), "flag"),
    "protein_log2_fold_change": "number",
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
    # A column `feature` of other software may be anything. Ours tells the rows apart, beside our z_score.
    row = "feature" if {"feature", "z_score"} <= set(table.columns) else "group"
    table = _with_known_effects(
        table.rename(columns={"feature": "given_feature"} if row == "group" else {}), row
    )
    table = table.assign(**{name: name[-1].upper() for name in _CONTRAST if name not in table})
    again = table.filter([*_CONTRAST, "effect", row]).duplicated().to_numpy()
    batch.require(~again, row, "allowed twice in one contrast")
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


def _with_known_effects(table: pd.DataFrame, row_name: str) -> pd.DataFrame:
    """A column `effect` of the user's own, such as an effect's size, tells no contrasts apart. It is renamed.

    Ours varies within one pair of conditions only where two factors have the same levels, and so the same
    rows.
    """
    if "effect" not in table:
        return table
    if set(_CONTRAST) <= set(table.columns) and (table["effect"] != "").all():
        is_constant = not table.drop_duplicates([*_CONTRAST, "effect"]).duplicated(_CONTRAST).any()
        if is_constant or table.duplicated([*_CONTRAST, row_name]).any():
            return table
    return table.rename(columns={"effect": "given_effect"})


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
    return _with_known_effects(pa.table(columns).to_pandas(), "groups")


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
    return study.with_entries(entries, *(arrays.strings(table["protein"]) for table in failed))
