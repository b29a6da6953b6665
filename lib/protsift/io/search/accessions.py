"""Lists of proteins, in the many ways that programs write them, as lists with semicolons."""

import re

import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Strings, bytewise
from protsift.psms.tags import Tags

_UNIPROT = r"(?:[OPQ]\d[A-Z0-9]{3}\d|[A-NR-Z]\d(?:[A-Z][A-Z0-9]{2}\d){1,2})(?:-\d+)?"
_PUBLIC = rf"(?:(?:sp|tr)\|[^|\s/]+\|[^|\s/:]+|{_UNIPROT}|ENS[A-Z]*\d{{11}}(?:\.\d+)?|[NXYW]P_\d+(?:\.\d+)?)"
_WHOLE = re.compile(rf"(?:[A-Za-z#]+[_#]+)*{_PUBLIC}(?:_REVERSED)?")  # with any tags
_QUOTED = re.compile(r"'((?:[^'\\]|\\.)*)'|\"((?:[^\"\\]|\\.)*)\"")


def looks_public(cells: Strings) -> Strings:
    """Per cell, whether it holds an accession of UniProt, Ensembl or RefSeq."""
    return pc.match_substring_regex(cells, rf"(^|[^A-Za-z0-9]){_PUBLIC}($|[^A-Za-z0-9])")


def tagged(lists: Strings, is_decoy: pa.Array, tags: Tags) -> Strings:
    """The lists, with a decoy tag on each accession of these rows that has none."""
    chosen = is_decoy.fill_null(False)
    members, names = arrays.split_lists(lists.filter(chosen))
    names = pc.if_else(tags.is_decoy(names), names, arrays.concatenate(tags.front, names))
    return pc.replace_with_mask(lists, chosen, arrays.join_lists(members, names))


def without_flanks(cells: Strings) -> Strings:
    """MS-GF+ writes `P1(pre=R,post=Y)`, and ionbot `P1((21-30))`."""
    return pc.replace_substring_regex(cells, r"\(pre=[^(),]*,post=[^(),]*\)|\(\([^()]*\)\)", "")


def from_python(cells: Strings) -> Strings:
    """`['P1', "P2 5'-nucleotidase, cytosolic"]`. Any other cell stays."""

    def unquoted(cell: str) -> str:
        if not cell.startswith("["):
            return cell
        items = [one or other for one, other in _QUOTED.findall(cell)] or cell.strip("[]").split(",")
        return ";".join(word for item in items for word in item.split()[:1])

    return arrays.apply_distinct(cells, unquoted) if bytewise.has_at(cells, 0, "[").any() else cells


def from_counted(cells: Strings) -> Strings:
    """`2/P1/P2`, as the libraries of OpenSWATH have it, perhaps with a decoy tag in front of the count."""

    def split(item: str) -> str:
        found = re.fullmatch(r"([A-Za-z]+_)?\d+/(.+)", item)
        return ";".join((found[1] or "") + name for name in found[2].split("/")) if found else item

    if not bytewise.anywhere(cells, "/"):
        return cells
    return arrays.apply_distinct(
        cells, lambda cell: ";".join(split(item.strip()) for item in cell.split(";"))
    )


def from_commas(cells: Strings, separators: str = ",") -> Strings:
    """Split at commas too, unless a description follows the accession: its commas are prose."""
    if not bytewise.anywhere(cells, separators):
        return cells
    is_described = pc.match_substring_regex(cells, r"^[^,;\s]+ +[^,;\s]")
    return pc.if_else(is_described, cells, bytewise.translate(cells, separators, ";" * len(separators)))


def from_spaced_commas(cells: Strings) -> Strings:
    """`P1, P2`, as some converters write a format that otherwise has semicolons."""
    if not bytewise.anywhere(cells, ","):
        return cells
    return pc.if_else(
        pc.match_substring_regex(cells, r"^\S+, "), pc.replace_substring(cells, ", ", ";"), cells
    )


def from_tabs_or_commas(cells: Strings) -> Strings:
    """Percolator's tabs, in trimmed cells. Crux and others write commas, which count if no row has a tab."""
    return bytewise.translate(cells, "\t", ";") if bytewise.anywhere(cells, "\t") else from_commas(cells)


def from_any_list(cells: Strings) -> Strings:
    """For a table of no known format. A sign that accessions may hold splits only into public ones."""
    cells = pc.replace_substring(cells, "||", ";")
    cells = from_commas(from_counted(from_python(without_flanks(cells))), ",\t")
    return arrays.apply_distinct(cells, _split_public) if bytewise.anywhere(cells, "/|: ") else cells


def _split_public(cell: str) -> str:
    for separator in ("/", "|", ":", " "):
        parts = [part.strip() for part in cell.strip(separator).split(separator)]
        if separator in cell and all(map(_WHOLE.fullmatch, parts)):
            return ";".join(parts)
    return cell
