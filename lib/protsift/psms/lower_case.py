"""Lower-case letters in a peptide. They mean one of three things, and only the whole column shows which.

nPEPTIDEKc      marks of the two termini
AoxMpSK         short names of modifications, in front of their residues
SHcIAEVEK       a modified residue, as in Proteome Discoverer, OMSSA, MS Amanda and Scaffold
"""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache

from protsift.psms.modifications import BRACKET

_SHORT_NAMES = {"oxM": "M(ox)", "cC": "C(cam)", "pS": "S(ph)", "pT": "T(ph)", "pY": "Y(ph)"}
_SHORT = "|".join(_SHORT_NAMES)
# A terminal mark that carries a modification is one in any column.
_CARRYING = re.compile(r"^n(?=[^A-Za-z])|c(?=[^A-Za-z\d/]+(/?\d+)?$)")
_RESIDUE = re.compile(
    rf"({BRACKET})|^n(?=[^A-Za-z])|c(?=(?:{BRACKET}|[^A-Za-z\d/])+$)|([ac-ik-np-tvwy])(?=([\[({{+]?))"
)
UNNAMED = "INFO:modified"


def in_upper_case(peptides: Sequence[str], has_plain: bool) -> list[str]:
    """A column's distinct peptides, without flanks, with every residue as a capital letter.

    `has_plain` says that the column has further peptides, which are nothing but capitals.
    """
    bare = {
        written: _without_modifications(written)
        for written in peptides
        if not written.isupper() and written[:1] not in "_<"
    }
    mixed = {written: letters for written, letters in bare.items() if _is_mixed(letters)}
    if not mixed:
        return list(peptides)
    respell = _respelling(list(mixed.values()), all_have_them=len(mixed) == len(peptides) and not has_plain)
    return [respell(written) if written in mixed else written for written in peptides]


@lru_cache(maxsize=200_000)  # every run of a study has the same ones
def _without_modifications(written: str) -> str:
    return re.sub("[^A-Za-z]", "", _CARRYING.sub("", re.sub(BRACKET, "*", written)))


def _is_mixed(letters: str) -> bool:
    """One capital in front is a word, such as Total, and stays what it is: no peptide."""
    return not (letters.isupper() or letters.islower() or re.fullmatch("[A-Z][a-z]{3,}|", letters))


def _respelling(letters: list[str], all_have_them: bool) -> Callable[[str], str]:
    if all(re.fullmatch("n?[A-Z]+c?", one) for one in letters):
        ends = {(one[0] == "n", one[-1] == "c") for one in letters}
        if (True, True) in ends or (all_have_them and len(ends) == 1):
            return str
    if any(re.search(_SHORT, one) for one in letters) and all(
        re.sub(f"^a|{_SHORT}", "X", one).isupper() for one in letters
    ):
        return _with_long_names
    return _with_marked_residues


def _with_long_names(written: str) -> str:
    named = re.sub(f"({BRACKET})|{_SHORT}", lambda found: found[1] or _SHORT_NAMES[found[0]], written)
    return re.sub("^a", "(ac)", named)


def _with_marked_residues(written: str) -> str:
    """A residue whose modification follows it needs no mark."""
    return _RESIDUE.sub(
        lambda found: found[2].upper() + ("" if found[3] else f"[{UNNAMED}]") if found[2] else found[0],
        written,
    )
