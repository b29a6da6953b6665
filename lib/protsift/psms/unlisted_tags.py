"""Notice decoys whose tag is not among the usual ones."""

import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Bools, Strings

FEWEST_ACCESSIONS = 3  # one name may start so by chance
_WORD = "(?i:decoys?|rev(?:erse|ersed)?|shuffled?|scrambled?|random(?:i[sz]ed)?)"
_SIGNS = r"[^A-Za-z0-9|]"
# As in ###REV###sp|P1|X, sp|Shuffled-P1|X, Random12_P1 and P1_decoy.
_IN_FRONT = rf"^(?:[a-z]+\|)?(?P<tag>{_SIGNS}*{_WORD}(?:{_SIGNS}+|\|))[A-Za-z0-9]"
_NUMBERED = rf"^(?P<tag>{_SIGNS}*(?i:decoy|reversed?|shuffled?|random))(?:\d|[a-z][a-z]\|)"
_BEHIND = rf"[A-Za-z0-9](?P<tag>{_SIGNS}+{_WORD}{_SIGNS}*)(?:$|\|)"
_ANY_PREFIX = r"^(?P<tag>[^|]+?)(?P<rest>(?:sp|tr)\|.+)$|^(?P<short>[^|]*?[_:#-]+)(?P<name>[^_:#-].*)$"
_ANY_SUFFIX = r"^(?P<name>.+?)(?P<tag>[_:#-]+[A-Za-z]+[_:#]*)$"


class Suspect(NamedTuple):
    tag: str
    accessions: int  # that have it
    is_clear: bool  # it says that they are decoys


def worded_tags(accessions: Strings) -> Counter[str]:
    """The tags that say decoy in other words or signs, each with how many accessions have it."""
    worded = accessions.filter(pc.match_substring_regex(accessions, _WORD))
    found = pc.coalesce(
        *(pc.struct_field(pc.extract_regex(worded, p), "tag") for p in (_IN_FRONT, _NUMBERED, _BEHIND))
    )
    return Counter(found.drop_null().to_pylist())


def suspects(
    accessions: Strings, has_decoys: bool, is_contaminant: Callable[[Strings], Bools]
) -> list[Suspect]:
    """What may be decoy tags on these accessions, none of which has a known one.

    In a search without decoys, that is also whatever several add to the names of others.
    """
    found = [
        Suspect(tag, count, count >= FEWEST_ACCESSIONS)
        for tag, count in sorted(worded_tags(accessions).items())
        if tag != "REV_"  # a known tag, so what is left with it is the Rev protein
    ]
    return found or ([] if has_decoys else _tags_of_twins(accessions.filter(~is_contaminant(accessions))))


def _tags_of_twins(accessions: Strings) -> list[Suspect]:
    parts = pc.extract_regex(accessions, _ANY_PREFIX).drop_null()
    tags = arrays.concatenate(parts.field("tag"), parts.field("short"))
    is_twin = arrays.positions(arrays.concatenate(parts.field("rest"), parts.field("name")), accessions) >= 0
    if pc.any(pc.match_substring_regex(accessions, r"^(sp|tr)\|")).as_py():
        is_twin |= arrays.lengths(parts.field("rest")) > 0
    ends = pc.extract_regex(accessions, _ANY_SUFFIX).drop_null()
    suffixes = ends.field("tag").filter(arrays.positions(ends.field("name"), accessions) >= 0)
    counts = sorted(Counter(tags.filter(is_twin).to_pylist() + suffixes.to_pylist()).items())
    return [
        Suspect(tag, n, False)
        for tag, n in counts
        if n >= FEWEST_ACCESSIONS and not re.fullmatch(r"\d+/", tag)
    ]
