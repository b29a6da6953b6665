"""The values in one column of an SDRF file (SDRF-Proteomics 1.1, "Reserved words" and "Table Cell values").

Their letter case does not count. A value is free text, the address of an ontology term, or pairs of keys
and values, as in `NT=liver;AC=UBERON:0002107`, where NT is the term's name and AC its accession.
"""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from protsift.core.names import fold_value

_NOT_APPLICABLE = "notapplicable"
# The specification's other reserved words, then what people write for them. `none` is a real treatment.
_UNKNOWN = {
    *("notavailable", "anonymized", "pooled"),
    *("anonymised", "unknown", "notspecified", "notprovided", "notcollected", "na", "n/a", "#n/a"),
}
_PAIR = re.compile(r"(?:^|;)\s*([A-Za-z]{2})\s*=([^;]*)")
_ADDRESS = re.compile(r"https?://\S+/([A-Za-z]+)_(\w+)")


class _Term(NamedTuple):
    name: str  # empty where the value gives none
    accession: str
    details: str  # the other pairs, such as a quantity


def is_unknown(name: str) -> bool:
    """Whether it says that the sample has a value, but that the file does not give it."""
    return fold_value(name).replace("_", "") in _UNKNOWN


def is_reserved(name: str) -> bool:
    """Whether it stands in place of a value: that is unknown, or does not apply."""
    return is_unknown(name) or fold_value(name).replace("_", "") == _NOT_APPLICABLE


def names(cells: Sequence[str]) -> list[str]:
    """A name for each cell. Cells that mean the same get the same, whatever their order."""
    terms = [_term(cell) for cell in cells]
    name_of = {term.accession: term.name for term in sorted(terms) if term.accession and term.name}
    details_of: dict[str, set[str]] = {}
    for term in terms:
        if term.details:
            details_of.setdefault(fold_value(term.name), set()).add(fold_value(term.details))

    def name(cell: str, term: _Term) -> str:
        if not term.name:
            return cell if term.details else name_of.get(term.accession, cell)
        details_differ = term.details and len(details_of[fold_value(term.name)]) > 1
        return f"{term.name};{term.details}" if details_differ else term.name

    return _one_spelling([name(cell, term) for cell, term in zip(cells, terms, strict=True)], fold_value)


def source_names(cells: Sequence[str]) -> list[str]:
    """One spelling for each source. Here a blank counts, since `mouse 1 11` is not `mouse 11 1`."""
    return _one_spelling(cells, lambda cell: " ".join(cell.casefold().split()))


def _term(cell: str) -> _Term:
    if address := _ADDRESS.fullmatch(cell):
        return _Term("", f"{address[1]}:{address[2]}".upper(), "")
    pairs = {key.upper(): value.strip() for key, value in _PAIR.findall(cell)}
    name, accession = pairs.pop("NT", ""), pairs.pop("AC", "").upper()
    return _Term(name, accession, ";".join(f"{key}={value}" for key, value in sorted(pairs.items())))


def _one_spelling(values: Sequence[str], key: Callable[[str], str]) -> list[str]:
    """Values with one key get their commonest spelling. In a tie, lower case wins, as it sorts last."""
    times = Counter(values)
    chosen = {key(value): value for value in sorted(times, key=lambda value: (times[value], value))}
    return [chosen[key(value)] for value in values]
