"""A site's change beyond that of its protein (Kohler et al. 2023).

The proteome is the same samples without enrichment. Its own groups are inferred, and tested in the same
design. A protein's change is then taken off its sites' changes, and its variance is added to theirs.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from protsift import arrays
from protsift.arrays import Matrix, Strings
from protsift.core.messages import InputError, about, listing, note
from protsift.design import column_called, formula
from protsift.design.matching import rows_in_use
from protsift.inference import parsimony
from protsift.psms.columns import is_of_proteins
from protsift.psms.sites import Modification
from protsift.psms.tags import Tags, short_accessions
from protsift.quant.abundances import Abundances, measured_study
from protsift.quant.calls import PROTEIN_CHANGE, TestedAmongAll
from protsift.quant.comparison import Comparison, Features
from protsift.quant.contrasts import Contrast, Contrasts
from protsift.quant.features import FeatureRows, carries
from protsift.quant.intensity_model import Change, IntensityModel
from protsift.quant.ions import accepted_rows, validate_intensities
from protsift.stats import Estimate
from protsift.study import Study

PROTEOME = "proteome"
IS_ADJUSTED = "protein_adjusted"  # a column


class Proteome(NamedTuple):
    """Its intensities, with its part of the design."""

    table: pd.DataFrame
    design: pd.DataFrame
    fdr: float
    tags: Tags

    def abundances(self, modification: Modification | None, comparison: Comparison) -> Abundances:
        """Of its groups after parsimony. A cluster would hide the change of a lesser member from its sites.

        Ions with the modification say nothing of a protein.
        """
        if is_of_proteins(self.table):
            study, table, groups = measured_study(self.table, None, None, self.design, self.fdr, self.tags)
        else:
            validate_intensities(self.table)
            table = accepted_rows(self.table, self.fdr, self.tags)
            if modification:
                table = table[~carries(table, modification)].reset_index(drop=True)
            if table.empty:
                raise InputError(
                    "it has no accepted peptide without the modification. Give the proteome's file."
                )
            study = Study(table, self.design, tags=self.tags)
            groups = parsimony.infer(study).groups
        return Abundances(study, table, groups, comparison.scaling, Features("protein"))


def with_proteome(
    design: pd.DataFrame,
    enriched: pd.DataFrame,
    proteome: pd.DataFrame | None,
    comparison: Comparison,
    fdr: float,
    tags: Tags,
) -> tuple[pd.DataFrame, Proteome | None]:
    """The design of the `enriched` table, and the proteome with its own. Each lacks the other's runs,
    unless they have the same names.

    A factor's first level is its reference, so the proteome's rows are put in the order of the others.
    """
    if proteome is None:
        return design, None
    in_enriched, in_proteome = (rows_in_use(design, table) for table in (enriched, proteome))
    if (in_enriched & in_proteome).any() or not in_proteome.any():
        return design, Proteome(proteome, design, fdr, tags)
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

    GROUP_COLUMNS = (*IntensityModel.GROUP_COLUMNS, IS_ADJUSTED, PROTEIN_CHANGE)

    def __init__(self, abundances: Abundances, proteome: Proteome, comparison: Comparison) -> None:
        if (features := abundances.features) is None:
            raise InputError(
                "--proteome is for sites or peptides, but the rows are proteins. Give --features site or "
                "--features peptide."
            )
        super().__init__(abundances, comparison)
        with about(PROTEOME):
            proteins = proteome.abundances(features.modification, comparison)
            self._proteins = IntensityModel(proteins, comparison)
            self._of_proteins = Contrasts(proteins.samples, comparison, self._proteins.has_values)
        self._holders = _holders(features, proteins, proteome.tags)
        found, count = int(np.count_nonzero(arrays.row_sizes(self._holders)[self._groups])), len(self._groups)
        noun = abundances.counts.noun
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
            return [_beyond(site, site, self._holders[:0], 1) for site in sites]
        times = theirs.effect.scale / wanted.scale  # that of a covariate follows the samples
        return [_beyond(site, protein, self._holders, times) for site in sites for protein in proteins]

    def test_among_all(self, contrast: Contrast, contrasts: Contrasts) -> list[TestedAmongAll]:
        """The least p-value among the term's contrasts, times their number (Bonferroni).

        A site that is adjusted in some contrasts is tested only in those.
        """
        compared, rows = contrast.effect.compared, self._tested
        effects = [effect for effect in contrasts.effects if effect.term == contrast.effect.term]
        pairs = list(filter(None, map(contrasts.of, effects)))
        found = [self.changes(pair, contrasts) for pair in pairs]
        marks = np.reshape([own[0].further[IS_ADJUSTED][rows] for own in found], (len(pairs), len(rows)))
        is_adjusted = marks.any(axis=0)
        least, levels = np.full(len(rows), np.nan), np.full((len(rows), len(compared)), np.nan)
        for pair, changes, counts in zip(pairs, found, marks == is_adjusted, strict=True):
            log_p = np.max([one.estimate.log_p()[rows] for one in changes], axis=0)
            least, (a, b) = np.fmin(least, np.where(counts, log_p, np.nan)), pair.effect.compared
            if a == pairs[0].effect.compared[0] and {a, b} <= set(compared):
                levels[:, compared.index(a)] = 0
                levels[counts, compared.index(b)] = changes[0].estimate.change[rows][counts]
        log_p, psms = np.minimum(least + np.log(max(len(pairs), 1)), 0), self._psms_of(contrast)
        return [TestedAmongAll(psms, levels, log_p, self._has_own_ions, {IS_ADJUSTED: is_adjusted})]


def _beyond(sites: Change, proteins: Change, holders: Matrix, times: float) -> Change:
    """`holders` is site by protein. A site stays as it is where nothing is known of its proteins' changes.

    A peptide that several proteins have may follow any mix of them. So the nearest of their changes is taken
    off, and nothing is left of a change that lies between theirs. A bound shows a difference only on its
    closed side. On the other there is no change and no test.
    """
    own, theirs, rows = sites.estimate, proteins.estimate, len(sites.estimate.change)
    site, protein = holders.nonzero()
    counts = ~np.isnan(theirs.change[protein]) & (
        ~np.isnan(theirs.variance[protein]) | np.isnan(own.variance[site])
    )
    counts &= ~(proteins.may_be_lower & proteins.may_be_higher)[protein]
    site, protein = site[counts], protein[counts]
    changes = times * theirs.change[protein]
    least, most = arrays.group_min(site, changes, rows), arrays.group_max(site, changes, rows)
    change = np.fmin(np.fmax(own.change, least), most)
    is_adjusted = ~np.isnan(least)
    lower = sites.may_be_lower | (np.bincount(site, proteins.may_be_higher[protein], rows) > 0)
    higher = sites.may_be_higher | (np.bincount(site, proteins.may_be_lower[protein], rows) > 0)

    nearest_last = np.argsort(-np.abs(changes - change[site]).round(9), kind="stable")
    variance, degrees = np.full((2, rows), np.nan)
    variance[site[nearest_last]] = times**2 * theirs.variance[protein[nearest_last]]
    degrees[site[nearest_last]] = theirs.degrees[protein[nearest_last]]
    total = own.variance + variance
    is_open = np.where(own.change > change, lower, higher)
    with np.errstate(all="ignore"):
        degrees = total**2 / (own.variance**2 / own.degrees + variance**2 / degrees)  # Satterthwaite
    both = Estimate(*np.where(is_open, np.nan, [own.change - change, total, degrees]))
    marks = {IS_ADJUSTED: is_adjusted, PROTEIN_CHANGE: np.where(is_adjusted, change, np.nan)}
    return Change(both.where(is_adjusted, own), lower, higher, sites.interference, marks)


def _holders(features: FeatureRows, proteins: Abundances, tags: Tags) -> Matrix:
    """Site by group of the proteome: those that have its peptide, or else any member of its own group.

    A group without ions of its own does not count, since it may show the change of another.
    """

    def by_accession(lists: Strings) -> tuple[Matrix, Strings]:
        members, names = arrays.split_lists(lists)
        return members, short_accessions(tags.without_tags(names))

    members, names = by_accession(arrays.strings(proteins.counts.groups["proteins"]))
    name, known = arrays.factorize(names)
    group, member = members.nonzero()
    is_own = proteins.has_own_ions[group]
    groups = arrays.incidence(name[member][is_own], group[is_own], (len(known) + 1, members.shape[0]))
    with_peptide, in_group = (
        arrays.binary(lists @ groups[arrays.positions(accessions, known)])
        for lists, accessions in map(
            by_accession, (features.proteins, arrays.strings(features.counts.groups["proteins"]))
        )
    )
    return arrays.binary(
        with_peptide + sparse.diags_array(arrays.row_sizes(with_peptide) == 0, dtype=np.int32) @ in_group
    )
