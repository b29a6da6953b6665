"""The further columns of a design, such as donor or batch, which a test may allow for as blocks."""

import re
from collections.abc import Collection, Sequence

import pandas as pd

from protsift.core.errors import InputError, listing
from protsift.core.names import fold, fold_value
from protsift.study.samples import sample_of_each_run

NO_BLOCKS = "none"  # among the blocks that are asked for: use no column unasked
NO_VALUE = ""
OWN_COLUMNS = ("run", "condition", "sample")
# SDRF has `individual`, `source name`, `sample preparation batch` and `lc batch`.
_BLOCK = re.compile(r"(block|.*batch|pair|subject|donor|patient|individual|sourcename)(id|no|nr|number)?")
_SDRF_COLUMN = re.compile(r"\s*(?:characteristics|comment)\s*\[(.*)\]\s*", re.IGNORECASE)


def sample_columns(design: pd.DataFrame | None) -> dict[str, list[str]]:
    """Each further column's value for each sample, in the order of the design.

    Letter case and blanks do not count. A sample whose runs differ has all their values together as one.
    """
    if design is None:
        return {}
    samples = list(sample_of_each_run(design))
    columns = {}
    for name in (name for name in design.columns if name not in OWN_COLUMNS):
        values: dict[str, set[str]] = {sample: set() for sample in samples}
        for sample, value in zip(samples, design[name], strict=True):
            values[sample].add(NO_VALUE if pd.isna(value) else fold_value(str(value)))
        columns[str(name)] = [";".join(sorted(own - {NO_VALUE})) for own in values.values()]
    return columns


def named_blocks(columns: Collection[str], asked: Sequence[str]) -> list[str]:
    """The columns that were asked for, as the design spells them. One that it lacks is an InputError."""
    found = []
    for wanted in asked:
        if fold(wanted) == NO_BLOCKS:
            continue
        fitting = [name for name in columns if fold(wanted) in (fold(name), _short_name(name))]
        if not fitting:
            raise InputError(
                f"--block: {wanted!r} is not among the design's columns that can be a block. Beside run, "
                f"condition and sample, it has {listing(columns, 20)}."
            )
        found.append(wanted if wanted in fitting else fitting[0])
    return list(dict.fromkeys(found))


def unasked_blocks(columns: Collection[str], asked: Sequence[str]) -> list[str]:
    """The other columns whose names say that they are blocks."""
    if NO_BLOCKS in map(fold, asked):
        return []
    named = named_blocks(columns, asked)
    return [name for name in columns if name not in named and is_block_name(name)]


def is_block_name(name: str) -> bool:
    return bool(_BLOCK.fullmatch(_short_name(name)))


def _short_name(name: str) -> str:
    """The folded name. That of `characteristics[individual]` is `individual`."""
    in_brackets = _SDRF_COLUMN.fullmatch(name)
    return fold(in_brackets[1] if in_brackets else name)
