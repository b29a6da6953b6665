"""Which groups changed between conditions (Chen 2012, section 2.3)."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import occurrence
from protsift.core.account import note, warn
from protsift.core.errors import InputError, listing, require_choice
from protsift.psms.runs import run_name
from protsift.psms.tags import Tags
from protsift.quant.contrast import Contrast
from protsift.quant.counting import Tally
from protsift.quant.normalisation import NORMALISATIONS, sample_sizes
from protsift.study.samples import design_samples

LEVELS = ("peptide-group", "protein", "unique")
TESTS = ("auto", "moderated", "fisher", "quasi-poisson")
ADJUSTMENTS = ("groups", "peptide-groups")
COLUMNS = (
    *("condition_a", "condition_b", "group", "proteins", "count_a", "count_b"),
    *("log2_fold_change", "p_value", "p_adjusted", "shared_driven", "z_score"),
)


@dataclass(frozen=True)
class Comparison:
    """What to compare, and how."""

    contrasts: Sequence[Sequence[str]] = ()  # pairs of A and B; none means all, in the order of the design
    level: str = "peptide-group"
    test: str = "auto"
    adjust: str = "groups"
    normalise: str = "total"
    alpha: float = 0.05  # the adjusted p at which a group is called
    drop_contaminants: bool = False

    def __post_init__(self) -> None:
        for name, choices in (
            ("level", LEVELS),
            ("test", TESTS),
            ("adjust", ADJUSTMENTS),
            ("normalise", NORMALISATIONS),
        ):
            require_choice(name, getattr(self, name), choices)

    def pairs(self, conditions: Sequence[str]) -> list[tuple[str, str]]:
        known = list(dict.fromkeys(conditions))
        if unknown := [name for pair in self.contrasts for name in pair if name not in known]:
            raise InputError(
                f"--contrast: the design has no condition {listing(unknown)}. It has {listing(known, 20)}."
            )
        if same := [a for a, b in self.contrasts if a == b]:
            raise InputError(f"--contrast compares {same[0]} with itself. Name two conditions.")
        if len(known) < 2:
            raise InputError(f"the design has only the condition {listing(known)}. A comparison needs two.")
        return list(dict.fromkeys((a, b) for a, b in self.contrasts)) or list(
            itertools.combinations(known, 2)
        )


def differentiate(
    psms: pd.DataFrame,
    groups: pd.DataFrame,
    design: pd.DataFrame,
    comparison: Comparison = Comparison(),
    *,
    peptide_key: str = "sequence",
    tags: Tags = Tags(),
) -> pd.DataFrame:
    """One row per target group and contrast, the surest change first."""
    tally, clean = Tally.of(psms, groups, design, peptide_key, tags)
    return compare_tally(
        tally.without_contaminants(clean) if comparison.drop_contaminants else tally, comparison
    )


def differentiate_counts(
    counts: pd.DataFrame, design: pd.DataFrame, comparison: Comparison = Comparison(), *, tags: Tags = Tags()
) -> pd.DataFrame:
    """The same from a count table, whose columns are the design's samples or its runs.

    Where a name stands in several rows' `;` lists, the rows are peptide groups, as `count_psms` writes
    them. Otherwise each row is a group, with nothing known to be shared.
    """
    conditions = design_samples(design)
    values = _by_sample(counts, design, list(conditions))
    names = arrays.strings(counts["group"])
    lists, members = arrays.split_lists(names)
    if (occurrence(lists) > 1).any():
        note("differentiate", "The rows share groups, so they are read as peptide groups.")
        matrix, names, proteins = arrays.binary(lists.T), members, members
    else:
        matrix = arrays.incidence(np.arange(len(names)), np.arange(len(names)), (len(names), len(names)))
        proteins = arrays.strings(counts["proteins"]) if "proteins" in counts else names
        comparison = replace(comparison, level="protein", adjust="groups")
        note("differentiate", "The count table has no peptide groups, so each row is tested whole.")
    holders, accessions = arrays.split_lists(proteins)

    def lacking(tagged: arrays.Bools) -> arrays.Bools:
        return np.asarray((holders @ ~tagged > 0) | (arrays.row_sizes(holders) == 0))

    groups = pd.DataFrame({"group": arrays.text(names), "proteins": arrays.text(proteins)})
    tally = Tally(groups, matrix, occurrence(matrix), values, list(conditions), list(conditions.values()))
    targets = lacking(tags.is_decoy(accessions))
    if not targets.all():
        note("differentiate", f"Dropped {(~targets).sum():,} decoy rows.", decoy_rows=int((~targets).sum()))
        tally = tally.take(np.flatnonzero(targets))
    if comparison.drop_contaminants:
        tally = tally.without_contaminants(np.flatnonzero(lacking(tags.is_contaminant(accessions))[targets]))
    return compare_tally(tally, comparison)


def _by_sample(counts: pd.DataFrame, design: pd.DataFrame, samples: list[str]) -> arrays.Floats:
    pooled = dict(zip(design["run"], design["sample" if "sample" in design else "run"], strict=True))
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
    values = np.zeros((len(counts), len(samples)))
    for name in columns:
        values[:, samples.index(sample_of[name])] += counts[name].to_numpy(dtype=float)
    return values


def compare_tally(tally: Tally, comparison: Comparison) -> pd.DataFrame:
    if comparison.adjust == "peptide-groups" and comparison.level != "peptide-group":
        raise InputError("--adjust peptide-groups needs --level peptide-group.")
    tables = []
    for a, b, contrast in contrasts(tally, comparison):
        columns = contrast.test_groups(tally, comparison.level, comparison.adjust, comparison.alpha)
        table = tally.groups.assign(condition_a=a, condition_b=b, **columns)[list(COLUMNS)]
        tables.append(
            table.take(np.lexsort((arrays.encode(table["group"])[0], -np.abs(table["z_score"]).round(9))))
        )
        turned = table["group"][
            (table["p_adjusted"] <= comparison.alpha) & (table["z_score"] * table["log2_fold_change"] < 0)
        ]
        if len(turned):
            warn(
                f"{a} against {b}: the peptide groups of {listing(turned)} move both ways, and their mean "
                "fold change points against the call. z_score has its direction."
            )
        called, driven = (
            int((table["p_adjusted"] <= comparison.alpha).sum()),
            int(table["shared_driven"].sum()),
        )
        message = (
            f"{a} against {b} ({contrast.test}): {called:,} of {len(table):,} groups changed at "
            f"{comparison.alpha:g}"
        )
        facts = {
            "condition_a": a,
            "condition_b": b,
            "test": contrast.test,
            "called": called,
            "shared_driven": driven,
        }
        note(
            "differentiate",
            message + (f", {driven:,} only by shared peptides." if driven else "."),
            contrasts=[facts],
        )
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=list(COLUMNS))


def contrasts(tally: Tally, comparison: Comparison) -> Iterator[tuple[str, str, Contrast]]:
    """Each pair of conditions that has counts. A sample without any is no replicate."""
    pairs = comparison.pairs(tally.conditions)
    sizes = sample_sizes(tally.counts, comparison.normalise)
    if not sizes.any():
        warn("There are no counts to compare.")
        return
    if not sizes.all():
        warn(
            "Left out of the tests, for having no counts: "
            f"{listing(np.array(tally.samples)[sizes == 0], 20)}."
        )
    for a, b in pairs:
        in_a, in_b = ((np.array(tally.conditions) == name) & (sizes > 0) for name in (a, b))
        if not (in_a.any() and in_b.any()):
            warn(f"{a} against {b} is left out: one of them has no counts at all.")
            continue
        test = comparison.test
        if test == "auto":
            test = "moderated" if min(in_a.sum(), in_b.sum()) > 1 else "fisher"
            if test == "fisher":
                warn(
                    f"{a} against {b} lacks replicates, so Fisher's test is used. It ignores variation "
                    "between samples."
                )
        elif test != "fisher" and in_a.sum() + in_b.sum() < 3:
            raise InputError(
                f"--test {test} needs replicates, but {a} and {b} have one sample each. Use --test fisher."
            )
        yield a, b, Contrast(in_a, in_b, sizes, test)
