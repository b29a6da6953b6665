"""What a file says about the sites of a modification: how sure they are, and where in the protein.

A format hands its probabilities over in one notation, `PEPS[Phospho=0.9]T[Phospho=0.1]IDE`. Each
modification gets a column with the probability of a peptide's least sure site. Some programs leave the search
engine's sites in the peptide, also where they find others more likely. The modification is then moved there.

Only the peptides with a modification that is wanted get these columns, so other studies have none.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Strings
from protsift.io.batch import Batch
from protsift.io.search import convert
from protsift.psms import modifications as mods
from protsift.psms import notation
from protsift.psms.columns import LOCALISATION, PEPTIDE_START
from protsift.psms.sites import Marks, Modification, wanted

# Each is a column of cells in our notation. A name that is empty stands for any modification.
Probabilities = Callable[[Batch], Iterable[Strings]]
# It is given some rows and their peptidoforms, and returns lists such as `P04637:10;P04637-2:8`.
Starts = Callable[[Batch, Strings], Strings | None]

NOT_LOCALISED = "0[=0]"
# MaxQuant's `Phospho (STY) Probabilities` and PTMProphet's `STY:79.9663`, also as R spells them.
_COLUMN = re.compile(r"(.+?)(?:[ .][(.][A-Z]+[).])?[ ._]Probabilities|[A-Z]+[:.](-?\d+\.\d+)", re.I)
_NUMBER = r"(\d+(?:[.,]\d+)?(?:[eE]-\d+)?)"


class Carriers:
    """The rows of a batch whose peptides carry this `modification`, or else any enriched one."""

    def __init__(self, peptidoforms: Strings, modification: str | None) -> None:
        self._peptidoforms = peptidoforms
        self._marks = marks = Marks.of(peptidoforms)
        sites = {one: one.among(marks) for one in (own.on_any_residue for own in wanted(modification))}
        self._sites = {one: is_site for one, is_site in sites.items() if is_site.any()}
        self.rows = np.unique(marks.row[np.any(list(sites.values()), axis=0)])

    def localised(self, batch: Batch, probabilities: Probabilities | None, overall: Any) -> dict[str, Any]:
        """`overall` is the program's own figure for all sites of each row, or None."""
        found, forms = {}, self._peptidoforms
        if overall is not None:
            found[LOCALISATION] = np.where(np.isin(np.arange(len(batch)), self.rows), overall, np.nan)
        cells = probabilities(batch.take(self.rows)) if probabilities and len(self.rows) else ()
        given = list(map(Marks.of, cells))
        for modification, is_site in self._sites.items() if given else ():
            row, position, chance = _candidates(given, modification)
            stated = self._marks.row[is_site], self._marks.position[is_site]
            found[modification.column], forms = _placed(
                forms, modification, *stated, self.rows[row], position, chance
            )
        known = {name: own.round(6) for name, own in found.items() if not np.isnan(own).all()}
        return known | {"peptidoform": forms} if known else {}

    def placed(self, batch: Batch, starts: Starts | None) -> dict[str, Strings]:
        """Where their peptides start in the proteins."""
        if starts is None or not len(self.rows):
            return {}
        cells = starts(batch.take(self.rows), self._peptidoforms.take(self.rows))
        if cells is None or not arrays.sizes(cells).any():
            return {}
        empty = arrays.strings(pa.repeat("", len(batch)))
        return {PEPTIDE_START: pc.replace_with_mask(empty, np.isin(np.arange(len(batch)), self.rows), cells)}


def _candidates(given: Sequence[Marks], modification: Modification) -> tuple[Ints, Ints, Floats]:
    """Each row's possible positions and their probabilities, the most likely first."""
    parts = []
    for marks in given:
        labels = [label.rpartition("=") for label in marks.labels]
        is_own = np.array(
            [not name or modification.has_shift(mods.written(name, "")) for name, *_ in labels], dtype=bool
        )
        numbers = [number.replace(",", ".") for *_, number in labels]
        chances = convert.lenient_numbers(arrays.strings(numbers))
        chances = chances / np.array([100 if number.endswith("%") else 1 for number in numbers])
        own = (is_own & ~np.isnan(chances))[marks.label]
        parts.append((marks.row[own], marks.position[own], chances[marks.label[own]]))
    row, position, chance = map(np.concatenate, zip(*parts, strict=True))
    order = np.lexsort((position, -chance, row))
    order = order[np.sort(arrays.first_of_each(arrays.group_ids(row[order], position[order])))]
    return row[order], position[order], chance[order]


def _placed(
    forms: Strings,
    modification: Modification,
    stated_row: Ints,
    stated_position: Ints,
    row: Ints,
    position: Ints,
    chance: Floats,
) -> tuple[Floats, Strings]:
    """Each row's least probability, and its peptidoform. It moves only to sites that are each likely."""
    count = len(forms)
    needed, offered = np.bincount(stated_row, minlength=count), np.bincount(row, minlength=count)
    place = arrays.group_ids(np.append(stated_row, row), np.append(stated_position, position))
    of_stated = arrays.group_sum(place[len(stated_row) :], chance, len(place))[place[: len(stated_row)]]
    least = np.where(offered > 0, arrays.group_min(stated_row, of_stated, count), np.nan)

    is_best: Bools = np.arange(len(row)) - (np.cumsum(offered) - offered)[row] < needed[row]
    of_best = arrays.group_min(row[is_best], (chance * (position > 0))[is_best], count)
    moves = (offered >= needed) & (of_best > np.fmax(least, 0.5))
    if not moves.any():
        return least, forms
    best = position[is_best & moves[row]].tolist()
    ends = np.cumsum(needed[moves]).tolist()
    moved = [
        modification.moved(form, best[start:end])
        for form, start, end in zip(forms.filter(moves).to_pylist(), [0, *ends], ends, strict=False)
    ]
    return np.where(moves, of_best, least), pc.replace_with_mask(forms, moves, arrays.strings(moved))


# The programs' notations


def in_columns(batch: Batch) -> Iterator[Strings]:
    """A column per modification, with cells such as `PEPS(0.9)T(0.1)IDE`. An n in front is the terminus."""
    for column in batch.header.names:
        if named := _COLUMN.fullmatch(column):
            label = re.sub(r"[\\\[\]]", "", named[1] or named[2])
            yield pc.replace_substring_regex(
                pc.utf8_ltrim(batch.text(column), "n"), rf"\({_NUMBER}\)", rf"[{label}=\1]"
            )


def of_one_protein(proteins: Callable[[Batch], Strings], *names: str) -> Starts:
    """The first of these columns has the start in that protein."""

    def read(batch: Batch, _: Strings) -> Strings | None:
        if not batch.has(*names):
            return None
        starts = pc.replace_substring_regex(batch.text(*names), r"\.0$", "")
        named = proteins(batch)
        is_known = pc.and_(pc.ascii_is_decimal(starts), pc.not_equal(named, ""))
        return pc.if_else(is_known, arrays.concatenate(named, starts, between=":"), "")

    return read


def starts_by_sites(forms: Strings, cells: Strings) -> Strings:
    """From the places of each peptide's modifications in its proteins, as in `P04637:S15,M20;Q9H3D4:S17,M22`.

    Programs differ in which modifications they list. So a start counts if it is the only one that puts a
    modified residue at every place.
    """
    if not arrays.sizes(cells).any():
        return cells
    return arrays.apply_distinct(arrays.concatenate(forms, cells, between="\t"), _starts_by_sites)


@lru_cache(maxsize=200_000)  # every run of a study has the same ones
def _starts_by_sites(pair: str) -> str:
    form, _, cell = pair.partition("\t")
    peptide, found = notation.parse(form, {})
    modified = {min(max(at, 1), len(peptide)) for at, _ in found if at != mods.ANYWHERE}
    listed = []
    for protein, _, text in (part.rpartition(":") for part in cell.split(";")):
        places = [(letter, int(place)) for letter, place in re.findall(r"([A-Z]?)(\d{1,7})", text)]
        fitting = [
            before
            for before in (places[0][1] - at for at in modified if places)
            if all(at - before in modified and one in peptide[at - before - 1] for one, at in places)
        ]
        listed += [f"{protein}:{fitting[0] + 1}"] if len(fitting) == 1 and fitting[0] >= 0 else []
    return ";".join(listed)


def per_protein(proteins: Strings, cells: Strings, pattern: str) -> Strings:
    """From two lists that go together: `PROTEIN:ITEM` for each item that the pattern finds in its part."""

    def listed(pair: str) -> str:
        names, parts = (half.split(";") for half in pair.split("\t", 1))
        pairs = zip(names, parts, strict=True) if len(names) == len(parts) else ()
        return ";".join(
            f"{name.strip()}:{item}" for name, part in pairs for item in re.findall(pattern, part)
        )

    return arrays.apply_distinct(arrays.concatenate(proteins, cells, between="\t"), listed)
