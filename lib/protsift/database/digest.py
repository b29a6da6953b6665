"""Enzymes: cut proteins into peptides and count those, or tell from peptides which enzyme has cut them.

No peptide holds or crosses a stop (*). The proteins are one array of bytes, and the peptides of one length
are the rows of a matrix. Peptides of different lengths never equal each other, so millions of proteins can be
worked through one length at a time, with no Python object per peptide.

To import this module imports no pandas, so that `decoy` starts quickly.
"""

import itertools
import re
import string
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from protsift.core.messages import require_choice
from protsift.core.parallel import a_few_at_a_time, in_parallel
from protsift.database.entries import Entry

if TYPE_CHECKING:
    from protsift.arrays import Strings

Bytes: TypeAlias = NDArray[np.uint8]
Hashes: TypeAlias = NDArray[np.uint64]
Places: TypeAlias = NDArray[np.integer[Any]]
END = ord("\n")  # stands after each protein
STOP = ord("*")
GOLDEN = np.uint64(0x9E3779B97F4A7C15)
# Our names, and those of the PSI-MS vocabulary, whose rules pyteomics has.
ENZYMES = {
    "trypsin": "Trypsin",
    "trypsin-p": "Trypsin/P",
    "lys-c": "Lys-C",
    "lys-c-p": "Lys-C/P",
    "arg-c": "Arg-C",
    "asp-n": "Asp-N",
    "glu-c": "V8-E",
    "chymotrypsin": "Chymotrypsin",
    "pepsin-a": "PepsinA",
    "cnbr": "CNBr",
}
NON_SPECIFIC = "none"
_UNITS = 10**9  # to the dalton: sums of whole numbers do not depend on where a peptide stands
T = TypeVar("T")
Spans: TypeAlias = dict[int, Places]  # by rising length, where the peptides start


@dataclass(frozen=True)
class Digest:
    """Which peptides of a protein count. `enzyme` takes the names of `protsift db-stats --enzyme`.

    A peptide has at most `missed_cleavages`, from `min_length` to `max_length` residues, and a neutral
    monoisotopic mass from `min_mass` to `max_mass`, with `cysteine_shift` on each cysteine. None is no limit.
    """

    enzyme: str = "trypsin"
    missed_cleavages: int = 0
    min_length: int = 1
    max_length: int | None = None
    min_mass: float | None = None
    max_mass: float | None = None
    cysteine_shift: float = 57.021464


DIGEST_PRESETS = {
    "thisp": Digest(min_length=7, max_length=50),
    "paw": Digest(missed_cleavages=2, min_length=7, min_mass=500, max_mass=5000),
}


class Proteins:
    """Protein `i` is `residues[bounds[i] : bounds[i + 1] - 1]`."""

    def __init__(self, sequences: Iterable[str]) -> None:
        joined, bounds = bytearray(), [0]
        for sequence in sequences:
            joined += sequence.encode("ascii")
            joined.append(END)
            bounds.append(len(joined))
        self.residues: Bytes = np.frombuffer(joined, dtype=np.uint8)
        self.bounds = np.array(bounds)

    def __iter__(self) -> Iterator[str]:
        for _, part in self.parts():
            yield from part.tobytes().decode().split("\n")[:-1]

    def parts(self, size: int = 1 << 21) -> Iterator[tuple[int, Bytes]]:
        """Runs of whole proteins of about this many residues, each with its offset."""
        start = 0
        while start < len(self.residues):
            end = int(self.bounds[min(int(np.searchsorted(self.bounds, start + size)), len(self.bounds) - 1)])
            yield start, self.residues[start:end]
            start = end

    def rows(self, starts: Places, length: int) -> Bytes:
        """A copy of the peptides of this length that start at these places."""
        return self._windows(length)[starts].view(np.uint8).reshape(-1, length)

    def put(self, starts: Places, rows: Bytes) -> None:
        windows = self._windows(rows.shape[1])
        windows[starts] = np.ascontiguousarray(rows).view(windows.dtype).ravel()

    def _windows(self, length: int) -> NDArray[np.void]:
        """The residues from each place on as one item, which numpy copies much faster than a row."""
        return np.ndarray(len(self.residues) - length + 1, f"V{length}", self.residues, strides=(1,))


def peptide_spans(proteins: Proteins, digest: Digest = Digest()) -> Spans:
    """Every occurrence of every peptide. With a mass limit, those with B, X or Z have no mass and go."""
    require_choice("enzyme", digest.enzyme, tuple(ENZYMES))
    found: dict[int, list[Places]] = defaultdict(list)
    small = np.min_scalar_type(len(proteins.residues))

    def spans_in(offset: int, part: Bytes) -> Spans:
        starts, ends = _cut(part, digest)
        keep = (ends - starts >= digest.min_length) & (ends - starts <= (digest.max_length or len(part)))
        if digest.min_mass is not None or digest.max_mass is not None:
            keep &= _in_mass_window(part, starts, ends, digest)
        return dict(by_length((starts[keep] + offset).astype(small), (ends - starts)[keep]))

    for spans in a_few_at_a_time(partial(spans_in, *part) for part in proteins.parts()):
        for length, places in spans.items():
            found[length].append(places)
    return {length: np.concatenate(found.pop(length)) for length in sorted(found)}


def per_length(work: Callable[[int, Places], T], spans: Spans) -> dict[int, T]:
    """Call `work` with each length and its starts, on as many threads as there are."""
    return dict(zip(spans, in_parallel(partial(work, *span) for span in spans.items()), strict=True))


def _cut(part: Bytes, digest: Digest) -> tuple[Places, Places]:
    pairs = bonds_between(part[:-1], part[1:])
    cuts = np.concatenate([[0], np.flatnonzero(cleavage_sites(digest.enzyme).take(pairs)) + 1, [len(part)]])
    first = part[cuts[:-1]]
    barriers = np.concatenate([[0], np.cumsum((first == END) | (first == STOP))])
    starts, ends = [], []
    for pieces in range(1, min(digest.missed_cleavages + 2, len(cuts))):
        whole = barriers[pieces:] == barriers[:-pieces]
        starts.append(cuts[:-pieces][whole])
        ends.append(cuts[pieces:][whole])
    return np.concatenate(starts), np.concatenate(ends)


def bonds_between(before: Bytes, after: Bytes) -> NDArray[np.uint16]:
    """Each pair of residues as one number."""
    return np.asarray(before.astype(np.uint16) << 8 | after)


@cache
def cleavage_sites(enzyme: str) -> NDArray[np.bool_]:
    """For each number of `bonds_between`, whether the enzyme cuts there."""
    if enzyme == "trypsin":  # which decoys need, without the time that importing pyteomics takes
        rule = re.compile("(?<=[KR])(?!P)")
    else:
        from pyteomics.parser import psims_rules

        rule = re.compile(psims_rules[ENZYMES[enzyme]])
    sites = np.zeros((256, 256), dtype=bool)
    sites[[END, STOP], :] = sites[:, [END, STOP]] = True
    for before, after in itertools.product(string.ascii_uppercase, repeat=2):
        sites[ord(before), ord(after)] = bool(rule.match(before + after, 1))
    return sites.ravel()


def _in_mass_window(part: Bytes, starts: Places, ends: Places, digest: Digest) -> NDArray[np.bool_]:
    from pyteomics import mass

    weights = np.zeros(256, dtype=np.int64)
    for residue in set(mass.std_aa_mass) & set(string.ascii_uppercase):
        shift = digest.cysteine_shift * (residue == "C")
        weights[ord(residue)] = round((mass.std_aa_mass[residue] + shift) * _UNITS)

    def summed(values: NDArray[np.int64] | NDArray[np.bool_]) -> Places:
        total = np.concatenate([[0], np.cumsum(values)])
        return np.asarray(total[ends] - total[starts])

    each = weights.take(part)
    masses = summed(each) / _UNITS + mass.calculate_mass(formula="H2O")
    most = np.inf if digest.max_mass is None else digest.max_mass
    return np.asarray((summed(each == 0) == 0) & (masses >= (digest.min_mass or 0)) & (masses <= most))


class Statistics(NamedTuple):
    """The size and redundancy of a database (Deutsch 2016, table 1; Madhira 2016).

    entries: all that the database has.
    distinct_sequences: letter for letter.
    distinct_peptides: with I equal to L.
    shared_peptides: those in more than one distinct sequence.
    repeated_peptides: those that occur more than once, in one sequence or in several.
    """

    entries: int
    distinct_sequences: int
    distinct_peptides: int
    shared_peptides: int
    repeated_peptides: int


def database_statistics(entries: Iterable[Entry], digest: Digest = DIGEST_PRESETS["thisp"]) -> Statistics:
    """The numbers of `entries`, of their distinct sequences, and of the peptides that `digest` makes."""
    sequences = [entry.sequence for entry in entries]
    count, proteins = len(sequences), Proteins(dict.fromkeys(sequences))
    del sequences
    counts = per_length(partial(_count, proteins), peptide_spans(proteins, digest))
    totals = (sum(found[kind] for found in counts.values()) for kind in range(3))
    return Statistics(count, len(proteins.bounds) - 1, *totals)


def _count(proteins: Proteins, length: int, starts: Places) -> tuple[int, int, int]:
    """The distinct, the shared and the repeated peptides of one length."""
    chosen, peptide = distinct(as_leucine(proteins.rows(starts, length)))
    owner = np.searchsorted(proteins.bounds, starts, side="right")
    shared = np.count_nonzero(np.bincount(peptide[owner != owner[chosen][peptide]]))
    return len(chosen), int(shared), int(np.count_nonzero(np.bincount(peptide) > 1))


# Which enzyme has made some peptides

FEW_PEPTIDES = 20  # tell no rare enzyme from chance
# Shares of the peptides.
TRYPTIC = 0.5  # end in K or R, even if every peptide has only one tryptic terminus
OTHER_ENZYME = 0.8  # must fit it. Of the peptides that HLA has picked, over half can look chymotryptic
NEARLY_ALL = 0.9  # of those that fit an enzyme, if the true one cuts at fewer kinds of residue
AFTER_A_CUT_AT_PROLINE = 0.035  # start with P. Of all residues 5% are P; tryptic searches show up to 3%
_LETTERS = slice(ord("A"), ord("Z") + 1)
_WITH_FEWER_SITES = {"trypsin": ("lys-c", "arg-c"), "chymotrypsin": ("pepsin-a",)}
_ALSO_BEFORE_PROLINE = {"trypsin": "trypsin-p", "lys-c": "lys-c-p"}


def enzyme_of_peptides(peptides: "Strings") -> str:
    """A name of `ENZYMES`, or `NON_SPECIFIC`, from distinct bare peptides.

    Such a peptide shows only one side of a cut: its last residue, or for Asp-N its first. It is trypsin,
    unless those clearly say otherwise.
    """
    from protsift import arrays

    if len(peptides) < FEW_PEPTIDES:
        return "trypsin"
    offsets, text = arrays.laid_out(peptides.filter(arrays.sizes(peptides) > 0))
    residues = np.frombuffer(text, dtype=np.uint8)
    first, last = (np.bincount(residues[places], minlength=256) for places in (offsets[:-1], offsets[1:] - 1))
    fitting = {name: _fitting(name, first, last) / len(peptides) for name in ENZYMES}
    enzyme = max(("trypsin", "chymotrypsin", "glu-c", "asp-n", "cnbr"), key=lambda name: fitting[name])
    if fitting[enzyme] < (TRYPTIC if enzyme == "trypsin" else OTHER_ENZYME):
        return NON_SPECIFIC
    for name in _WITH_FEWER_SITES.get(enzyme, ()):
        if fitting[name] >= max(NEARLY_ALL * fitting[enzyme], OTHER_ENZYME):
            enzyme = name
    if first[ord("P")] >= max(AFTER_A_CUT_AT_PROLINE * len(peptides), FEW_PEPTIDES):
        return _ALSO_BEFORE_PROLINE.get(enzyme, enzyme)
    return enzyme


def missed_cleavages(peptides: "Strings", enzyme: str) -> Places:
    """Per bare peptide, the sites of the `enzyme` inside it. A non-specific digest has no site to miss."""
    from protsift import arrays

    require_choice("enzyme", enzyme, (*ENZYMES, NON_SPECIFIC))
    offsets, text = arrays.laid_out(peptides)
    if enzyme == NON_SPECIFIC or not text:
        return np.zeros(len(peptides), dtype=np.int64)
    residues = np.frombuffer(text, dtype=np.uint8)
    is_cut_before = np.zeros(len(residues) + 1, dtype=bool)
    is_cut_before[1:-1] = cleavage_sites(enzyme)[bonds_between(residues[:-1], residues[1:])]
    is_cut_before[offsets] = False  # there one peptide ends, and the next begins
    return np.diff(np.searchsorted(np.flatnonzero(is_cut_before), offsets))


def _fitting(enzyme: str, first: Places, last: Places) -> int:
    """How many peptides have a residue at which the enzyme cuts, at the end where it would stand.

    `first` and `last` count the peptides by that letter.
    """
    sites = cleavage_sites(enzyme).reshape(256, 256)  # no enzyme minds an alanine on the other side
    return int(last[_LETTERS] @ sites[_LETTERS, ord("A")] + first[_LETTERS] @ sites[ord("A"), _LETTERS])


# Peptides as rows of bytes


def translate(rows: Bytes, old: bytes, new: bytes) -> Bytes:
    changed = bytearray(rows.tobytes()).translate(bytes.maketrans(old, new))
    return np.frombuffer(changed, dtype=np.uint8).reshape(rows.shape)


def as_leucine(rows: Bytes) -> Bytes:
    """I, and J for either, written as L."""
    return translate(rows, b"IJ", b"LL")


def mix(values: Hashes) -> Hashes:
    """The finaliser of SplitMix64: one-to-one, and every bit depends on every other."""
    values = (values ^ (values >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    values ^= values >> np.uint64(27)
    values *= np.uint64(0x94D049BB133111EB)
    values ^= values >> np.uint64(31)
    return values


def hashes(rows: Bytes) -> Hashes:
    """64 bits per row, the same on every machine."""
    padded = np.zeros((len(rows), -(-rows.shape[1] // 8) * 8), dtype=np.uint8)
    padded[:, : rows.shape[1]] = rows
    words = padded.view("<u8")
    salts = GOLDEN * np.arange(1, words.shape[1] + 1, dtype=np.uint64)
    return np.asarray(np.einsum("ij->i", mix(words + salts)))


def distinct(rows: Bytes) -> tuple[Places, Places]:
    """One row number per distinct row, and each row's place among those. No order depends on the input's."""
    keys = hashes(rows)
    order = np.argsort(keys)
    new = _firsts(keys[order])
    chosen, classes = order[new], np.empty(len(rows), dtype=np.int64)
    classes[order] = np.cumsum(new) - 1
    again = order[~new]
    if not np.array_equal(rows[again], rows[chosen[classes[again]]]):  # two peptides with one hash
        _, chosen, classes = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    return chosen, classes.ravel()


def as_set(keys: Hashes) -> Hashes:
    """Sorted and distinct, as `holds` needs them."""
    keys = np.sort(keys)
    return keys[_firsts(keys)]


def holds(members: Hashes, keys: Hashes) -> NDArray[np.bool_]:
    if not len(members):
        return np.zeros(len(keys), dtype=bool)
    return np.asarray(members[np.minimum(np.searchsorted(members, keys), len(members) - 1)] == keys)


def _firsts(ordered: Hashes) -> NDArray[np.bool_]:
    new = np.ones(len(ordered), dtype=bool)
    new[1:] = ordered[1:] != ordered[:-1]
    return new


def by_length(starts: Places, lengths: Places) -> Iterator[tuple[int, Places]]:
    """The starts of each length, in their order."""
    if len(starts):
        order = np.argsort(lengths.astype(np.min_scalar_type(lengths.max())), kind="stable")
        counts = np.bincount(lengths)
        present = np.flatnonzero(counts)
        parts = np.split(starts[order], np.cumsum(counts[present])[:-1])
        yield from zip(present.tolist(), parts, strict=True)
