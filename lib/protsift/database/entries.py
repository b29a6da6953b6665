"""The entries of a sequence database: one protein, those that were hit, and the variants of one."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from protsift.arrays import Strings
    from protsift.psms.tags import Tags

FRAGMENT = r"\(Fragments?\)|, partial\b"  # as UniProt and RefSeq say it in a header
# A gene may have several words, as in GN=orf 1 PE=3. It ends before the next key, or at a sign.
_GENE_KEY = r"(?:\bGN=|\bgene_symbol:|\\GName=|\[gene=)"
GENE = _GENE_KEY + r"(?P<gene>[^\s\]\x01]+(?: \w[^\s\]\x01=:]*)*)(?:[\s\]\x01]|$)"
_GENE = re.compile(GENE)
FLANK = 30
_HEADER = re.compile(r" variant_of=(\S+) change=[A-Z](\d+)[A-Z] start=(\d+)")


class Entry(NamedTuple):
    """One protein of a database: its FASTA `header` and its `sequence`."""

    header: str  # without the >
    sequence: str  # upper case; a * inside is a stop, which no peptide crosses

    @property
    def accession(self) -> str:
        """The header up to its first blank, as search engines report it."""
        words = self.header.partition("\x01")[0].split(None, 1)
        return words[0] if words else ""

    @property
    def description(self) -> str:
        """The rest of the header; of the first one, where NCBI has joined several."""
        return self.header.partition("\x01")[0][len(self.accession) :].strip()

    @property
    def gene(self) -> str:
        found = _GENE.search(self.header)
        return found[1] if found else ""

    def tagged(self, tag: str) -> str:
        """The header with a tag before each accession, or behind it if the tag starts with _."""
        if tag.startswith("_"):
            return re.sub(r"(?:^|\x01)[^\s\x01]+", lambda found: found[0] + tag, self.header)
        return tag + self.header.replace("\x01", "\x01" + tag)


def entries_named(entries: Iterable[Entry], accessions: Iterable[str]) -> dict[str, Entry]:
    """Only the entries with these accessions, by accession, so that memory follows the hits."""
    wanted = set(accessions)
    return {entry.accession: entry for entry in entries if entry.accession in wanted}


@dataclass(frozen=True)
class Catalogue:
    """What the FASTA says of the proteins that were hit. It is empty where there is no FASTA."""

    entries: Mapping[str, Entry] = field(default_factory=dict)
    first_file: Mapping[str, int] = field(default_factory=dict)  # from 0, where there are several
    files_are_tiers: bool = False  # each file holds all entries of the one before

    @classmethod
    def of(cls, entries: Iterable[Entry], accessions: "Strings", tags: "Tags") -> "Catalogue":
        """Only the entries that describe these proteins, so that memory follows the hits."""
        wanted = Wanted(accessions, tags)
        return cls({entry.accession: entry for entry in entries if entry.accession in wanted})

    def entries_for(self, accessions: "Strings", tags: "Tags") -> list[Entry]:
        """Each protein's entry, or an empty one. The engine may have added a tag, or shortened the name."""
        by_short_name = {_short(name): self.entries[name] for name in sorted(self.entries, reverse=True)}
        nothing, untagged = Entry("", ""), tags.without_tags(accessions).to_pylist()
        return [
            self.entries.get(name) or self.entries.get(other) or by_short_name.get(other, nothing)
            for name, other in zip(accessions.to_pylist(), untagged, strict=True)
        ]

    def own_entries(self, accessions: "Strings", tags: "Tags", is_decoy: Iterable[bool]) -> list[Entry]:
        """As `entries_for`, but a decoy that the FASTA lacks gets an empty entry, and not its target's."""
        entries = self.entries_for(accessions, tags)
        return [
            Entry("", "") if decoy and entry.accession != name else entry
            for name, entry, decoy in zip(accessions.to_pylist(), entries, is_decoy, strict=True)
        ]


class Wanted:
    """The accessions of the entries that `Catalogue.entries_for` may ask for."""

    def __init__(self, accessions: "Strings", tags: "Tags") -> None:
        self._names = {*accessions.to_pylist(), *tags.without_tags(accessions).to_pylist()}

    def __contains__(self, accession: str) -> bool:
        return accession in self._names or _short(accession) in self._names


def _short(accession: str) -> str:
    return accession.split("|")[1] if accession.startswith(("sp|", "tr|")) else accession


class Variant(NamedTuple):
    """A change of a sequence as its source gives it, which need not be a substitution.

    position: counted from 1; None if it is a range, is unknown, or lies in another isoform.
    original: the residues that are replaced; empty if the source does not say.
    replacement: the residues in their place.
    cosmic_only: whether COSMIC is its only evidence.
    """

    position: int | None
    original: str
    replacement: str
    cosmic_only: bool = False


def variant_entries(
    parent: Entry,
    variants: Iterable[Variant],
    flank: int = FLANK,
    skip_cosmic_only: bool = False,
    skipped: Counter[str] | None = None,
) -> Iterator[Entry]:
    """An entry for each distinct substitution among the `variants` of a `parent` protein (Deutsch 2016).

    It has up to `flank` residues on either side. `skip_cosmic_only` leaves out those that only COSMIC
    reports. The variants that make no entry are counted in `skipped`, by reason.
    """
    skipped = Counter() if skipped is None else skipped
    sequence = parent.sequence
    only_cosmic: dict[tuple[int, str], bool] = {}
    for position, original, new, cosmic_only in variants:
        if position is None or len(original) > 1 or not re.fullmatch("[A-Z]", new):
            skipped["not_a_substitution"] += 1
        elif not 0 < position <= len(sequence) or original not in ("", sequence[position - 1]):
            skipped["not_in_sequence"] += 1
        elif sequence[position - 1] in (new, "*"):
            skipped["not_a_substitution"] += 1
        else:
            only_cosmic[position, new] = only_cosmic.get((position, new), True) and cosmic_only
    name, gene = parent.accession, parent.gene and f" GN={parent.gene}"
    for (position, new), cosmic_only in sorted(only_cosmic.items()):
        if cosmic_only and skip_cosmic_only:
            skipped["cosmic_only"] += 1
            continue
        before = sequence[max(0, position - 1 - flank) : position - 1].rpartition("*")[2]
        after = sequence[position : position + flank].partition("*")[0]
        change = f"{sequence[position - 1]}{position}{new}"
        header = f"{name}_{change} variant_of={name} change={change} start={position - len(before)}{gene}"
        yield Entry(header, before + new + after)


def variant_site(entry: Entry) -> tuple[str, int] | None:
    """For an entry of `variant_entries`: its parent's accession, and the index of the changed residue."""
    found = _HEADER.search(entry.header)
    return (found[1], int(found[2]) - int(found[3])) if found else None
