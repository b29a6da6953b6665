"""Which accessions are decoys or contaminants, by the tags on them.

A tag stands in front or behind, may follow a database's prefix, and may be stacked on others. Decoys with a
tag that is not among the usual ones are noticed too, so that they never count as targets in silence: by a
word such as "shuffled", or as a text that is added to targets' names, on hits that score as wrong ones do.
"""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from os.path import commonprefix
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Strings, all_in_row, row_sizes, split_lists, to_bools
from protsift.core.messages import InputError, listing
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

    def __post_init__(self) -> None:
        for kind in ("decoy", "contaminant"):
            if isinstance(tag := getattr(self, kind), str):  # or each of its letters would be a tag
                object.__setattr__(self, kind, (tag,))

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
_FEWEST_JOINED = 10  # where no sign sets the tag apart. The M of MRPL12 looks like one, beside RPL12
_LONGEST_JOINED = 12  # letters of such a tag
_BEST_SHARES = (0.02, 0.1, 0.25, 0.5)  # of the hits. The first serves a poor search, the last a filtered one
_RARE = 0.25  # decoys reach the best hits at less than this share of the usual rate
_FEWEST_EXPECTED = 5  # hits, for their absence to show anything
_WORD = "(?i:decoys?|rev(?:erse|ersed)?|shuffled?|scrambled?|random(?:i[sz]ed)?)"
_SIGNS = r"[^A-Za-z0-9|]"
# As in ###REV###sp|P1|X, sp|Shuffled-P1|X, Random12_P1 and P1_decoy.
_IN_FRONT = rf"^(?:[a-z]+\|)?(?P<tag>{_SIGNS}*{_WORD}(?:{_SIGNS}+|\|))[A-Za-z0-9]"
_NUMBERED = rf"^(?P<tag>{_SIGNS}*(?i:decoy|reversed?|shuffled?|random))(?:\d|[a-z][a-z]\|)"
_SERIAL = r"^(?P<tag>(?i:rev))\d{4}"  # as in rev000025591. REV1 is a gene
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
    patterns = (_IN_FRONT, _NUMBERED, _SERIAL, _BEHIND)
    found = pc.coalesce(*(pc.struct_field(pc.extract_regex(worded, p), "tag") for p in patterns))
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


def refuse_unknown_decoys(lists: Strings, list_of_hit: Ints, rank: Callable[[], Floats], tags: Tags) -> None:
    """Stop at a text that is added to the names of other proteins, if its hits are rare among the best.

    Each hit has one of the `lists` of proteins. `rank` gives `scores.relative_ranks`, which takes time.
    """
    members, accessions = split_lists(lists)
    names = accessions.filter(~tags.is_contaminant(accessions))
    set_apart = {found.tag for found in _tags_of_twins(names)}
    inner = pc.unique(pc.replace_substring_regex(names, r"^[a-z]+\|([^|]+).*", r"\1"))  # as in sp|xP1|A
    if not (candidates := set_apart | _joined_tags(names) | _joined_tags(inner)):
        return
    ranks, found = rank(), []
    for tag in sorted(candidates):
        is_tagged = all_in_row(members, Tags((tag,)).is_decoy(accessions)) & (row_sizes(members) > 0)
        own = ranks[is_tagged[list_of_hit] & ~np.isnan(ranks)]
        fewest = 1 if tag in set_apart else _FEWEST_EXPECTED
        for share in _BEST_SHARES:
            expected = len(own) * np.mean(ranks <= share)
            if expected >= fewest and np.count_nonzero(own <= share) < _RARE * expected:
                found.append(tag)
                break
    if found:
        tag = commonprefix(found) or found[0]  # noqa: RUF071 (Rnd for Rnd1 and Rnd2)
        raise InputError(
            f"the accessions with {listing(map(repr, found))} seem to be decoys: few of their hits score "
            f"well, and the search has no other decoys. If they are, give --decoy-tag {tag!r}. If they are "
            f"targets, give --decoy-tag {DECOY_TAGS[0]!r}."
        )


def _joined_tags(names: Strings) -> set[str]:
    """Any start or end without which a name is another one. Serial numbers need only have the same length."""
    is_serial = pc.match_substring_regex(names, r"\d{4}")
    shapes = pc.if_else(is_serial, arrays.translate(names, "123456789", "0" * 9), names)
    distinct, counts = pc.unique(shapes), Counter[str]()
    for size in range(1, _LONGEST_JOINED + 1):
        for tag, rest in (((0, size), (size, None)), ((-size, None), (0, -size))):
            if len(twins := distinct.filter(pc.is_in(pc.utf8_slice_codeunits(distinct, *rest), distinct))):
                tagged = names.filter(pc.is_in(shapes, twins))
                counts.update(pc.utf8_slice_codeunits(tagged, *tag).to_pylist())
    return {tag for tag, n in counts.items() if n >= _FEWEST_JOINED and re.search(r"[A-Za-z]|^\D+$", tag)}
