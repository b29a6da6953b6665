"""The count table, and the share of the counts that is unique."""

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Floats, Ints, Strings, occurrence
from protsift.core.errors import InputError, require_choice
from protsift.core.messages import note
from protsift.inference.statistics import shared_peptides
from protsift.quant.tally import Tally
from protsift.study import Evidence, Study

MODES = ("total", "unique", "split")
LEVELS = ("group", "peptide-group")


def count(
    study: Study, groups: pd.DataFrame, *, mode: str, level: str = "group", drop_contaminants: bool = False
) -> pd.DataFrame:
    """`group`, then the target PSMs of each sample. `mode` says where a shared PSM goes."""
    require_choice("mode", mode, MODES)
    require_choice("level", level, LEVELS)
    tally = Tally.of(study, groups)
    if "group" in tally.samples:
        raise InputError(
            "a sample is called 'group', as the count table's first column is. Rename it in the design."
        )
    rows = tally.rows_without_contaminants() if drop_contaminants else np.arange(len(tally.groups))
    if level == "group":
        names, counts = (
            arrays.strings(tally.groups["group"]).take(rows),
            tally.shares(mode)[rows] @ tally.counts,
        )
    else:
        names, counts = _by_peptide_group(tally, rows, only_unique=mode == "unique")
    has_fractions = mode == "split" and level == "group"
    table = pd.DataFrame(counts if has_fractions else counts.astype(np.int64), columns=tally.samples)
    table.insert(0, "group", arrays.text(names))

    totals = dict(zip(tally.samples, tally.counts.sum(axis=0).astype(int).tolist(), strict=True))
    psms = sum(totals.values())
    message = f"Counted {psms:,} target PSMs in {len(table):,} rows and {len(totals):,} samples ({mode})."
    note("count", message, rows=len(table), psms=psms, sample_totals=totals)
    return table


def _by_peptide_group(tally: Tally, rows: Ints, only_unique: bool) -> tuple[Strings, Floats]:
    """The peptide groups of these groups, each named by all the groups that share it, in order of name."""
    is_wanted = occurrence(tally.members[rows]) > 0
    wanted = np.flatnonzero(is_wanted & (tally.occurrence == 1) if only_unique else is_wanted)
    place, names = arrays.factorize(tally.holders.take(wanted))
    return names, tally.counts[wanted[np.argsort(place)]]


def note_unique_shares(study: Study, groups: pd.DataFrame) -> dict[str, float]:
    """Tell the user the `unique_shares`, and return them."""
    shares = unique_shares(study.evidence, groups)
    if shares:
        listed = ", ".join(f"{name} {share:.4f}" for name, share in shares.items())
        note("count", f"Share of unique PSMs (QIC): {listed}.", qic=shares)
    return shares


def unique_shares(evidence: Evidence, groups: pd.DataFrame) -> dict[str, float]:
    """Unique PSMs over all PSMs, among the `database`'s proteins, the `groups` and any `clusters`."""
    levels = shared_peptides(evidence, groups)
    counts = zip(levels["level"], levels["psms"], levels["shared_psms"], strict=True)
    return {level: (psms - shared) / psms for level, psms, shared in counts if psms}
