"""Proteome Discoverer's table of peptide groups, with a column per sample. See also discoverer.py.

`# PSMs` is the sum over all samples, so a sample has no spectral count. A score may stand once for each
search node. `Peak Found` is a match between runs.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from protsift.arrays import Floats
from protsift.core.names import fold
from protsift.io.files.batch import Batch, Header
from protsift.io.search.conversions import items
from protsift.io.search.formats import discoverer
from protsift.io.search.samples import Sample, columns_like, samples_of
from protsift.io.search.table_format import TableFormat
from protsift.psms import modifications as mods
from protsift.psms.scores import is_chance

_PSM_COUNTS = ("# PSMs", "Number of PSMs", "X..PSMs")
_OF_GROUPS = re.compile(
    r"(numberof|x)?psms|abundancef\d.*|abundances.+|foundin(sample|file).+|peptidegroups.*id"
)
_MODIFICATION = re.compile(r"\s*(\d{1,2})x(.+?) ?(?:\[([^\[\]]*)\])?\s*(?:;(?=\s*\d+x)|$)")


class _WithNodes(TableFormat):
    def score_columns(self, batch: Batch) -> dict[str, Floats]:
        """A score that the table lacks as a whole is the best among the search nodes."""
        scores = super().score_columns(batch)
        for name in self.scores:
            nodes = [
                own for own in batch.header.names if fold(own).startswith(fold(f"{name} by Search Engine"))
            ]
            if nodes and name not in scores:
                best = np.fmin if is_chance(name) else np.fmax
                scores[name] = best.reduce([batch.numbers(own) for own in nodes])
        return scores


def _modifications(cell: str, sites: str) -> Iterator[tuple[int, mods.Shift]]:
    """`2xPhospho [S3(99.5); S/T]; 1xAcetyl [N-Term]`. One without a number has no known place."""
    for found in items(_MODIFICATION, cell):
        places = re.findall(r"[NC]-Term|(?<=[A-Z])\d+", re.sub(r"\([^()]*\)", "", found[3] or ""))
        ends = {"N-Term": 0, "C-Term": len(sites) - 1}
        positions = [ends[place] if place in ends else int(place) for place in places]
        for position in (positions + [mods.ANYWHERE] * int(found[1]))[: int(found[1])]:
            yield position, mods.written(found[2], mods.site_at(sites, position))


def _samples(header: Header) -> list[Sample]:
    """The raw abundances if they were exported, else those that were made from them."""
    amounts = columns_like(
        header,
        r"Abundance (F\d+.*)",
        r"Abundances Normali[sz]ed (F\d+.*)",
        r"Abundances Scaled (F\d+.*)",
        r"Area (F\d+.*)",
        r"Abundances Grouped (?!CV|Count|Standard)([^\W_].*)",
    )
    found_in = columns_like(
        header, r"Found in Sample (?:in )?(?:S\d+ )?(F\d+.*)", r"Found in File (?:in )?(F[\d.]*\d)\W*"
    )
    if not amounts:
        return samples_of(status=found_in)
    status = {fold(name): column for name, column in found_in.items()}
    return [replace(sample, status=status.get(fold(sample.name))) for sample in samples_of(intensity=amounts)]


FORMAT = _WithNodes(
    name="Proteome Discoverer peptide groups",
    engine="Proteome Discoverer",
    known_by=lambda cells: discoverer.is_discoverers(cells) and any(map(_OF_GROUPS.fullmatch, cells)),
    accepted=discoverer.is_accepted,
    spectra=_PSM_COUNTS,
    peptide=discoverer.SEQUENCES,
    respell_peptides=discoverer.with_marks,
    modifications=(
        "Modifications",
        lambda cell, sites: (_modifications if cell[0].isdigit() else discoverer.modifications)(cell, sites),
    ),
    proteins=discoverer.proteins,
    in_a_contaminant="Contaminant",
    samples=_samples,
    scores=(*discoverer.PEPS, *discoverer.ENGINE_SCORES, *discoverer.Q_VALUES),
    q_value=discoverer.Q_VALUES,
    pep=discoverer.PEPS,
)
