"""Warnings about samples that are no proper replicates."""

import hashlib

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.core.account import warn
from protsift.core.errors import listing
from protsift.quant.intensities.pooling import is_of_fractions
from protsift.quant.intensities.sampling import Sampling
from protsift.quant.intensities.values import Values

_TOO_MANY_FOR_CHANCE = 20  # values that two samples have exactly alike, or that one of them lacks
_LEAST_SHARE = 0.2  # of the ions that the best replicate has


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
    side = arrays.group_ids(sampling.plex, pd.factorize(pd.Series(sampling.conditions))[0])
    best = arrays.group_max(side, sizes.astype(float))[side]
    if len(
        poor := names[(sizes > 0) & (sizes < _LEAST_SHARE * best) & (best - sizes >= _TOO_MANY_FOR_CHANCE)]
    ):
        warn(
            f"These samples have under {_LEAST_SHARE:.0%} of the ions of their best replicate: "
            f"{listing(poor, 20)}. If one is a failed run, leave it out."
        )
    _warn_of_copies(sampling, values)


def check_fractions(design: pd.DataFrame | None, sampling: Sampling) -> None:
    if design is None or len(sampling) < len(design):
        return
    if any(is_of_fractions(name) and design[name].nunique() > 1 for name in design.columns):
        warn(
            "The design names fractions, but no two runs have the same sample, so each fraction counts as a "
            "replicate. To add up the fractions of a sample, give them one name in a column 'sample'."
        )


def _warn_of_copies(sampling: Sampling, values: Values) -> None:
    alike: dict[bytes, list[str]] = {}
    for own in arrays.split_by(values.sample):
        if len(own) >= _TOO_MANY_FOR_CHANCE:
            digest = hashlib.sha256(values.ion[own].tobytes() + values.log2[own].tobytes()).digest()
            alike.setdefault(digest, []).append(sampling.names[values.sample[own[0]]])
    if copies := [" = ".join(names) for names in alike.values() if len(names) > 1]:
        warn(
            f"These samples have the same intensities: {listing(copies)}. A copy is no replicate, and makes "
            "the p-values too small."
        )
