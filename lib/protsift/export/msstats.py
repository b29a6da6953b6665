"""The long table that MSstats takes, or with labels MSstatsTMT, with our groups or sites as its proteins.

Both know an ion without its protein, so only the unique ions are in it. The intensities are not normalised,
since both do that themselves. A `Run` is a sample, or a plex: fractions and repeated injections are joined.
"""

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Ints
from protsift.core.messages import InputError, note
from protsift.design import CHANNEL_COLUMN, NO_CONDITION, Samples, donor_column
from protsift.design.matching import fitted
from protsift.psms import columns
from protsift.quant.abundances import Abundances, unlogged
from protsift.quant.comparison import Features, Scaling
from protsift.quant.quantities import row_name
from protsift.study import Study


def msstats_table(study: Study, table: pd.DataFrame, groups: pd.DataFrame, wanted: Features) -> pd.DataFrame:
    """The arguments are those of Abundances. The study must have a design."""
    assert study.design is not None
    if study.is_of_proteins:
        raise InputError(
            "--format msstats needs peptides, but the intensities are a table of proteins. Give the table of "
            "peptides, precursors or PSMs."
        )
    abundances, design = (
        Abundances(study, table, groups, Scaling("none"), wanted),
        fitted(study.design, table),
    )
    samples, values, rows = abundances.samples, abundances.measured, abundances.counts.groups
    own_rows = np.flatnonzero(abundances.has_own_ions)
    row, ion = abundances.ions[own_rows].nonzero()
    ions = table.take(abundances.row_of_ion[ion])
    protein = arrays.text(arrays.strings(rows[row_name(rows)]).take(own_rows[row]))
    # MSstatsTMT splits its column PSM at an underscore.
    peptide = arrays.text(arrays.translate(arrays.strings(ions["peptidoform"]), "_", "-"))
    charge, own = columns.integers(ions, "charge", 0), values.of_ions(ion)
    place, sample, intensity = own.ion, own.sample, unlogged(own.log2)
    conditions, donors = np.array(samples.conditions, dtype=object), donor_column(samples.columns)
    replicates = [
        donor or name
        for donor, name in zip(samples.columns.get(donors or "", samples.names), samples.names, strict=True)
    ]

    if samples.plexes:
        conditions = np.select(
            [samples.is_pool, samples.is_aside | (conditions == NO_CONDITION)], ["Norm", "Empty"], conditions
        )
        plex = samples.plex[sample[arrays.one_of_each(place)]]
        best = _best_of_each(
            arrays.group_ids(pd.factorize(peptide)[0], charge, plex),
            own.sizes,
            arrays.group_sum(place, intensity),
        )
        # Every channel of the plex has a row.
        in_plex = arrays.incidence(
            samples.plex, np.arange(len(samples)), (plex.max(initial=0) + len(samples), len(samples))
        )
        grid, grid_sample = in_plex[plex[best]].nonzero()
        known = pd.Series(intensity, pd.MultiIndex.from_arrays([place, sample]))
        place, sample = best[grid], grid_sample
        intensity = known.reindex(pd.MultiIndex.from_arrays([place, sample])).to_numpy()
        of_ions = {"Charge": charge, "PSM": pd.Series(peptide).str.cat(charge.astype(str), sep="_").array}
        channels = (
            design[CHANNEL_COLUMN].map(str).to_numpy()[arrays.first_of_each(Samples.of_channels(design)[1])]
        )
        of_samples = {
            "Mixture": samples.plexes,
            "TechRepMixture": ["1"] * len(samples),
            "Run": samples.plexes,
            "Channel": channels,
        }
    else:
        place, sample, intensity = (
            one[conditions[sample] != NO_CONDITION] for one in (place, sample, intensity)
        )
        traces = ions["trace"].array if "trace" in ions else arrays.constant("", len(ions))
        of_ions = {
            "PrecursorCharge": charge,
            "FragmentIon": traces,
            "ProductCharge": np.full(len(ions), np.nan),
        }
        of_ions["IsotopeLabelType"], of_samples = arrays.constant("L", len(ions)), {"Run": samples.names}

    by_ion = pd.DataFrame({"ProteinName": protein, "PeptideSequence": peptide, **of_ions}).take(place)
    by_sample = pd.DataFrame(
        {"Condition": conditions, "BioReplicate": replicates, **of_samples}, dtype="str"
    ).take(sample)
    program, shared = (
        "MSstatsTMT" if samples.plexes else "MSstats",
        int((arrays.row_sizes(abundances.ions) > 0).sum()) - len(own_rows),
    )
    message = f"Wrote the unique ions of {len(own_rows):,} {abundances.counts.noun} for {program}."
    note(
        "export",
        message + f" Left out {shared:,} that have only shared ions." * bool(shared),
        program=program,
    )
    parts = [part.reset_index(drop=True) for part in (by_ion, by_sample)]
    return pd.concat(parts, axis=1).assign(Intensity=intensity)


def _best_of_each(kind: Ints, sizes: Ints, totals: arrays.Floats) -> Ints:
    """Of an ion's runs in one plex, that with most channels and then the strongest, as MSstatsTMT chooses."""
    order = np.lexsort((totals, sizes))
    return np.sort(order[arrays.one_of_each(kind[order])])
