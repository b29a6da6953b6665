"""The public functions on intensities, and the steps that they share with the tools."""

import pandas as pd

from protsift.psms.tags import Tags
from protsift.quant.comparison import Comparison
from protsift.quant.intensities.abundances import Abundances
from protsift.quant.intensities.accepted import accepted_rows, check_intensities
from protsift.quant.intensities.differences import IntensityDifferences
from protsift.quant.intensities.measurements import Measurements
from protsift.study import Study


def quantify(
    intensities: pd.DataFrame,
    groups: pd.DataFrame,
    design: pd.DataFrame | None = None,
    *,
    psms: pd.DataFrame | None = None,
    normalise: str = "robust",
    fdr: float = 0.01,
    drop_contaminants: bool = False,
    tags: Tags = Tags(),
) -> pd.DataFrame:
    """The abundances of the target `groups`: `group`, then a column for each sample of the `design`.

    They are not logged, and NaN where missing. `intensities` is a PSM table that has some, as from
    `io.read_intensities`. Its rows with a q-value above `fdr` are left out. If the groups were made from
    other `psms`, give those too: they say which peptides are accepted, and which proteins hold them.
    `normalise` is robust, total or none. `drop_contaminants` leaves their groups out. `tags` are as in
    `fdr.filter_psms`.
    """
    measurements = measure(intensities, psms, groups, design, fdr, tags)
    return Abundances(measurements, normalise).table(drop_contaminants)


def differentiate_intensities(
    intensities: pd.DataFrame,
    groups: pd.DataFrame,
    design: pd.DataFrame,
    comparison: Comparison = Comparison(),
    *,
    psms: pd.DataFrame | None = None,
    fdr: float = 0.01,
    tags: Tags = Tags(),
    table: str = "groups",
) -> pd.DataFrame:
    """The table of differences between the conditions of the `design`, from `intensities` and `groups`.

    `psms`, `fdr` and `tags` are as in `quantify`, and `comparison` and `table` as in `differentiate`.
    """
    abundances = Abundances(measure(intensities, psms, groups, design, fdr, tags), comparison.normalise)
    return IntensityDifferences(abundances, comparison).table(table)


def measure(
    intensities: pd.DataFrame,
    psms: pd.DataFrame | None,
    groups: pd.DataFrame,
    design: pd.DataFrame | None,
    fdr: float,
    tags: Tags,
) -> Measurements:
    """The ions of the accepted rows. Without `psms` those rows are the identifications too."""
    check_intensities(intensities)
    accepted = accepted_rows(intensities, fdr, tags)
    study = Study(accepted if psms is None else psms, design, tags=tags)
    return Measurements.of(study, accepted, groups)
