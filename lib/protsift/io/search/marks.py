"""Decoys and contaminants that the usual tags do not show."""

from dataclasses import replace

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.core.account import warn
from protsift.io.search import hits
from protsift.psms import columns
from protsift.psms.tags import Tags
from protsift.psms.unlisted_tags import suspects


def with_unlisted_tags(psms: pd.DataFrame, tags: Tags) -> Tags:
    """The tags, and in a search without other decoys those that clearly say decoy in another way.

    Any other suspect gets a warning. Beside known decoys, `Random_` may well mark an entrapment.
    """
    cells, labels = arrays.encode(psms["proteins"])
    members, accessions = arrays.split_lists(labels)
    said = psms["is_decoy"].to_numpy(dtype=np.int8, na_value=-1)
    is_decoy = tags.is_decoy(accessions) | (np.bincount(cells, said == 1, len(labels)) @ members > 0)
    has_decoys = bool(is_decoy.any() or (said == 1).any())
    is_open = not has_decoys and not (said == 0).any() and tags.decoy == Tags().decoy
    for suspect in suspects(accessions.filter(~is_decoy), has_decoys, tags.is_contaminant):
        found = f"{suspect.accessions:,} accessions have the tag {suspect.tag!r}"
        if suspect.is_clear and is_open:
            warn(f"{found}, so they are taken as decoys. To use another tag, give --decoy-tag.")
            tags = replace(tags, decoy=(*tags.decoy, suspect.tag))
        else:
            warn(f"{found}, and count as targets. If they are decoys, give --decoy-tag {suspect.tag!r}.")
    return tags


def with_marked_contaminants(psms: pd.DataFrame, hidden: pd.DataFrame) -> pd.DataFrame:
    """A peptide is marked if any of its proteins is a contaminant. So those are never without the mark."""
    if hits.IN_A_CONTAMINANT not in hidden:
        return psms
    marks = hidden[hits.IN_A_CONTAMINANT].to_numpy(dtype=np.int8, na_value=-1)
    cells, labels = arrays.encode(psms["proteins"])
    members = arrays.split_lists(labels)[0]
    is_cleared = np.bincount(cells, marks == 0, len(labels)) @ members > 0
    is_contaminant = (marks == 1) & arrays.all_in_row(members, ~is_cleared)[cells]
    return psms.assign(
        is_contaminant=psms["is_contaminant"].mask(
            is_contaminant | columns.flags(psms, "is_contaminant"), True
        )
    )
