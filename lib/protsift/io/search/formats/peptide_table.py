"""Any table of peptides. Its columns have our names or usual ones, or the user names them. See unknown/.

Without a spectrum or a scan, each row is one spectrum. Without proteins, `map-peptides` supplies them.
A table without a score is a list that someone has accepted, so it counts as filtered.
"""

import itertools
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow.compute as pc

from protsift import arrays
from protsift.core.account import note, warn
from protsift.core.errors import listing
from protsift.core.names import fold
from protsift.io.files import delimited
from protsift.io.files.batch import Batch, Header
from protsift.io.files.source import Source
from protsift.io.search import accessions, conversions
from protsift.io.search.hits import IN_A_CONTAMINANT, RANK, TITLED_RUN, CodedFormat, Hits, Settings
from protsift.io.search.psm_ids import run_columns, title_columns
from protsift.io.search.samples import unfolded
from protsift.io.search.unknown.contents import Column
from protsift.io.search.unknown.doubts import columns_line, peptide_candidates
from protsift.io.search.unknown.plan import Plan, asked_for, make_plan, score_remedy
from protsift.io.search.unknown.usual import DESCRIBES_AN_ION, NAMES, ROLES
from protsift.psms.columns import CHANNEL, FEATURE, kind_of
from protsift.psms.lower_case import UNNAMED
from protsift.psms.scores import CONFIDENCES, PREFERRED, known_direction

_OF_FRAGMENTS = ("fragmention", "productmz", "fragmentmz")
_OF_MODIFICATIONS = re.compile(
    r".*(modif|ptm).*|(var|variable|fixed|static|assigned)?mods?(info|string|names?)?|massshifts?"
)
_A_MODIFICATION = (
    r"\b(Oxidation|Carbamidomethyl|Phospho|TMT(\d+plex|pro)|iTRAQ\dplex|(?i:unimod):\d+)\b(?![ -])"
)
_UNMODIFIED = r"(?i)^(|-|0|0\.0+|na|nan|n/a|no|none|null|false|unmodified|\[\]|[:;,| ]+)$"
_A_CHANNEL = re.compile(rf"{CHANNEL}(\d+[NCD]*|[LMH])")
_FEWEST_SAMPLES = 3


def _header(source: Source) -> Header | None:
    """With a usual name for the peptides, or else a first line with a column that seems to hold them."""
    if named := delimited.find_header(source, delimited.has_columns(any_of=NAMES["peptide"])):
        return named
    header = delimited.find_header(
        source, lambda cells: len(cells) > 1 and any(re.search("seq|pep", c) for c in cells), 2
    )
    if header is None or source.head.lstrip().startswith("<") or len(set(header.names)) < len(header.names):
        return None
    batch = next(delimited.batches(source, header, delimited.Layout(ragged=True, least=1)))
    return header if peptide_candidates([Column(batch, name) for name in header.names if name]) else None


def recognise(source: Source) -> bool:
    return _header(source) is not None


def read(source: Source, settings: Settings) -> Iterator[Hits]:
    """All rows at once, since any of them may show that a column is not what it seems."""
    if asked := asked_for(settings):
        header = delimited.require_header(source, "--columns", *asked)
    else:
        header = _header(source) or delimited.require_header(source, "a table of peptides", "peptide")
    batch = delimited.whole(source, header)
    plan = make_plan(batch, settings)
    columns = _passing_through(plan) | _columns(batch, plan)
    _describe(source, plan)
    _check_modifications(source, plan, columns)
    _check_numbers(source, plan, settings)
    called = {name: name.removeprefix(FEATURE) for name in plan.scores}
    preferred = [*PREFERRED, *filter(known_direction, plan.scores)]
    if score := plan.names.get("score"):
        called[score] = "score" if fold(score) == "score" else score.removeprefix(FEATURE)
        preferred = [called[score]]
    hits = Hits("unknown", columns, {ours: batch.numbers(name) for name, ours in called.items()}, preferred)
    yield from unfolded(hits, batch, plan.samples) if plan.samples else [hits]


def _passing_through(plan: Plan) -> dict[str, Any]:
    columns = {}
    for column in plan.unused:
        if _A_CHANNEL.fullmatch(column.name) and conversions.QUANTIFYING.get():
            columns[column.name] = conversions.intensities(column.batch, column.name)
        elif _A_CHANNEL.fullmatch(column.name) and column.numbers is not None:
            columns[column.name] = column.numbers
        else:
            is_taken = column.name in ROLES or column.name.startswith(CHANNEL)
            columns[f"own_{column.name}" if is_taken else column.name] = column.cells
        if fold(column.name) in ("contaminant", "potentialcontaminant") and column.decoys is not None:
            columns[IN_A_CONTAMINANT] = column.decoys.fill_null(False)
    return columns


def _columns(batch: Batch, plan: Plan) -> dict[str, Any]:
    names = plan.names
    special = ("peptide", "peptidoform", "run", "score", "is_decoy", "charge", "rank")
    columns = {
        ours: batch.of_kind(name, kind_of(ours)) for ours, name in names.items() if ours not in special
    }
    columns |= {ours: columns[ours] / 100 for ours in CONFIDENCES if "%" in names.get(ours, "")}
    conversions.require_ranges(batch, columns, names)
    if "intensity" in names and conversions.QUANTIFYING.get():
        columns["intensity"] = conversions.intensities(batch, names["intensity"])
    columns |= {
        CHANNEL + channel: conversions.intensities(batch, name) for channel, name in plan.channels.items()
    }
    if plan.only_run:
        columns["run"] = plan.only_run
    columns = (
        conversions.peptide_columns(batch, names.get("peptidoform") or names.get("peptide", "peptide"))
        | columns
    )
    if "proteins" in names:
        columns["proteins"] = accessions.from_any_list(columns["proteins"])
    if "run" in names:
        columns |= run_columns(arrays.concatenate(*map(batch.text, plan.run_columns), between="_"))
    if "spectrum" in names and plan.columns[names["spectrum"]].titled_runs > 1:
        columns[TITLED_RUN] = title_columns(columns["spectrum"])["run"]
    if "charge" in names:
        has_signs = plan.columns[names["charge"]].mostly(r"\+$")
        columns["charge"] = (
            conversions.charges(batch, names["charge"]) if has_signs else batch.integers(names["charge"])
        )
    if "rank" in names:
        columns[RANK] = batch.integers(names["rank"])
    if "is_decoy" in names:
        said = plan.columns[names["is_decoy"]].decoys
        said = batch.flags(names["is_decoy"]) if said is None else said  # which names the bad cell
        columns["is_decoy"] = said if fold(names["is_decoy"]) == "isdecoy" else conversions.true_or_null(said)
    return columns if names.keys() & {"scan", "spectrum", "spectra"} else _without_spectra(plan, columns)


def _without_spectra(plan: Plan, columns: dict[str, Any]) -> dict[str, Any]:
    """Rows of intensities are not spectra. Rows of fragments repeat their precursor, and become one."""
    has_fragments = any(
        fold(column.name) in _OF_FRAGMENTS and len(column.distinct) > 1 for column in plan.unused
    )
    if has_fragments:
        charges = arrays.strings(columns["charge"]) if "charge" in columns else ""
        columns["spectrum"] = arrays.concatenate(columns["peptidoform"], charges, between="/")
        if columns.pop("intensity", None) is not None:
            warn(f"{plan.names['intensity']!r} holds the intensities of fragments, which are not read.")
    if has_fragments or "intensity" in columns:
        columns["spectra_unknown"] = np.ones(len(columns["peptide"]), dtype=bool)
    several = {fold(column.name): column for column in plan.unused if len(column.distinct) > 1}
    if "intensity" in columns and (channel := several.get("channel")):
        columns |= conversions.by_label(channel.batch, columns.pop("intensity"), channel.cells)
    elif "intensity" in columns and (label := several.get("isotopelabeltype")):
        labels = conversions.isotope_labels(label.cells)
        columns |= conversions.by_label(label.batch, columns.pop("intensity"), labels)
    return columns


def _describe(source: Source, plan: Plan) -> None:
    taken = plan.names
    said = [f"{name!r} as {role}" for role, name in taken.items()]
    if plan.samples:
        kind = "intensities" if plan.samples[0].intensity or plan.samples[0].channels else "spectral counts"
        said.append(
            f"the {kind} of {len(plan.samples):,} samples ({listing(sample.name for sample in plan.samples)})"
        )
    elif "run" not in taken:
        said.append("no column as the run")
    if plan.channels:
        said.append(f"{listing(plan.channels.values(), 20)} as channels")
    note(
        "import",
        f"{source.name} is of no known format. Took {', '.join(said)}.",
        columns=[{"file": source.label, **taken}],
    )


def _check_modifications(source: Source, plan: Plan, columns: dict[str, Any]) -> None:
    forms = columns["peptidoform"]
    is_bare = pc.or_(pc.equal(forms, columns["peptide"]), pc.match_substring(forms, UNNAMED))
    for column in plan.unused:
        is_named = _OF_MODIFICATIONS.fullmatch(fold(column.name))
        if is_named or (column.numbers is None and column.mostly(_A_MODIFICATION)):
            unread = pc.sum(pc.and_not(is_bare, pc.match_substring_regex(column.cells, _UNMODIFIED))).as_py()
            if unread and not column.distinct.equals(pc.unique(columns["peptide"]).sort()):
                warn(
                    f"{source.name}: the modifications of {unread:,} rows in the column {column.name!r} are "
                    "not read. To keep them, write them into the peptides, as in PEPM[+15.9949]K."
                )


def _check_numbers(source: Source, plan: Plan, settings: Settings) -> None:
    """Columns of numbers that pass through may be the score, or samples."""
    numeric = [column.name for column in plan.unused if column.numbers is not None]
    if numeric and not plan.has_a_score:
        score, direction = score_remedy(plan, plan.names, settings)
        remedy = (
            f"The decoys suggest: {columns_line(plan.names | score)}{direction}"
            if score
            else f"If one of {listing(numeric, 20)} is a score, name it with --score."
        )
        warn(f"{source.name} has no known score, so all its rows count as accepted. {remedy}")
    block = _longest_stretch(
        list(plan.columns), {name for name in numeric if not DESCRIBES_AN_ION.search(fold(name))}
    )
    if (
        len(block) >= _FEWEST_SAMPLES
        and not plan.samples
        and not plan.names.keys() & {"run", "scan", "spectrum"}
    ):
        line = columns_line(plan.names | {"samples": f"{block[0]}..{block[-1]}"})
        warn(
            f"{source.name} is read as one run. If the columns from {block[0]!r} to {block[-1]!r} are "
            f"samples, give: {line}"
        )


def _longest_stretch(names: list[str], chosen: set[str]) -> list[str]:
    stretches = (
        list(group) for is_chosen, group in itertools.groupby(names, chosen.__contains__) if is_chosen
    )
    return max(stretches, key=len, default=[])


FORMAT = CodedFormat("table of peptides", recognise, read)
