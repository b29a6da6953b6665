#!/usr/bin/env python3
"""From search results to proteins, clusters and differences, in one step.

It imports the results, remaps the peptides if given a FASTA, and combines the engines if there are
several. It filters the PSMs to an FDR, infers groups and filters those too, clusters and counts them,
and tests for differences if the design has conditions. With intensities it also works out abundances, and
the tests compare those. It sums all that up in one table, a workbook and a report. The tables are the same,
byte for byte, as those of the single tools in a row. Open report.html first.
"""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import TYPE_CHECKING, NamedTuple

from protsift.cli import Example, Job, Tool, common, declare
from protsift.core.defaults import if_given
from protsift.core.errors import UsageError
from protsift.core.messages import note, silenced
from protsift.core.parallel import in_parallel

if TYPE_CHECKING:
    import pandas as pd

    from protsift.database.entries import Catalogue
    from protsift.database.mapping import Directory
    from protsift.psms.table import Spill
    from protsift.quant import Comparison
    from protsift.quant.intensities.abundances import Abundances
    from protsift.study import Study

SPILL_IN_MEMORY = 20_000_000  # bytes. More go into a nameless file in the output folder


class Options(common.Comparing, common.Importing):
    psms = common.PSMS
    intensities = common.INTENSITIES.but(
        help=f"{common.INTENSITIES.help} Without PSMs, they are the identifications too."
    )
    output_dir = common.OUTPUT_DIR
    fasta = common.FASTA.but(
        help="The FASTA that was searched, in one file or several. For a tiered database give every "
        "tier, smallest first. If each holds the one before, an earlier tier then leads a group, and --by "
        "tier works."
    )
    design = common.DESIGN
    enzyme = common.ENZYME
    max_unmapped = common.MAX_UNMAPPED

    fdr = common.FDR
    by = common.BY
    prefiltered = common.PREFILTERED
    formula = common.FORMULA
    ambiguous = common.AMBIGUOUS
    learn = common.LEARN
    seed = common.SEED
    agreement = common.AGREEMENT
    separate_engines = declare.flag(
        "Keep engines apart",
        "Do not combine the engines, but filter each on its own. Use this if they searched different runs.",
        advanced=True,
    )
    fdr_level = common.LEVEL.but(advanced=True)

    parsimony = common.PARSIMONY
    min_peptides = common.MIN_PEPTIDES
    per_sample = common.PER_SAMPLE
    protein_fdr = common.PROTEIN_FDR
    protein_method = common.PROTEIN_METHOD.but(advanced=True)
    plain_picking = common.PLAIN_PICKING
    cluster = declare.choice(
        "Clustering",
        "How to merge groups that share most of their evidence.",
        choices=("paw", "scaffold", "none"),
        default="paw",
    )
    preset = common.PAW_PRESET.but(advanced=True)
    min_shared_fraction = common.MIN_SHARED_FRACTION.but(advanced=True)
    min_shared_probability = common.MIN_SHARED_PROBABILITY.but(advanced=True)

    mode = common.COUNT_MODE.but(advanced=True)
    level = common.Comparing.level.but(advanced=True)
    title = common.TITLE
    no_report = declare.flag(
        "Tables only",
        "Leave out report.html and results.xlsx, which saves time.",
        advanced=True,
        on_server="hidden",  # stored Galaxy workflows count on both outputs
    )
    peptide_key = common.PEPTIDE_KEY
    columns = common.COLUMNS.but(help=f"{common.COLUMNS.help} If there are intensities, it describes those.")
    file_name = common.Importing.file_name.but(names_of=("--psms", "--decoy-psms", "--intensities"))


class Identified(NamedTuple):
    study: "Study"  # the PSMs that pass, with the entries of the FASTA that were hit
    intensities: "pd.DataFrame | None"  # as `read` gives them
    failed: "list[pd.DataFrame]"  # the proteins that were lost on the way
    directory: "Directory | None"  # of the FASTA


def work(options: Options, job: Job) -> None:
    from protsift import io
    from protsift.findings.findings import Findings
    from protsift.inference.peptides import list_peptides
    from protsift.inference.statistics import association_table
    from protsift.io.writer import summary_tables, workbook
    from protsift.psms.columns import only_written
    from protsift.psms.table import Spill

    folder = Path(options.output_dir)
    design = io.read_design(options.design) if options.design else None
    comparison = options.comparison(of_intensities=bool(options.intensities))
    check_options(options, design, comparison)  # a mistake fails before the long work

    with SpooledTemporaryFile(SPILL_IN_MEMORY, dir=str(folder)) as file:
        spill = Spill(file)
        study, intensities, failed_psms, directory = identify(options, design, spill)
        job.write(folder / "psms.tsv", spill.restored(study.psms))
    study = replace(study, psms=study.psms.drop(columns=only_written(study.psms)))
    groups, fates, failed_groups = infer_groups(options, study)
    clusters, merges = cluster(options, study, groups)
    peptides = list_peptides(study, groups, clusters)
    counts = count(options, study, clusters)
    abundances = quantify(options, study, intensities, clusters) if options.intensities else None
    abundance_table = abundances.table(options.drop_contaminants) if abundances else None
    changes, peptide_groups, any_difference = compare_conditions(study, clusters, abundances, comparison)
    findings = Findings(
        study, clusters, fates, [*failed_psms, failed_groups], counts, abundance_table, changes
    )
    findings.announce("summarise")

    tables = {
        **summary_tables(findings),
        "groups.tsv": groups,
        "fates.tsv": fates,
        "clusters.tsv": clusters,
        "merges.tsv": merges,
        "peptides.tsv": peptides,
        "associations.tsv": association_table(study, groups),
        "counts.tsv": counts,
        "abundances.tsv": abundance_table,
        "differential.tsv": changes,
        "peptide_groups.tsv": peptide_groups,
        "any_difference.tsv": any_difference,
    }
    made = {name: table for name, table in tables.items() if table is not None}

    def write_report() -> None:
        from protsift.report.page import render
        from protsift.report.results import Contents

        contents = Contents(findings, merges, peptide_groups, [job.summary()], {}, abundances, directory)
        job.write_text(folder / "report.html", render(contents, options.title))

    def write_workbook() -> None:
        job.write_bytes(folder / "results.xlsx", workbook(findings.results))

    write_tables: list[Callable[[], None]] = [
        partial(job.write, folder / name, table) for name, table in made.items()
    ]
    if options.no_report:
        for write in write_tables:  # each on all threads
            write()
        job.closing = f"Results are in {folder}/. Open results.tsv first."
    else:
        in_parallel([write_report, write_workbook, *write_tables])
        job.closing = f"Results are in {folder}/. Open report.html first; results.xlsx has the table."
    job.write_summary(folder / "summary.json")


def check_options(options: Options, design: "pd.DataFrame | None", comparison: "Comparison") -> None:
    """Raise the errors that the options and the design alone can show."""
    from protsift.design import refuse_channels
    from protsift.quant import differentiation
    from protsift.quant.intensities import planning

    if not (options.psms or options.intensities):
        raise UsageError("give the search results with --psms, or --intensities, or both.")
    common.check_learning(options.learn, options.prefiltered)
    if not options.intensities:
        refuse_channels(design)
    if options.contrast or options.block:
        if design is None:
            raise UsageError("--contrast and --block need a --design that names the conditions.")
        (planning if options.intensities else differentiation).check_design(design, comparison)


def read(
    options: Options, design: "pd.DataFrame | None", spill: "Spill"
) -> "tuple[pd.DataFrame, pd.DataFrame | None]":
    """The PSMs, and the intensities if the filtered PSMs cannot stand for those."""
    from protsift import io
    from protsift.io.search.reader import read_and_spill
    from protsift.quant.intensities import accepted, measurements

    settings = options.read_settings()
    if not options.intensities:
        psms = read_and_spill(spill, options.psms, settings, options.decoy_psms)
        accepted.mention_intensities(psms)
        return psms, None
    if options.psms:
        own = io.Settings(settings.tags, columns=settings.columns, chimeric=settings.chimeric)
        table = io.read_intensities(options.intensities, design, own)
    else:
        table = io.read_intensities(options.intensities, design, settings, options.decoy_psms)
    accepted.check_intensities(table)
    measurements.check_fit(table, design)
    if options.psms:
        return read_and_spill(spill, options.psms, replace(settings, columns={}), options.decoy_psms), table
    return table, table.copy(deep=False) if accepted.loses_its_q_values(table) else None


def identify(options: Options, design: "pd.DataFrame | None", spill: "Spill") -> Identified:
    from protsift import arrays, engines, fdr
    from protsift.database.entries import Catalogue
    from protsift.database.mapping import Directory
    from protsift.design import assign_samples
    from protsift.fdr.filtering import sift, without_a_psm
    from protsift.study import Study

    psms, intensities = read(options, design, spill)
    assign_samples(psms, design)  # a design that does not fit fails before the long work
    tags = options.tags()
    catalogue, directory, failed = Catalogue(), Directory() if options.fasta else None, []
    if directory:
        psms, catalogue = remap(options, psms, directory)
    if options.learn:
        psms = fdr.learn_scores(spill.restored(psms), options.seed)
    if psms["engine"].nunique() > 1 and not options.separate_engines:
        combined = engines.combine_psms(spill.restored(psms), agreement=options.agreement, fdr=options.fdr)
        psms, failed = combined, [without_a_psm(psms, combined)]
    if not set(options.by) <= set(psms.columns):
        psms = spill.restored(psms)
    sifted = sift(
        arrays.moved(psms),
        options.fdr,
        level=options.fdr_level,
        by=options.by,
        formula=options.formula,
        ambiguous=options.ambiguous,
        prefiltered=options.prefiltered,
        peptide_key=options.peptide_key,
        tags=tags,
    )
    study = Study(sifted.psms, design, options.peptide_key, tags, catalogue)
    return Identified(study, intensities, [*failed, sifted.failed()], directory)


def remap(options: Options, psms: "pd.DataFrame", directory: "Directory") -> "tuple[pd.DataFrame, Catalogue]":
    """The PSMs with the proteins of the FASTA, and with their tiers if the FDR is split by those."""
    from protsift import io
    from protsift.database.mapping import map_and_keep_entries
    from protsift.io.fasta import FastaFiles, catalogue_of
    from protsift.io.source import with_file_names
    from protsift.tiers.gain import first_tiers, with_tiers

    fasta, tags, most = FastaFiles(options.fasta), options.tags(), options.max_unmapped
    psms, entries = map_and_keep_entries(
        psms, directory.noting(fasta), enzyme=options.enzyme, tags=tags, max_unmapped=most
    )
    if "tier" in options.by and "tier" not in psms and len(options.fasta) > 1:
        databases = {name: io.read_fasta(file) for name, file in with_file_names(options.fasta)}
        with silenced():  # the mapping has said it all
            psms = with_tiers(psms, first_tiers(psms, databases, tags=tags, max_unmapped=most))
    return psms, catalogue_of(fasta, entries)


def infer_groups(options: Options, study: "Study") -> "tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]":
    """The groups that pass, every protein's fate in parsimony, and the proteins that fail the protein FDR."""
    from protsift.fdr.filtering import nothing_failed
    from protsift.inference import parsimony, protein_fdr
    from protsift.inference.groups import annotate
    from protsift.inference.protein_fdr import find_obstacle, with_successors

    groups, fates = parsimony.infer(
        study, options.parsimony, min_peptides=options.min_peptides, per_sample=options.per_sample
    )
    if options.fasta:
        groups = annotate(study, groups)
        if options.protein_method == "picked" and not options.plain_picking:  # only then do leads change
            groups = with_successors(study, groups)
    if obstacle := find_obstacle(study.psms):
        protein_fdr.skip(obstacle)
        return groups, fates, nothing_failed()
    fdr = if_given(options.protein_fdr)
    groups, failed = protein_fdr.keep_passing(
        study, groups, fdr, method=options.protein_method, plain=options.plain_picking
    )
    return groups, fates, failed


def cluster(
    options: Options, study: "Study", groups: "pd.DataFrame"
) -> "tuple[pd.DataFrame, pd.DataFrame | None]":
    """The clusters, and the merges if any clustering was asked for."""
    from protsift.inference import clustering

    if options.cluster == "paw":
        return clustering.cluster_by_paw(study, groups, clustering.PAW_PRESETS[options.preset])
    if options.cluster == "scaffold":
        return clustering.cluster_by_scaffold(
            study,
            groups,
            min_shared_fraction=options.min_shared_fraction,
            min_shared_probability=options.min_shared_probability,
        )
    return groups, None


def count(options: Options, study: "Study", clusters: "pd.DataFrame") -> "pd.DataFrame":
    """The count table. Beside intensities, nothing rests on it, so its warnings would only confuse."""
    from protsift.psms.columns import flags
    from protsift.quant import counting

    are_no_spectra = bool(options.intensities) and flags(study.psms, "spectra_unknown").any()
    with silenced() if are_no_spectra else nullcontext():
        counts = counting.count(
            study, clusters, mode=options.mode, drop_contaminants=options.drop_contaminants
        )
    if are_no_spectra:
        note(
            "quantify",
            "The input has no spectral counts, so counts.tsv has the number of ions in each sample.",
        )
    counting.note_unique_shares(study, clusters)
    return counts


def quantify(
    options: Options, study: "Study", intensities: "pd.DataFrame | None", clusters: "pd.DataFrame"
) -> "Abundances":
    """From the `intensities`, or else from those of the study's PSMs."""
    from protsift.quant.intensities.abundances import Abundances
    from protsift.quant.intensities.accepted import accepted_rows
    from protsift.quant.intensities.measurements import Measurements

    table = accepted_rows(study.psms if intensities is None else intensities, options.fdr, study.tags)
    return Abundances(Measurements.of(study, table, clusters), options.normalise)


def compare_conditions(
    study: "Study", clusters: "pd.DataFrame", abundances: "Abundances | None", comparison: "Comparison"
) -> "tuple[pd.DataFrame | None, pd.DataFrame | None, pd.DataFrame | None]":
    """The tests of the clusters, of their peptide groups and, with three conditions, for any difference."""
    from protsift.design import named_conditions
    from protsift.quant.differentiation import Differences
    from protsift.quant.intensities.differences import IntensityDifferences
    from protsift.quant.tally import Tally

    conditions = 0 if study.design is None else len(named_conditions(study.design["condition"]))
    if conditions < 2:
        message = "No conditions are compared: that needs a --design with two or more."
        note("differentiate", message, skipped=True)
        return None, None, None
    differences = (
        IntensityDifferences(abundances, comparison)
        if abundances
        else Differences(Tally.of(study, clusters), comparison)
    )
    changes, peptide_groups = differences.of_groups(), differences.of_peptide_groups()
    return changes, peptide_groups, differences.among_all() if len(differences.conditions) > 2 else None


TOOL = Tool(
    name="run",
    stage="Start here",
    purpose="from search results to proteins, differences and a report",
    description=__doc__,
    options=Options,
    work=work,
    files={
        "report.html": "A page that explains the result",
        **common.SUMMARY_FILES,
        "psms.tsv": "The PSMs that passed",
        "groups.tsv": "The protein groups that passed",
        "fates.tsv": "What parsimony did with each protein",
        "clusters.tsv": "The groups after clustering",
        "merges.tsv": "Each merge, with its rule and counts",
        "peptides.tsv": "Each peptide's groups and clusters",
        "associations.tsv": "Which groups hold which peptide groups",
        "counts.tsv": "PSMs per cluster and sample",
        "abundances.tsv": "Abundance per cluster and sample, from intensities",
        "differential.tsv": "Changes between conditions",
        "peptide_groups.tsv": "Each peptide group's quantities and test",
        "any_difference.tsv": "One test for any difference, where three conditions or more are compared",
        "summary.json": "Options, checksums and what each step kept",
    },
    examples=(
        Example(
            "--psms test-data/target.psms test-data/decoy.psms --fasta test-data/proteins.fasta --design "
            "test-data/design.tsv --output-dir results",
            {"differential.tsv": "treated", "proteins.tsv": "failed-protein-fdr"},
        ),
        Example(
            "--intensities test-data/intensities.tsv --design test-data/design.tsv --output-dir results",
            {"abundances.tsv": "treated_3", "differential.tsv": "abundance_a"},
        ),
        Example("--psms test-data/design.tsv --output-dir results", fails="unknown format"),
    ),
    citations=("zhang2007", "madhira2016", "chen2012"),
)

if __name__ == "__main__":
    raise SystemExit(TOOL.main())
