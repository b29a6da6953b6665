"""Read a design: which runs make which samples of which conditions.

A table may be ours, or the one that a lab wrote for FragPipe, MaxQuant, MSstats, MSstatsTMT or the like.
They differ in little but the names of their columns. FragPipe's manifest has no header.

In SDRF, `source name` is the sample, and the factor values are the condition. Fractions and repeated
injections of one source are pooled, since neither is a replicate of the biology. Column names may repeat.
Where a run has several labels, they are its channels.

The letter case of its values does not count (SDRF-Proteomics 1.1, "Reserved words" and "Table Cell values").
A value is free text, the address of an ontology term, or pairs of keys and values, as in
`NT=liver;AC=UBERON:0002107`, where NT is the term's name and AC its accession.
"""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Strings
from protsift.core.messages import listing, note, warn
from protsift.core.names import fold, fold_name, fold_value, is_raw_file
from protsift.design import (
    CHANNEL_COLUMN,
    NAMES_OF_CONDITIONS,
    NAMES_OF_PLEXES,
    NO_CONDITION,
    OWN_COLUMNS,
    PLEX,
    POOLS,
    default_samples,
    formula,
    is_block_name,
    is_donor_name,
    is_fraction_name,
    named_conditions,
    shares_runs,
)
from protsift.io import delimited
from protsift.io.batch import Batch, Header, Layout, split_line
from protsift.io.delimited import has_columns
from protsift.io.source import PathOrSource, Source, as_source
from protsift.psms.columns import run_names

_FILE, _SOURCE, _LABEL = "comment[data file]", "source name", "comment[label]"
_ONLY_CONDITION = "all"  # of a file without a factor
_NOT_APPLICABLE = "notapplicable"
# The specification's other reserved words, then what people write for them. `none` is a real treatment.
_UNKNOWN = {
    *("notavailable", "anonymized", "pooled"),
    *("anonymised", "unknown", "notspecified", "notprovided", "notcollected", "na", "n/a", "#n/a"),
}
_PAIR = re.compile(r"(?:^|;)\s*([A-Za-z]{2})\s*=([^;]*)")
# What the columns of a table are called. The first name that it has counts.
_FILES = ("run", "raw file", "file", "file name", "R.FileName", "raw file name", "spectrum file", "data file")
_SAMPLES = ("sample", "sample name", "sample id", "samples")
_CHANNELS = (CHANNEL_COLUMN, "Quan Channel", "reporter channel")
_NAMES = ("name", "label", *_SAMPLES, "experiment")  # of a run or a sample, where no column names files
_MANIFEST = ("file", "experiment", "replicate", "data type")
_NUMBERED = r"^(.*?[^\W_])(?:[\s_.-]+(?i:r|rep|replicate)?|(?<=\D))\d+$"  # a condition and its replicate
_ADDRESS = re.compile(r"https?://\S+/([A-Za-z]+)_(\w+)")


def read_design(file: PathOrSource, design_formula: str | None = None) -> pd.DataFrame:
    """The design in a `file`, of any known kind, as `run`, `condition` and `sample` in the file's order.

    A run without a sample is a sample of its own. The condition is empty where an SDRF file says that it is
    not known. The file's further columns follow as text, for use as donors, blocks or terms. Of an SDRF file
    these are the ones in which the samples differ. With labels such as TMT there is a row per run and
    `channel`. With a `design_formula` a table needs no conditions: they are the combinations of its factors.
    """
    source = as_source(file)
    terms = formula.parse(design_formula).names if design_formula else []
    batch, design = _sdrf_design(source, terms) if _is_sdrf(source) else _plain_design(source, terms)
    if design.empty:
        raise source.error("the design lists no run. Add a row for each", batch.header.line)
    place = ["run", CHANNEL_COLUMN] if _tells_channels_apart(design) else ["run"]  # what one row stands for
    further = _further_columns(design, place)
    design = design[list(dict.fromkeys([*OWN_COLUMNS, *place]))].drop_duplicates()
    _require_once(batch, design, place)
    _require_once(batch, design.drop_duplicates(["sample", "condition"]), ["sample"])
    conditions = design["condition"].drop_duplicates()
    if len(alike := conditions[conditions.map(fold_name).duplicated(keep=False)]):
        warn(
            f"{source.name}: the conditions {listing(alike)} differ only in letter case or spacing, and are "
            "kept apart. If they are one condition, spell them alike."
        )
    return design.join(further, on=place).reset_index(drop=True)


def _require_once(batch: Batch, rows: pd.DataFrame, key: list[str]) -> None:
    again = rows.index[rows.duplicated(key)]
    if len(again):
        names = rows[key].loc[again[0]]
        first = batch.lines[rows.index[(rows[key] == names).all(axis=1)][0]]
        what = ", ".join(f"{column} {name!r}" for column, name in names.items())
        hint = "; runs of one sample are pooled, so it is no replicate number" * (key == ["sample"])
        raise batch.error(
            again[0], f"{what} is assigned differently at line {first}. Correct one of them{hint}"
        )


def _further_columns(design: pd.DataFrame, place: list[str]) -> pd.DataFrame:
    """Their values by run and any channel. A word such as NA is no value. A row listed twice keeps both."""
    further = design.set_index(place).drop(columns=["condition", "sample"])
    further = further.mask(further.map(_is_reserved).astype(bool), "")
    if further.index.is_unique or further.columns.empty:
        return further[~further.index.duplicated()]
    return further.groupby(place).agg(_joined)


def _joined(values: pd.Series) -> str:
    return ";".join(sorted(set(values) - {""}))


def _plain_design(source: Source, terms: list[str]) -> tuple[Batch, pd.DataFrame]:
    """The rows, and for each its `run`, `condition`, `sample`, any `channel`, and further columns."""
    batch = _manifest(source) or delimited.whole(source, _header(source, terms), Layout(least=1))
    if batch.has(CHANNEL_COLUMN) and batch.has("sample"):  # FragPipe's name for a channel that was not used
        batch = batch.filter(~arrays.to_bools(pc.equal(batch.text("sample"), "NA")))
    cells = pd.DataFrame({name: arrays.text(batch.text(name)) for name in batch.header.names if name})
    taken = _columns_taken(batch, cells)
    if renamed := [f"{name!r} as {ours}" for ours, name in taken.items() if fold(name) != ours]:
        note("design", f"{source.name}: took {', '.join(renamed)}.", columns=[taken])
    own = {ours: cells[name] for ours, name in taken.items()}
    spent = [name for name in taken.values() if fold(name) not in NAMES_OF_PLEXES]
    design = cells.drop(columns=spent).assign(**{"run": PLEX, "sample": ""} | own)
    for name in taken.keys() & {"run", "condition"}:
        batch.filled(taken[name])
    of_terms = cells[list({batch.name_of(n): n for n in terms if batch.has(n) and not is_block_name(n)})]
    if "condition" not in taken and batch.has(*terms):
        design["condition"] = arrays.text(_conditions_of_terms(of_terms))
    elif "condition" not in taken:
        design["condition"] = _conditions_in_names(batch, design["sample"])
    if _tells_channels_apart(design):
        batch.filled(taken[CHANNEL_COLUMN])
        return batch, _with_samples(design, default_samples(design))
    return batch, _with_samples(design, _samples_of_runs(batch, design, of_terms))


def _header(source: Source, terms: list[str]) -> Header:
    def fits(cells: set[str]) -> bool:
        is_maxquants = has_columns("experiment", any_of=("name", "raw file"))(cells)
        has_runs = "condition" in cells or has_columns(any_of=(*_FILES, *_NAMES, *_CHANNELS))(cells)
        has_conditions = has_columns(any_of=(*NAMES_OF_CONDITIONS, *terms))(cells)
        return len(cells) > 1 and (is_maxquants or (has_runs and has_conditions))

    return delimited.find_header(source, fits) or delimited.require_header(
        source, "a design", *OWN_COLUMNS[:2]
    )


def _columns_taken(batch: Batch, cells: pd.DataFrame) -> dict[str, str]:
    """Ours, and the table's name for each. The data may yet show that another column names its runs."""
    has_conditions = batch.has(*NAMES_OF_CONDITIONS)

    def may_name_samples(name: str) -> bool:
        """Not if it has one value under several conditions, as the number of a replicate or donor has."""
        if name == "sample" or not (has_conditions and batch.has(name)):
            return True
        pairs = cells[list({batch.name_of(name), batch.name_of(*NAMES_OF_CONDITIONS)})].drop_duplicates()
        return pairs[batch.name_of(name)].is_unique

    names = {"run": (*_FILES, *filter(may_name_samples, _NAMES)), "condition": NAMES_OF_CONDITIONS}
    names["sample"] = tuple(filter(may_name_samples, _SAMPLES))
    if batch.has("experiment") and (batch.has("name") or not has_conditions):  # MaxQuant's word for a sample
        names["sample"] += ("experiment",)
    if len(pc.unique(batch.text_or_empty(*_CHANNELS))) > 1:
        names["run"] = (*_FILES, *NAMES_OF_PLEXES)
    names[CHANNEL_COLUMN] = _CHANNELS
    taken = {ours: batch.name_of(*theirs) for ours, theirs in names.items() if batch.has(*theirs)}
    if "run" not in taken and CHANNEL_COLUMN in taken and not cells[taken[CHANNEL_COLUMN]].is_unique:
        raise batch.source.error("the design has a channel twice, but names no plexes. Add a column 'plex'")
    if not taken.keys() & {"run", CHANNEL_COLUMN}:
        distinct = [name for name in cells.columns if name not in taken.values() and cells[name].is_unique]
        taken["run"] = distinct[0] if distinct else batch.name_of("run")  # which is an error
    return taken


def _manifest(source: Source) -> Batch | None:
    """FragPipe's: a file, an experiment, a replicate and a type of data in each row.

    It calls a sample experiment_replicate. In a DIA study the other files only make the library.
    """
    first = split_line(source.head.lstrip().partition("\n")[0], "\t")
    if len(first) != len(_MANIFEST) or not (is_raw_file(first[0]) and re.search("DDA|DIA", first[-1])):
        return None
    batch = delimited.whole(source, Header(0, "\t", _MANIFEST))
    is_dia = np.isin(batch.text("data type").to_pylist(), ("DIA", "DIA-Quant"))
    batch = batch.filter(is_dia) if is_dia.any() else batch
    experiments, replicates = batch.filled("experiment"), batch.text("replicate")
    samples = pc.utf8_rtrim(arrays.concatenate(experiments, replicates, between="_"), "_")
    columns = {"run": batch.text("file"), "sample": samples}
    columns |= {"condition": experiments} if arrays.sizes(replicates).all() else {}
    cells = [*columns.values(), arrays.strings([""] * len(batch))]
    return replace(batch, header=Header(0, "\t", tuple(columns)), column=cells.__getitem__)


def _conditions_of_terms(terms: pd.DataFrame) -> Strings:
    """The levels of a formula's factors, as in KO_drug. Numbers make no conditions."""
    columns = (terms[name].tolist() for name in terms.columns)
    factors = [_one_spelling(own, fold_value) for own in columns if not any(map(formula.is_number, own))]
    rows = zip([""] * len(terms), *factors, strict=True)
    return arrays.strings(["_".join(filter(None, levels)) or _ONLY_CONDITION for levels in rows])


def _conditions_in_names(batch: Batch, samples: pd.Series) -> pd.Series:
    """MaxQuant's design has none. Samples such as ctrl_1, ctrl_2, drug_1 and drug_2 show them."""
    conditions = samples.str.extract(_NUMBERED)[0]
    replicates = samples.groupby(conditions).nunique()
    if len(samples) and (conditions.isna().any() or len(replicates) < 2 or replicates.min() < 2):
        raise batch.source.error(
            f"the design names no conditions, and its samples ({listing(samples.unique())}) are not called "
            "as ctrl_1, ctrl_2, drug_1 and drug_2 are. Give a table with the columns run, condition and "
            "sample"
        )
    message = f"{batch.source.name} has no column 'condition', so each is a sample's name without its number"
    note("design", f"{message}: {listing(conditions.unique(), 20)}.")
    return conditions


def _samples_of_runs(batch: Batch, design: pd.DataFrame, terms: pd.DataFrame) -> pd.Series:
    """Each run is one, unless the design names fractions of replicates. The `terms` keep those apart."""
    has_fractions = any(design[name].nunique() > 1 for name in filter(is_fraction_name, design.columns))
    if not has_fractions or (design["sample"] != "").any():
        return design["run"]
    donors = sorted(filter(is_donor_name, design.columns), key=lambda name: -design[name].nunique())
    replicates = pd.Series(arrays.text(batch.text_or_empty(*donors, "replicate", "R.Replicate")))
    samples = design["condition"] + "_" + replicates
    for name in terms.columns:
        if terms[name].map(fold_value).groupby(samples).nunique().max() > 1:
            samples += "_" + terms[name].map(fold_value)
    samples = samples.mask(replicates.map(_is_reserved).astype(bool) | (replicates == ""))
    are_several = samples[~design["run"].duplicated()].dropna().duplicated().any()
    return samples.fillna(design["run"]) if are_several else design["run"]


def _tells_channels_apart(design: pd.DataFrame) -> bool:
    """If all channels of each run have one condition and one sample, the design is one of runs."""
    return shares_runs(design) and bool(design.drop_duplicates(list(OWN_COLUMNS))["run"].duplicated().any())


def _with_samples(design: pd.DataFrame, by_default: pd.Series) -> pd.DataFrame:
    return design.assign(sample=design["sample"].where(design["sample"] != "", by_default))


# SDRF


def _is_sdrf(source: Source) -> bool:
    def fits(cells: set[str]) -> bool:
        return bool(cells & {fold(_FILE), fold(_SOURCE)}) and not {"run", "condition"} <= cells

    return delimited.find_header(source, fits) is not None


def _sdrf_design(source: Source, terms: list[str]) -> tuple[Batch, pd.DataFrame]:
    """The rows, and for each its `run`, `condition`, `sample` and further columns."""
    header = _numbered(delimited.require_header(source, "an SDRF file", _SOURCE, _FILE))
    batch = delimited.whole(source, header, Layout(least=1))
    runs = run_names(batch.filled(_FILE)).to_pylist()
    described, conditions = _conditions(batch)
    columns = {
        "run": runs,
        "condition": conditions,
        "sample": _source_names(batch.filled(_SOURCE).to_pylist()),
    }
    design = pd.DataFrame({name: arrays.text(arrays.strings(values)) for name, values in columns.items()})
    # One source under two treatments makes two samples.
    treated = design.groupby("sample")["condition"].transform("nunique") > 1
    sources = design["sample"]
    design["sample"] = sources.where(~treated, sources + "|" + pd.Series(described))
    design = _with_channels(batch, design.assign(**_further_terms(batch, design["sample"], bool(terms))))
    if CHANNEL_COLUMN in design:
        is_pool = [
            not name and "pooled" in text.lower() for name, text in zip(conditions, described, strict=True)
        ]
        design["condition"] = design["condition"].mask(pd.Series(is_pool), POOLS)
    if treated.any() and sources.nunique() > 1:  # the samples of such a source are a pair
        design[_SOURCE] = sources
    _describe_sdrf(source, design, described, conditions)
    return batch, design


def _describe_sdrf(source: Source, design: pd.DataFrame, described: list[str], conditions: list[str]) -> None:
    counts = {f"{name}s": int(design[name].nunique()) for name in ("run", "sample")}
    counts["conditions"] = len(named_conditions(conditions))
    found = "{runs:,} runs pooled into {samples:,} samples of {conditions:,} conditions".format(**counts)
    note("design", f"{source.name}: SDRF, {found}.", **counts)
    kind, names = ("samples", design["sample"]) if CHANNEL_COLUMN in design else ("runs", design["run"])
    lacking = {
        own: text for own, text, name in zip(names, described, design["condition"], strict=True) if not name
    }
    if lacking:
        warn(
            f"{source.name}: the factor value {listing(map(repr, sorted(set(lacking.values()))))} is no "
            f"condition, so these {kind} are counted but are in no contrast: "
            f"{listing(sorted(lacking), 20)}. To compare them, give them a value, such as 'untreated'."
        )


def _further_terms(batch: Batch, samples: pd.Series, has_formula: bool) -> dict[str, pd.Series]:
    """The characteristics, comments and factors in which the samples differ, by their names in lower case.

    One that differs within a sample too, as its injections do, is left out unless it names blocks or
    fractions.
    """
    columns, factors = {}, sum(fold(name).startswith("factorvalue") for name in batch.header.names)
    kinds = (
        "characteristics",
        "comment",
        *["factorvalue"] * (factors > 1 or has_formula),
    )  # one is the condition
    for name in batch.header.names:
        if name.rstrip().endswith("]") and fold(name).startswith(kinds):
            values = pd.Series(arrays.text(_term_names(batch.text(name).to_pylist())))
            is_of_samples = values.groupby(samples).nunique().max() == 1 or is_block_name(name)
            is_of_samples |= is_fraction_name(name)
            if values.nunique() > 1 and is_of_samples and fold(name) != fold(_FILE):
                columns[name.strip().lower()] = values
    return columns


def _with_channels(batch: Batch, design: pd.DataFrame) -> pd.DataFrame:
    labels = arrays.text(_term_names(batch.text_or_empty(_LABEL).to_pylist()))
    labelled = design.drop(columns=_LABEL, errors="ignore").assign(**{CHANNEL_COLUMN: labels})
    if not shares_runs(labelled):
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
    factors = [_term_names(batch.filled(name).to_pylist()) for name in columns]
    # A factor that no run has a value for tells no runs apart, and takes no run's condition away.
    stated = [values for values in factors if not all(map(_is_reserved, values))]
    factors = [values if values in stated else [min(values, default="")] * len(batch) for values in factors]
    described = ["|".join(values) for values in zip(*factors, strict=True)]
    return described, [
        text if _is_condition([values[row] for values in stated]) else NO_CONDITION
        for row, text in enumerate(described)
    ]


def _is_condition(values: list[str]) -> bool:
    """No factor may be unknown. Some may not apply, as a tumour's stage does not to normal tissue."""
    return not any(map(_is_unknown, values)) and not all(map(_is_reserved, values))


def _numbered(header: Header) -> Header:
    names = [
        name if header.find(name) == place else f"{name} {place}" for place, name in enumerate(header.names)
    ]
    return replace(header, names=tuple(names))


# The values of SDRF


class _Term(NamedTuple):
    name: str  # empty where the value gives none
    accession: str
    details: str  # the other pairs, such as a quantity


def _is_unknown(name: str) -> bool:
    """Whether it says that the sample has a value, but that the file does not give it."""
    return fold_value(name).replace("_", "") in _UNKNOWN


def _is_reserved(name: str) -> bool:
    """Whether it stands in place of a value: that is unknown, or does not apply."""
    return _is_unknown(name) or fold_value(name).replace("_", "") == _NOT_APPLICABLE


def _term_names(cells: Sequence[str]) -> list[str]:
    """A name for each cell. Cells that mean the same get the same, whatever their order."""
    terms = [_term(cell) for cell in cells]
    name_of = {term.accession: term.name for term in sorted(terms) if term.accession and term.name}
    details_of: dict[str, set[str]] = {}
    for term in terms:
        if term.details:
            details_of.setdefault(fold_value(term.name), set()).add(fold_value(term.details))

    def name(cell: str, term: _Term) -> str:
        if not term.name:
            return cell if term.details else name_of.get(term.accession, cell)
        details_differ = term.details and len(details_of[fold_value(term.name)]) > 1
        return f"{term.name};{term.details}" if details_differ else term.name

    return _one_spelling([name(cell, term) for cell, term in zip(cells, terms, strict=True)], fold_value)


def _source_names(cells: Sequence[str]) -> list[str]:
    """One spelling for each source. Here a blank counts, since `mouse 1 11` is not `mouse 11 1`."""
    return _one_spelling(cells, lambda cell: " ".join(cell.casefold().split()))


def _term(cell: str) -> _Term:
    if address := _ADDRESS.fullmatch(cell):
        return _Term("", f"{address[1]}:{address[2]}".upper(), "")
    pairs = {key.upper(): value.strip() for key, value in _PAIR.findall(cell)}
    name, accession = pairs.pop("NT", ""), pairs.pop("AC", "").upper()
    return _Term(name, accession, ";".join(f"{key}={value}" for key, value in sorted(pairs.items())))


def _one_spelling(values: Sequence[str], key: Callable[[str], str]) -> list[str]:
    """Values with one key get their commonest spelling. In a tie, lower case wins, as it sorts last."""
    times = Counter(values)
    chosen = {key(value): value for value in sorted(times, key=lambda value: (times[value], value))}
    return [chosen[key(value)] for value in values]
