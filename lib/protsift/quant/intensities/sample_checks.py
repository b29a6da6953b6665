"""Warnings about samples that are no proper replicates."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.core.errors import listing
from protsift.core.messages import warn
from protsift.quant.copies import warn_of_copies
from protsift.quant.intensities.pooling import is_of_fractions
from protsift.quant.intensities.sampling import Sampling
from protsift.quant.intensities.values import Values

_LEAST_SHARE = 0.2  # of the ions that the best replicate has
_FEWEST_LACKING = 20  # ions. A sample may lack fewer by chance


def check_samples(sampling: Sampling, values: Values) -> None:
    sizes = np.bincount(values.sample, minlength=len(sampling))
    names = pd.Series(sampling.names)
    if not sizes.any():
        warn("No group has an intensity.")
        return
    if len(empty := names[sizes == 0]):
        warn(
            "These samples have no intensities, so they stay empty and are left out of the tests: "
            f"{listing(empty, 20)}."
        )
    best = arrays.group_max(sampling.side, sizes.astype(float))[sampling.side]
    is_poor = (sizes > 0) & (sizes < _LEAST_SHARE * best) & (best - sizes >= _FEWEST_LACKING)
    if len(poor := names[is_poor]):
        warn(
            f"These samples have under {_LEAST_SHARE:.0%} of the ions of their best replicate: "
            f"{listing(poor, 20)}. If one is a failed run, leave it out."
        )
    warn_of_copies(_contents(sampling, values), "intensities")


def check_fractions(design: pd.DataFrame | None, sampling: Sampling) -> None:
    if design is None or len(sampling) < len(design):
        return
    if any(is_of_fractions(name) and design[name].nunique() > 1 for name in design.columns):
        warn(
            "The design names fractions, but no two runs have the same sample, so each fraction counts as a "
            "replicate. To add up the fractions of a sample, give them one name in a column 'sample'."
        )


def _contents(sampling: Sampling, values: Values) -> Iterator[tuple[str, int, bytes]]:
    for own in arrays.split_by(values.sample):
        name = sampling.names[values.sample[own[0]]]
        yield name, len(own), values.ion[own].tobytes() + values.log2[own].tobytes()
