"""Sites and peptides as the rows of quantities, in place of protein groups.

A site is a residue of a protein with one kind of modification. Its ions are those that carry it, whatever
their charge, missed cleavages or other modifications. An ion with two sites is a feature of both together.
Each feature is its own peptide group, so counts and intensities are rolled up and tested as a group's are.
`site_names` says where a site is.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow.compute as pc
from scipy import sparse

from protsift import arrays
from protsift.arrays import Bools, Floats, Ints, Strings
from protsift.core.messages import InputError, listing, note, warn
from protsift.database.entries import Catalogue
from protsift.psms import columns, sites
from protsift.psms.columns import LOCALISATION
from protsift.psms.modifications import ANYWHERE
from protsift.psms.sites import Marks, Modification
from protsift.quant import site_names
from protsift.quant.comparison import Features
from protsift.quant.counts import Counts
from protsift.quant.quantities import noun_of
from protsift.study import Study

_CLEAR_SHARE = 0.05  # of the ions. In a sample that was not enriched, a search finds fewer modified
_FEWEST_TO_SCALE_BY = 30  # sites
_RULED_OUT = 0.25  # a run with a lower probability has likely measured another site of the peptide


class FeatureRows(NamedTuple):
    counts: Counts  # with a row per feature
    of_row: Ints  # per row of the table, its feature or -1
    proteins: Strings  # per feature, a list of all accessions that have its peptides
    modification: Modification | None  # None for peptides
    are_enriched: bool  # so they are scaled by themselves. Else the other ions show the scale better


def counted_features(study: Study, counts: Counts, wanted: Features) -> Counts:
    """The study's PSMs for the rows that are `wanted`, from its `counts` for the groups."""
    found = find_features(
        study, study.psms, counts, counts.of_peptides[study.evidence.peptide_of_row], wanted
    )
    return found.counts if found else counts


def find_features(
    study: Study, table: pd.DataFrame, counts: Counts, peptide_group: Ints, wanted: Features
) -> FeatureRows | None:
    """None where the rows are to be the groups of these `counts`.

    The `table` has the PSMs or the intensities. `peptide_group` has that of each of its rows, or -1 for a
    row that does not count.
    """
    if wanted.kind == "protein":
        return None
    modification, share, is_used = None, 1.0, peptide_group >= 0
    if wanted.kind != "peptide":
        modification, share = _commonest(table, is_used, wanted)
        if modification is None or not (wanted.are_sites or _takes_sites(modification, share)):
            return None
    keys = _Keys.of(table, modification, wanted.min_localisation)
    if modification and not _describe_losses(keys, is_used, modification, wanted):
        return find_features(study, table, counts, peptide_group, Features("peptide"))

    rows = np.flatnonzero(is_used & (keys.of_row >= 0))
    used, key = np.unique(keys.of_row[rows], return_inverse=True)
    rows = rows[arrays.one_of_each(key)]
    evidence, group, names = study.evidence_by("sequence"), peptide_group[rows], keys.spelled.take(used)
    peptide = arrays.positions(
        columns.same_mass(arrays.strings(table["peptide"].take(rows))), evidence.peptides
    )
    position: Ints = np.zeros(len(used), dtype=np.int64)
    if modification:
        places = site_names.Places(study, table, counts, peptide, group)
        names, position = places.named(names, modification)
    feature, first = _in_order(names, arrays.first_items(counts.members.T)[group], position)

    def features_of(own: _Keys) -> Ints:
        of_key = np.append(feature, -1)[arrays.positions(own.texts, keys.texts.take(used))]
        return np.asarray(np.append(of_key, -1)[own.of_row])

    of_psms = keys if table is study.psms else _Keys.of(study.psms, modification, wanted.min_localisation)
    own = _counted(study, counts, names.take(first), group[first], features_of(of_psms))
    holders = arrays.incidence(feature, peptide, (len(first), len(evidence.peptides))) @ evidence.matrix.T
    _describe(own, table, modification)
    return FeatureRows(
        counts=own,
        of_row=np.where(is_used, features_of(keys), -1),
        proteins=arrays.join_lists(holders, evidence.accessions),
        modification=modification,
        are_enriched=modification is None or (share >= _CLEAR_SHARE and len(first) >= _FEWEST_TO_SCALE_BY),
    )


def as_in(differential: pd.DataFrame | None, study: Study, wanted: Features) -> tuple[Study, Features]:
    """The study and the settings that give the rows of these differences again, where those show how.

    Sites without any window were named without a FASTA.
    """
    if differential is None or differential.empty:
        return study, wanted
    if wanted.kind == "auto" and not wanted.modification:
        kinds = {"groups": "protein", "sites": "site", "peptides": "peptide"}
        wanted = replace(wanted, kind=kinds[noun_of(differential)])
    if "window" in differential and not arrays.sizes(arrays.strings(differential["window"])).any():
        study = study.with_catalogue(Catalogue())
    return study, wanted


def refuse_without_peptides(wanted: Features, subject: str) -> None:
    if wanted.are_sites or wanted.kind == "peptide":
        asked = "--modification" if wanted.kind == "auto" else f"--features {wanted.kind}"
        raise InputError(
            f"{asked} needs peptides, but {subject} a table of proteins. Give the table of peptides, "
            "precursors or PSMs, such as evidence.txt or report.tsv."
        )


def carries(table: pd.DataFrame, modification: Modification) -> Bools:
    """Per row, whether its peptide has the modification."""
    form, forms = arrays.encode(table["peptidoform"])
    marks = Marks.of(forms)
    return np.asarray(np.bincount(marks.row, modification.among(marks), len(forms))[form] > 0)


# Whether the rows are sites, and of which modification


def _commonest(table: pd.DataFrame, is_used: Bools, wanted: Features) -> tuple[Modification | None, float]:
    """Among the modifications that may be meant, with its share of the ions."""
    form, forms = arrays.encode(table["peptidoform"])
    marks = Marks.of(forms)
    carriers = {one: np.unique(marks.row[one.among(marks)]) for one in sites.wanted(wanted.modification)}
    if any(map(len, carriers.values())):
        ion = arrays.group_ids(form[is_used], columns.integers(table, "charge", 0)[is_used])
        ions = np.bincount(form[is_used][arrays.one_of_each(ion)], minlength=len(forms))
        best = max(carriers, key=lambda one: int(ions[carriers[one]].sum()))
        if count := ions[carriers[best]].sum():
            return best, float(count / ions.sum())
    if is_used.any() and wanted.are_sites:
        what = wanted.modification or "a modification that samples are enriched for, such as Phospho"
        advice = "They have no modification on any residue. Give a table whose peptides show theirs."
        if others := sites.names_of(marks):
            advice = f"The input has {listing(others, 10)}. Name one as --modification."
        raise InputError(f"no peptide of the reported groups has {what}. {advice}")
    return None, 0.0


def _takes_sites(modification: Modification, share: float) -> bool:
    found = f"{share:.0%} of the ions carry {modification.name}"
    if share > 0.5:
        note("features", f"{found}, so its sites are the rows. For proteins, give --features protein.")
    elif share >= _CLEAR_SHARE:
        warn(f"{found}. The rows are proteins. To see what each site does, give --features site.")
    return share > 0.5


# Which rows are one feature


class _Keys(NamedTuple):
    """What makes rows one feature, before it is known where their peptides are in the proteins.

    For peptides that is the peptidoform. For sites it is the bare peptide, with the sites in lower case.
    """

    of_row: Ints  # its place among the texts, or -1
    texts: Strings  # with I as L
    spelled: Strings
    is_unplaced: Bools  # per row: it has the modification, but not on a known residue
    is_unsure: Bools  # per row: it is not localised well enough

    @classmethod
    def of(cls, table: pd.DataFrame, modification: Modification | None, least: float) -> "_Keys":
        form, forms = arrays.encode(table["peptidoform"])
        is_unplaced = is_unsure = np.zeros(len(table), dtype=bool)
        has_key = ~is_unplaced
        if modification:
            marks = Marks.of(forms)
            is_site = modification.among(marks)
            row, position = marks.row[is_site], marks.position[is_site]
            is_unplaced = (np.bincount(row, position == ANYWHERE, len(forms)) > 0)[form]
            has_key = (np.bincount(row, minlength=len(forms)) > 0)[form] & ~is_unplaced
            is_unsure = has_key & ~_is_localised(table, form, modification, least)
            offsets, text = arrays.laid_out(pc.replace_substring_regex(forms, r"\[[^\]]*\]|[?-]", ""))
            letters = np.frombuffer(text, np.uint8).copy()
            letters[(offsets[row] + position - 1)[position > 0]] |= ord("a") - ord("A")
            forms = arrays.from_bytes(offsets, letters)
        elif columns.has_a_row_per_label(table):
            forms = arrays.apply_distinct(forms, sites.without_isotopes)
        key, texts = arrays.factorize(columns.same_mass(forms))
        spelled = forms.take(arrays.first_of_each(key))
        return cls(np.where(has_key & ~is_unsure, key[form], -1), texts, spelled, is_unplaced, is_unsure)


def _localisation(table: pd.DataFrame, modification: Modification) -> Floats | None:
    """Per row. None if the table gives none, as where DIA-NN was not asked and has written 0 in every row."""
    own = columns.numbers(table, modification.column)
    own = np.where(np.isnan(own), columns.numbers(table, LOCALISATION), own)
    return own if (own > 0).any() or modification.column in table else None


def _is_localised(table: pd.DataFrame, form: Ints, modification: Modification, least: float) -> Bools:
    """Per row. An ion without any probability counts.

    An ion counts in all runs once one of them has localised it. A weak spectrum is harder to localise and a
    match between runs has none, so their values would seem to be missing. A spectrum with reporter ions has
    all samples, so it is judged alone.
    """
    if (own := _localisation(table, modification)) is None:
        return np.ones(len(table), dtype=bool)
    ion = arrays.group_ids(form, columns.integers(table, "charge", 0))
    best = arrays.group_max(ion, own)[ion]
    if len(columns.intensity_columns(table)) > 1 and not columns.has_a_row_per_label(table):
        best = np.where(np.isnan(own), best, own)
    return np.asarray(~((best < least) | (own < min(least, _RULED_OUT))))


def _describe_losses(keys: _Keys, is_used: Bools, modification: Modification, wanted: Features) -> bool:
    """Say which rows with the modification are left out. False if peptides must serve in place of sites."""
    kept, unplaced, unsure = (
        int((is_used & own).sum()) for own in (keys.of_row >= 0, keys.is_unplaced, keys.is_unsure)
    )
    name, least = modification.name, wanted.min_localisation
    if not kept and not unsure:
        problem = f"input does not say on which residues the peptides carry {name}"
        advice = "For sites, give a table that does, such as evidence.txt."
        if wanted.are_sites:
            raise InputError(f"the {problem}. {advice}")
        warn(f"The {problem}, so the rows are peptides. {advice}")
        return False
    if not kept:
        raise InputError(f"no site of {name} is localised at {least:g}. Lower --min-localisation.")
    if unsure or unplaced:
        reasons = [f"{unsure:,} are localised below {least:g}"] * bool(unsure)
        reasons += [f"{unplaced:,} name no residue"] * bool(unplaced)
        message = f"Of {kept + unsure + unplaced:,} rows with {name}, {' and '.join(reasons)}."
        note("features", f"{message} They are left out.", poorly_localised=unsure, without_a_residue=unplaced)
    return True


def _in_order(names: Strings, group: Ints, position: Ints) -> tuple[Ints, Ints]:
    """A number for each name, by group and then by position, and a place at which each number stands."""
    name = arrays.factorize(names)[0]
    first = arrays.first_of_each(name)
    order = np.lexsort((position[first], group[first]))
    return np.argsort(order)[name], first[order]


def _counted(study: Study, counts: Counts, names: Strings, peptide_group: Ints, of_psm: Ints) -> Counts:
    """The features of these `names`, each of which is in a `peptide_group` of the `counts`."""
    holders = counts.holders.take(peptide_group)
    about = pd.DataFrame({"group": arrays.text(holders), "feature": arrays.text(names)})
    groups = counts.groups.assign(is_contaminant=counts.is_contaminant)
    counted, shape = of_psm >= 0, (len(names), len(study.samples))
    spectra = study.evidence.spectra_of_row[counted], (of_psm[counted], study.sample_of_psm[counted])
    values = sparse.csr_array(spectra, shape).toarray().astype(float)
    return Counts.of_whole_rows(site_names.described(about, groups, study), study.samples, values)


def _describe(counts: Counts, table: pd.DataFrame, modification: Modification | None) -> None:
    rows, shared = len(counts.groups), int((counts.occurrence > 1).sum())
    what = f"{modification.name} sites" if modification else "peptides, each modified form apart"
    message = f"The rows are {rows:,} {what}; {shared:,} are shared by several groups."
    facts = {"rows": counts.noun, "features": rows, "shared": shared}
    if modification:
        has_localisation = _localisation(table, modification) is not None
        message += " The input gives no localisation, so each site is as the search placed it." * (
            not has_localisation
        )
        facts |= {"modification": modification.name, "has_localisation": has_localisation}
    note("features", message, **facts)
