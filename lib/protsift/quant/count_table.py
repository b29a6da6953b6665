"""Find the changes in a ready count table, which may come from other software."""

from dataclasses import replace

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import occurrence
from protsift.core.errors import InputError, listing
from protsift.core.messages import note, warn
from protsift.core.names import run_name
from protsift.design import design_samples, sample_columns, sample_of_each_run
from protsift.psms.tags import Tags
from protsift.quant.comparison import Comparison
from protsift.quant.copies import warn_of_copies
from protsift.quant.differentiation import Differences
from protsift.quant.tally import Tally

_NO_USUAL_COUNT = 10_000


def differentiate_counts(
    counts: pd.DataFrame,
    design: pd.DataFrame,
    comparison: Comparison = Comparison(),
    *,
    tags: Tags = Tags(),
    table: str = "groups",
) -> pd.DataFrame:
    """The table of differences from `counts`: `group`, then a column for each sample or run of the `design`.

    Where a name stands in several rows' `;` lists, the rows are peptide groups, as `count_psms` writes them.
    Otherwise each row is a group, with nothing known to be shared. `tags` tell the decoys, which are dropped,
    and the contaminants. `comparison` and `table` are as in `differentiate`.
    """
    return differences_in(counts, design, comparison, tags).table(table)


def differences_in(
    counts: pd.DataFrame, design: pd.DataFrame, comparison: Comparison, tags: Tags
) -> Differences:
    """The tests behind all tables of `differentiate_counts`."""
    conditions = design_samples(design)
    values = _by_sample(counts, design, list(conditions))
    _warn_unless_counts(values, list(conditions))
    names = row_names = arrays.strings(counts["group"])
    lists, listed_names = arrays.split_lists(names)
    if (occurrence(lists) > 1).any():
        note("differentiate", "The rows share groups, so they are read as peptide groups.")
        members, names, proteins = arrays.binary(lists.T), listed_names, listed_names
    else:
        note("differentiate", "The count table has no peptide groups, so each row is tested whole.")
        members = arrays.incidence(np.arange(len(names)), np.arange(len(names)), (len(names), len(names)))
        proteins = arrays.strings(counts["proteins"]) if "proteins" in counts else names
        comparison = replace(comparison, level="protein", adjust="groups")

    holders, accessions = arrays.split_lists(proteins)
    has_proteins = arrays.row_sizes(holders) > 0
    is_decoy = has_proteins & arrays.all_in_row(holders, tags.is_decoy(accessions))
    tally = Tally(
        groups=pd.DataFrame({"group": arrays.text(names), "proteins": arrays.text(proteins)}),
        members=members,
        occurrence=occurrence(members),
        holders=row_names,
        counts=values,
        samples=list(conditions),
        conditions=list(conditions.values()),
        is_contaminant=has_proteins & arrays.all_in_row(holders, tags.is_contaminant(accessions)),
        columns=sample_columns(design),
    )
    if decoys := int(is_decoy.sum()):
        note("differentiate", f"Dropped {decoys:,} decoy rows.", decoy_rows=decoys)
        tally = tally.take(np.flatnonzero(~is_decoy))
    return Differences(tally, comparison)


def _warn_unless_counts(values: arrays.Floats, samples: list[str]) -> None:
    """The tests take the size of a value as its precision, and each sample as a measurement of its own."""
    if np.count_nonzero(values % 1) > np.count_nonzero(values) / 2:
        warn(
            "Most values of the count table are no whole numbers. The tests need spectral counts, and are "
            "wrong for NSAF, logarithms or intensities. Give the counts before any normalisation."
        )
    elif values.any() and np.median(values[values > 0]) > _NO_USUAL_COUNT:
        warn(
            "The values of the count table are very large. The tests need spectral counts, and are wrong "
            "for intensities. Give those of the peptides with --intensities."
        )
    columns = zip(samples, values.T, strict=True)
    warn_of_copies(((name, int(np.count_nonzero(own)), own.tobytes()) for name, own in columns), "counts")


def _by_sample(counts: pd.DataFrame, design: pd.DataFrame, samples: list[str]) -> arrays.Floats:
    pooled = dict(zip(design["run"], sample_of_each_run(design), strict=True))
    sample_of = (
        {run_name(run): sample for run, sample in pooled.items()} | pooled | {name: name for name in samples}
    )
    columns = [name for name in counts.columns if name not in ("group", "proteins")]
    if unknown := [name for name in columns if name not in sample_of]:
        raise InputError(
            f"the design lacks these samples of the count table: {listing(unknown, 20)}. "
            f"It has: {listing(samples, 20)}. Add or rename them, or remove the columns."
        )
    if not columns:
        raise InputError(
            f"the count table has no column for a sample of the design ({listing(samples)}). Give the "
            "table that count writes."
        )
    for name in columns:
        runs = [other for other in columns if other != name and sample_of[other] == name]
        if runs and name not in {*pooled, *map(run_name, pooled)}:
            raise InputError(
                f"the count table has a column for the sample {name}, and also for its runs {listing(runs)}, "
                "so they would count twice. Remove one or the other."
            )
    values = np.zeros((len(counts), len(samples)))
    for name in columns:
        values[:, samples.index(sample_of[name])] += counts[name].to_numpy(dtype=float)
    return values
