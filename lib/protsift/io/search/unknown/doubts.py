"""Reasons not to read a table as its columns' names suggest, each with the columns that would work."""

import re
import shlex
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from protsift import arrays
from protsift.arrays import Bools
from protsift.core.errors import listing
from protsift.core.names import fold
from protsift.io.search import accessions
from protsift.io.search.unknown.contents import Column
from protsift.io.search.unknown.run_columns import run_columns
from protsift.io.search.unknown.usual import has_accessions
from protsift.psms.scores import counts_decoys
from protsift.psms.sure import lowest_sure_score
from protsift.psms.tags import Tags

NONE = "none"  # in --columns: the table has no such column
_LARGEST_COUNT = 10_000  # numbers beyond it may be ids of NCBI
_FEWEST_PASSING = 20
_MOST_KINDS = 4  # in a column of targets and decoys


class Doubt(NamedTuple):
    reason: str
    columns: dict[str, str]  # ours, and the file's name for it


def doubts(
    columns: Mapping[str, Column], names: Mapping[str, str], asked: Mapping[str, str], tags: Tags
) -> Iterator[Doubt]:
    """`names` is what would be read, and `asked` the part of it that the user named, and so vouches for."""
    unused = [column for name, column in columns.items() if name not in names.values()]
    guessed = {role: columns[name] for role, name in names.items() if role not in asked and name in columns}
    if not {"peptide", "peptidoform"} & asked.keys():
        yield from _about_peptides(guessed.get("peptidoform") or guessed.get("peptide"), unused)
    if "proteins" in guessed:
        yield from _about_proteins(guessed["proteins"], unused)
    if "scan" in guessed and len(guessed["scan"].distinct) and not guessed["scan"].mostly(r"^-?[\d.]+$"):
        scan = guessed["scan"]
        yield Doubt(f"{scan.name!r} holds no numbers ({listing(scan.examples, 1)})", {"spectrum": scan.name})
    used = {role: columns[name] for role, name in names.items() if name in columns}
    is_titled = "spectrum" in used and used["spectrum"].titled_runs > 1
    if not ({"run", "samples"} & asked.keys() or "samples" in names or is_titled):
        yield from _about_runs(unused, used)
    if "is_decoy" not in {*names, *asked}:
        yield from _about_decoys(unused, tagged_rows(columns, names, tags))


def peptide_candidates(columns: list[Column]) -> list[Column]:
    """Those with modifications come first."""
    found = [
        c for c in columns if re.search("seq|pep", fold(c.name)) and c.mostly("[A-Z]{4}") and c.has_peptides
    ]
    return sorted(found, key=lambda column: all(map(str.isalpha, column.examples)))


def _about_peptides(column: Column | None, unused: list[Column]) -> Iterator[Doubt]:
    if (others := peptide_candidates(unused)) and (column is None or not column.has_peptides):
        reason = f"{column.name!r} holds no peptides" if column else "no column has a usual name for peptides"
        yield Doubt(reason, {"peptide": others[0].name})


def _about_proteins(column: Column, unused: list[Column]) -> Iterator[Doubt]:
    if has_accessions(column) or not len(column.distinct):
        return
    named = [
        other for other in unused if re.search("prot|acc|defline", fold(other.name)) and has_accessions(other)
    ]
    others = [other for other in unused if other.has_public_accessions] + named
    may_be_ids = column.numbers is not None and np.nanmedian(column.numbers) > _LARGEST_COUNT
    held = "descriptions" if column.has_prose else "numbers"
    reason = f"{column.name!r} holds {held} ({listing(column.examples, 1)}), not accessions"
    yield Doubt(reason, {"proteins": others[0].name if others else column.name if may_be_ids else NONE})


def _about_runs(unused: list[Column], used: Mapping[str, Column]) -> Iterator[Doubt]:
    if chosen := run_columns(unused, used):
        names = "+".join(column.name for column in chosen)
        reason = f"{names!r} seems to name runs ({listing(chosen[0].examples, 2)}), which would become one"
        has_one = "run" in used and len(used["run"].distinct) > 1
        yield Doubt(reason, {"run": f"{names}+{used['run'].name}" if has_one else names})
    elif "run" not in used and (titles := [column for column in unused if column.titled_runs > 1]):
        reason = f"{titles[0].name!r} names several runs, which would become one"
        yield Doubt(reason, {"spectrum": titles[0].name})


def tagged_rows(columns: Mapping[str, Column], names: Mapping[str, str], tags: Tags) -> Bools:
    """The rows whose proteins all have a decoy tag."""
    if names.get("proteins") not in columns:
        return np.zeros(len(next(iter(columns.values())).cells), dtype=bool)
    codes, cells = arrays.factorize(columns[names["proteins"]].cells)
    return tags.only_decoys(accessions.from_any_list(cells))[codes]


def _about_decoys(unused: list[Column], is_tagged: Bools) -> Iterator[Doubt]:
    for column in unused:
        words = set(column.words)
        is_clear = {"target", "decoy"} <= words or fold(column.name) in ("decoy", "reverse")
        is_named = words & {"decoy", "reverse", "reversed"} or words in ({"label"}, {"target"})
        has_letters = {value.lower() for value in column.examples} in ({"t", "d"}, {"tt", "dd"})
        if (is_named or has_letters) and column.decoys is not None:
            is_decoy, reading = arrays.to_bools(column.decoys.fill_null(False)), column.name
        elif is_clear and 1 < np.max(column.codes, initial=0) + 1 <= _MOST_KINDS:
            is_decoy = _likely_decoys(column, is_tagged)
            reading = f"{column.name}:{column.cells[int(is_decoy.argmax())].as_py()}"
        else:
            continue
        if (is_decoy & ~is_tagged).any() and not is_decoy.all():
            yield Doubt(
                f"{column.name!r} seems to mark decoys, which would count as targets", {"is_decoy": reading}
            )
            return


def _likely_decoys(column: Column, is_tagged: Bools) -> Bools:
    """The rows of the value that most tagged rows have, or else of the rarest."""
    votes = np.bincount(column.codes, is_tagged) if is_tagged.any() else -np.bincount(column.codes)
    return np.asarray(column.codes == votes.argmax())


def likely_score(columns: list[Column], is_decoy: Bools) -> tuple[str, str] | None:
    """The name and direction of the column of scores that passes most targets, if the decoys show one."""
    trials = []
    for column in columns if is_decoy.any() else ():
        if (
            column.numbers is not None
            and not counts_decoys(column.name)
            and re.search("score|prob|conf|val|corr|ions", fold(column.name))
        ):
            for sign, direction in ((1, "higher"), (-1, "lower")):
                values = sign * column.numbers
                trials.append(
                    (int((values >= lowest_sure_score(values, is_decoy)).sum()), direction, column.name)
                )
    passing, direction, name = max(trials, default=(0, "", ""))
    is_the_only_one = len(trials) == 2 and passing > 0
    return (name, direction) if passing >= _FEWEST_PASSING or is_the_only_one else None


def columns_line(names: Mapping[str, str]) -> str:
    """As it is typed in a shell."""
    return " ".join(["--columns", *(shlex.quote(f"{role}={name}") for role, name in names.items())])
