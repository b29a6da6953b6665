"""One decoy protein for each target: scrambled, or reversed.

Scrambling gives each tryptic peptide one other order of its residues (Deutsch 2016). The work is done on
keys: peptides with I written as L, and a protein's initiating M as `m`. An order is drawn from a hash of the
key and the seed, so it depends on the rest of the database only where it has to avoid a clash.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import NDArray

from protsift.core.messages import InputError, UsageError, listing, note, require_choice, warn
from protsift.core.names import DECOY_TAGS
from protsift.database.digest import (
    END,
    GOLDEN,
    Bytes,
    Hashes,
    Places,
    Proteins,
    Spans,
    as_leucine,
    as_set,
    distinct,
    hashes,
    holds,
    mix,
    peptide_spans,
    per_length,
    translate,
)
from protsift.database.entries import Entry

SEARCHABLE = 7  # residues; engines seldom look for shorter peptides
TRIES = 64
# Below SEARCHABLE, a proteome holds nearly every order as a target, and more tries find nothing.
MANY_WAITING, TRIES_FOR_MANY = 1000, 4
_K, _R, _P, _L, _M, _FIRST_M = b"KRPLMm"
_FREE, _OTHER_SCRAMBLE, _TARGET, _ITSELF = range(4)  # what an order equals, from best to worst
_CELLS_AT_ONCE = 1 << 17
METHODS = ("scramble", "reverse", "reverse-peptides")
ORDERS = ("interleaved", "appended", "decoys-only")


@dataclass
class ScrambleMap:
    """The scramble of each peptide seen so far, which lets several databases have the same decoys.

    Start with an empty one. Its `tables` have, for each length, the peptides and their scrambles row by row.
    """

    tables: dict[int, tuple[Bytes, Bytes]] = field(default_factory=dict)

    def __len__(self) -> int:
        return sum(len(keys) for keys, _ in self.tables.values())


@dataclass(frozen=True)
class Decoys:
    """The result of `make_decoys`. To iterate over it gives the decoy entries, in the order of the `targets`.

    `proteins` holds the decoys' sequences, and `tag` marks their accessions.
    """

    targets: Sequence[Entry]
    proteins: Proteins
    tag: str

    def __iter__(self) -> Iterator[Entry]:
        return self.with_targets("decoys-only")

    def with_targets(self, order: str = "interleaved", first: int | None = None) -> Iterator[Entry]:
        """The database to search: all targets or only the `first` so many, and their decoys.

        `order` is interleaved, appended or decoys-only.
        """
        require_choice("order", order, ORDERS)
        targets = self.targets[:first]
        if order == "appended":
            yield from targets
        for target, sequence in zip(targets, self.proteins, strict=False):
            if order == "interleaved":
                yield target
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
    _refuse_decoys(targets, tag, name)
    proteins = Proteins(target.sequence for target in targets)
    spans = peptide_spans(proteins)
    peptides = per_length(partial(_peptide_set, proteins), spans)
    if method == "scramble":
        _scramble(proteins, spans, ScrambleMap() if scrambles is None else scrambles, seed)
    else:
        if method == "reverse":
            proteins = Proteins(target.sequence[::-1] for target in targets)
        else:
            _reverse_peptides(proteins, spans)
        spans = peptide_spans(proteins)
    _describe(len(targets), peptides, per_length(partial(_count_equal, peptides, proteins), spans))
    return Decoys(targets, proteins, tag)


def require_tag(tag: str) -> None:
    if not tag or not tag.isprintable() or any(mark in tag for mark in " ;,>"):
        raise UsageError(
            f"{tag!r} cannot be part of an accession. Choose a tag without blanks, >, ; or commas."
        )


def _refuse_decoys(targets: Sequence[Entry], tag: str, name: str) -> None:
    """Decoys among the targets would be counted as decoys twice, and the FDR would be wrong."""
    require_tag(tag)
    tags = (*DECOY_TAGS, tag)
    tagged = list(filter(re.compile("|".join(map(re.escape, tags))).search, (t.accession for t in targets)))
    if not tagged:
        return
    from protsift.arrays import strings  # these import pandas, which takes as long as a proteome's decoys
    from protsift.psms.tags import Tags

    accessions = strings(tagged)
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


def _describe(count: int, targets: dict[int, Hashes], equal: dict[int, int]) -> None:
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


# Scrambling


def _scramble(proteins: Proteins, spans: Spans, known: ScrambleMap, seed: int) -> None:
    """Scramble the proteins in place, and add their new peptides to `known`."""
    counts: Counter[str] = Counter(from_map=0, newly_scrambled=0, sharing_a_scramble=0)
    for of_length in per_length(partial(_scramble_length, proteins, known, seed), spans).values():
        counts.update(of_length)
    message = (
        "Scrambled {newly_scrambled:,} peptides, and took {from_map:,} from the map. "
        "{sharing_a_scramble:,} had to share their scramble with another peptide."
    )
    note("decoy", message.format(**counts), **counts)


def _scramble_length(
    proteins: Proteins, known: ScrambleMap, seed: int, length: int, starts: Places
) -> dict[str, int]:
    """It writes only these peptides and this length's table, so lengths can run side by side."""
    peptides = proteins.rows(starts, length)
    keys = as_leucine(peptides)
    # Before the first protein, index -1 finds the END of the last.
    keys[(proteins.residues[starts.astype(np.int64) - 1] == END) & (keys[:, 0] == _M), 0] = _FIRST_M
    old_keys, old_orders = known.tables.get(length, (keys[:0], keys[:0]))
    every = np.concatenate([old_keys, keys])
    chosen, classes = distinct(every)
    every, old, here = every[chosen], classes[: len(old_keys)], classes[len(old_keys) :]
    new = np.ones(len(every), dtype=bool)
    new[old] = False
    orders = np.empty_like(every)
    orders[old] = old_orders
    orders[new] = _choose(every[new], as_set(_as_searched(every)), as_set(_as_searched(old_orders)), seed)
    known.tables[length] = every, orders
    proteins.put(starts, _spell(orders[here], peptides, keys))

    used, drawn = orders[np.bincount(here, minlength=len(every)) > 0], int(new.sum())
    sharing = len(used) - len(as_set(hashes(used)))
    return {"from_map": len(used) - drawn, "newly_scrambled": drawn, "sharing_a_scramble": sharing}


def _movable(keys: Bytes) -> NDArray[np.bool_]:
    """All but the initiating M, each K and R, and a P that follows K or R."""
    basic = (keys == _K) | (keys == _R)
    fixed = basic | (keys == _FIRST_M)
    fixed[:, 1:] |= basic[:, :-1] & (keys[:, 1:] == _P)
    return np.asarray(~fixed)


def is_scramble(keys: Bytes, orders: Bytes) -> NDArray[np.bool_]:
    """Per row, whether the order has its key's residues, and cleaves as the key does."""
    same = (np.sort(keys, axis=1) == np.sort(orders, axis=1)) & (_movable(keys) | (keys == orders))
    same &= _movable(keys) == _movable(orders)
    return np.asarray(same.all(axis=1) & ((orders[:, 0] != _P) | (keys[:, 0] == _P)))


def _as_searched(keys: Bytes) -> Hashes:
    return hashes(translate(keys, b"m", b"M"))


def _choose(keys: Bytes, targets: Hashes, taken: Hashes, seed: int) -> Bytes:
    """Draw orders until each key has one that is no target and no other key's; else keep its best."""
    best, fault = keys.copy(), np.full(len(keys), _ITSELF)
    own = _as_searched(keys)
    streams = hashes(keys) + mix(np.array([seed % 2**64], dtype=np.uint64))
    waiting, later = np.arange(len(keys)), taken[:0]
    for attempt in range(TRIES):
        if not len(waiting):
            break
        streams[waiting] = mix(streams[waiting] + GOLDEN)
        drawn = _shuffle(keys[waiting], streams[waiting])
        found = _as_searched(drawn)
        order = np.argsort(found, kind="stable")  # sorted look-ups are several times as fast
        found, rows = found[order], waiting[order]
        clash = holds(taken, found) | holds(later, found)
        clash[1:] |= found[1:] == found[:-1]
        now = np.where(holds(targets, found), _TARGET + (found == own[rows]), clash * _OTHER_SCRAMBLE)
        better = now < fault[rows]
        best[rows[better]], fault[rows[better]] = drawn[order[better]], now[better]
        if attempt == 0:  # nearly all are settled now, and need not be sorted again
            taken = as_set(np.concatenate([taken, found[now == _FREE]]))
        else:
            later = as_set(np.concatenate([later, found[now == _FREE]]))
        crowded = keys.shape[1] < SEARCHABLE and len(waiting) > MANY_WAITING and attempt + 1 >= TRIES_FOR_MANY
        waiting = waiting[fault[waiting] >= (_ITSELF if crowded else _OTHER_SCRAMBLE)]
    return best


def _shuffle(keys: Bytes, streams: Hashes) -> Bytes:
    """One order per row, uniform among those that start with no P."""
    orders, length = keys.copy(), keys.shape[1]
    steps = GOLDEN * np.arange(1, (length + 1) // 2 + 1, dtype=np.uint64)
    size = max(1, _CELLS_AT_ONCE // length)
    for start in range(0, len(keys), size):
        rows, stream = orders[start : start + size], streams[start : start + size]
        free = _movable(rows)
        lots = mix(stream[:, None] + steps).astype("<u8", copy=False).view("<u4")[:, :length]
        # A residue rides in the low byte of its lot. Those that stay put sort last, and are left there.
        lots = (lots & np.uint32(0x7FFFFF00)) | rows | ((~free).astype(np.uint32) << 31)
        lots.sort(axis=1)
        rows[free] = lots[lots < 1 << 31].astype(np.uint8)

        # A P in front would follow the K or R of the peptide before, so it trades places.
        bad = np.flatnonzero(rows[:, 0] == _P)
        others = np.cumsum(free[bad] & (rows[bad] != _P), axis=1)
        pick = (mix(stream[bad]) >> np.uint64(1)).astype(np.int64) % np.maximum(others[:, -1], 1)
        place = (others > pick[:, None]).argmax(axis=1)
        rows[bad, 0] = rows[bad, place]
        rows[bad, place] = _P
    return orders


def _spell(orders: Bytes, peptides: Bytes, keys: Bytes) -> Bytes:
    """Put each peptide's own I and L back, moved on by one, so that ILK too changes."""
    was = np.flatnonzero(keys.ravel() == _L)
    row = was // keys.shape[1]
    last = np.flatnonzero(np.diff(row, append=-1))
    following = np.arange(1, len(was) + 1)
    following[last] = np.flatnonzero(np.diff(row, prepend=-1))
    spelled = translate(orders, b"m", b"M")
    np.put(spelled, np.flatnonzero(spelled.ravel() == _L), peptides.take(was[following]))
    return spelled
