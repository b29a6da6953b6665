#!/usr/bin/env python3
"""From search results to proteins, clusters and differences, in one step.

It imports the results, remaps the peptides if given a FASTA, and combines the engines if there are
several. It filters the PSMs to an FDR, infers groups and filters those too, clusters and counts them,
and tests for differences if the design has conditions. The tables are the same, byte for byte, as those
of the single tools in a row. Open report.html first.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from protsift.cli import Example, Job, Tool, declare
from protsift.cli.options import common, comparing, filtering, grouping, reading
from protsift.core.account import note, silenced
from protsift.core.defaults import if_given
from protsift.core.errors import UsageError
from protsift.core.parallel import in_parallel

if TYPE_CHECKING:
    import pandas as pd

    from protsift.database.catalogue import Catalogue
    from protsift.quant import Comparison
    from protsift.study import Study


class Options(comparing.Comparing, reading.Importing):
    psms = common.PSMS.as_required()
    output_dir = common.OUTPUT_DIR
    fasta = common.FASTA.but(
        help="The FASTA that was searched, in one file or several. For a tiered database give every "
        "tier, smallest first. If each holds the one before, an earlier tier then leads a group, and --by "
        "tier works."
    )
    design = common.DESIGN
    enzyme = reading.ENZYME
    max_unmapped = reading.MAX_UNMAPPED

    fdr = filtering.FDR
    by = filtering.BY
    prefiltered = filtering.PREFILTERED
    formula = filtering.FORMULA
    ambiguous = filtering.AMBIGUOUS
    learn = filtering.LEARN
    seed = common.SEED
    agreement = filtering.AGREEMENT
    separate_engines = declare.flag(
        "Keep engines apart",
        "Do not combine the engines, but filter each on its own. Use this if they searched different runs.",
        advanced=True,
    )
    fdr_level = filtering.LEVEL.but(advanced=True)

    parsimony = grouping.PARSIMONY
    min_peptides = grouping.MIN_PEPTIDES
    per_sample = grouping.PER_SAMPLE
    protein_fdr = filtering.PROTEIN_FDR
    protein_method = filtering.PROTEIN_METHOD.but(advanced=True)
    plain_picking = filtering.PLAIN_PICKING
    cluster = declare.choice(
        "Clustering",
        "How to merge groups that share most of their evidence.",
        choices=("paw", "scaffold", "none"),
        default="paw",
    )
    preset = grouping.PAW_PRESET.but(advanced=True)
    min_shared_fraction = grouping.MIN_SHARED_FRACTION.but(advanced=True)
    min_shared_probability = grouping.MIN_SHARED_PROBABILITY.but(advanced=True)

    mode = comparing.COUNT_MODE.but(advanced=True)
    level = comparing.Comparing.level.but(advanced=True)
    title = common.TITLE
    peptide_key = reading.PEPTIDE_KEY


def work(options: Options, job: Job) -> None:
    from protsift import io
    from protsift.inference.peptides import list_peptides
    from protsift.quant import counting, differentiation
    from protsift.report.page import render
    from protsift.report.results import Contents

    filtering.check_learning(options.learn, options.prefiltered)
    design = io.read_design(options.design) if options.design else None
    comparison = options.comparison()
    if options.contrast or options.block:
        if design is None:
            raise UsageError("--contrast and --block need a --design that names the conditions.")
        differentiation.check_design(design, comparison)  # a mistake fails before the long work

    study = identify(options, design)
    groups, fates = infer_groups(options, study)
    clusters, merges = cluster(options, study, groups)
    peptides = list_peptides(study, groups, clusters)
    counts = counting.count(study, clusters, mode=options.mode, drop_contaminants=options.drop_contaminants)
    counting.note_unique_shares(study, clusters)
    changes, peptide_groups, any_difference = compare_conditions(study, clusters, comparison)

    tables = {
        "psms.tsv": study.psms,
        "groups.tsv": groups,
        "fates.tsv": fates,
        "clusters.tsv": clusters,
        "merges.tsv": merges,
        "peptides.tsv": peptides,
        "counts.tsv": counts,
        "differential.tsv": changes,
        "peptide_groups.tsv": peptide_groups,
        "any_difference.tsv": any_difference,
    }
    made = {name: table for name, table in tables.items() if table is not None}
    entries, summaries = study.catalogue.entries, [job.summary()]
    contents = Contents(
        study, clusters, fates, merges, changes, entries, summaries, peptide_groups=peptide_groups
    )
    folder = Path(options.output_dir)

    def write_report() -> None:
        job.write_text(folder / "report.html", render(contents, options.title))

    writing: list[Callable[[], None]] = [write_report]
    writing += [partial(job.write, folder / name, table) for name, table in made.items()]
    in_parallel(writing)
    job.write_summary(folder / "summary.json")
    job.closing = f"Results are in {folder}/: {', '.join(made)}, summary.json. Open report.html first."


def identify(options: Options, design: "pd.DataFrame | None") -> "Study":
    """The PSMs that pass as a study, with the entries of the FASTA that were hit."""
    from protsift import engines, fdr, io
    from protsift.database.catalogue import Catalogue
    from protsift.study import Study
    from protsift.study.samples import assign_samples

    psms = io.read_psms(options.psms, options.read_settings(), options.decoy_psms)
    assign_samples(psms, design)  # a design that does not fit fails before the long work
    tags = options.tags()
    catalogue = Catalogue()
    if options.fasta:
        psms, catalogue = remap(options, psms)
    if options.learn:
        psms = fdr.learn_scores(psms, options.seed)
    if psms["engine"].nunique() > 1 and not options.separate_engines:
        psms = engines.combine_psms(psms, agreement=options.agreement, fdr=options.fdr)
    psms = fdr.filter_psms(
        psms,
        options.fdr,
        level=options.fdr_level,
        by=options.by,
        formula=options.formula,
        ambiguous=options.ambiguous,
        prefiltered=options.prefiltered,
        peptide_key=options.peptide_key,
        tags=tags,
    )
    return Study(psms, design, options.peptide_key, tags, catalogue)


def remap(options: Options, psms: "pd.DataFrame") -> "tuple[pd.DataFrame, Catalogue]":
    """The PSMs with the proteins of the FASTA, and with their tiers if the FDR is split by those."""
    from protsift import io
    from protsift.database.mapping import map_and_keep_entries
    from protsift.io.files.labels import with_file_names
    from protsift.io.sequences.catalogue import catalogue_of
    from protsift.io.sequences.fasta import FastaFiles
    from protsift.tiers.gain import first_tiers, with_tiers

    fasta, tags, most = FastaFiles(options.fasta), options.tags(), options.max_unmapped
    psms, entries = map_and_keep_entries(psms, fasta, enzyme=options.enzyme, tags=tags, max_unmapped=most)
    if "tier" in options.by and "tier" not in psms and len(options.fasta) > 1:
        databases = {name: io.read_fasta(file) for name, file in with_file_names(options.fasta)}
        with silenced():  # the mapping has said it all
            psms = with_tiers(psms, first_tiers(psms, databases, tags=tags, max_unmapped=most))
    return psms, catalogue_of(fasta, entries)


def infer_groups(options: Options, study: "Study") -> "tuple[pd.DataFrame, pd.DataFrame]":
    """The groups that pass, and every protein's fate in parsimony."""
    from protsift.inference import annotation, decoy_groups, parsimony, protein_fdr, successors

    groups, fates = parsimony.infer(
        study, options.parsimony, min_peptides=options.min_peptides, per_sample=options.per_sample
    )
    if options.fasta:
        groups = annotation.annotate(study, groups)
        if options.protein_method == "picked" and not options.plain_picking:  # only then do leads change
            groups = successors.with_successors(study, groups)
    if obstacle := decoy_groups.obstacle(study.psms):
        protein_fdr.skip(obstacle)
    else:
        fdr = if_given(options.protein_fdr)
        groups = protein_fdr.keep_passing(
            study, groups, fdr, method=options.protein_method, plain=options.plain_picking
        )
    return groups, fates


def cluster(
    options: Options, study: "Study", groups: "pd.DataFrame"
) -> "tuple[pd.DataFrame, pd.DataFrame | None]":
    """The clusters, and the merges if any clustering was asked for."""
    from protsift.inference import paw, scaffold

    if options.cluster == "paw":
        return paw.cluster(study, groups, paw.PAW_PRESETS[options.preset])
    if options.cluster == "scaffold":
        return scaffold.cluster(
            study,
            groups,
            min_shared_fraction=options.min_shared_fraction,
            min_shared_probability=options.min_shared_probability,
        )
    return groups, None


def compare_conditions(
    study: "Study", clusters: "pd.DataFrame", comparison: "Comparison"
) -> "tuple[pd.DataFrame | None, pd.DataFrame | None, pd.DataFrame | None]":
    """The tests of the clusters, of their peptide groups and, with three conditions, for any difference."""
    from protsift.quant.differentiation import Differences
    from protsift.quant.tally import Tally
    from protsift.study.samples import named_conditions

    conditions = 0 if study.design is None else len(named_conditions(study.design["condition"]))
    if conditions < 2:
        message = "No conditions are compared: that needs a --design with two or more."
        note("differentiate", message, skipped=True)
        return None, None, None
    differences = Differences(Tally.of(study, clusters), comparison)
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
        "psms.tsv": "The PSMs that passed",
        "groups.tsv": "The protein groups that passed",
        "fates.tsv": "What became of each protein",
        "clusters.tsv": "The groups after clustering",
        "merges.tsv": "Each merge, with its rule and counts",
        "peptides.tsv": "Each peptide's groups and clusters",
        "counts.tsv": "PSMs per cluster and sample",
        "differential.tsv": "Changes between conditions",
        "peptide_groups.tsv": "Each peptide group's counts and test",
        "any_difference.tsv": "One test for any difference, where three conditions or more are compared",
        "summary.json": "Options, checksums and what each step kept",
    },
    examples=(
        Example(
            "--psms test-data/target.psms test-data/decoy.psms --fasta test-data/proteins.fasta --design "
            "test-data/design.tsv --output-dir results",
            {"differential.tsv": "treated", "fates.tsv": "lead"},
        ),
        Example("--psms test-data/design.tsv --output-dir results", fails="unknown format"),
    ),
    citations=("zhang2007", "madhira2016", "chen2012"),
)

if __name__ == "__main__":
    raise SystemExit(TOOL.main())
