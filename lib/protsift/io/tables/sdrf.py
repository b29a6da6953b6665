"""SDRF-Proteomics as a design: `source name` is the sample, and the factor values are the condition.

Fractions and repeated injections of one source are pooled, since neither is a replicate of the biology.
Column names may repeat. Labelled channels share a run, so spectral counts cannot tell them apart.
"""

import re
from dataclasses import replace

import pandas as pd

from protsift import arrays
from protsift.core.account import note
from protsift.core.names import fold
from protsift.io.files import delimited
from protsift.io.files.batch import Batch, Header
from protsift.io.files.source import Source
from protsift.psms.runs import run_names

_FILE, _SOURCE = "comment[data file]", "source name"


def recognise(source: Source) -> bool:
    def fits(cells: set[str]) -> bool:
        return bool(cells & {fold(_FILE), fold(_SOURCE)}) and not {"run", "condition"} <= cells

    return delimited.find_header(source, fits) is not None


def read(source: Source) -> tuple[Batch, pd.DataFrame]:
    """The rows, and `run`, `condition` and `sample` for each."""
    header = _numbered(delimited.require_header(source, "an SDRF file", _SOURCE, _FILE))
    factors = [name for name in header.names if fold(name).startswith("factorvalue")]
    if not factors:
        raise source.error(
            "no column 'factor value[...]' gives the conditions. Add one, such as factor value[disease]",
            header.line,
        )
    batch = delimited.whole(source, header, delimited.Layout(least=1))
    columns = {
        "run": run_names(batch.filled(_FILE)),
        "condition": arrays.concatenate(*(_values(batch, name) for name in factors), between="|"),
        "sample": batch.filled(_SOURCE),
    }
    design = pd.DataFrame({name: arrays.text(values) for name, values in columns.items()})
    if batch.has("comment[label]"):
        labels = design[["run"]].assign(label=arrays.text(batch.text("comment[label]"))).drop_duplicates()
        if len(again := labels.index[labels["run"].duplicated()]):
            raise batch.error(
                again[0],
                f"the run {design['run'][again[0]]!r} holds several labelled channels, which spectral counts "
                "cannot tell apart. Give a design with one condition per run",
            )
    # One source under two treatments makes two samples.
    treated = design.groupby("sample")["condition"].transform("nunique") > 1
    design["sample"] = design["sample"].where(~treated, design["sample"] + "|" + design["condition"])
    counts = {f"{name}s": int(design[name].nunique()) for name in ("run", "sample", "condition")}
    found = "{runs:,} runs pooled into {samples:,} samples of {conditions:,} conditions".format(**counts)
    note("design", f"{source.name}: SDRF, {found}.", **counts)
    return batch, design


def _numbered(header: Header) -> Header:
    names = [
        name if header.find(name) == place else f"{name} {place}" for place, name in enumerate(header.names)
    ]
    return replace(header, names=tuple(names))


def _values(batch: Batch, name: str) -> arrays.Strings:
    """A value may be an ontology term, as in `NT=liver;AC=UBERON:0002107`."""

    def plain(value: str) -> str:
        term = re.search(r"(?:^|;)\s*NT=([^;]+)", value)
        return term[1].strip() if term else value

    return arrays.apply_distinct(batch.filled(name), plain)
