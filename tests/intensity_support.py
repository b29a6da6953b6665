"""Small studies of intensities for tests. Their runs are s0, s1 and so on, as in `support.design_of`."""

import numpy as np
import pandas as pd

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
