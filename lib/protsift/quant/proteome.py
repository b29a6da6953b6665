"""A site's change beyond that of its protein (Kohler et al. 2023).

The proteome is the same samples without enrichment. Its own groups are inferred, and tested in the same
design. A protein's change is then taken off its sites' changes, and its variance is added to theirs.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from protsift import arrays
from protsift.arrays import Ints
from protsift.core.messages import InputError, about, listing, note
from protsift.design import column_called, formula
from protsift.design.matching import rows_in_use
from protsift.inference import clustering, parsimony
from protsift.psms.columns import is_of_proteins
from protsift.psms.tags import Tags, short_accessions
from protsift.quant import site_names
from protsift.quant.abundances import Abundances, measured_study
from protsift.quant.calls import PROTEIN_CHANGE, TestedAmongAll
from protsift.quant.comparison import Comparison, Features
from protsift.quant.contrasts import Contrast, Contrasts
from protsift.quant.features import carries
from protsift.quant.intensity_model import Change, IntensityModel
from protsift.quant.ions import accepted_rows, validate_intensities
from protsift.stats import Estimate
from protsift.study import Study

PROTEOME = "proteome"


class Proteome(NamedTuple):
    """Its intensities, with its part of the design."""

    table: pd.DataFrame
    design: pd.DataFrame
    fdr: float
    tags: Tags

    def abundances(self, enriched: Abundances, comparison: Comparison) -> Abundances:
        """Of its clusters after parsimony. Ions with the modification say nothing of a protein."""
        if is_of_proteins(self.table):
            study, table, groups = measured_study(self.table, None, None, self.design, self.fdr, self.tags)
        else:
            validate_intensities(self.table)
            table = accepted_rows(self.table, self.fdr, self.tags)
            if enriched.modification:
                table = table[~carries(table, enriched.modification)].reset_index(drop=True)
            study = Study(table, self.design, tags=self.tags)
            groups = parsimony.infer(study).groups
            groups = clustering.cluster_by_paw(study, groups, clustering.PAW_PRESETS["thesis"])[0]
        return Abundances(study, table, groups, comparison.scaling, Features("protein"))


def with_proteome(
    design: pd.DataFrame,
    enriched: pd.DataFrame,
    proteome: pd.DataFrame | None,
    comparison: Comparison,
    fdr: float,
    tags: Tags,
) -> tuple[pd.DataFrame, Proteome | None]:
    """The design of the `enriched` table, and the proteome with its own. Each lacks the other's runs.

    A factor's first level is its reference, so the proteome's rows are put in the order of the others.
    """
    if proteome is None:
        return design, None
    in_enriched, in_proteome = (rows_in_use(design, table) for table in (enriched, proteome))
    own, other = design[in_enriched | ~in_proteome], design[in_proteome | ~in_enriched]
    terms = formula.parse(comparison.design_formula).names if comparison.design_formula else []
    factors = list(
        {formula.CONDITION, *filter(None, (column_called(design.columns, name) for name in terms))}
    )
    cell = pd.concat([own, other]).groupby(factors, sort=False, dropna=False).ngroup().to_numpy()[len(own) :]
    other = other.take(np.argsort(cell, kind="stable")).reset_index(drop=True)
    return own.reset_index(drop=True), Proteome(proteome, other, fdr, tags)


class BeyondProteins(IntensityModel):
    """The model of sites or peptides whose proteins' changes are taken off."""

    GROUP_COLUMNS = (*IntensityModel.GROUP_COLUMNS, "protein_adjusted", PROTEIN_CHANGE)

    def __init__(self, abundances: Abundances, proteome: Proteome, comparison: Comparison) -> None:
        if abundances.counts.noun == "groups":
            raise InputError(
                "--proteome is for sites or peptides, but the rows are proteins. Give --features site or "
                "--features peptide."
            )
        super().__init__(abundances, comparison)
        with about(PROTEOME):
            proteins = proteome.abundances(abundances, comparison)
            self._proteins = IntensityModel(proteins, comparison)
            self._of_proteins = Contrasts(proteins.samples, comparison, self._proteins.has_values)
        self._protein = _protein_of(abundances, proteins, proteome.tags)
        found, count, noun = int((self._protein >= 0).sum()), len(self._protein), abundances.counts.noun
        if count and not found:
            ours, theirs = (listing(own.counts.groups["group"].unique(), 2) for own in (abundances, proteins))
            raise InputError(
                f"--proteome has none of the proteins of the {noun}. Those are {ours}, and its own are "
                f"{theirs}. Give results of a search of the same database."
            )
        message = f"The proteome has the protein of {found:,} of the {count:,} {noun}."
        message += " The others are tested as they are, and protein_adjusted is false." * (found < count)
        note("differentiate", message, with_protein=found)

    def changes(self, contrast: Contrast, contrasts: Contrasts) -> list[Change]:
        """Under each scale of the sites and each of the proteins."""
        sites, wanted, own = super().changes(contrast, contrasts), contrast.effect, self._of_proteins
        same = [one for one in own.effects if (one.term, one.compared) == (wanted.term, wanted.compared)]
        with about(PROTEOME):
            theirs = next(own.checked(same, self._proteins.lacks_reference), None)
            proteins = self._proteins.changes(theirs, own) if theirs else []
            own.warnings.give()
        if theirs is None:
            fact = "The proteome lacks a side of the contrast, so no change is adjusted for its protein"
            contrasts.warnings.add(contrast.name, fact)
            return [_beyond(site, site, np.zeros(0, dtype=int), 1) for site in sites]
        times = theirs.effect.scale / wanted.scale  # that of a covariate follows the samples
        return [_beyond(site, protein, self._protein, times) for site in sites for protein in proteins]

    def test_among_all(self, contrast: Contrast, contrasts: Contrasts) -> list[TestedAmongAll]:
        """The least p-value among the term's contrasts, times their number (Bonferroni)."""
        compared = contrast.effect.compared
        effects = [effect for effect in contrasts.effects if effect.term == contrast.effect.term]
        pairs = list(filter(None, map(contrasts.of, effects)))
        least, levels = (
            np.full(len(self._tested), np.nan),
            np.full((len(self._tested), len(compared)), np.nan),
        )
        for pair in pairs:
            found = [one.estimate for one in self.changes(pair, contrasts)]
            least = np.fmin(least, np.max([one.log_p() for one in found], axis=0)[self._tested])
            a, b = pair.effect.compared
            if a == pairs[0].effect.compared[0] and {a, b} <= set(compared):
                levels[:, compared.index(a)], levels[:, compared.index(b)] = 0, found[0].change[self._tested]
        log_p = np.minimum(least + np.log(max(len(pairs), 1)), 0)
        return [TestedAmongAll(self._psms_of(contrast), levels, log_p, self._has_own_ions)]


def _beyond(site: Change, proteins: Change, protein: Ints, times: float) -> Change:
    """`protein` is the row of each site's among the `proteins`. Where that has no test, the site stays.

    A bound shows a difference only on its closed side.
    """
    own = site.estimate
    protein = np.pad(protein, (0, len(own.change) - len(protein)), constant_values=-1)
    change, variance, degrees = (np.where(protein >= 0, one[protein], np.nan) for one in proteins.estimate)
    change, variance = times * change, times**2 * variance
    is_adjusted = ~np.isnan(change) & (~np.isnan(variance) | np.isnan(own.variance))
    lower = site.may_be_lower | (is_adjusted & proteins.may_be_higher[protein])
    higher = site.may_be_higher | (is_adjusted & proteins.may_be_lower[protein])

    total = own.variance + variance
    total[np.where(own.change > change, lower, higher) & ~np.isnan(total)] = np.inf
    with np.errstate(all="ignore"):
        degrees = total**2 / (own.variance**2 / own.degrees + variance**2 / degrees)  # Satterthwaite
    both = Estimate(own.change - change, total, np.where(np.isinf(total), np.inf, degrees))
    marks = {"protein_adjusted": is_adjusted, PROTEIN_CHANGE: np.where(is_adjusted, change, np.nan)}
    return Change(both.where(is_adjusted, own), lower, higher, site.interference, marks)


def _protein_of(sites: Abundances, proteins: Abundances, tags: Tags) -> Ints:
    """Per site, the proteome's group that has its protein, or else another member of its group, or -1.

    A group without ions of its own may show the change of another. Of several, that with most ions counts.
    """

    def bare(accessions: arrays.Strings) -> arrays.Strings:
        return short_accessions(tags.without_tags(accessions))

    members, names = arrays.split_lists(arrays.strings(proteins.counts.groups["proteins"]))
    name, known = arrays.factorize(bare(names))
    group, member = members.nonzero()
    is_own = proteins.has_own_ions[group]
    holders = arrays.incidence(name[member][is_own], group[is_own], (len(known) + 1, members.shape[0]))

    features = sites.counts.groups
    of_groups, accessions = arrays.split_lists(arrays.strings(features["proteins"]))
    own = list(site_names.sites_in(features, features))
    named = arrays.positions(arrays.strings([site.protein for site in own]), accessions)
    named_in = arrays.incidence(np.array([site.row for site in own], dtype=int), named, of_groups.shape)
    of_accessions = holders[arrays.positions(bare(accessions), known)]
    merit = sparse.coo_array(
        arrays.binary(of_groups @ of_accessions) + arrays.binary(named_in @ of_accessions)
    )
    order = np.lexsort((-merit.col, arrays.row_sizes(proteins.ions)[merit.col], merit.data))
    found = np.full(len(features), -1)
    found[merit.row[order]] = merit.col[order]  # the last is the best
    return found
