"""Which conditions, samples and blocks the tests of intensities use."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from protsift.arrays import Bools
from protsift.core.errors import InputError
from protsift.core.names import fold
from protsift.design import NO_CONDITION, PLEX, shares_runs
from protsift.quant.comparison import Comparison
from protsift.quant.intensities.pooling import is_of_fractions
from protsift.quant.intensities.sampling import Sampling
from protsift.quant.layout import Layout, Planner, name_of
from protsift.quant.remarks import Remarks


class Plan:
    def __init__(
        self, sampling: Sampling, has_values: Bools, comparison: Comparison, remarks: Remarks
    ) -> None:
        """A sample without values is no replicate."""
        if comparison.test not in ("auto", "moderated") or comparison.adjust != "groups":
            raise ValueError("intensities have only the moderated test, with adjusted p-values of the groups")
        self.pairs = comparison.pairs(sampling.conditions)
        self._conditions = np.where(has_values, sampling.conditions, NO_CONDITION).tolist()
        self._are_asked, self._remarks = bool(comparison.contrasts), remarks
        plexes = {PLEX: sampling.plexes} if sampling.plexes else {}
        blocks = [name for name in comparison.blocks if fold(name) not in plexes]
        columns = sampling.columns | plexes
        self._planner = Planner(sampling.names, self._conditions, columns, blocks, remarks, list(plexes))
        told = columns if len(set(sampling.plexes or ())) > 1 else sampling.columns
        self.columns = {name: own for name, own in told.items() if not is_of_fractions(name) or blocks}

    @property
    def conditions(self) -> list[str]:
        """Those that are in a contrast, and have values."""
        compared = {name for pair in self.pairs for name in pair}
        return [name for name in dict.fromkeys(self._conditions) if name in compared]

    def layout(self, compared: Sequence[str]) -> Layout | None:
        """None, with a remark, if these conditions cannot be compared."""
        if not set(compared) <= set(self._conditions):
            self._remarks.warn(
                name_of(compared), "One condition has no intensities at all, so there is no test"
            )
            return None
        layout = self._planner.best(compared)
        if layout.differences:
            return layout
        fact = "The conditions are in different plexes that nothing links, so they cannot be compared"
        advice = "If the plexes have a pooled channel, give it the same condition in all of them."
        if self._are_asked and len(compared) == 2:
            raise InputError(f"--contrast asks for {layout.name}. {fact}. {advice}")
        self._remarks.warn(layout.name, fact, advice)
        return None


def check_design(design: pd.DataFrame, comparison: Comparison) -> None:
    """Raise the InputError that these contrasts and blocks would meet, before the long work of a run."""
    sampling = Sampling.with_labels(design)[0] if shares_runs(design) else Sampling.without_labels(design)
    plan = Plan(sampling, np.ones(len(sampling), dtype=bool), comparison, Remarks())
    for pair in plan.pairs:
        plan.layout(pair)
