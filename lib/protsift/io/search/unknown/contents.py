"""What a column holds, judged by its cells."""

import re
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Floats, Ints, Strings
from protsift.core.errors import InputError
from protsift.io.files.batch import Batch
from protsift.io.search import accessions
from protsift.io.search.psm_ids import title_columns
from protsift.psms import notation
from protsift.psms.runs import is_raw_file

_EXAMPLES = 300  # distinct values
_EMPTY = arrays.strings(["", "NA", "N/A", "NaN", "nan", "null", "None"])
_DECOY_WORDS = {"decoy", "d", "reverse", "reversed", "rev", "shuffled", "scrambled", "random", "dd"}
_TARGET_WORDS = {
    "target",
    "t",
    "forward",
    "fwd",
    "regular",
    "normal",
    "real",
    "tt",
    "target+decoy",
    "c",
    "contaminant",
}
_A_NUMBER = r"[+-]?[\d.,'\s]+([eE][+-]?\d+)?"  # also with marks for thousands
_LONGEST_PEPTIDE = 100  # in the middle of a column; beyond it they are proteins


class Column:
    def __init__(self, batch: Batch, name: str) -> None:
        self.batch, self.name = batch, name
        self.decoy_value: str | None = None  # if the user says which value marks a decoy

    @cached_property
    def words(self) -> list[str]:
        """Those of the name, in lower case: `RawFile_ID` has raw, file and id."""
        return re.findall(r"[a-z]+|\d+", re.sub("(?<=[a-z])(?=[A-Z])", " ", self.name).lower())

    @cached_property
    def cells(self) -> Strings:
        return self.batch.text(self.name)

    @cached_property
    def distinct(self) -> Strings:
        """The values that are not missing, sorted."""
        values = pc.unique(self.cells)
        return values.filter(pc.invert(pc.is_in(values, _EMPTY))).sort()

    @cached_property
    def codes(self) -> Ints:
        """One number for each of its values."""
        return np.asarray(self.cells.dictionary_encode().indices.to_numpy())

    @cached_property
    def examples(self) -> list[str]:
        return list(self.distinct[:: max(1, len(self.distinct) // _EXAMPLES)].to_pylist())

    @cached_property
    def numbers(self) -> Floats | None:
        """None unless it has numbers, and nothing else."""
        try:
            return self.batch.numbers(self.name) if len(self.distinct) else None
        except InputError:
            return None

    @property
    def is_meant_as_numbers(self) -> bool:
        """Whether it is empty or holds numbers, perhaps with a slip among them."""
        if self.numbers is not None or not len(self.distinct):
            return True
        return 2 * sum(bool(re.fullmatch(_A_NUMBER, cell)) for cell in self.examples) >= len(self.examples)

    @property
    def has_whole_numbers(self) -> bool:
        return self.numbers is not None and not (self.numbers[np.isfinite(self.numbers)] % 1).any()

    def mostly(self, pattern: str) -> bool:
        return 2 * sum(bool(re.search(pattern, value)) for value in self.examples) > len(self.examples)

    @cached_property
    def has_peptides(self) -> bool:
        parsed = [one for one in map(_residues, self.examples) if one not in ("", "TRUE", "FALSE")]
        return (
            2 * len(parsed) > len(self.examples)
            and float(np.median(list(map(len, parsed)))) <= _LONGEST_PEPTIDE
        )

    @property
    def has_only_ids(self) -> bool:
        """Numbers, lists of numbers, or OMSSA's places in the database."""
        return self.numbers is not None or self.mostly(r"^([\d.,; ]+|BL_ORD_ID:\d+)$")

    @property
    def has_prose(self) -> bool:
        """Such as `Serum albumin`, whose first word is no accession."""
        return self.mostly(r"^[A-Za-z-]+,? +\S") and not self.has_public_accessions

    @cached_property
    def has_public_accessions(self) -> bool:
        first_words = arrays.strings([value.split()[0] for value in self.examples])
        return 2 * (pc.sum(accessions.looks_public(first_words)).as_py() or 0) > len(first_words)

    @property
    def has_raw_files(self) -> bool:
        return bool(self.examples) and all(map(is_raw_file, self.examples))

    @cached_property
    def titled_runs(self) -> int:
        """How many runs its cells name, if they are titles such as run.10.10.2."""
        if not self.mostly(r"\.\d+\.\d+\.|^mzspec:"):
            return 0
        runs = title_columns(self.distinct)["run"]
        return len(pc.unique(runs)) if pc.all(pc.not_equal(runs, "")).as_py() else 0

    @cached_property
    def says_decoy_in_words(self) -> bool:
        said = {value.lower() for value in self.examples}
        is_named = {"target", "decoy"} <= set(self.words) or self.words == ["td"]
        return bool(said) and said <= _DECOY_WORDS | _TARGET_WORDS and (is_named or not said <= {"t", "c"})

    @cached_property
    def decoys(self) -> pa.Array | None:
        """Which rows it calls decoys, or None if it cannot be read so. A label of 1 is a target."""
        if self.decoy_value is not None:
            return pc.equal(self.cells, self.decoy_value)
        if self.says_decoy_in_words:
            return pc.is_in(pc.utf8_lower(self.cells), arrays.strings(sorted(_DECOY_WORDS)))
        if self.numbers is not None and (self.numbers == -1).any():
            return pa.array(self.numbers == -1) if np.isin(self.numbers, (1, -1)).all() else None
        if {"target", "decoy"} <= set(self.words):  # 1 may stand for either
            return None
        if len(self.distinct) == 1 and self.examples[0].lower() in ("x", "*") and "target" not in self.words:
            return pc.equal(self.cells, self.examples[0])
        try:
            flags = self.batch.flags(self.name)
        except InputError:
            return None
        says_target = {"target", "label"} & set(self.words) and "decoy" not in self.words
        return pc.invert(flags) if says_target else flags


def _residues(written: str) -> str:
    try:
        return str(notation.read_peptides(arrays.strings([written])).peptide[0].as_py())
    except notation.NotAPeptide:
        return ""
