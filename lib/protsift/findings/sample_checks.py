"""Whether the samples look sound."""

from functools import cached_property

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Floats, Ints
from protsift.core.messages import warn
from protsift.findings import likeness, suspects
from protsift.findings.identifications import Identifications
from protsift.findings.quantities import Quantities
from protsift.findings.suspects import Judgement, Suspect
from protsift.study import Study

_MOST_WARNINGS = 5


class SampleChecks:
    """Each check is made when it is first needed."""

    def __init__(self, study: Study, quantities: Quantities) -> None:
        self._study, self.quantities = study, quantities

    @cached_property
    def identifications(self) -> Identifications:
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
        return likeness.correlations(self._well_measured)

    @cached_property
    def components(self) -> likeness.Components | None:
        return likeness.principal_components(self._well_measured)

    @property
    def leading_batch(self) -> str:
        """The plex or block that explains most of the first component, and more than the conditions do."""
        if self.components is None:
            return ""
        sampling, first = self.quantities.sampling, self.components.scores[:, 0]
        used = ~np.isnan(first) & ~sampling.is_pool
        factors = {"": sampling.condition, **suspects.batches_of(sampling)}
        shares = {name: likeness.explained(first[used], level[used]) for name, level in factors.items()}
        best = max(shares, key=shares.__getitem__)
        return best if shares[best] > 0.5 else ""

    @cached_property
    def judgement(self) -> Judgement:
        return suspects.judge(self.quantities, self._well_measured)

    @property
    def suspects(self) -> list[Suspect]:
        return self.judgement.suspects

    @cached_property
    def warnings(self) -> list[str]:
        sentences = suspects.in_sentences(self.quantities, self.suspects)
        more = len(sentences) - _MOST_WARNINGS
        others = [f"{more:,} more samples or pairs stand out: see the table of samples."] * (more > 1)
        return [*sentences[:_MOST_WARNINGS], *others] if others else sentences

    def warn(self) -> None:
        for sentence in self.warnings:
            warn(sentence)

    def table(self) -> pd.DataFrame:
        """A row per sample, or none if no protein has a value."""
        quantities, count = self.quantities, len(self.quantities.samples)
        scores = self.components.scores if self.components else np.full((count, 2), np.nan)
        finding, looks_like = [""] * count, [""] * count
        for suspect in self.suspects:
            finding[suspect.sample], looks_like[suspect.sample] = suspect.finding, suspect.looks_like
        table = pd.DataFrame(
            {
                "sample": arrays.text(quantities.samples),
                "condition": arrays.text(quantities.conditions),
                "proteins": self.proteins,
                "missing": (1 - self.proteins / max(self.proteins_in_any, 1)).round(4),
            }
        ).merge(self.identifications.table(), on="sample", how="left")
        table = table.assign(
            correlation=self._with_replicates(),
            pc1=scores[:, 0],
            pc2=scores[:, 1],
            finding=arrays.text(finding),
            looks_like=arrays.text(looks_like),
        )
        return table if self.proteins_in_any else table.head(0)

    @cached_property
    def _well_measured(self) -> Floats:
        return likeness.well_measured(self.quantities)

    def _with_replicates(self) -> Floats:
        """Each sample's median correlation with them."""
        is_replicate = suspects.replicates(self.quantities)
        return (
            pd.DataFrame(np.where(is_replicate, self.correlations, np.nan)).median(axis=1).round(4).to_numpy()
        )
