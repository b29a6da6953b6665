"""Build nested databases from a recipe (Deutsch 2016).

A recipe derives components from its sources, and lists the components of each tier. Sources and components
share one set of names. Each tier starts with the whole of the one before.
"""

import hashlib
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.core.errors import InputError, listing
from protsift.core.messages import note, warn
from protsift.database.decoys import require_tag
from protsift.database.entries import FLANK, Entry, Variant, variant_entries
from protsift.psms.tags import Tags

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

    def needs(self, names: Iterable[str] | None = None) -> set[str]:
        """These sources and components, by default all that are built, and all that they draw on."""
        waiting = list(sum(self.tiers, self.mapping or ()) if names is None else names)
        found: set[str] = set()
        while waiting:
            if (name := waiting.pop()) not in found:
                found.add(name)
                if component := self.components.get(name):
                    waiting += component.of + component.not_in
        return found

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
            TopologicalSorter({name: c.of + c.not_in for name, c in self.components.items()}).prepare()
        except CycleError as error:
            cycle = error.args[1][::-1]
            problem = f"these components need each other: {' -> '.join(cycle)}. Break the cycle"
            raise RecipeError(("components", cycle[0]), problem) from None
        for number, names in enumerate(self.tiers, 1):
            if varied := [name for name in names if self._holds_variants(name)]:
                problem = (
                    f"{varied[0]!r} holds variants, which are not for searching. List it under [mapping]"
                )
                raise RecipeError(("tiers", number, "components"), problem)

    def _references(self) -> Iterator[tuple[tuple[str | int, ...], tuple[str, ...]]]:
        for name, component in self.components.items():
            yield ("components", name, "from"), component.of
            yield ("components", name, "not_in"), component.not_in
        for number, names in enumerate(self.tiers, 1):
            yield ("tiers", number, "components"), names
        yield ("mapping", "components"), self.mapping or ()

    def _holds_variants(self, name: str) -> bool:
        waiting = {name}
        while found := [self.components[name] for name in waiting if name in self.components]:
            if any(component.variants for component in found):
                return True
            waiting = {name for component in found for name in component.of}
        return False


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
    made = derive(recipe, sources, contaminant_tag)
    built, sizes = _Accessions(), [0]
    for number, names in enumerate(recipe.tiers, 1):
        for name in names:
            built.add(made[name], name, str(number), recipe.merge_identical)
        if len(built.kept) == sizes[-1]:
            warn(f"Tier {number} adds no entry.")
        sizes.append(len(built.kept))
    entries = built.kept[:]
    for name in recipe.mapping or ():
        built.add(made[name], name, MAPPING, False)
    merged = sum(map(bool, built.merged_into))
    message = (
        f"The tiers hold {'; '.join(f'{size:,}' for size in sizes[1:])} entries. {built.copies:,} exact "
        f"copies were left out, and {merged:,} accessions were merged into an earlier one with the same "
        "sequence."
    )
    note("build-tiers", message, tier_sizes=sizes[1:], exact_copies=built.copies, merged=merged)
    mapping = None if recipe.mapping is None else [record.entry for record in built.records.values()]
    return Tiers(entries, sizes[1:], mapping, built.origins())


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


@dataclass
class _Accessions:
    """Every accession so far, merged or not."""

    records: dict[str, Record] = field(default_factory=dict)
    components: list[str] = field(default_factory=list)
    tiers: list[str] = field(default_factory=list)
    merged_into: list[str] = field(default_factory=list)
    kept: list[Entry] = field(default_factory=list)
    owners: dict[str, str] = field(default_factory=dict)  # by sequence
    copies: int = 0

    def add(self, records: Iterable[Record], component: str, tier: str, merge: bool) -> None:
        for record in records:
            accession, sequence = record.entry.accession, record.entry.sequence
            if (first := self.records.get(accession)) is not None:
                if first.entry.sequence != sequence:
                    raise InputError(
                        f"source {record.source}, line {record.line}: {accession} has another sequence in "
                        f"source {first.source}, line {first.line}. Rename or exclude one."
                    )
                self.copies += 1
                continue
            owner = self.owners.setdefault(sequence, accession) if merge else accession
            self.records[accession] = record
            self.components.append(component)
            self.tiers.append(tier)
            self.merged_into.append("" if owner == accession else owner)
            if owner == accession:
                self.kept.append(record.entry)

    def origins(self) -> pd.DataFrame:
        merged: dict[str, list[str]] = {}
        for accession, owner in zip(self.records, self.merged_into, strict=True):
            if owner:
                merged.setdefault(owner, []).append(accession)
        records = self.records.values()
        columns: dict[str, Iterable[str]] = {
            "accession": self.records,
            "tier": self.tiers,
            "source": (record.source for record in records),
            "component": self.components,
            "merged": (";".join(sorted(merged.get(accession, ()))) for accession in self.records),
            "merged_into": self.merged_into,
            "sequence_hash": _hashes(record.entry.sequence for record in records),
            "header_hash": _hashes(record.entry.header for record in records),
        }
        return pd.DataFrame({name: arrays.text(list(values)) for name, values in columns.items()})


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
