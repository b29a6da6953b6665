"""Small studies of intensities for tests. Their runs are s0, s1 and so on, as in `support.design_of`."""

import numpy as np
import pandas as pd
from scipy import special

from protsift import quant
from protsift.inference import infer_groups
from protsift.psms import tidy_psms
from support import design_of, peptide


def wide(*ions):
    """A table with a peptide for each (proteins, intensities)."""
    table = pd.DataFrame([list(values) for _, values in ions], dtype=float).add_prefix("s")
    table.insert(0, "proteins", [proteins for proteins, _ in ions])
    table.insert(0, "peptide", [peptide(number) for number in range(len(ions))])
    return table


def long(*ions):
    """The same as a PSM table."""
    rows = wide(*ions).melt(["peptide", "proteins"], var_name="run", value_name="intensity")
    return tidy_psms(rows[rows["intensity"] > 0].assign(spectra_unknown=True))


def noisy(rng, proteins, amounts, peptides=3, noise=0.1):
    """Ions that follow these amounts, each at a height of its own."""
    heights = 2 ** rng.normal(20, 1, peptides)
    return [
        (proteins, height * np.array(amounts) * 2 ** rng.normal(0, noise, len(amounts))) for height in heights
    ]


def unchanged(rng, samples, proteins=60, **settings):
    return [ion for n in range(proteins) for ion in noisy(rng, f"BG{n}", [1] * samples, **settings)]


def near_the_limit(rng, changes, ions=4, limit=19.5, loading=0.0, afterwards=0.0, bias=0.0):
    """Ions of the proteins P0, P1 and so on, which follow these log2 changes, protein by run.

    Weak ones are often missing. `loading` acts before that, and `afterwards` and a `bias` do not.
    """
    proteins, runs = changes.shape
    protein = np.repeat(np.arange(proteins), rng.geometric(1 / ions, proteins))
    log2 = (rng.normal(22, 1.8, (proteins, 1)) + changes + rng.normal(0, 0.25, changes.shape))[protein]
    log2 += rng.normal(0, 1.3, (len(protein), 1)) + loading + rng.normal(0, 0.2, runs)
    log2 += rng.standard_t(5, log2.shape) * (0.1 + 0.3 * special.expit(20 - log2))
    chance = 0.99 * special.expit(1.5 * (log2 - limit + rng.normal(0, 1, (len(protein), 1))))
    values = np.exp2(log2 + afterwards + bias * (log2 - 22)) * (rng.random(log2.shape) < chance)
    return [(f"P{number}", own) for number, own in zip(protein, values, strict=True)]


def scored(found, truth):
    """The share of the changes that are found, and that of the calls that are false."""
    sign = found["call"].map({"up": 1, "only_b": 1, "down": -1, "only_a": -1}).fillna(0).to_numpy()
    true = (sign * truth[found.index.str[1:].astype(int)] > 0).sum()
    return true / np.count_nonzero(truth), 1 - true / max(np.count_nonzero(sign), 1)


def groups_of(table):
    """Each protein is a row, whatever it shares."""
    return infer_groups(table, "none").groups


def abundances(table, design=None, **settings):
    return quant.quantify(table, groups_of(table), design, **settings).set_index("group")


def changes(table, design, which="groups", groups=None, **comparison):
    """`design` may be a letter for each sample."""
    result = quant.differentiate_intensities(
        table,
        groups_of(table) if groups is None else groups,
        design_of(design) if isinstance(design, str) else design,
        quant.Comparison(**comparison),
        table=which,
    )
    return result.set_index("group" if "group" in result else "groups")
