"""mzTab 1.0: the PSM section, with the scores and runs that the metadata names.

A PSM is repeated once per protein, and `null` is a missing value. Decoy flag, rank and q-value are
optional columns. A modification is a place and an accession, between parameters that hold commas.
The protein section gives descriptions, and may give q-values. Those hold for a row's ambiguity members too.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.core.names import fold, run_name
from protsift.io import delimited
from protsift.io.batch import Batch, Header, Layout, split_line
from protsift.io.search import convert
from protsift.io.search.hits import (
    CodedFormat,
    Hits,
    Settings,
    description,
    description_columns,
    protein_q_columns,
    require_ranking_score,
)
from protsift.io.source import Source
from protsift.psms import modifications as mods
from protsift.psms.scores import PREFERRED, known_direction, named

_START = re.compile(r'^"?MTD"? *([\t,;]) *"?[\w\[\]-]+"? *\1', re.M | re.I)
_PARAMETER = re.compile(r"\[([^,]*),([^,]*),(.*),([^,]*)\]")
_MODIFICATION = re.compile(r"(?:([\d|]+|null)-)?([A-Za-z]+:.+)?")
_UNKNOWN_MODIFICATION = re.compile(r"(?<=-)\[MS, *MS:1001460,[^,]*, *([^,\]]+)\]")  # its value is a name


def _read(source: Source, settings: Settings) -> Iterator[Hits]:
    metadata, header, proteins = _metadata(source)
    if header:
        descriptions, q_values = _proteins(proteins, metadata)
        yield from _batches(source, settings, header, metadata, descriptions, q_values)


def _proteins(rows: list[list[str]], metadata: dict[str, str]) -> tuple[dict[str, str], dict[str, float]]:
    """The descriptions and the q-values, by accession."""
    scores = (key for key in metadata if key.startswith("protein_search_engine_score"))
    rated = next((key.replace("protein", "best") for key in scores if "qvalue" in fold(metadata[key])), "")
    descriptions, q_values = dict[str, str](), dict[str, float]()
    for cells in rows[1:]:
        row = dict(zip(rows[0], cells, strict=False))
        name, written = row.get("accession", ""), row.get(rated, "").replace(",", ".")
        descriptions[name] = description(name, row.get("description", "")) or descriptions.get(name, "")
        with suppress(ValueError):  # null
            for member in map(str.strip, [name, *row.get("ambiguity_members", "").split(",")]):
                q_values[member] = min(q_values.get(member, 1), float(written))
    return descriptions, {name: value for name, value in q_values.items() if name}


def _batches(
    source: Source,
    settings: Settings,
    header: Header,
    metadata: dict[str, str],
    descriptions: dict[str, str],
    q_values: dict[str, float],
) -> Iterator[Hits]:
    names, masses = _score_names(metadata, header), _declared_masses(metadata)
    for whole in delimited.batches(source, header, Layout(only="PSM")):
        engines = arrays.apply_distinct(_text(whole, "search_engine"), lambda cell: _name(cell.split("|")[0]))
        for engine in pc.unique(engines).to_pylist():
            batch = whole.filter(arrays.to_bools(pc.equal(engines, engine)))
            scores = {column: batch.numbers_or_missing(column) for column in names}
            column_of = {name: column for column, name in names.items()}
            wanted = named([settings.score] if settings.score else PREFERRED, column_of)
            require_ranking_score(batch, scores, [column_of[name] for name in wanted] or list(names))
            columns = _columns(batch, metadata, masses)
            columns |= protein_q_columns(lists := columns["proteins"], q_values)
            columns |= description_columns(
                arrays.apply_distinct(lists, lambda cell: descriptions.get(cell.partition(";")[0], ""))
            )
            yield Hits(engine or "unknown", columns, {names[c]: v for c, v in scores.items()}, PREFERRED)


def _is_mztab(source: Source) -> bool:
    return "mtd" in source.head.lower() and _START.search(source.head) is not None


FORMAT = CodedFormat("mzTab", _is_mztab, _read)


def _metadata(source: Source) -> tuple[dict[str, str], Header | None, list[list[str]]]:
    """What stands above the PSMs: the metadata, their header, and the protein section with its own."""
    start = _START.search(source.head)
    delimiter = start[1] if start else "\t"
    metadata, proteins, others = {}, [], False
    for number, line in source.lines():
        kind = line.lstrip('" ')[:3].upper()
        if kind == "MTD" and len(cells := split_line(line, delimiter)) > 2:
            metadata[cells[1]] = cells[2]
        elif kind in ("PRH", "PRT"):
            proteins.append(split_line(line, delimiter))
        elif kind == "PSH":
            return metadata, Header(number, delimiter, tuple(split_line(line, delimiter))), proteins
        elif kind == "PSM":
            raise source.error("a PSM row stands above the PSH header. Export the file again", number)
        others |= kind in ("PRT", "PEP", "SML")
    if others:
        raise source.error("this mzTab has no PSM section, or is cut off. Export it with its PSMs")
    return metadata, None, []


def _name(parameter: str) -> str:
    found = _PARAMETER.search(parameter)
    return found[3].strip(' "').replace("\\", "") if found else ""


def _score_names(metadata: dict[str, str], header: Header) -> dict[str, str]:
    """Each score's column and name."""
    names: dict[str, str] = {}
    for column in header.names:
        optional = re.sub(r"^opt_global_(cv_\w+?:\d+_)?", "", column, flags=re.I)
        if column.lower().startswith("search_engine_score"):
            name = _name(metadata.get(f"psm_{column.lower()}", "")) or column
            names[column] = column if name in names.values() else name
        elif optional != column and known_direction(optional) and optional not in names.values():
            names[column] = optional
    return names


def _declared_masses(metadata: dict[str, str]) -> dict[str, str]:
    """Some writers give a modification's mass as its value; all give its name."""
    declared = (v for key, v in metadata.items() if re.fullmatch(r"(fixed|variable)_mod\[\d+\]", key))
    return {
        found[2].strip(): found[4].strip() if mods.NUMBER.fullmatch(found[4].strip()) else _name(found[0])
        for found in map(_PARAMETER.search, declared)
        if found
    }


def _text(batch: Batch, name: str) -> pa.Array:
    cells = batch.text_or_empty(name)
    return pc.if_else(pc.equal(pc.utf8_lower(cells), "null"), "", cells)


def _columns(batch: Batch, metadata: dict[str, str], masses: dict[str, str]) -> dict[str, Any]:
    reference = pc.extract_regex(_text(batch, "spectra_ref"), r"^(?P<run>ms_run\[\d+\]):(?P<id>[^|]*)")
    run, native = (pc.struct_field(reference, part).fill_null("") for part in ("run", "id"))
    columns = convert.native_columns(native)
    own = arrays.concatenate("PSM_ID=", _text(batch, "PSM_ID"))
    unnamed = pc.and_(pc.equal(native, ""), pc.not_equal(own, "PSM_ID="))
    columns["spectrum"] = pc.if_else(unnamed, own, columns["spectrum"])
    columns["run"] = arrays.apply_distinct(run, lambda key: _run(key, metadata))
    columns[convert.PATH] = arrays.apply_distinct(run, lambda key: metadata.get(f"{key}-location", ""))
    columns[convert.POSSIBLE_RUN] = arrays.concatenate(
        columns["run"], pc.utf8_trim(run, "ms_run[]"), between="_"
    )
    columns["retention_time_sec"] = convert.lenient_numbers(_text(batch, "retention_time"))
    columns["observed_mz"] = convert.lenient_numbers(_text(batch, "exp_mass_to_charge"))
    parse = partial(_modifications, masses=masses)
    columns |= convert.with_listed(
        batch, convert.peptide_columns(batch, "sequence"), _text(batch, "modifications"), parse
    )
    columns["proteins"] = convert.from_separated(_text(batch, "accession"), ",")
    columns |= convert.flank_columns(batch, "pre", columns["peptide"], "post")
    if batch.has("charge"):
        columns["charge"] = batch.integers("charge")
        columns["mass_error_ppm"] = convert.mz_error_ppm(
            batch, "exp_mass_to_charge", "calc_mass_to_charge", "charge"
        )
    for name in batch.header.names:
        if re.fullmatch(r"opt_global_(.*decoy_peptide|(is_)?decoy)", name, re.I):
            columns["is_decoy"] = convert.true_or_null(batch.flags(name))
        elif name.lower() == "opt_global_scan":
            columns["scan"] = pc.coalesce(columns["scan"], batch.integers(name))
        elif name.lower() == "opt_global_target_decoy":
            columns["is_decoy"] = convert.true_or_null(pc.equal(batch.text(name), "decoy"))
        elif re.fullmatch(r"opt_global_(cv_\w+?:\d+_)?rank", name, re.I):
            columns[convert.RANK] = batch.integers(name)
    return columns


def _run(key: str, metadata: dict[str, str]) -> str:
    location = metadata.get(f"{key}-location", "null")
    return key if location == "null" else run_name(location)


def _modifications(cell: str, sites: str, masses: dict[str, str]) -> Iterator[tuple[int, mods.Shift]]:
    """Parameters give the odds of a place, or a neutral loss, which is no modification."""
    cell = _UNKNOWN_MODIFICATION.sub(r"CHEMMOD:\1", cell)
    for item in re.sub(r"\[[^\[\]]*\]", "", cell).split(",") if cell != "0" else ():
        found = _MODIFICATION.fullmatch(item.strip().rstrip("|"))
        if not found:
            raise ValueError(f"{item!r} is no modification")
        if not found[2]:
            continue
        position = int(found[1]) if found[1] and found[1].isdigit() else mods.ANYWHERE
        site = mods.site_at(sites, position)
        kind, _, value = found[2].partition(":")
        if kind == "SUBST" and {value, site[-1]} <= mods.RESIDUE_MASS.keys():
            yield position, mods.RESIDUE_MASS[value] - mods.RESIDUE_MASS[site[-1]]
        elif kind == "CHEMMOD":
            yield position, mods.written(value, site) if mods.NUMBER.fullmatch(value) else f"INFO:{value}"
        else:
            shift = mods.named(found[2])
            declared = mods.written(masses.get(found[2]) or found[2], site)
            yield position, declared if isinstance(shift, str) and not isinstance(declared, str) else shift
