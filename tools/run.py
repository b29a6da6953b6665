#!/usr/bin/env python3
"""From search results to proteins, clusters and differences, in one step.

It imports the results, remaps the peptides if given a FASTA, and combines the engines if there are
several. It filters the PSMs to an FDR, infers groups and filters those too, clusters and counts them,
and tests for differences if the design has conditions. With intensities it also works out abundances, and
the tests compare those. For phosphopeptides and the like, the rows are the modified sites. A table of
proteins skips the steps that need peptides. It sums all that up in one table, a workbook and a report. The
tables are the same, byte for byte, as those of the single tools in a row. Open report.html first.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import TYPE_CHECKING

from protsift.cli import Example, Job, Tool, common, declare
from protsift.core import if_given
from protsift.core.messages import UsageError
from protsift.core.parallel import in_parallel

if TYPE_CHECKING:
    from protsift.pipeline import Pipeline

SPILL_IN_MEMORY = 20_000_000  # bytes. More go into a nameless file in the output folder


class Options(common.Comparing, common.Featuring, common.Importing):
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
    proteome = common.PROTEOME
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
    file_name = common.Importing.file_name.but(
        names_of=("--psms", "--decoy-psms", "--intensities", "--proteome")
    )


def work(options: Options, job: Job) -> None:
    from protsift import pipeline
    from protsift.io.writer import workbook
    from protsift.psms.table import Spill

    folder, run = Path(options.output_dir), pipeline_of(options)
    with SpooledTemporaryFile(SPILL_IN_MEMORY, dir=str(folder)) as file:
        spill = Spill(file)
        identified = pipeline.identify(run, spill)
        if not identified.study.is_of_proteins:
            job.write(folder / "psms.tsv", spill.restored(identified.study.psms))
    identified = identified.without_unused_columns()
    tables, findings, abundances = pipeline.analyse(run, identified)

    def write_report() -> None:
        from protsift.report import render
        from protsift.report.contents import Contents, Summaries

        merges, peptide_groups = tables.get("merges.tsv"), tables.get("peptide_groups.tsv")
        contents = Contents(
            findings, merges, peptide_groups, Summaries([job.summary()]), {}, abundances, identified.directory
        )
        job.write_text(folder / "report.html", render(contents, options.title))

    def write_workbook() -> None:
        job.write_bytes(folder / "results.xlsx", workbook(findings.results))

    write_tables: list[Callable[[], None]] = [
        partial(job.write, folder / name, table) for name, table in tables.items()
    ]
    if options.no_report:
        for write in write_tables:  # each on all threads
            write()
        job.closing = f"Results are in {folder}/. Open results.tsv first."
    else:
        in_parallel([write_report, write_workbook, *write_tables])
        job.closing = f"Results are in {folder}/. Open report.html first; results.xlsx has the table."
    job.write_summary(folder / "summary.json")


def pipeline_of(options: Options) -> "Pipeline":
    """The options as the library takes them. It raises the errors that they alone can show."""
    from protsift import io
    from protsift.fdr.filtering import PsmFilter
    from protsift.inference.protein_fdr import Method
    from protsift.pipeline import Pipeline

    if not (options.psms or options.intensities):
        raise UsageError("give the search results with --psms, or --intensities, or both.")
    if options.comparison().needs_a_design and not options.design:
        raise UsageError("--contrast, --control, --block and --design-formula need a --design.")
    common.check_proteome(options.proteome, options.intensities, options.design)
    common.check_learning(options.learn, options.prefiltered)
    return Pipeline(
        psms=options.psms,
        decoy_psms=options.decoy_psms,
        intensities=options.intensities,
        proteome=options.proteome,
        fasta=options.fasta,
        design=io.read_design(options.design, options.design_formula) if options.design else None,
        reading=options.read_settings(),
        enzyme=options.enzyme,
        max_unmapped=options.max_unmapped,
        learn=options.learn,
        seed=options.seed,
        separate_engines=options.separate_engines,
        agreement=options.agreement,
        psm_filter=PsmFilter(
            options.fdr,
            options.fdr_level,
            options.by,
            options.formula,
            options.ambiguous,
            options.prefiltered,
            options.peptide_key,
            options.tags(),
        ),
        parsimony=options.parsimony,
        min_peptides=options.min_peptides,
        per_sample=options.per_sample,
        protein_fdr=if_given(options.protein_fdr),
        protein_method=Method(options.protein_method, options.plain_picking),
        cluster=options.cluster,
        preset=options.preset,
        min_shared_fraction=options.min_shared_fraction,
        min_shared_probability=options.min_shared_probability,
        mode=options.mode,
        comparison=options.comparison(of_intensities=bool(options.intensities)),
    )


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
        Example(
            "--intensities test-data/protein_intensities.tsv --design test-data/design.tsv "
            "--output-dir results",
            {"results.tsv": "call_treated_versus_control", "report.html": "as the table lists them"},
        ),
        Example(
            "--intensities test-data/intensities.tsv --design test-data/design_with_ages.tsv "
            "--design-formula '~ condition + age' --output-dir results",
            {"results.tsv": "p_value_age", "report.html": "age, per unit"},
        ),
        Example(
            "--intensities test-data/phospho.tsv --proteome test-data/intensities.tsv --fasta "
            "test-data/proteins.fasta --design test-data/design.tsv --output-dir results",
            {"results.tsv": "window", "differential.tsv": "protein_adjusted"},
        ),
        Example("--psms test-data/design.tsv --output-dir results", fails="unknown format"),
    ),
    citations=("zhang2007", "madhira2016", "chen2012"),
)

if __name__ == "__main__":
    raise SystemExit(TOOL.main())
