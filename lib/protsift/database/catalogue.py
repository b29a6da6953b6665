"""What the FASTA says of the proteins that were hit."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from protsift.arrays import Strings
from protsift.database.entry import Entry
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
        wanted = Wanted(accessions, tags)
        return cls({entry.accession: entry for entry in entries if entry.accession in wanted})

    def entries_for(self, accessions: Strings, tags: Tags) -> list[Entry]:
        """Each protein's entry, or an empty one. The engine may have added a tag, or shortened the name."""
        by_short_name = {_short(name): self.entries[name] for name in sorted(self.entries, reverse=True)}
        nothing, untagged = Entry("", ""), tags.without_tags(accessions).to_pylist()
        return [
            self.entries.get(name) or self.entries.get(other) or by_short_name.get(other, nothing)
            for name, other in zip(accessions.to_pylist(), untagged, strict=True)
        ]

    def own_entries(self, accessions: Strings, tags: Tags, is_decoy: Iterable[bool]) -> list[Entry]:
        """As `entries_for`, but a decoy that the FASTA lacks gets an empty entry, and not its target's."""
        entries = self.entries_for(accessions, tags)
        return [
            Entry("", "") if decoy and entry.accession != name else entry
            for name, entry, decoy in zip(accessions.to_pylist(), entries, is_decoy, strict=True)
        ]


class Wanted:
    """The accessions of the entries that `Catalogue.entries_for` may ask for."""

    def __init__(self, accessions: Strings, tags: Tags) -> None:
        self._names = {*accessions.to_pylist(), *tags.without_tags(accessions).to_pylist()}

    def __contains__(self, accession: str) -> bool:
        return accession in self._names or _short(accession) in self._names


def _short(accession: str) -> str:
    return accession.split("|")[1] if accession.startswith(("sp|", "tr|")) else accession
