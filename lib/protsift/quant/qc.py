"""Quality control of the samples. Every check of a sample is here.

While quantities are made, a sample may be found empty, sparse or a copy of another. `SampleChecks` then looks
at the finished quantities: what the search found in each sample, how the samples correlate, and which stand
out.

A sample looks swapped when it is clearly nearer to another condition's samples than to its own replicates,
and those agree with each other. It is an outlier when it is far from every other sample, or has far fewer
proteins than its replicates. A swap between conditions that differ in only a few proteins cannot be seen so.

Products of dense matrices are rounded, since their last digits depend on the processor.
"""

import hashlib
import itertools
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints
from protsift.core.messages import listing, warn
from protsift.database.digest import NON_SPECIFIC, enzyme_of_peptides, missed_cleavages
from protsift.design import NO_CONDITION, Samples, is_fraction_name, named_conditions
from protsift.linear_models import Model
from protsift.psms.columns import numbers
from protsift.quant.quantities import Quantities
from protsift.quant.rollup import Values
from protsift.stats import ratio
from protsift.study import Study

SWAPPED, OUTLIER = "swapped", "outlier"
BOX = (0.05, 0.25, 0.5, 0.75, 0.95)  # the quantiles of a box plot
_FEWEST = 20  # proteins or ions. Fewer may be alike, or missing, by chance
_MOST_PROTEINS = 5000
_LEAST_COUNT = 2  # a protein's mean. Below it, counts are mostly chance
_PROTEINS_PER_BIN = 200
_FAR_OUT = 4  # standard deviations. Beyond, values count less, or a few proteins would outweigh all others
_DIGITS = 6
_CLEARLY = 1.8  # the factor between two squared distances
_CLEARLY_AMONG_FEW = 2.5  # the same over the most variable proteins, which show chance patterns more
_FAR = 4  # the same: twice as far
_FEWEST_FOR_AN_OUTLIER = 4  # samples in the study
_MOST_WARNINGS = 5


def check_ions(samples: Samples, values: Values, design: pd.DataFrame | None) -> None:
    """Warn of samples whose intensities are no proper replicates."""
    ions = np.bincount(values.sample, minlength=len(samples))
    if not ions.any():
        warn("No group has an intensity.")
        return
    warn_of_empty_samples(samples, ions > 0, "intensities")
    in_its_plex = np.equal.outer(samples.plex, samples.plex)
    if sparse := [
        samples.names[one] for one in _sparse(ions, samples.are_replicates & in_its_plex) if ions[one]
    ]:
        warn(
            f"These samples have under half the ions of their replicates: {listing(sparse, 20)}. If one is a "
            "failed run, leave it out."
        )
    warn_of_copies(samples, values.sample, values.ion, values.log2, "intensities")
    has_a_run_each = design is not None and len(samples) >= len(design)
    if has_a_run_each and any(
        is_fraction_name(name) and len(set(own)) > 1 for name, own in samples.columns.items()
    ):
        warn(
            "The design names fractions, but no two runs have the same sample, so each fraction counts as a "
            "replicate. To add up the fractions of a sample, give them one name in a column 'sample'."
        )


def warn_of_empty_samples(samples: Samples, has_values: Bools, quantities: str) -> None:
    if has_values.any() and (empty := list(itertools.compress(samples.names, ~has_values))):
        warn(f"These samples have no {quantities}, and are left out of the tests: {listing(empty, 20)}.")


def warn_of_copies(samples: Samples, sample: Ints, feature: Ints, values: Floats, quantities: str) -> None:
    """Each of the `values` is that of a `feature` in a `sample`. `quantities` says what they are."""
    alike: dict[bytes, list[str]] = {}
    for own in arrays.split_by(sample):
        if len(own) >= _FEWEST:
            content = hashlib.sha256(feature[own].tobytes() + values[own].tobytes()).digest()
            alike.setdefault(content, []).append(samples.names[sample[own[0]]])
    if copies := [" = ".join(names) for names in alike.values() if len(names) > 1]:
        warn(
            f"These samples have the same {quantities}: {listing(copies)}. A copy is no replicate, and makes "
            "the p-values too small."
        )


def _sparse(sizes: Ints, are_replicates: Bools) -> dict[int, float]:
    """The samples with under half as many values as their replicates, and how many those usually have."""
    usual = [float(np.median(sizes[others])) if others.any() else 0 for others in are_replicates]
    return {
        sample: many for sample, many in enumerate(usual) if sizes[sample] < min(many / 2, many - _FEWEST)
    }


class SampleChecks:
    """The checks of a finished analysis. Each is made when it is first needed."""

    def __init__(self, study: Study, quantities: Quantities) -> None:
        self._study, self.quantities = study, quantities

    @cached_property
    def identifications(self) -> "Identifications":
        return Identifications.of(self._study)

    @cached_property
    def proteins(self) -> Ints:
        """Per sample, how many have a value."""
        return np.asarray((self.quantities.values > 0).sum(axis=0))

    @cached_property
    def proteins_in_any(self) -> int:
        return int((self.quantities.values > 0).any(axis=1).sum())

    @cached_property
    def correlations(self) -> Floats:
        return correlations(self._well_measured)

    @cached_property
    def components(self) -> "Components | None":
        return principal_components(self._well_measured)

    @property
    def leading_batch(self) -> str:
        """The plex or block that explains most of the first component, and more than the conditions do."""
        if self.components is None:
            return ""
        samples, first = self.quantities.samples, self.components.scores[:, 0]
        used = ~np.isnan(first) & ~samples.is_aside
        factors = {"": samples.condition, **samples.batches}
        shares = {name: _explained(first[used], level[used]) for name, level in factors.items()}
        best = max(shares, key=shares.__getitem__)
        return best if shares[best] > 0.5 else ""

    @cached_property
    def flags(self) -> "Flags":
        return flag_samples(self.quantities, self._well_measured)

    @cached_property
    def warnings(self) -> list[str]:
        sentences = _in_sentences(self.quantities, self.flags.flagged)
        more = len(sentences) - _MOST_WARNINGS
        others = [f"{more:,} more samples or pairs stand out: see the table of samples."] * (more > 1)
        return [*sentences[:_MOST_WARNINGS], *others] if others else sentences

    def table(self) -> pd.DataFrame:
        """A row per sample, or none if no protein has a value."""
        quantities, count = self.quantities, len(self.quantities.samples.names)
        scores = self.components.scores if self.components else np.full((count, 2), np.nan)
        finding, looks_like = [""] * count, [""] * count
        for one in self.flags.flagged:
            finding[one.sample], looks_like[one.sample] = one.finding, one.looks_like
        found = self.identifications.table()
        table = pd.DataFrame(
            {
                "sample": arrays.text(quantities.samples.names),
                "condition": arrays.text(quantities.samples.conditions),
                "proteins": self.proteins,
                "missing": (1 - self.proteins / max(self.proteins_in_any, 1)).round(4),
            }
        ).merge(found.head(0) if self._study.is_of_proteins else found, on="sample", how="left")
        with_replicates = np.where(quantities.samples.are_replicates, self.correlations, np.nan)
        table = table.assign(
            correlation=pd.DataFrame(with_replicates).median(axis=1).round(4).to_numpy(),
            pc1=scores[:, 0],
            pc2=scores[:, 1],
            finding=arrays.text(finding),
            looks_like=arrays.text(looks_like),
        )
        return table if self.proteins_in_any else table.head(0)

    @cached_property
    def _well_measured(self) -> Floats:
        return well_measured(self.quantities)


class Identifications(NamedTuple):
    """What the search found in each sample, by its target PSMs.

    With TMT or iTRAQ, a sample here is a plex.
    """

    samples: list[str]
    psms: Ints
    peptides: Ints
    mass_errors: Floats  # by the quantiles of BOX, in ppm. NaN where none is known
    enzyme: str  # as the peptides' ends show it
    missed_cleavages: Floats  # the shares with one, and with more. NaN if the digest is not specific

    @classmethod
    def of(cls, study: Study) -> "Identifications":
        if study.peptide_key != "sequence":
            study = replace(study, peptide_key="sequence")
        evidence, samples = study.evidence, study.samples
        is_target = ~study.psms["is_decoy"].to_numpy(dtype=bool)
        targets = np.flatnonzero(is_target[evidence.first_rows])
        counts, peptides = study.counts[targets], evidence.spelled(study.psms).take(targets)
        psms, enzyme = counts.sum(axis=0), enzyme_of_peptides(peptides)
        missed = missed_cleavages(peptides, enzyme)
        shares = np.column_stack([ratio(kind @ counts, psms) for kind in (missed == 1, missed > 1)])
        shares[(psms == 0) | (enzyme == NON_SPECIFIC)] = np.nan
        errors = np.where(is_target, numbers(study.psms, "mass_error_ppm"), np.nan)
        return cls(
            samples=samples.names,
            psms=psms.astype(np.int64),
            peptides=arrays.occurrence(arrays.binary(counts)),
            mass_errors=boxes(errors, study.sample_of_psm, len(samples.names)),
            enzyme=enzyme,
            missed_cleavages=shares,
        )

    def table(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "sample": arrays.text(self.samples),
                "psms": pd.array(self.psms, dtype="Int64"),
                "peptides": pd.array(self.peptides, dtype="Int64"),
                "mass_error_ppm": self.mass_errors[:, BOX.index(0.5)].round(3) + 0.0,
                "missed_cleavages": self.missed_cleavages.sum(axis=1).round(4),
            }
        )


def boxes(values: Floats, sample: Ints, samples: int) -> Floats:
    """Sample by the quantiles of BOX, from values and the sample of each. Those that are NaN do not count."""
    found = np.full((samples, len(BOX)), np.nan)
    for own in arrays.split_by(sample):
        if len(known := own[np.isfinite(values[own])]):
            found[sample[own[0]]] = np.quantile(values[known], BOX)
    return found


# How alike the samples are


class Components(NamedTuple):
    scores: Floats  # sample by the first two principal components. NaN for a sample without values
    shares: Floats  # of the variance, that each explains
    proteins: int  # how many they were worked out from


def well_measured(quantities: Quantities) -> Floats:
    """Protein by sample: the log2 values of those that half of the samples have, the most abundant first."""
    log2 = quantities.log2()
    is_known = ~np.isnan(log2)
    times, means = is_known.sum(axis=1), _row_means(log2)
    is_good = (times >= 2) & (2 * times >= is_known.any(axis=0).sum())
    if quantities.are_counts:
        is_good &= np.nan_to_num(quantities.values).sum(axis=1) >= _LEAST_COUNT * times
    good = np.flatnonzero(is_good)
    return log2[good[np.argsort(-means[good].round(9), kind="stable")][:_MOST_PROTEINS]]


def correlations(log2: Floats) -> Floats:
    """Sample by sample: Pearson's r over the proteins that both have."""
    values, known = np.nan_to_num(log2 - np.nanmean(log2) if log2.size else log2), 1.0 * ~np.isnan(log2)
    common, sums, squares = known.T @ known, values.T @ known, (values**2).T @ known
    variances = np.maximum(common * squares - sums**2, 0).round(_DIGITS)
    r = ratio(common * (values.T @ values) - sums * sums.T, np.sqrt(variances * variances.T))
    return np.where((common >= _FEWEST) & (variances * variances.T > 0), r.round(4), np.nan)


def principal_components(log2: Floats) -> Components | None:
    """Of the proteins that all samples have, if those are enough. Otherwise a gap counts as the mean."""
    has_values = ~np.isnan(log2).all(axis=0)
    is_complete = ~np.isnan(log2[:, has_values]).any(axis=1)
    if is_complete.sum() >= max(_FEWEST, len(log2) / 4):
        log2 = log2[is_complete]
    centred = np.nan_to_num(log2 - _row_means(log2)[:, None])[:, has_values]
    if has_values.sum() < 3 or len(log2) < _FEWEST or not centred.round(9).any():
        return None
    variances, axes = np.linalg.eigh((centred.T @ centred).round(_DIGITS))
    first, total = np.maximum(variances[:-3:-1], 0), variances.sum()
    found = (axes[:, :-3:-1] * np.sqrt(first)).round(3)
    scores = np.full((log2.shape[1], 2), np.nan)
    scores[has_values] = np.where(found[0] > 0, -found, found) + 0.0  # the first sample is on the left
    return Components(scores, (first / total).round(4), len(log2))


def _standardised(log2: Floats, conditions: Ints, blocks: list[Ints]) -> Floats:
    """Around each protein's mean, in units of the variation between replicates, less the `blocks`."""
    known = 1.0 * ~np.isnan(log2)
    # The samples were normalised by their labels, which are in doubt here.
    log2 = log2 - pd.DataFrame(log2 - _row_means(log2)[:, None]).median().to_numpy()
    left = Model.of_blocks(len(conditions), blocks).fit(log2.T, known.T).residuals.T * known
    fit = Model.of_blocks(len(conditions), [conditions]).fit(left.T, known.T)
    variances = ratio((fit.residuals**2 * fit.weights).sum(axis=0), fit.degrees)
    # Noise grows as abundance falls. A protein's own variance would not do: swapped labels inflate it.
    for alike in np.array_split(np.arange(len(log2)), max(1, len(log2) // _PROTEINS_PER_BIN)):
        measured = variances[alike][variances[alike] > 1e-12]
        variances[alike] = np.median(measured) if len(measured) else 1
    z = _FAR_OUT * np.arcsinh(left / np.sqrt(variances)[:, None] / _FAR_OUT)
    return np.where(known > 0, z, np.nan)


def _most_variable(z: Floats) -> Floats:
    """A tenth of the proteins, chosen without a look at the samples' labels."""
    order = np.argsort(-_row_means(z**2).round(9), kind="stable")
    return z[order[: max(len(z) // 10, _FEWEST)]]


def _distances(z: Floats) -> Floats:
    """Sample by sample: the mean squared difference of standardised values. None to itself."""
    known, z = 1.0 * ~np.isnan(z), np.nan_to_num(z)
    common, squares = known.T @ known, (z**2).T @ known
    mean_squares = ratio(squares + squares.T - 2 * z.T @ z, common).round(_DIGITS)
    return np.where((common >= _FEWEST) & ~np.eye(len(common), dtype=bool), mean_squares, np.nan)


def _explained(values: Floats, level: Ints) -> float:
    """The share of their variance that the levels explain, less what so many levels would by chance."""
    level = arrays.group_ids(level)
    if (degrees := len(values) - len(set(level))) < 1 or not np.ptp(values):
        return 0
    left = ((values - arrays.group_mean(level, values)[level]) ** 2).sum() / degrees
    return float(1 - left / values.var(ddof=1))


def _row_means(values: Floats) -> Floats:
    return ratio(np.nansum(values, axis=1), (~np.isnan(values)).sum(axis=1))


# Swapped samples and outliers


class FlaggedSample(NamedTuple):
    sample: int
    finding: str  # SWAPPED or OUTLIER
    looks_like: str  # the other condition, for a swap
    reason: str  # a sentence


class Flags(NamedTuple):
    flagged: list[FlaggedSample]  # at most one for each sample, in their order
    is_possible: bool  # there are replicates, and enough proteins to compare them by
    distinct_pairs: int = 0  # of conditions: those that differ enough for a swap to show
    pairs: int = 0


class _Distances(NamedTuple):
    values: Floats  # sample by sample
    clearly: float  # the factor that counts as clear


def flag_samples(quantities: Quantities, log2: Floats) -> Flags:
    """`log2` is from `well_measured`."""
    if len(log2) < _FEWEST or not quantities.samples.are_replicates.any():
        return Flags([], False)
    samples = quantities.samples
    log2 = np.where(samples.is_aside, np.nan, log2)  # a pool is like everything, and too like its repeats
    batches = list(samples.batches.values())
    blocks = [level for level in batches if _is_mixed(level, samples.condition).mean() > 0.5]
    as_measured = _standardised(log2, samples.condition, [])
    within_blocks = _standardised(log2, samples.condition, blocks) if blocks else as_measured
    views = [
        _Distances(_distances(within_blocks), _CLEARLY),
        _Distances(_distances(_most_variable(within_blocks)), _CLEARLY_AMONG_FEW),
    ]
    labels = np.where(samples.is_aside, NO_CONDITION, samples.conditions)
    members = {name: np.flatnonzero(labels == name) for name in named_conditions(labels.tolist())}
    found = [*_swapped(samples, views, members), *_with_few_proteins(quantities)]
    found += _far_out(samples, _distances(as_measured), batches)
    pairs = list(itertools.combinations(members.values(), 2))
    distinct = sum(any(_are_distinct(view, *pair) for view in views) for pair in pairs)
    return Flags(sorted({one.sample: one for one in reversed(found)}.values()), True, distinct, len(pairs))


def _in_sentences(quantities: Quantities, flagged: list[FlaggedSample]) -> list[str]:
    """Two samples that each look like the other's condition share one sentence."""
    names, conditions = quantities.samples.names, quantities.samples.conditions
    left, sentences = list(flagged), []
    while left:
        one = left.pop(0)
        wanted = (one.looks_like, conditions[one.sample])
        partners = [other for other in left if (conditions[other.sample], other.looks_like) == wanted]
        if one.finding == SWAPPED and len(partners) == 1:
            left.remove(partners[0])
            a, b = one.sample, partners[0].sample
            sentences.append(
                f"The samples {names[a]} and {names[b]} may be swapped: {names[a]} is labelled "
                f"{conditions[a]} but looks like {conditions[b]}, and {names[b]} is labelled {conditions[b]} "
                f"but looks like {conditions[a]}."
            )
        else:
            sentences.append(one.reason)
    return sentences


def _is_mixed(level: Ints, condition: Ints) -> Bools:
    """Per sample, whether its level has other conditions too. Else its effect is not known from theirs."""
    return np.asarray(np.bincount(level[arrays.one_of_each(arrays.group_ids(level, condition))])[level] > 1)


def _with_few_proteins(quantities: Quantities) -> Iterator[FlaggedSample]:
    proteins = (quantities.values > 0).sum(axis=0)
    for sample, usual in _sparse(proteins, quantities.samples.are_replicates).items():
        reason = (
            f"The sample {quantities.samples.names[sample]} looks like an outlier: {proteins[sample]:,} "
            f"proteins have a value in it, and about {usual:,.0f} in each of its replicates."
        )
        yield FlaggedSample(sample, OUTLIER, "", reason)


def _far_out(samples: Samples, distances: Floats, batches: list[Ints]) -> Iterator[FlaggedSample]:
    nearest = np.fmin.reduce(distances, axis=1)
    if np.count_nonzero(~np.isnan(nearest)) < _FEWEST_FOR_AN_OUTLIER:
        return
    for level in batches:  # the only sample of a batch may well differ
        alone = np.bincount(level)[level] == 1
        nearest[alone & (alone.mean() <= 0.5)] = np.nan
    columns = [np.array(values) for values in samples.columns.values()]
    for sample, others in enumerate(samples.are_replicates):
        usual = np.maximum(_middle(nearest[others]), _middle(nearest))  # some conditions vary more
        if nearest[sample] > _FAR * usual:  # and so may some days, or the levels of any other column
            alike = ((values == values[sample]) & (np.arange(len(values)) != sample) for values in columns)
            usual = np.nanmax([usual, *(_middle(nearest[own]) for own in alike if own.sum() > 2)])
        if nearest[sample] > _FAR * usual > 0:
            reason = (
                f"The sample {samples.names[sample]} looks like an outlier: it differs from every other "
                f"sample at least {np.sqrt(nearest[sample] / usual):.1f} times as much as replicates do."
            )
            yield FlaggedSample(sample, OUTLIER, "", reason)


def _swapped(
    samples: Samples, views: list[_Distances], members: Mapping[str, Ints]
) -> Iterator[FlaggedSample]:
    """A sample is said to look like the nearest condition, or like one that it can have swapped with."""
    labels = samples.conditions
    likes = {
        sample: [
            name for view in views for name in _conditions_like(view, sample, own[own != sample], members)
        ]
        for own in members.values()
        for sample in own.tolist()
    }
    for sample in filter(likes.get, likes):
        offered = {labels[other] for other, theirs in likes.items() if labels[sample] in theirs}
        best = next((name for name in likes[sample] if name in offered), likes[sample][0])
        reason = (
            f"The sample {samples.names[sample]} may have the wrong label: it is labelled "
            f"{labels[sample]} but looks like {best}."
        )
        yield FlaggedSample(sample, SWAPPED, best, reason)


def _conditions_like(view: _Distances, sample: int, others: Ints, members: Mapping[str, Ints]) -> list[str]:
    """Those that are clearly nearer to the sample than its replicates, the `others`. The nearest first."""
    distances, clearly, found = view.values, _factor(view, len(others) + 1), {}
    to_own = _middle(distances[sample, others])
    for name, own in members.items():
        if len(own) < 2 or not to_own > clearly * (to_theirs := _middle(distances[sample, own])):
            continue
        # The two conditions must be two clusters, and not the ends of one cloud.
        between = _middle(distances[np.ix_(others, own[distances[sample, own] <= to_theirs])])
        if between > clearly * np.fmax(_middle(distances[np.ix_(others, others)]), to_theirs):
            found[name] = to_theirs
    return sorted(found, key=found.__getitem__)


def _are_distinct(view: _Distances, first: Ints, second: Ints) -> bool:
    """Whether every sample of two conditions would be found among the other's."""
    clearly = _factor(view, min(len(first), len(second)))
    return all(
        _middle(view.values[sample, theirs]) > clearly * _middle(view.values[sample, own])
        for own, theirs in ((first, second), (second, first))
        for sample in own
    )


def _factor(view: _Distances, samples: int) -> float:
    """For a condition of so many samples. Two runs of one day may be alike by chance."""
    return view.clearly if samples > 2 else view.clearly**2


def _middle(values: Floats) -> float:
    """The median, or the lower of two middle values, so that one wrong replicate of two does not move it."""
    known = np.sort(values[~np.isnan(values)])
    return float(known[(len(known) - 1) // 2]) if len(known) else np.nan
