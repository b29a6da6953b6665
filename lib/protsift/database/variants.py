"""Single amino acid variants, each as a short entry of its own (Deutsch 2016)."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from protsift.database.entry import Entry

FLANK = 30
_HEADER = re.compile(r" variant_of=(\S+) change=[A-Z](\d+)[A-Z] start=(\d+)")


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
    """An entry for each distinct substitution among the `variants` of a `parent` protein.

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
