"""Quality control of the samples.

While quantities are made, a sample may be found empty, sparse or a copy of another. `SampleChecks` then looks
at the finished quantities: what the search found in each sample, how the samples correlate, and which stand
out (`outliers`).

Products of dense matrices are rounded, since their last digits depend on the processor.
"""

import hashlib
import itertools
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints
from protsift.core.messages import listing, warn
from protsift.database.digest import NON_SPECIFIC, enzyme_of_peptides, missed_cleavages
from protsift.design import Samples, is_fraction_name
from protsift.psms.columns import numbers
from protsift.quant.outliers import (
    DIGITS,
    FEWEST,
    Flags,
    flag_samples,
    in_sentences,
    row_means,
    sparse_samples,
)
from protsift.quant.quantities import Quantities
from protsift.quant.rollup import Values
from protsift.stats import ratio
from protsift.study import Study

BOX = (0.05, 0.25, 0.5, 0.75, 0.95)  # the quantiles of a box plot
_MOST_PROTEINS = 5000
_LEAST_COUNT = 2  # a protein's mean. Below it, counts are mostly chance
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
        samples.names[one] for one in sparse_samples(ions, samples.are_replicates & in_its_plex) if ions[one]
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
        if len(own) >= FEWEST:
            content = hashlib.sha256(feature[own].tobytes() + values[own].tobytes()).digest()
            alike.setdefault(content, []).append(samples.names[sample[own[0]]])
    if copies := [" = ".join(names) for names in alike.values() if len(names) > 1]:
        warn(
            f"These samples have the same {quantities}: {listing(copies)}. A copy is no replicate, and makes "
            "the p-values too small."
        )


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
        sentences = in_sentences(self.quantities, self.flags.flagged)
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
    times, means = is_known.sum(axis=1), row_means(log2)
    is_good = (times >= 2) & (2 * times >= is_known.any(axis=0).sum())
    if quantities.are_counts:
        is_good &= np.nan_to_num(quantities.values).sum(axis=1) >= _LEAST_COUNT * times
    good = np.flatnonzero(is_good)
    return log2[good[np.argsort(-means[good].round(9), kind="stable")][:_MOST_PROTEINS]]


def correlations(log2: Floats) -> Floats:
    """Sample by sample: Pearson's r over the proteins that both have."""
    values, known = np.nan_to_num(log2 - np.nanmean(log2) if log2.size else log2), 1.0 * ~np.isnan(log2)
    common, sums, squares = known.T @ known, values.T @ known, (values**2).T @ known
    variances = np.maximum(common * squares - sums**2, 0).round(DIGITS)
    r = ratio(common * (values.T @ values) - sums * sums.T, np.sqrt(variances * variances.T))
    return np.where((common >= FEWEST) & (variances * variances.T > 0), r.round(4), np.nan)


def principal_components(log2: Floats) -> Components | None:
    """Of the proteins that all samples have, if those are enough. Otherwise a gap counts as the mean."""
    has_values = ~np.isnan(log2).all(axis=0)
    is_complete = ~np.isnan(log2[:, has_values]).any(axis=1)
    if is_complete.sum() >= max(FEWEST, len(log2) / 4):
        log2 = log2[is_complete]
    centred = np.nan_to_num(log2 - row_means(log2)[:, None])[:, has_values]
    if has_values.sum() < 3 or len(log2) < FEWEST or not centred.round(9).any():
        return None
    variances, axes = np.linalg.eigh((centred.T @ centred).round(DIGITS))
    first, total = np.maximum(variances[:-3:-1], 0), variances.sum()
    found = (axes[:, :-3:-1] * np.sqrt(first)).round(3)
    scores = np.full((log2.shape[1], 2), np.nan)
    scores[has_values] = np.where(found[0] > 0, -found, found) + 0.0  # the first sample is on the left
    return Components(scores, (first / total).round(4), len(log2))


def _explained(values: Floats, level: Ints) -> float:
    """The share of their variance that the levels explain, less what so many levels would by chance."""
    level = arrays.group_ids(level)
    if (degrees := len(values) - len(set(level))) < 1 or not np.ptp(values):
        return 0
    left = ((values - arrays.group_mean(level, values)[level]) ** 2).sum() / degrees
    return float(1 - left / values.var(ddof=1))
