"""Put components together into tiers, each of which starts with the whole of the one before."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.core.account import note, warn
from protsift.core.errors import InputError
from protsift.database.decoys import require_tag
from protsift.database.entry import Entry
from protsift.tiers.components import Record, derive
from protsift.tiers.recipe import Recipe

MAPPING = "mapping"  # in place of a tier's number
_CHANGES = ["accession", "change", "what", "tier", "source"]
_COMPARED = ("tier", "source", "sequence_hash", "header_hash", "merged_into")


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
    pile, sizes = _Pile(), [0]
    for number, names in enumerate(recipe.tiers, 1):
        for name in names:
            pile.add(made[name], name, str(number), recipe.merge_identical)
        if len(pile.kept) == sizes[-1]:
            warn(f"Tier {number} adds no entry.")
        sizes.append(len(pile.kept))
    entries = pile.kept[:]
    for name in recipe.mapping or ():
        pile.add(made[name], name, MAPPING, False)
    merged = sum(map(bool, pile.merged_into))
    message = (
        f"The tiers hold {'; '.join(f'{size:,}' for size in sizes[1:])} entries. {pile.copies:,} exact "
        f"copies were left out, and {merged:,} accessions were merged into an earlier one with the same "
        "sequence."
    )
    note("build-tiers", message, tier_sizes=sizes[1:], exact_copies=pile.copies, merged=merged)
    mapping = None if recipe.mapping is None else [record.entry for record in pile.records.values()]
    return Tiers(entries, sizes[1:], mapping, pile.origins())


@dataclass
class _Pile:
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
