"""Keep each spectrum's first rank."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from protsift import arrays
from protsift.arrays import Bools
from protsift.core.account import warn
from protsift.io.search import hits
from protsift.io.search.origins import Origins
from protsift.psms import chimeras, columns
from protsift.psms.sure import sure_hits

Hit = TypeVar("Hit")
_WHOLE_SPECTRA, _THEN_ONE_IN = 2000, 10


class RanksToRead:
    """For a format in which each hit takes time to read: which hits of each spectrum are worth it.

    A sample of the second ranks is, since it shows a search for several peptides per spectrum.
    """

    def __init__(self, chimeric: bool) -> None:
        self._chimeric, self._spectra = chimeric, 0

    def of(self, ranked: Sequence[tuple[int, Hit]]) -> list[tuple[str, Hit]]:
        """From the next spectrum's ranks and hits. The ranks then count from 1, even if not before."""
        self._spectra += 1
        last = 2 if self._spectra <= _WHOLE_SPECTRA or self._spectra % _THEN_ONE_IN == 0 else 1
        start = min([1, *[rank for rank, _ in ranked]]) - 1
        return [(str(rank - start), hit) for rank, hit in ranked if self._chimeric or rank - start <= last]


def first_ranked(rows: Origins) -> Bools:
    """The rows to keep. It warns if many of the others are sure.

    A rank from before a rescoring only decides among the rows that are there: the rescorer may have kept
    the second hit and dropped the first.
    """
    keep = np.ones(len(rows.psms), dtype=bool)
    for name in (hits.RANK, hits.FORMER_RANK):
        rank = columns.integers(rows.hidden, name, 1)
        if (rank != 1).any():
            query = arrays.group_ids(
                columns.spectrum_ids(rows.psms), columns.integers(rows.psms, "charge", 0)
            )
            keep &= -rank == arrays.group_max(query, -rank.astype(float))[query]
            keep &= (rank <= 1) | (name == hits.FORMER_RANK)
    keep |= columns.flags(rows.psms, "chimeric")
    if np.count_nonzero(~keep) >= chimeras.FEWEST_LOST:
        is_sure = sure_hits(rows.psms, rows.is_decoy, keep)
        if lost := chimeras.lost_second_peptides(rows.psms, is_sure, rows.is_decoy, ~keep):
            warn(
                f"At least {lost:,} hits of lower rank score as well as the sure first ones, and are "
                "dropped. If the search looked for several peptides per spectrum, add --chimeric."
            )
    return keep
