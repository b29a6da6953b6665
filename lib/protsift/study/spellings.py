"""Find a design's samples among the names of a table's columns, which R and people respell."""

import re
from collections import Counter
from collections.abc import Sequence

from protsift.core.names import fold_value
from protsift.psms.runs import run_name


def match_samples(columns: Sequence[str], samples: Sequence[str]) -> dict[str, str]:
    """The sample that each column stands for, where that is clear. An exact name comes first."""
    matched = {name: name for name in columns if name in samples}
    others = [sample for sample in dict.fromkeys(samples) if sample not in matched]
    keys = {sample: set(map(fold_value, spellings(sample))) for sample in others}
    fitting = {
        column: [sample for sample in others if fold_value(run_name(column)) in keys[sample]]
        for column in columns
        if column not in matched
    }
    claims = Counter(sample for found in fitting.values() for sample in found)
    clear = {column: found[0] for column, found in fitting.items() if len(found) == 1}
    return matched | {column: sample for column, sample in clear.items() if claims[sample] == 1}


def spellings(sample: str) -> set[str]:
    """A sample's name, that without folder and extension, and what R's `make.names` makes of it."""
    in_r = re.sub(r"[^\w.]", ".", sample if re.match(r"[^\W\d_]|\.(?!\d)", sample) else "X" + sample)
    return {sample, run_name(sample), in_r}
