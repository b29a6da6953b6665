"""What the FASTA says of the proteins that were hit."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from protsift.arrays import Strings
from protsift.database.entry import Entry, entries_named
from protsift.psms.tags import Tags


@dataclass(frozen=True)
class Catalogue:
    """Entries by accession. It is empty where there is no FASTA."""

    entries: Mapping[str, Entry] = field(default_factory=dict)
    first_file: Mapping[str, int] = field(default_factory=dict)  # from 0, where there are several
    files_are_tiers: bool = False  # each file holds all entries of the one before

    @classmethod
    def of(cls, entries: Iterable[Entry], accessions: Strings, tags: Tags) -> "Catalogue":
        """Only the entries that describe these proteins, so that memory follows the hits."""
        return cls(entries_named(entries, names_to_look_up(accessions, tags)))

    def entries_for(self, accessions: Strings, tags: Tags) -> list[Entry]:
        """Each protein's entry, or an empty one. One whose tag the engine added has the untagged entry."""
        nothing, untagged = Entry("", ""), tags.without_tags(accessions).to_pylist()
        return [
            self.entries.get(name) or self.entries.get(other, nothing)
            for name, other in zip(accessions.to_pylist(), untagged, strict=True)
        ]


def names_to_look_up(accessions: Strings, tags: Tags) -> set[str]:
    """The accessions whose entries `Catalogue.entries_for` may ask for."""
    return {*accessions.to_pylist(), *tags.without_tags(accessions).to_pylist()}
