"""Which accessions are decoys or contaminants, by the tags on them.

A tag stands in front or behind, may follow a database's prefix, and may be stacked on others. Decoys with a
tag that is not among the usual ones are noticed too, so that they never count as targets in silence.
"""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Bools, Strings, all_in_row, row_sizes, split_lists, to_bools
from protsift.core.names import CONTAMINANT_TAGS, DECOY_TAGS

# Rev is a real protein of the lentiviruses, and its UniProt entry names start like a tag.
_REV_PROTEIN = r"(^|\|)REV_(HV[12]|SIV|FIV|EIA|BIV|CAE|VIL|OMV|JEM)[A-Z0-9]{0,2}$"
_STACKED = "|".join(tag for tag in DECOY_TAGS + CONTAMINANT_TAGS if not tag.startswith("_"))


def short_accessions(accessions: Strings) -> Strings:
    """`P02768` for `sp|P02768|ALBU_HUMAN`, as MaxQuant and others report it. Other names stay."""
    return pc.replace_substring_regex(accessions, r"^(?:sp|tr)\|([^|]+)(?:\|.*)?$", r"\1")


def common_prefix(accessions: Strings) -> str | None:
    """A start that looks like a tag, such as `shuffled_`, or an end that says decoy, if they all have it."""
    for tag, count in worded_tags(accessions).items():
        if count == len(accessions):
            return tag
    prefix = re.match(r"[^|]*?[_:#-]+", accessions[0].as_py()) if len(accessions) else None
    return prefix[0] if prefix and pc.all(pc.starts_with(accessions, prefix[0])).as_py() else None


@dataclass(frozen=True)
class Tags:
    """The marks on the accessions of a `decoy` and of a `contaminant`. The default is all the usual ones."""

    decoy: tuple[str, ...] = DECOY_TAGS
    contaminant: tuple[str, ...] = CONTAMINANT_TAGS

    @classmethod
    def given(cls, decoy: str | None = None, contaminant: str | None = None) -> "Tags":
        """One tag of either kind in place of the usual ones."""
        return cls((decoy,) if decoy else DECOY_TAGS, (contaminant,) if contaminant else CONTAMINANT_TAGS)

    @property
    def front(self) -> str:
        """What goes in front of a decoy that has its target's name."""
        return self.decoy[0] if self.decoy and self.decoy[0] != "_REVERSED" else DECOY_TAGS[0]

    def is_decoy(self, accessions: Strings) -> Bools:
        return self._match(accessions, self.decoy)

    def is_contaminant(self, accessions: Strings) -> Bools:
        return self._match(accessions, self.contaminant)

    def only_decoys(self, lists: Strings) -> Bools:
        """Per `;` list, whether it has accessions, and all of them are decoys."""
        members, accessions = split_lists(lists)
        return all_in_row(members, self.is_decoy(accessions)) & (row_sizes(members) > 0)

    def found_in(self, accessions: Strings) -> "Tags":
        """Only the tags that these accessions carry."""

        def found(tags: tuple[str, ...]) -> tuple[str, ...]:
            left, hits = accessions.filter(self._match(accessions, tags)), []
            for tag in tags:  # REV__ stands before REV_, and takes its accessions away
                matched = self._match(left, (tag,))
                if matched.any():
                    hits.append(tag)
                    left = left.filter(~matched)
            return tuple(hits)

        return Tags(found(self.decoy), found(self.contaminant))

    def learn_decoy_tag(self, decoys: Strings, targets: Strings) -> "Tags":
        """Add the prefix that all untagged known decoys share and no known target has, if there is one."""
        prefix = common_prefix(decoys.filter(~self.is_decoy(decoys))) if len(targets) else None
        if not prefix or self._match(targets, (prefix,)).any():
            return self
        return replace(self, decoy=(*self.decoy, prefix))

    def without_decoy_tag(self, accessions: Strings) -> Strings:
        """Each decoy's target accession; other accessions as they are."""
        return self._without(accessions, self.decoy)

    def without_tags(self, accessions: Strings) -> Strings:
        """The accessions without their decoy and contaminant tags."""
        return self._without(accessions, self.decoy + self.contaminant)

    def _without(self, accessions: Strings, tags: tuple[str, ...]) -> Strings:
        tags = tuple(tag for tag in tags if pc.any(pc.match_substring(accessions, tag)).as_py())  # saves time
        is_tagged = self._match(accessions, tags)
        stripped = accessions.filter(is_tagged)
        for tag in tags:
            pattern, kept = self._pattern(tag)
            stripped = pc.if_else(
                self._match(stripped, (tag,)),
                pc.replace_substring_regex(stripped, pattern, kept, max_replacements=1),
                stripped,
            )
        return pc.replace_with_mask(accessions, is_tagged, stripped)

    def _pattern(self, tag: str) -> tuple[str, str]:
        """Where a tag may stand, and what remains of the match without it."""
        stacked = "|".join([_STACKED, *map(re.escape, self.decoy + self.contaminant)])
        front = rf"^((?:{stacked})*?(?:[a-z]+\|)?(?:{stacked})*?){re.escape(tag)}"
        back = rf"{re.escape(tag)}($|\|)"
        if tag in DECOY_TAGS + CONTAMINANT_TAGS:
            return (back if tag.startswith("_") else front), r"\1"
        return f"{front}|{back}", r"\1\2"

    def _match(self, accessions: Strings, tags: tuple[str, ...]) -> Bools:
        if not tags:
            return np.zeros(len(accessions), dtype=bool)
        pattern = "|".join(self._pattern(tag)[0] for tag in tags)
        matched = to_bools(pc.match_substring_regex(accessions, pattern))
        if "REV_" in tags:
            return matched & ~to_bools(pc.match_substring_regex(accessions, _REV_PROTEIN))
        return matched


# Unusual decoy tags

FEWEST_ACCESSIONS = 3  # one name may start so by chance
_WORD = "(?i:decoys?|rev(?:erse|ersed)?|shuffled?|scrambled?|random(?:i[sz]ed)?)"
_SIGNS = r"[^A-Za-z0-9|]"
# As in ###REV###sp|P1|X, sp|Shuffled-P1|X, Random12_P1 and P1_decoy.
_IN_FRONT = rf"^(?:[a-z]+\|)?(?P<tag>{_SIGNS}*{_WORD}(?:{_SIGNS}+|\|))[A-Za-z0-9]"
_NUMBERED = rf"^(?P<tag>{_SIGNS}*(?i:decoy|reversed?|shuffled?|random))(?:\d|[a-z][a-z]\|)"
_BEHIND = rf"[A-Za-z0-9](?P<tag>{_SIGNS}+{_WORD}{_SIGNS}*)(?:$|\|)"
_ANY_PREFIX = r"^(?P<tag>[^|]+?)(?P<rest>(?:sp|tr)\|.+)$|^(?P<short>[^|]*?[_:#-]+)(?P<name>[^_:#-].*)$"
_ANY_SUFFIX = r"^(?P<name>.+?)(?P<tag>[_:#-]+[A-Za-z]+[_:#]*)$"


class UnusualTag(NamedTuple):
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


def unusual_tags(
    accessions: Strings, has_decoys: bool, is_contaminant: Callable[[Strings], Bools]
) -> list[UnusualTag]:
    """What may be decoy tags on these accessions, none of which has a known one.

    In a search without decoys, that is also whatever several add to the names of others.
    """
    found = [
        UnusualTag(tag, count, count >= FEWEST_ACCESSIONS)
        for tag, count in sorted(worded_tags(accessions).items())
        if tag != "REV_"  # a known tag, so what is left with it is the Rev protein
    ]
    return found or ([] if has_decoys else _tags_of_twins(accessions.filter(~is_contaminant(accessions))))


def _tags_of_twins(accessions: Strings) -> list[UnusualTag]:
    parts = pc.extract_regex(accessions, _ANY_PREFIX).drop_null()
    tags = arrays.concatenate(parts.field("tag"), parts.field("short"))
    is_twin = arrays.positions(arrays.concatenate(parts.field("rest"), parts.field("name")), accessions) >= 0
    if pc.any(pc.match_substring_regex(accessions, r"^(sp|tr)\|")).as_py():
        is_twin |= arrays.lengths(parts.field("rest")) > 0
    ends = pc.extract_regex(accessions, _ANY_SUFFIX).drop_null()
    suffixes = ends.field("tag").filter(arrays.positions(ends.field("name"), accessions) >= 0)
    counts = sorted(Counter(tags.filter(is_twin).to_pylist() + suffixes.to_pylist()).items())
    return [
        UnusualTag(tag, n, False)
        for tag, n in counts
        if n >= FEWEST_ACCESSIONS and not re.fullmatch(r"\d+/", tag)
    ]
