"""What one column holds in a table of no known format. formats/generic.py decides what it is taken for."""

import re
from contextlib import suppress
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from protsift import arrays
from protsift.arrays import Floats, Strings
from protsift.core.messages import InputError
from protsift.core.names import fold, words_in
from protsift.io.batch import Batch
from protsift.io.search import convert
from protsift.psms import notation

# Patterns of words in a name, and of cells.
_ID = "name|id|no|nr|number|index|idx|ms|bio|biological|tech|technical"
_MISSING = arrays.strings(["", "NA", "N/A", "NaN", "nan", "null", "None"])
_NUMBER = re.compile(r"[+-]?\d[\d.,'\s]*([eE][+-]?\d+)?")  # also with marks for thousands
DECOY = "decoy|d|dd|reversed?|rev|shuffled|scrambled|random"
TARGET = r"target|t|tt|forward|fwd|regular|normal|real|target\+decoy|c|contaminant"
_EXAMPLES = 300  # distinct values by which a column is judged
_LONGEST_PEPTIDE = 100  # residues; longer sequences are proteins


class UnknownColumn:
    """What a column holds, judged by its name and its cells."""

    def __init__(self, batch: Batch, name: str) -> None:
        self.batch, self.name, self.folded = batch, name, fold(name)
        self.words = words_in(name)

    def is_called(self, pattern: str) -> bool:
        return bool(re.fullmatch(pattern, self.folded))

    def has_word(self, pattern: str) -> bool:
        """`RawFile_ID` has the words raw, file and id."""
        return any(re.fullmatch(pattern, word) for word in self.words)

    def mostly(self, pattern: str) -> bool:
        return 2 * sum(bool(re.search(pattern, value)) for value in self.examples) > len(self.examples)

    def only(self, pattern: str) -> bool:
        return bool(self.examples) and all(re.fullmatch(pattern, value, re.I) for value in self.examples)

    @cached_property
    def cells(self) -> Strings:
        return self.batch.text(self.name)

    @cached_property
    def distinct(self) -> Strings:
        """The values that are not missing, sorted."""
        values = pc.unique(self.cells)
        return values.filter(pc.invert(pc.is_in(values, _MISSING))).sort()

    @cached_property
    def examples(self) -> list[str]:
        return list(self.distinct[:: max(1, len(self.distinct) // _EXAMPLES)].to_pylist())

    @cached_property
    def numbers(self) -> Floats | None:
        """None unless it has numbers, and nothing else."""
        with suppress(InputError):
            values = self.batch.numbers(self.name)
            return values if not np.isnan(values).all() or len(self.distinct) else None
        return None

    @property
    def is_meant_as_numbers(self) -> bool:
        """Also with words or marks for thousands among them, so that reading it names the bad cell."""
        return self.numbers is not None or not self.examples or any(map(_NUMBER.fullmatch, self.examples))

    @property
    def has_intensities(self) -> bool:
        """A bad cell among them is an error only where they are asked for."""
        return self.is_meant_as_numbers if convert.QUANTIFYING.get() else self.numbers is not None

    @property
    def has_whole_numbers(self) -> bool:
        return self.numbers is not None and not (self.numbers[np.isfinite(self.numbers)] % 1).any()

    @property
    def median(self) -> float:
        """Of the values above 0, or 0 if there are none."""
        values = np.zeros(0) if self.numbers is None else self.numbers[self.numbers > 0]
        return float(np.median(values)) if len(values) else 0.0

    @property
    def has_peptides(self) -> bool:
        count = 0
        for written in self.examples:
            with suppress(notation.NotAPeptide):
                peptide = notation.read_peptides(arrays.strings([written])).peptide[0].as_py()
                count += len(peptide) <= _LONGEST_PEPTIDE and peptide not in ("TRUE", "FALSE")
        return 2 * count > len(self.examples)

    @property
    def may_be_the_peptides(self) -> bool:
        return self.is_called(".*(seq|pep).*") and self.mostly("[A-Z]{4}") and self.has_peptides

    @property
    def has_public_accessions(self) -> bool:
        return self.mostly(rf"^(\S*[^A-Za-z0-9\s])?{convert.PUBLIC_ACCESSION}($|[^A-Za-z0-9])")

    @property
    def has_accessions(self) -> bool:
        """Not numbers, lists of numbers, OMSSA's places in the database, or prose such as `Serum albumin`."""
        has_others = self.numbers is not None or self.mostly(r"^([\d.,; ]+$|BL_ORD_ID:\d+$|[A-Za-z-]+,? +\S)")
        return bool(self.examples) and (not has_others or self.has_public_accessions)

    @cached_property
    def titled_runs(self) -> int:
        """How many runs its cells name, if they are titles such as run.10.10.2."""
        if self.numbers is not None or not self.mostly(r"\.\d+\.\d+\.|^mzspec:"):
            return 0
        runs = pc.unique(convert.title_columns(self.distinct)["run"]).to_pylist()
        return len(runs) if all(runs) else 0

    def can_be(self, role: str) -> bool:
        """False where the cells show that one of our names stands for something else."""
        if role == "scan":  # 0 or -1 in every row is none
            return self.numbers is None or bool((self.numbers > 0).any())
        return role not in ("intensity", "observed_mz", "retention_time_sec") or self.numbers is not None

    def names_groups(self, words: str) -> bool:
        """Whether it has such a word, and is neither an id of each row nor numbers under `Sample 1`."""
        if not self.has_word(words) or self.titled_runs or len(self.distinct) > max(25, len(self.cells) / 2):
            return False
        if self.numbers is None:
            return not self.is_called("foundin.*")
        return self.has_whole_numbers and all(re.fullmatch(f"{words}|{_ID}", word) for word in self.words)

    @cached_property
    def decoys(self) -> pa.Array | None:
        """Which rows it calls decoys, or None if it cannot be read so. A label of 1 is a target."""
        says_target, says_decoy = self.has_word("target"), self.has_word("decoy")
        if self.only(f"{DECOY}|{TARGET}") and (says_target == says_decoy or not self.only("t")):
            return pc.match_substring_regex(self.cells, f"(?i)^({DECOY})$")
        if self.numbers is not None and (self.numbers == -1).any():
            return pa.array(self.numbers == -1) if np.isin(self.numbers, (1, -1)).all() else None
        if says_target and says_decoy:  # 1 may stand for either
            return None
        if self.only("[x*]") and not says_target:
            return pc.is_in(self.cells, self.distinct)
        with suppress(InputError):
            flags = self.batch.flags(self.name)
            return pc.invert(flags) if self.has_word("target|label") and not says_decoy else flags
        return None

    @property
    def clearly_marks_decoys(self) -> bool:
        if self.is_called("decoy|reversed?|rev|isreverse|istarget|targetdecoy|td"):
            return self.decoys is not None
        if self.numbers is not None:
            return self.is_called("label") and self.only("-?1(.0)?") and bool((self.numbers == -1).any())
        return self.only(f"{DECOY}|{TARGET}") and not self.only(f"{TARGET}|dd?|random")
