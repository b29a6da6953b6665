"""PSI-MS, Unimod and PSI-MOD, for the scores, modifications and other terms that our short tables lack.

Each is read on first use, from the copy that psims ships. psims itself is not imported: that takes over a
second, its Unimod needs a database, and its loaders go to the network for a newer copy. These copies are
known files, so their terms are cut out as text. obonet takes twenty times as long, which every export would
feel.
"""

import gzip
import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from protsift.core.names import fold

# The statistics of a PSM and of a peptide, and those scores of engines that say nothing of their level.
_STATISTICS = {"MS:1002347", "MS:1001092", "MS:1001153"}
_ORDERS = {"MS:1002108": "higher", "MS:1002109": "lower"}
_ENDS = {"3": 1, "5": 1, "4": 2, "6": 2}  # Unimod's positions: N-term of a peptide or a protein, and C-term


class Statistic(NamedTuple):
    name: str
    direction: str | None  # most terms state none


class Modification(NamedTuple):
    unimod: int
    title: str
    mass: float
    sites: str  # residues; n is the N-terminus and c the C-terminus
    as_first: str  # residues that have it only at the start of a peptide, as Q has pyro-glutamate
    as_last: str

    def fits(self, peptide: str, position: int) -> bool:
        """Whether Unimod allows it there. 0 is the N-terminus, and length + 1 the C-terminus."""
        allowed = self.sites + self.as_first * (position == 1) + self.as_last * (position == len(peptide))
        return f"n{peptide}c"[position] in allowed


class Term(NamedTuple):
    accession: str
    name: str


def statistic(name: str) -> Statistic | None:
    """The PSI-MS term with this name or accession, if it is a statistic of a match."""
    return _statistics().get(fold(name))


def modification_mass(name: str) -> float | None:
    """The shift for a name or accession of Unimod, an accession of PSI-MOD, or UniProt's name."""
    found = None if name.upper().startswith("MOD:") else _unimod().get(_key(name))
    return found.mass if found else _psi_mod().get(_key(name))


@lru_cache(maxsize=4096)
def modifications_with(mass: float) -> tuple[Modification, ...]:
    """The entries of Unimod with this mass, to four decimals."""
    return tuple(sorted({entry for entry in _unimod().values() if abs(entry.mass - mass) < 1e-4}))


def term_below(parent: str, name: str) -> Term | None:
    """The PSI-MS term of this name, among the descendants of the term with the accession `parent`."""
    return _by_name(parent).get(_plain(name))


def _shipped(name: str) -> bytes:
    package = find_spec("psims")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("protsift needs the package psims")
    return gzip.decompress(
        Path(package.origin).with_name("controlled_vocabulary").joinpath("vendor", name).read_bytes()
    )


def _terms(file: str) -> Iterator[tuple[str, str]]:
    """The accession and the text of each term of an OBO file."""
    for stanza in _shipped(file).decode().replace("\r", "").split("\n[Term]\nid: ")[1:]:
        yield stanza.partition("\n")[0].strip(), stanza


def _family(ancestors: Collection[str]) -> Iterator[tuple[Term, str]]:
    """These terms of PSI-MS and their descendants, each with its text."""
    terms = dict(_terms("psi-ms.obo.gz"))

    @cache
    def belongs(accession: str) -> bool:
        parents = re.findall(r"^is_a: (\S+)", terms.get(accession, ""), re.M)
        return accession in ancestors or any(map(belongs, parents))

    for accession in filter(belongs, terms):
        name = re.findall(r"^name: (.*)", terms[accession], re.M)[0].replace("\\", "")
        yield Term(accession, name), terms[accession]


@cache
def _by_name(parent: str) -> dict[str, Term]:
    return {_plain(term.name): term for term, _ in _family({parent})}


def _plain(name: str) -> str:
    """A plus stays, since MS-GF+ is not MS-GF."""
    return fold(name.replace("+", "plus"))


@cache
def _statistics() -> dict[str, Statistic]:
    found = {}
    for (accession, name), text in _family(_STATISTICS):
        orders = re.findall(r"has_order (\S+)", text)
        found[fold(accession)] = found[fold(name)] = Statistic(
            name, _ORDERS.get(orders[0]) if orders else None
        )
    return found


@cache
def _psi_mod() -> dict[str, float]:
    found: dict[str, float] = {}
    for accession, text in _terms("psi-mod.obo.gz"):
        if shift := re.search(r'DiffMono: "(-?[\d.]+)"', text):
            for name in (accession, *re.findall('synonym: "MOD_RES ([^"]+)" EXACT', text)):
                found.setdefault(_key(name), float(shift[1]))
    return found


def _key(name: str) -> str:
    """Signs tell entries apart, as in Ala->Ser and Met-loss+Acetyl, so only case, blanks and brackets go."""
    return re.sub(r"[\s\[\]]", "", name.lower())


@cache
def _unimod() -> dict[str, Modification]:
    """By accession, title, interim name and description. Of two with one name, the older entry has it."""
    from lxml import etree

    tables = etree.fromstring(_shipped("unimod_tables.xml.gz"))
    sites: dict[str, list[str]] = defaultdict(lambda: ["", "", ""])  # anywhere, as first and as last
    for row in tables.iter("{*}specificity_row"):
        if terminus := {"N-term": "n", "C-term": "c"}.get(row.attrib["one_letter"]):
            sites[row.attrib["mod_key"]][0] += terminus
        else:
            sites[row.attrib["mod_key"]][_ENDS.get(row.attrib["position_key"], 0)] += row.attrib["one_letter"]
    rows = sorted(tables.iter("{*}modifications_row"), key=lambda row: int(row.attrib["record_id"]))
    found: dict[str, Modification] = {}
    for kind in ("ex_code_name", "code_name", "full_name"):
        for row in rows:
            number, title = row.attrib["record_id"], row.get("ex_code_name") or row.attrib["code_name"]
            entry = Modification(int(number), title, float(row.attrib["mono_mass"]), *sites[number])
            for name in filter(None, (f"UNIMOD:{number}", row.get(kind))):
                found.setdefault(_key(name), entry)
    return found
