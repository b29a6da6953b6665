#!/usr/bin/env python3
"""Sum an analysis up for people: one table, one workbook, and the fate of every protein.

results.tsv has a row per protein or site, with its names, its evidence, each sample's quantity and each
contrast's change. results.xlsx is the same for a spreadsheet, and explains the columns. proteins.tsv says
what became of every target protein that was hit. samples.tsv says whether a sample looks like an outlier or
swapped. Only PSMs and groups are needed. Each further table adds its part.
"""

from pathlib import Path

from protsift.cli import Example, Job, Tool, common


class Options(common.Featuring, common.Reading):
    psms = common.PSMS.as_required()
    groups = common.GROUPS.as_required()
    output_dir = common.OUTPUT_DIR
    design = common.DESIGN
    fasta = common.FASTA.but(help="The FASTA that was searched. It adds genes, descriptions and coverage.")
    counts = common.COUNTS
    abundances = common.ABUNDANCES
    differential = common.DIFFERENTIAL
    fates = common.FATES
    failed = common.FAILED_TABLES
    features = common.FEATURES_AS_TESTED
    peptide_key = common.PEPTIDE_KEY


def work(options: Options, job: Job) -> None:
    from protsift import io
    from protsift.findings import Findings
    from protsift.io import tables
    from protsift.io.sample_tables import read_abundances, read_sample_counts
    from protsift.io.tables import read_fates
    from protsift.io.writer import workbook
    from protsift.study import Study

    design = io.read_design(options.design) if options.design else None
    failed = [tables.read_failed(file) for file in options.failed]
    study = Study(
        io.read_psms(options.psms, options.read_settings()), design, options.peptide_key, options.tags()
    )
    if options.fasta:
        study = tables.with_entries(study, io.read_fasta(options.fasta), failed)
    findings = Findings(
        study,
        io.read_groups(options.groups),
        fates=read_fates(options.fates) if options.fates else None,
        failed=failed,
        counts=read_sample_counts(options.counts, design) if options.counts else None,
        abundances=read_abundances(options.abundances, design) if options.abundances else None,
        differential=io.read_differential(options.differential) if options.differential else None,
        wanted=options.rows(),
    )
    findings.describe("summarise")

    folder = Path(options.output_dir)
    for name, table in findings.tables().items():
        job.write(folder / name, table)
    job.write_bytes(folder / "results.xlsx", workbook(findings.results))


TOOL = Tool(
    name="summarise",
    stage="Results",
    purpose="write one table and one workbook of the result, and each protein's fate",
    description=__doc__,
    options=Options,
    work=work,
    files=common.SUMMARY_FILES,
    examples=(
        Example(
            "--psms test-data/psms.tsv --groups test-data/clusters.tsv --design test-data/design.tsv --fasta "
            "test-data/proteins.fasta --differential test-data/differential.tsv --output-dir results",
            {"results.tsv": "call_treated_versus_control", "proteins.tsv": "subset"},
        ),
        Example(
            "--psms test-data/psms.tsv --groups test-data/groups.tsv --failed test-data/design.tsv "
            "--output-dir results",
            fails="a table of failed proteins needs",
        ),
    ),
    citations=("zhang2007",),
)

if __name__ == "__main__":
    raise SystemExit(TOOL.main())
