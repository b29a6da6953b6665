"""Derive a recipe's components from its sources."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from graphlib import TopologicalSorter
from typing import NamedTuple

from protsift import arrays
from protsift.core.account import note, warn
from protsift.database.entry import Entry
from protsift.database.variants import Variant, variant_entries
from protsift.psms.tags import Tags
from protsift.tiers.recipe import Component, Recipe


class Record(NamedTuple):
    """An `entry`, the name of its `source`, its `line` there, and the `variants` that the source lists."""

    entry: Entry
    source: str
    line: int
    variants: tuple[Variant, ...] = ()


def derive(recipe: Recipe, sources: Mapping[str, Iterable[Record]], tag: str) -> dict[str, list[Record]]:
    """The records of every source and component in use. `tag` is for contaminants."""
    needed = recipe.needs()
    made = {name: list(records) for name, records in sources.items() if name in needed}
    graph = {name: c.of + c.not_in for name, c in recipe.components.items() if name in needed}
    for name in TopologicalSorter(graph).static_order():
        if name in graph:
            made[name] = _component(name, recipe.components[name], made, tag)
    return made


def _component(name: str, component: Component, made: Mapping[str, list[Record]], tag: str) -> list[Record]:
    records = [record for other in component.of for record in made[other]]
    facts: dict[str, str | int] = {"name": name, "offered": len(records)}
    for key, pattern, wanted in (("match", component.match, True), ("exclude", component.exclude, False)):
        if pattern is not None:
            search = re.compile(pattern).search
            kept = [record for record in records if bool(search(record.entry.header)) == wanted]
            if records and len(kept) == (0 if wanted else len(records)):
                warn(f"Component {name}: {key} = '{pattern}' matches no header.")
            records = kept
    if component.not_in:
        others = {record.entry.sequence for other in component.not_in for record in made[other]}
        records = [record for record in records if record.entry.sequence not in others]
    if component.contaminant:
        records = _as_contaminants(records, tag)
    message = f"Component {name}: {len(records):,} of {facts['offered']:,} entries."
    if component.variants:
        records, skipped = _variants(name, component, records)
        facts |= skipped
        message += (
            f" They give {len(records):,} variant peptides. Left out {skipped['not_a_substitution']:,} "
            f"changes that are no single substitution, and {skipped['cosmic_only']:,} known only from COSMIC."
        )
    note("build-tiers", message, components=[facts | {"entries": len(records)}])
    return records


def _as_contaminants(records: list[Record], tag: str) -> list[Record]:
    """With a usual tag, any usual tag will do. With another, later steps will look for that one alone."""
    tags = Tags() if tag in Tags().contaminant else Tags.given(contaminant=tag)
    tagged = tags.is_contaminant(arrays.strings([record.entry.accession for record in records]))
    return [
        record if done else record._replace(entry=Entry(record.entry.tagged(tag), record.entry.sequence))
        for record, done in zip(records, tagged, strict=True)
    ]


def _variants(name: str, component: Component, parents: list[Record]) -> tuple[list[Record], Counter[str]]:
    skipped: Counter[str] = Counter()
    records = [
        Record(entry, source, line)
        for parent, source, line, variants in parents
        for entry in variant_entries(parent, variants, component.flank, component.skip_cosmic_only, skipped)
    ]
    if skipped["not_in_sequence"]:
        warn(
            f"Component {name}: {skipped['not_in_sequence']:,} variants do not fit their sequence, and are "
            "left out."
        )
    if not any(parent.variants for parent in parents):
        warn(f"Component {name}: its entries have no variants. Those come from PEFF or UniProt text or XML.")
    return records, skipped
