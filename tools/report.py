#!/usr/bin/env python3
"""Write one HTML page that explains a result, and works offline.

It has an overview with charts and a paragraph of methods; a search that says what became of any
protein; and for each cluster its graph, its merges and the peptides that carry its change. Only PSMs
and groups are needed. Each further table adds its part.
"""

from protsift.cli import Example, Job, Tool, declare
from protsift.cli.options import common, reading


class Options(reading.Reading):
    psms = common.PSMS.as_required()
    groups = common.GROUPS.as_required()
    output = common.output("Report", ("html",))
    design = common.DESIGN.but(help="The design. It adds the counts per sample.")
    fasta = common.FASTA.but(
        help="The FASTA that was searched. It adds every protein's gene and description."
    )
    fates = declare.input_file("Fates", "The table of fates from parsimony.", formats=common.TABLE)
    merges = declare.input_file("Merges", "The table of merges from the clustering.", formats=common.TABLE)
    differential = declare.input_file(
        "Differences", "The table from differentiate, for the same groups.", formats=common.TABLE
    )
    peptide_groups = declare.input_file(
        "Peptide groups",
        "The table of peptide groups from differentiate. It shows which peptides carry each change. It may "
        "also be given among the other tables.",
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
    title = common.TITLE
    peptide_key = reading.PEPTIDE_KEY


def work(options: Options, job: Job) -> None:
    from protsift import io
    from protsift.database.entry import entries_named
    from protsift.io.tables import results
    from protsift.report.page import render
    from protsift.report.results import Contents
    from protsift.study import Study

    psms = io.read_psms(options.psms, options.read_settings())
    design = io.read_design(options.design) if options.design else None
    study = Study(psms, design, options.peptide_key, options.tags())
    accessions = study.evidence.accessions.to_pylist()
    peptide_groups = options.peptide_groups or next(filter(results.has_peptide_groups, options.tables), None)
    others = [file for file in options.tables if file is not peptide_groups]
    contents = Contents(
        study,
        io.read_groups(options.groups),
        fates=results.read_fates(options.fates) if options.fates else None,
        merges=results.read_merges(options.merges) if options.merges else None,
        differential=io.read_differential(options.differential) if options.differential else None,
        entries=entries_named(io.read_fasta(options.fasta), accessions) if options.fasta else {},
        summaries=[results.read_summary(file) for file in options.summaries],
        tables={f"Table {n}": results.read_text_table(file) for n, file in enumerate(others, 1)},
        peptide_groups=results.read_peptide_groups(peptide_groups) if peptide_groups else None,
    )
    job.write_text(options.output, render(contents, options.title))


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
            "--psms test-data/psms.tsv --groups test-data/groups.tsv --fates test-data/design.tsv "
            "--output report.html",
            fails="a table of fates needs",
        ),
    ),
    citations=("zhang2007",),
)

if __name__ == "__main__":
    raise SystemExit(TOOL.main())
