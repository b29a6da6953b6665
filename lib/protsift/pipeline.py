"""The steps of `run`, in a row.

Each is the function that the single tool calls, so both write the same bytes.
"""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from typing import NamedTuple

import pandas as pd

from protsift import arrays, engines, fdr
from protsift.core.messages import InputError, note, silenced
from protsift.database.entries import Catalogue, Entry
from protsift.database.mapping import Directory, remap
from protsift.design import named_conditions, refuse_channels
from protsift.design.matching import assign_samples, fitted
from protsift.fates import without_a_psm
from protsift.fdr.filtering import PsmFilter
from protsift.findings import Findings
from protsift.inference import clustering, parsimony, protein_fdr
from protsift.inference.groups import annotate
from protsift.inference.peptides import association_table, list_peptides
from protsift.inference.protein_fdr import Method
from protsift.io.fasta import FastaFiles, read_fasta
from protsift.io.search.hits import Settings
from protsift.io.search.reader import read_and_spill, read_intensities, read_proteome
from protsift.io.source import Source, with_file_names
from protsift.psms.columns import is_of_proteins, only_written
from protsift.psms.table import Spill
from protsift.quant import ions
from protsift.quant.abundances import NOT_WITH_PEPTIDES, Abundances
from protsift.quant.comparison import Comparison
from protsift.quant.counts import Counts, unique_shares
from protsift.quant.differential import Differences, check_design
from protsift.quant.features import counted_features
from protsift.quant.proteome import Proteome, with_proteome
from protsift.quant.quantities import noun_of
from protsift.study import Study
from protsift.tiers.gain import first_tiers, with_tiers


@dataclass(frozen=True)
class Pipeline:
    """The inputs and settings of one run. They are named as its options are."""

    psms: Sequence[Source]
    decoy_psms: Sequence[Source]
    intensities: Sequence[Source]
    proteome: Sequence[Source]
    fasta: Sequence[Source]
    design: pd.DataFrame | None
    reading: Settings
    enzyme: str
    max_unmapped: float
    learn: bool
    seed: int
    separate_engines: bool
    agreement: str
    psm_filter: PsmFilter
    parsimony: str
    min_peptides: int
    per_sample: bool
    protein_fdr: float | None
    protein_method: Method
    cluster: str
    preset: str
    min_shared_fraction: float
    min_shared_probability: float
    mode: str
    comparison: Comparison


class Identified(NamedTuple):
    study: Study  # the PSMs that pass, with the entries of the FASTA that were hit
    intensities: pd.DataFrame | None  # where the PSMs that pass cannot stand for them
    failed: list[pd.DataFrame]  # the proteins that were lost on the way
    directory: Directory | None  # of the FASTA
    proteome: Proteome | None = None

    def without_unused_columns(self) -> "Identified":
        """Once the PSMs are written, that frees the memory of the columns which no later step reads."""
        psms = self.study.psms
        return self._replace(study=replace(self.study, psms=psms.drop(columns=only_written(psms))))


class Analysis(NamedTuple):
    tables: dict[str, pd.DataFrame]  # by file name
    findings: Findings
    abundances: Abundances | None


def identify(run: Pipeline, spill: Spill) -> Identified:
    """Import, remap, combine the engines and filter. The scores that no step reads wait in the `spill`."""
    # A mistake in the design fails before the long work.
    if not run.intensities:
        refuse_channels(run.design)
    if run.design is not None and run.comparison.needs_a_design:
        check_design(run.design, run.comparison, of_intensities=bool(run.intensities))
    psms, intensities = _read(run, spill)
    design, proteome, tags = run.design, None, run.reading.tags
    if design is not None:
        measured, table = (
            psms if intensities is None else intensities,
            read_proteome(run.proteome, design, tags),
        )
        design, proteome = with_proteome(design, measured, table, run.comparison, run.psm_filter.fdr, tags)
    if is_of_proteins(psms):
        return Identified(Study.of_proteins(psms, design, tags), psms, [], None, proteome)
    design = None if design is None else fitted(design, psms)
    if not run.intensities:
        refuse_channels(design)
    assign_samples(psms, design)

    catalogue, directory, failed = Catalogue(), Directory() if run.fasta else None, []
    if directory:
        psms, catalogue = _remap(run, psms, directory)
    if run.learn:
        psms = fdr.learn_scores(spill.restored(psms), run.seed)
    if psms["engine"].nunique() > 1 and not run.separate_engines:
        combined = engines.combine_psms(spill.restored(psms), agreement=run.agreement, fdr=run.psm_filter.fdr)
        psms, failed = combined, [without_a_psm(psms, combined)]
    if not set(run.psm_filter.by) <= set(psms.columns):
        psms = spill.restored(psms)
    filtered = run.psm_filter.apply(arrays.moved(psms))
    failed.append(
        without_a_psm(filtered.given, filtered.psms, filtered.has_won, filtered.q, run.psm_filter.fdr)
    )
    study = Study(filtered.psms, design, run.psm_filter.peptide_key, run.reading.tags, catalogue)
    return Identified(study, intensities, failed, directory, proteome)


def analyse(run: Pipeline, identified: Identified) -> Analysis:
    """Parsimony, the protein FDR, clustering, quantities, differences and the findings."""
    study, comparison = identified.study, run.comparison
    if study.is_of_proteins:
        return _analyse_proteins(run, identified)
    groups, fates = parsimony.infer(
        study, run.parsimony, min_peptides=run.min_peptides, per_sample=run.per_sample
    )
    if run.fasta:
        groups = protein_fdr.annotate_for_picking(study, groups)
    groups, failed = protein_fdr.keep_passing(
        study, groups, run.protein_fdr, run.protein_method, needs_decoys=False
    )
    tables = {"groups.tsv": groups, "fates.tsv": fates, "associations.tsv": association_table(study, groups)}

    clusters = groups
    if run.cluster == "paw":
        clusters, tables["merges.tsv"] = clustering.cluster_by_paw(
            study, groups, clustering.PAW_PRESETS[run.preset]
        )
    elif run.cluster == "scaffold":
        clusters, tables["merges.tsv"] = clustering.cluster_by_scaffold(
            study, groups, run.min_shared_fraction, run.min_shared_probability
        )
    tables |= {"clusters.tsv": clusters, "peptides.tsv": list_peptides(study, groups, clusters)}

    # Beside intensities nothing rests on the counts, so warnings about them would only confuse.
    are_ions = bool(run.intensities) and not study.has_spectra
    with silenced() if are_ions else nullcontext():
        counts = (Counts.unchecked if run.intensities else Counts.of)(study, clusters)
        tables["counts.tsv"] = counts.table(run.mode, drop_contaminants=comparison.drop_contaminants)
    if are_ions:
        note(
            "quantify",
            "The input has no spectral counts, so counts.tsv has the number of ions in each sample.",
        )
    unique_shares(study, clusters)
    abundances = None
    if run.intensities:
        table = study.psms if identified.intensities is None else identified.intensities
        abundances = Abundances(
            study,
            ions.accepted_rows(table, run.psm_filter.fdr, study.tags),
            clusters,
            comparison.scaling,
            comparison.features,
        )
        tables["abundances.tsv"] = abundances.table(comparison.drop_contaminants)

    tested = abundances or counted_features(study, counts, comparison.features)
    tables |= _differences(run, tested, identified)
    return _summed_up(run, study, tables, [*identified.failed, failed], abundances)


def _analyse_proteins(run: Pipeline, identified: Identified) -> Analysis:
    """A table of proteins skips the steps that need peptides."""
    study, table = identified.study, identified.intensities
    assert table is not None
    groups, failed = protein_fdr.keep_passing_proteins(table, run.protein_fdr)
    if run.fasta:
        leads = arrays.strings(groups["group"])
        study = study.with_catalogue(Catalogue.of(FastaFiles(run.fasta), leads, study.tags))
        groups = annotate(study, groups).drop(columns="coverage")
    abundances = Abundances(study, table, groups, run.comparison.scaling, run.comparison.features)
    tables = {"groups.tsv": groups, "clusters.tsv": groups}
    tables["abundances.tsv"] = abundances.table(run.comparison.drop_contaminants)
    tables |= _differences(run, abundances, identified)
    return _summed_up(run, study, tables, [failed], abundances)


def _differences(
    run: Pipeline, quantities: Abundances | Counts, identified: Identified
) -> dict[str, pd.DataFrame]:
    conditions = [] if run.design is None else named_conditions(run.design["condition"])
    if len(conditions) < 2 and not run.comparison.design_formula:
        note(
            "differentiate",
            "No conditions are compared: that needs a --design with two or more.",
            skipped=True,
        )
        return {}
    differences = Differences(quantities, run.comparison, identified.proteome)
    tables = {"differential.tsv": differences.of_groups()}
    if noun_of(tables["differential.tsv"]) == "groups" and not identified.study.is_of_proteins:
        tables["peptide_groups.tsv"] = differences.of_peptide_groups()
    if differences.has_several_levels:
        tables["any_difference.tsv"] = differences.among_all()
    return tables


def _summed_up(
    run: Pipeline,
    study: Study,
    tables: dict[str, pd.DataFrame],
    failed: list[pd.DataFrame],
    abundances: Abundances | None,
) -> Analysis:
    counts, measured, changes = (
        tables.get(f"{name}.tsv") for name in ("counts", "abundances", "differential")
    )
    findings = Findings(
        study,
        tables["clusters.tsv"],
        tables.get("fates.tsv"),
        failed,
        counts,
        measured,
        changes,
        run.comparison.features,
    )
    findings.describe("summarise")
    return Analysis(findings.tables() | tables, findings, abundances)


def _read(run: Pipeline, spill: Spill) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """The PSMs, and the intensities if the filtered PSMs cannot stand for those."""
    settings = run.reading
    if not run.intensities:
        psms = read_and_spill(spill, run.psms, settings, run.decoy_psms)
        ions.mention_intensities(psms)
        return psms, None
    if run.psms:
        own = Settings(
            settings.tags,
            columns=settings.columns,
            chimeric=settings.chimeric,
            modification=settings.modification,
        )
        table = read_intensities(run.intensities, run.design, own)
    else:
        table = read_intensities(run.intensities, run.design, settings, run.decoy_psms)
    ions.validate_intensities(table)
    ions.check_fit(table, run.design)
    if run.psms and is_of_proteins(table):
        raise InputError(NOT_WITH_PEPTIDES)
    if run.psms:
        return read_and_spill(spill, run.psms, replace(settings, columns={}), run.decoy_psms), table
    return table, table.copy(deep=False) if ions.loses_its_q_values(table) else None


def _remap(run: Pipeline, psms: pd.DataFrame, directory: Directory) -> tuple[pd.DataFrame, Catalogue]:
    """The PSMs with the proteins of the FASTA, and with their tiers if the FDR is split by those."""
    fasta, tags, most = FastaFiles(run.fasta), run.reading.tags, run.max_unmapped
    entries: dict[str, Entry] = {}
    psms = remap(psms, directory.noting(fasta), run.enzyme, tags, most, entries)
    if "tier" in run.psm_filter.by and "tier" not in psms and len(run.fasta) > 1:
        databases = {name: read_fasta(file) for name, file in with_file_names(run.fasta)}
        with silenced():  # the mapping has said it all
            psms = with_tiers(psms, first_tiers(psms, databases, tags=tags, max_unmapped=most))
    return psms, fasta.catalogue(entries)
