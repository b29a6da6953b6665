"""Cut proteins into peptides. No peptide holds or crosses a stop (*)."""

import itertools
import re
import string
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from protsift.core.errors import require_choice
from protsift.core.parallel import a_few_at_a_time, in_parallel
from protsift.database.residues import END, STOP, Bytes, Places, Proteins, by_length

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
    pairs = (part[:-1].astype(np.uint16) << 8) | part[1:]
    cuts = np.concatenate([[0], np.flatnonzero(cleavage_sites(digest.enzyme).take(pairs)) + 1, [len(part)]])
    first = part[cuts[:-1]]
    barriers = np.concatenate([[0], np.cumsum((first == END) | (first == STOP))])
    starts, ends = [], []
    for pieces in range(1, min(digest.missed_cleavages + 2, len(cuts))):
        whole = barriers[pieces:] == barriers[:-pieces]
        starts.append(cuts[:-pieces][whole])
        ends.append(cuts[pieces:][whole])
    return np.concatenate(starts), np.concatenate(ends)


@cache
def cleavage_sites(enzyme: str) -> NDArray[np.bool_]:
    """For each pair of bytes, whether a cut lies between them."""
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
