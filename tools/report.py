#!/usr/bin/env python3
"""Write one HTML page that explains a result, and works offline.

It opens on the result: how many proteins, what changed, and whether the samples look sound. It has checks of
the samples, volcano plots and heat maps, a page for each protein, and a search that says where any protein
went. Each figure can be saved as SVG. Only PSMs and groups are needed. Each further table adds its part.
"""

from typing import TYPE_CHECKING

from protsift.cli import Example, Job, Tool, common, declare
from protsift.core.messages import UsageError

if TYPE_CHECKING:
    import pandas as pd

    from protsift.quant.abundances import Abundances
    from protsift.study import Study


class Options(common.Featuring, common.Quantifying):
    psms = common.PSMS.as_required()
    groups = common.GROUPS.as_required()
    output = common.output("Report", ("html",))
    design = common.DESIGN
    fasta = common.FASTA.but(
        help="The FASTA that was searched. It adds genes, descriptions and maps of coverage, and lets the "
        "search find the proteins that were never hit."
    )
    fates = common.FATES
    merges = declare.input_file("Merges", "The table of merges from the clustering.", formats=common.TABLE)
    differential = common.DIFFERENTIAL
    peptide_groups = declare.input_file(
        "Peptide groups",
        "The table of peptide groups from differentiate. It shows which peptides carry each change.",
        formats=common.TABLE,
    )
    summaries = declare.input_files(
        "Summaries",
        "The summaries of the earlier steps, in their order. They add what each step kept, and the "
        "paragraph of methods.",
        formats=("json",),
    )
    tables = declare.input_files(
        "Other tables",
        "Any other tables, such as counts or a ranking. Their first rows are shown.",
        formats=common.TABLE,
    )
    failed = common.FAILED_TABLES
    counts = common.COUNTS
    abundances = common.ABUNDANCES
    intensities = common.INTENSITIES.but(
        help="In place of the table of abundances: the files that quantify took. The report then also shows "
        "each peptide group's values, and the intensities before they were normalised."
    )
    normalise = common.Comparing.normalise.but(
        help="How the intensities are scaled. Give the same as to quantify.", advanced=True
    )
    reference = common.Comparing.reference.but(
        help="Proteins that are made equal in all samples. Give the same as to quantify.", advanced=True
    )
    features = common.FEATURES_AS_TESTED
    title = common.TITLE
    peptide_key = common.PEPTIDE_KEY


def work(options: Options, job: Job) -> None:
    from protsift import io
    from protsift.database.mapping import Directory
    from protsift.findings import Findings
    from protsift.io.sample_tables import read_abundances, read_sample_counts
    from protsift.io.tables import (
        read_failed,
        read_fates,
        read_merges,
        read_peptide_groups,
        read_summary,
        read_text_table,
        with_entries,
    )
    from protsift.report import render
    from protsift.report.contents import Contents, Summaries
    from protsift.study import Study

    if options.intensities and options.abundances:
        raise UsageError("give --intensities or --abundances, not both.")
    design = io.read_design(options.design) if options.design else None
    groups, failed = io.read_groups(options.groups), [read_failed(file) for file in options.failed]
    summaries = Summaries([read_summary(file) for file in options.summaries])
    study = Study(
        io.read_psms(options.psms, options.read_settings()), design, options.peptide_key, options.tags()
    )
    directory = Directory() if options.fasta else None
    if directory:
        study = with_entries(study, directory.noting(io.read_fasta(options.fasta)), failed)
    abundance_table = read_abundances(options.abundances, design) if options.abundances else None
    differential = io.read_differential(options.differential) if options.differential else None
    abundances = quantify(options, study, groups, differential) if options.intensities else None
    findings = Findings(
        study,
        groups,
        fates=read_fates(options.fates) if options.fates else None,
        failed=failed,
        counts=read_sample_counts(options.counts, design) if options.counts else None,
        abundances=abundances.table() if abundances else abundance_table,
        differential=summaries.with_calls(differential),
        wanted=options.rows(),
    )
    contents = Contents(
        findings,
        merges=read_merges(options.merges) if options.merges else None,
        peptide_groups=read_peptide_groups(options.peptide_groups) if options.peptide_groups else None,
        summaries=summaries,
        tables={f"Table {n}": read_text_table(file) for n, file in enumerate(options.tables, 1)},
        abundances=abundances,
        directory=directory,
    )
    findings.describe("report")
    job.write_text(options.output, render(contents, options.title))


def quantify(
    options: Options, study: "Study", groups: "pd.DataFrame", differential: "pd.DataFrame | None"
) -> "Abundances":
    from protsift import io
    from protsift.quant.abundances import Abundances
    from protsift.quant.comparison import Scaling
    from protsift.quant.features import as_in
    from protsift.quant.ions import accepted_rows, validate_intensities

    table = io.read_intensities(options.intensities, study.design, options.intensity_settings())
    validate_intensities(table)
    accepted = accepted_rows(table, options.fdr, study.tags)
    study, wanted = as_in(differential, study, options.rows())
    return Abundances(study, accepted, groups, Scaling(options.normalise, options.reference), wanted)


TOOL = Tool(
    name="report",
    stage="Results",
    purpose="write an HTML page that explains the result",
    description=__doc__,
    options=Options,
    work=work,
    examples=(
        Example(
            "--psms test-data/psms.tsv --groups test-data/clusters.tsv --design test-data/design.tsv "
            "--differential test-data/differential.tsv --peptide-groups test-data/peptide_groups.tsv "
            "--output report.html",
            {"report.html": "What changed"},
        ),
        Example(
            "--psms test-data/psms.tsv --groups test-data/clusters.tsv --design test-data/design.tsv "
            "--intensities test-data/intensities.tsv --output report.html",
            {"report.html": "Before and after normalising"},
        ),
        Example(
            "--psms test-data/psms.tsv --groups test-data/groups.tsv --fates test-data/design.tsv "
            "--output report.html",
            fails="a table of fates needs",
        ),
    ),
    citations=("zhang2007",),
)

if __name__ == "__main__":
    raise SystemExit(TOOL.main())
