"""Nested search databases, built from a recipe (Deutsch 2016). `gain` then says what each one gained.

A recipe derives components from its sources, and lists the components of each tier. Sources and components
share one set of names. Each tier starts with the whole of the one before.
"""

import hashlib
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from itertools import accumulate, compress
from typing import NamedTuple

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.core.messages import InputError, listing, note, warn
from protsift.database.decoys import require_tag
from protsift.database.entries import FLANK, Entry, Variant, variant_entries
from protsift.psms.tags import Tags
from protsift.tiers.gain import first_tiers, recheck_unique, tier_gains

__all__ = [
    "Component",
    "Recipe",
    "Record",
    "Tiers",
    "assemble_tiers",
    "first_tiers",
    "list_changes",
    "recheck_unique",
    "tier_gains",
]

MAPPING = "mapping"  # in place of a tier's number
_CHANGES = ["accession", "change", "what", "tier", "source"]
_COMPARED = ("tier", "source", "sequence_hash", "header_hash", "merged_into")


class RecipeError(InputError):
    """A mistake, and the keys that lead to it in a recipe."""

    def __init__(self, place: tuple[str | int, ...], problem: str) -> None:
        super().__init__(f"{'.'.join(map(str, place))}: {problem}")
        self.place = place


@dataclass(frozen=True)
class Component:
    """A named set of entries in a Recipe. The fields apply in this order.

    of: the sources or other components that it takes its entries from.
    match: a regular expression that the header must hold.
    exclude: one that it must not hold.
    not_in: drop the sequences that one of these sources or components has, letter for letter.
    contaminant: tag the entries as contaminants.
    variants: put each entry's substitutions in its place, as `database.variant_entries` makes them.
    flank: for the variants.
    skip_cosmic_only: for the variants.
    """

    of: tuple[str, ...]
    match: str | None = None
    exclude: str | None = None
    not_in: tuple[str, ...] = ()
    contaminant: bool = False
    variants: bool = False
    flank: int = FLANK
    skip_cosmic_only: bool = False


@dataclass(frozen=True)
class Recipe:
    """How to build nested databases from named sources.

    tiers: for each tier, the sources and components that it adds to the one before.
    components: the components by name.
    mapping: what the mapping database adds to the last tier; None builds no such database.
    merge_identical: a tier keeps only the first entry of each sequence.
    """

    tiers: tuple[tuple[str, ...], ...]
    components: Mapping[str, Component] = field(default_factory=dict)
    mapping: tuple[str, ...] | None = None
    merge_identical: bool = False

    def needs(self) -> set[str]:
        """The sources and components that are built, and all that they draw on."""
        return _reached(sum(self.tiers, self.mapping or ()), self.inputs())

    def inputs(self) -> dict[str, tuple[str, ...]]:
        """For each component, the sources and components that must be made before it."""
        return {name: component.of + component.not_in for name, component in self.components.items()}

    def check(self, sources: Collection[str]) -> None:
        """Raise a RecipeError for the first mistake."""
        if not self.tiers:
            raise RecipeError(("tiers",), "there is no tier. Add [[tiers]] with a list of components")
        for name in self.components:
            if name in sources:
                raise RecipeError(("components", name), "a source has this name too. Rename one")
        known = [*sources, *self.components]
        for place, names in self._references():
            if unknown := [name for name in names if name not in known]:
                problem = f"{unknown[0]!r} is no source or component. Choose from {listing(known, 20)}"
                raise RecipeError(place, problem)
        try:
            TopologicalSorter(self.inputs()).prepare()
        except CycleError as error:
            cycle = error.args[1][::-1]
            problem = f"these components need each other: {' -> '.join(cycle)}. Break the cycle"
            raise RecipeError(("components", cycle[0]), problem) from None
        taken_from = {name: component.of for name, component in self.components.items()}
        varied = {name for name, component in self.components.items() if component.variants}
        for number, names in enumerate(self.tiers, 1):
            if wrong := [name for name in names if _reached([name], taken_from) & varied]:
                problem = f"{wrong[0]!r} holds variants, which are not for searching. List it under [mapping]"
                raise RecipeError(("tiers", number, "components"), problem)

    def _references(self) -> Iterator[tuple[tuple[str | int, ...], tuple[str, ...]]]:
        for name, component in self.components.items():
            yield ("components", name, "from"), component.of
            yield ("components", name, "not_in"), component.not_in
        for number, names in enumerate(self.tiers, 1):
            yield ("tiers", number, "components"), names
        yield ("mapping", "components"), self.mapping or ()


def _reached(names: Iterable[str], inputs: Mapping[str, Iterable[str]]) -> set[str]:
    """These names, their inputs, the inputs of those, and so on."""
    found, new = set[str](), set(names)
    while new:
        found |= new
        new = {other for name in new for other in inputs.get(name, ())} - found
    return found


class Record(NamedTuple):
    """An `entry`, the name of its `source`, its `line` there, and the `variants` that the source lists."""

    entry: Entry
    source: str
    line: int
    variants: tuple[Variant, ...] = ()


@dataclass(frozen=True)
class Tiers:
    """The databases that `assemble_tiers` builds.

    entries: those of the last tier.
    sizes: tier n is the first `sizes[n - 1]` entries.
    mapping: the entries of the mapping database, if the recipe has one.
    origins: the table of each accession's tier and source.
    """

    entries: list[Entry]
    sizes: list[int]
    mapping: list[Entry] | None
    origins: pd.DataFrame


def assemble_tiers(
    recipe: Recipe, sources: Mapping[str, Iterable[Record]], contaminant_tag: str = "CONT_"
) -> Tiers:
    """The databases of a `recipe`, from each of the `sources` by name. Contaminants get `contaminant_tag`.

    Entries come by tier, then in the order of the tier's components, then as in their source. The mapping
    database never merges identical sequences, or a peptide of two such proteins would look unique there.
    """
    require_tag(contaminant_tag)
    recipe.check(sources)
    needed = recipe.needs()
    made = {name: list(records) for name, records in sources.items() if name in needed}
    inputs = {name: others for name, others in recipe.inputs().items() if name in needed}
    for name in TopologicalSorter(inputs).static_order():
        if name in inputs:
            made[name] = _component(name, recipe.components[name], made, contaminant_tag)

    additions = {str(number): names for number, names in enumerate(recipe.tiers, 1)}
    additions[MAPPING] = recipe.mapping or ()
    offered = [
        (record, tier, name) for tier in additions for name in additions[tier] for record in made[name]
    ]
    entries, origins = _first_of_each_accession(offered, recipe.merge_identical)
    is_merged = origins["merged_into"] != ""
    is_searched = ~is_merged & (origins["tier"] != MAPPING)
    added = [int((is_searched & (origins["tier"] == tier)).sum()) for tier in additions if tier != MAPPING]
    for number, count in enumerate(added, 1):
        if not count:
            warn(f"Tier {number} adds no entry.")
    sizes, copies, merged = list(accumulate(added)), len(offered) - len(entries), int(is_merged.sum())
    message = (
        f"The tiers hold {'; '.join(f'{size:,}' for size in sizes)} entries. {copies:,} exact copies were "
        f"left out, and {merged:,} accessions were merged into an earlier one with the same sequence."
    )
    note("build-tiers", message, tier_sizes=sizes, exact_copies=copies, merged=merged)
    searched = list(compress(entries, is_searched))
    return Tiers(searched, sizes, None if recipe.mapping is None else entries, origins)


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


def _first_of_each_accession(
    offered: Iterable[tuple[Record, str, str]], merge_identical: bool
) -> tuple[list[Entry], pd.DataFrame]:
    """The entries without copies, and their origins. Each record comes with its tier and its component."""
    first: dict[str, tuple[Record, str, str]] = {}
    owners: dict[str, str] = {}  # by sequence
    merged_into: dict[str, str] = {}
    merged: dict[str, list[str]] = defaultdict(list)
    for item in offered:
        record, tier, _ = item
        accession, sequence = record.entry.accession, record.entry.sequence
        earlier = first.setdefault(accession, item)[0]
        if earlier.entry.sequence != sequence:
            raise InputError(
                f"source {record.source}, line {record.line}: {accession} has another sequence in "
                f"source {earlier.source}, line {earlier.line}. Rename or exclude one."
            )
        if merge_identical and tier != MAPPING and owners.setdefault(sequence, accession) != accession:
            merged_into[accession] = owners[sequence]
    for accession, owner in sorted(merged_into.items()):
        merged[owner].append(accession)
    entries = [record.entry for record, _, _ in first.values()]
    columns: dict[str, Iterable[str]] = {
        "accession": first,
        "tier": (tier for _, tier, _ in first.values()),
        "source": (record.source for record, _, _ in first.values()),
        "component": (component for _, _, component in first.values()),
        "merged": (";".join(merged.get(accession, ())) for accession in first),
        "merged_into": (merged_into.get(accession, "") for accession in first),
        "sequence_hash": _hashes(entry.sequence for entry in entries),
        "header_hash": _hashes(entry.header for entry in entries),
    }
    return entries, pd.DataFrame({name: arrays.text(list(values)) for name, values in columns.items()})


def _hashes(texts: Iterable[str]) -> Iterator[str]:
    return (hashlib.sha256(text.encode()).hexdigest()[:16] for text in texts)


def list_changes(before: pd.DataFrame | None, after: pd.DataFrame) -> pd.DataFrame:
    """The table of accessions that were added, removed or changed between the origins `before` and `after`.

    A first build, with None before it, has no changes. So it has the same bytes as its rebuild.
    """
    if before is None:
        return pd.DataFrame(columns=_CHANGES)
    names = arrays.strings(after["accession"])
    place = arrays.positions(names, arrays.strings(before["accession"]))
    both = place >= 0
    old, new = before.iloc[place[both]], after[both]
    differs = np.column_stack([old[name].array != new[name].array for name in _COMPARED])
    changed = differs.any(axis=1)
    labels = arrays.strings([name.removesuffix("_hash") for name in _COMPARED])
    what = arrays.text(arrays.join_lists(arrays.binary(differs[changed]), labels))
    parts = {
        "added": after[~both].assign(what=""),
        "removed": before[arrays.positions(arrays.strings(before["accession"]), names) < 0].assign(what=""),
        "changed": new[changed].assign(what=what),
    }
    facts = {change: len(part) for change, part in parts.items()}
    message = "Since the earlier build: {added:,} added, {removed:,} removed, {changed:,} changed."
    note("build-tiers", message.format(**facts), **facts)
    _warn_of_shrunken_sources(before, parts["removed"])
    table = pd.concat([part.assign(change=change) for change, part in parts.items()])
    return table[_CHANGES].sort_values("accession", ignore_index=True)


def _warn_of_shrunken_sources(before: pd.DataFrame, removed: pd.DataFrame) -> None:
    """A provider may withdraw most of a source, and a rebuild that runs unattended must say so."""
    had = Counter(before["source"])
    for source, lost in sorted(Counter(removed["source"]).items()):
        if lost > had[source] / 2:
            warn(
                f"Source {source}: {lost:,} of the {had[source]:,} accessions that it gave the earlier build "
                "are gone. Check the source before you search this database."
            )
