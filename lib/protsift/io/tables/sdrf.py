"""SDRF-Proteomics as a design: `source name` is the sample, and the factor values are the condition.

Fractions and repeated injections of one source are pooled, since neither is a replicate of the biology.
Column names may repeat. Where a run has several labels, they are its channels.
"""

from dataclasses import replace

import pandas as pd

from protsift import arrays
from protsift.core.account import note, warn
from protsift.core.errors import listing
from protsift.core.names import fold
from protsift.io.files import delimited
from protsift.io.files.batch import Batch, Header
from protsift.io.files.source import Source
from protsift.io.tables import sdrf_values
from protsift.psms.runs import run_names
from protsift.study import plexes
from protsift.study.columns import is_block_name
from protsift.study.samples import NO_CONDITION, POOLS, named_conditions

_FILE, _SOURCE, _LABEL = "comment[data file]", "source name", "comment[label]"
_ONLY_CONDITION = "all"  # of a file without a factor


def recognise(source: Source) -> bool:
    def fits(cells: set[str]) -> bool:
        return bool(cells & {fold(_FILE), fold(_SOURCE)}) and not {"run", "condition"} <= cells

    return delimited.find_header(source, fits) is not None


def read(source: Source) -> tuple[Batch, pd.DataFrame]:
    """The rows, and for each its `run`, `condition`, `sample` and further columns."""
    header = _numbered(delimited.require_header(source, "an SDRF file", _SOURCE, _FILE))
    batch = delimited.whole(source, header, delimited.Layout(least=1))
    runs = run_names(batch.filled(_FILE)).to_pylist()
    described, conditions = _conditions(batch)
    columns = {
        "run": runs,
        "condition": conditions,
        "sample": sdrf_values.source_names(batch.filled(_SOURCE).to_pylist()),
    }
    design = pd.DataFrame({name: arrays.text(arrays.strings(values)) for name, values in columns.items()})
    # One source under two treatments makes two samples.
    treated = design.groupby("sample")["condition"].transform("nunique") > 1
    sources = design["sample"]
    design["sample"] = sources.where(~treated, sources + "|" + pd.Series(described))
    design = _with_channels(batch, design.assign(**_possible_blocks(batch, design["sample"])))
    if plexes.CHANNEL in design:
        is_pool = [
            not name and "pooled" in text.lower() for name, text in zip(conditions, described, strict=True)
        ]
        design["condition"] = design["condition"].mask(pd.Series(is_pool), POOLS)
    if treated.any() and sources.nunique() > 1:  # the samples of such a source are a pair
        design[_SOURCE] = sources
    counts = {f"{name}s": int(design[name].nunique()) for name in ("run", "sample")}
    counts["conditions"] = len(named_conditions(conditions))
    found = "{runs:,} runs pooled into {samples:,} samples of {conditions:,} conditions".format(**counts)
    note("design", f"{source.name}: SDRF, {found}.", **counts)
    kind, names = ("samples", design["sample"]) if plexes.CHANNEL in design else ("runs", design["run"])
    lacking = {
        own: text for own, text, name in zip(names, described, design["condition"], strict=True) if not name
    }
    if lacking:
        warn(
            f"{source.name}: the factor value {listing(map(repr, sorted(set(lacking.values()))))} is no "
            f"condition, so these {kind} are counted but are in no contrast: "
            f"{listing(sorted(lacking), 20)}. To compare them, give them a value, such as 'untreated'."
        )
    return batch, design


def _possible_blocks(batch: Batch, samples: pd.Series) -> dict[str, pd.Series]:
    """The characteristics and comments that differ between the samples, by their names in lower case.

    One that differs within a sample too, as its fractions do, is left out unless it is named like a block.
    """
    columns = {}
    for name in batch.header.names:
        if name.rstrip().endswith("]") and fold(name).startswith(("characteristics", "comment")):
            values = pd.Series(arrays.text(sdrf_values.names(batch.text(name).to_pylist())))
            is_of_samples = values.groupby(samples).nunique().max() == 1 or is_block_name(name)
            if values.nunique() > 1 and is_of_samples and fold(name) != fold(_FILE):
                columns[name.strip().lower()] = values
    return columns


def _with_channels(batch: Batch, design: pd.DataFrame) -> pd.DataFrame:
    labels = arrays.text(sdrf_values.names(batch.text_or_empty(_LABEL).to_pylist()))
    labelled = design.drop(columns=_LABEL, errors="ignore").assign(**{plexes.CHANNEL: labels})
    if not plexes.shares_runs(labelled):
        return design
    batch.filled(_LABEL)
    return labelled


def _conditions(batch: Batch) -> tuple[list[str], list[str]]:
    """Each row's factor values as one text, and its condition: that same text, or none."""
    columns = [name for name in batch.header.names if fold(name).startswith("factorvalue")]
    if not columns:
        note(
            "design",
            f"{batch.source.name} has no column 'factor value[...]', so all runs have the one condition "
            f"{_ONLY_CONDITION!r}. To compare conditions, add one, such as factor value[disease].",
        )
        return [_ONLY_CONDITION] * len(batch), [_ONLY_CONDITION] * len(batch)
    factors = [sdrf_values.names(batch.filled(name).to_pylist()) for name in columns]
    # A factor that no run has a value for tells no runs apart, and takes no run's condition away.
    telling = [values for values in factors if not all(map(sdrf_values.is_reserved, values))]
    factors = [values if values in telling else [min(values, default="")] * len(batch) for values in factors]
    described = ["|".join(values) for values in zip(*factors, strict=True)]
    return described, [
        text if _is_condition([values[row] for values in telling]) else NO_CONDITION
        for row, text in enumerate(described)
    ]


def _is_condition(values: list[str]) -> bool:
    """No factor may be unknown. Some may not apply, as a tumour's stage does not to normal tissue."""
    return not any(map(sdrf_values.is_unknown, values)) and not all(map(sdrf_values.is_reserved, values))


def _numbered(header: Header) -> Header:
    names = [
        name if header.find(name) == place else f"{name} {place}" for place, name in enumerate(header.names)
    ]
    return replace(header, names=tuple(names))
