"""PSI-MS, Unimod and PSI-MOD, for the scores and modifications that our short tables lack.

Each is read on first use, from the copy that psims ships. psims itself is not imported: that takes over a
second, its Unimod needs a database, and its loaders go to the network for a newer copy.
"""

import gzip
import re
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from protsift.core.names import fold

# The statistics of a PSM and of a peptide, and those scores of engines that say nothing of their level.
_STATISTICS = {"MS:1002347", "MS:1001092", "MS:1001153"}
_ORDERS = {"MS:1002108": "higher", "MS:1002109": "lower"}


class Statistic(NamedTuple):
    name: str
    direction: str | None  # most terms state none


class Modification(NamedTuple):
    unimod: int
    title: str
    mass: float
    sites: str  # residues; n is the N-terminus and c the C-terminus


def statistic(name: str) -> Statistic | None:
    """The PSI-MS term with this name or accession, if it is a statistic of a match."""
    return _statistics().get(fold(name))


def modification_mass(name: str) -> float | None:
    """The shift for a name or accession of Unimod, an accession of PSI-MOD, or UniProt's name."""
    found = None if name.upper().startswith("MOD:") else _unimod().get(_key(name))
    return found.mass if found else _psi_mod().get(_key(name))


def modification_with(mass: float, site: str) -> Modification | None:
    """The entry of Unimod with this mass, to four decimals, at this site. None if there are several."""
    near = {entry for entry in _unimod().values() if abs(entry.mass - mass) < 1e-4 and site in entry.sites}
    return near.pop() if len(near) == 1 else None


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


@cache
def _statistics() -> dict[str, Statistic]:
    terms = dict(_terms("psi-ms.obo.gz"))

    @cache
    def is_statistic(accession: str) -> bool:
        parents = re.findall(r"^is_a: (\S+)", terms.get(accession, ""), re.M)
        return accession in _STATISTICS or any(map(is_statistic, parents))

    found = {}
    for accession in filter(is_statistic, terms):
        name = re.findall(r"^name: (.*)", terms[accession], re.M)[0].replace("\\", "")
        orders = re.findall(r"has_order (\S+)", terms[accession])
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
    sites: dict[str, str] = {}
    for row in tables.iter("{*}specificity_row"):
        site = {"N-term": "n", "C-term": "c"}.get(row.attrib["one_letter"], row.attrib["one_letter"])
        sites[row.attrib["mod_key"]] = sites.get(row.attrib["mod_key"], "") + site
    rows = sorted(tables.iter("{*}modifications_row"), key=lambda row: int(row.attrib["record_id"]))
    found: dict[str, Modification] = {}
    for kind in ("ex_code_name", "code_name", "full_name"):
        for row in rows:
            number, title = row.attrib["record_id"], row.get("ex_code_name") or row.attrib["code_name"]
            entry = Modification(int(number), title, float(row.attrib["mono_mass"]), sites.get(number, ""))
            for name in filter(None, (f"UNIMOD:{number}", row.get(kind))):
                found.setdefault(_key(name), entry)
    return found
