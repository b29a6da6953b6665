"""One decoy protein for each target."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from protsift.core.account import note, warn
from protsift.core.errors import InputError, UsageError, listing, require_choice
from protsift.database.digest import Spans, peptide_spans, per_length
from protsift.database.entry import Entry
from protsift.database.residues import Hashes, Places, Proteins, as_leucine, as_set, hashes, holds
from protsift.database.scramble import SEARCHABLE, ScrambleMap, scramble
from protsift.psms.usual_tags import DECOY_TAGS

METHODS = ("scramble", "reverse", "reverse-peptides")
ORDERS = ("interleaved", "appended", "decoys-only")


@dataclass(frozen=True)
class Decoys:
    """The result of `make_decoys`. To iterate over it gives the decoy entries, in the order of the `targets`.

    `proteins` holds the decoys' sequences, and `tag` marks their accessions.
    """

    targets: Sequence[Entry]
    proteins: Proteins
    tag: str

    def __iter__(self) -> Iterator[Entry]:
        return self._of(self.targets)

    def with_targets(self, order: str = "interleaved", first: int | None = None) -> Iterator[Entry]:
        """The database to search: all targets or only the `first` so many, and their decoys.

        `order` is interleaved, appended or decoys-only.
        """
        require_choice("order", order, ORDERS)
        targets = self.targets[:first]
        if order == "appended":
            yield from targets
        for target, decoy in zip(targets, self._of(targets), strict=True):
            if order == "interleaved":
                yield target
            yield decoy

    def _of(self, targets: Iterable[Entry]) -> Iterator[Entry]:
        for target, sequence in zip(targets, self.proteins, strict=False):
            yield Entry(target.tagged(self.tag), sequence)


def make_decoys(
    targets: Sequence[Entry],
    method: str = "scramble",
    *,
    tag: str = "DECOY_",
    scrambles: ScrambleMap | None = None,
    seed: int = 1,
    name: str = "the targets",
) -> Decoys:
    """One decoy for each of the `targets`, with the `tag` on its accession.

    `method` is scramble, reverse or reverse-peptides. A peptide that `scrambles` holds gets that scramble.
    The others are scrambled from the `seed`, and added to it. `name` is what an error calls the targets.
    """
    require_choice("method", method, METHODS)
    refuse_decoys(targets, tag, name)
    proteins = Proteins(target.sequence for target in targets)
    spans = peptide_spans(proteins)
    peptides = per_length(partial(_peptide_set, proteins), spans)
    if method == "scramble":
        counts = scramble(proteins, spans, ScrambleMap() if scrambles is None else scrambles, seed)
        message = (
            "Scrambled {newly_scrambled:,} peptides, and took {from_map:,} from the map. "
            "{sharing_a_scramble:,} had to share their scramble with another peptide."
        )
        note("decoy", message.format(**counts), **counts)
    else:
        if method == "reverse":
            proteins = Proteins(target.sequence[::-1] for target in targets)
        else:
            _reverse_peptides(proteins, spans)
        spans = peptide_spans(proteins)
    _report(len(targets), peptides, per_length(partial(_count_equal, peptides, proteins), spans))
    return Decoys(targets, proteins, tag)


def require_tag(tag: str) -> None:
    if not tag or not tag.isprintable() or any(mark in tag for mark in " ;,>"):
        raise UsageError(
            f"{tag!r} cannot be part of an accession. Choose a tag without blanks, >, ; or commas."
        )


def refuse_decoys(targets: Sequence[Entry], tag: str, name: str) -> None:
    """Decoys among the targets would be counted as decoys twice, and the FDR would be wrong."""
    require_tag(tag)
    tags = (*DECOY_TAGS, tag)
    suspects = list(filter(re.compile("|".join(map(re.escape, tags))).search, (t.accession for t in targets)))
    if not suspects:
        return
    from protsift.arrays import strings  # these import pandas, which takes as long as a proteome's decoys
    from protsift.psms.tags import Tags

    accessions = strings(suspects)
    found = accessions.filter(Tags(tags).is_decoy(accessions))
    if len(found):
        raise InputError(
            f"{name}: {len(found):,} accessions already carry a decoy tag: {listing(found.to_pylist(), 3)}. "
            "Give targets only; if these are targets, rename them or choose another tag."
        )


def _reverse_peptides(proteins: Proteins, spans: Spans) -> None:
    """A final K or R keeps its place."""
    for length, starts in spans.items():
        rows = proteins.rows(starts, length)
        cleaved = np.isin(rows[:, -1:], list(b"KR"))
        proteins.put(starts, np.where(cleaved, np.roll(rows[:, ::-1], -1, axis=1), rows[:, ::-1]))


def _peptide_set(proteins: Proteins, length: int, starts: Places) -> Hashes:
    return as_set(hashes(as_leucine(proteins.rows(starts, length))))


def _count_equal(targets: dict[int, Hashes], decoys: Proteins, length: int, starts: Places) -> int:
    return int(holds(targets[length], _peptide_set(decoys, length, starts)).sum()) if length in targets else 0


def _report(count: int, targets: dict[int, Hashes], equal: dict[int, int]) -> None:
    facts = {
        "decoys": count,
        "target_peptides": sum(len(found) for n, found in targets.items() if n >= SEARCHABLE),
        "equal_to_target": sum(same for n, same in equal.items() if n >= SEARCHABLE),
        "short_equal_to_target": sum(same for n, same in equal.items() if n < SEARCHABLE),
    }
    message = (
        "Made {decoys:,} decoys. Of {target_peptides:,} target peptides with seven or more residues, "
        "{equal_to_target:,} equal a decoy peptide (I as L). So do {short_equal_to_target:,} shorter ones."
    )
    note("decoy", message.format(**facts), **facts)
    if facts["equal_to_target"] > 0.01 * facts["target_peptides"]:
        warn(
            f"{facts['equal_to_target']:,} of {facts['target_peptides']:,} target peptides of seven or more "
            "residues equal a decoy peptide. Such decoys count as targets, so the FDR will come out too low."
        )
