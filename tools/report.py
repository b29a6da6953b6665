#!/usr/bin/env python3
"""Write one HTML page that explains a result, and works offline.

It has an overview with charts and a paragraph of methods; a search that says what became of any
protein; and for each cluster its graph, its merges and the peptides that carry its change. Only PSMs
and groups are needed. Each further table adds its part.
"""

from dataclasses import replace

from protsift.cli import Example, Job, Option, Tool, options


def work(job: Job) -> None:
    from protsift.cli import steps
    from protsift.io.tables import results

    given = job.options
    parts = {
        "design": steps.read_design(job),
        "fates": given.fates
        and results.read_text_table(given.fates, "a table of fates", "protein", "fate", "explained_by"),
        "merges": given.merges
        and results.read_text_table(
            given.merges, "a table of merges", "cluster", "rule", "group_a", "group_b"
        ),
        "differential": given.differential and results.read_differential(given.differential),
        "summaries": [results.read_summary(file) for file in given.summaries or ()],
        "tables": {
            f"Table {n}": results.read_text_table(file) for n, file in enumerate(given.tables or (), 1)
        },
    }
    steps.report(job, given.output, steps.read_psms(job), steps.read_groups(job), **parts)


TOOL = Tool(
    name="report",
    purpose="write an HTML page that explains the result",
    description=__doc__,
    options=(
        options.PSMS,
        options.GROUPS,
        options.output("Report", ("html",)),
        replace(options.DESIGN, help="For the counts per sample, and each peptide group's change."),
        replace(options.FASTA, help="For the genes and descriptions of all proteins, dropped ones too."),
        Option("--fates", "input", "Fates", "From parsimony.", formats=options.TABLE),
        Option("--merges", "input", "Merges", "From the clustering.", formats=options.TABLE),
        Option(
            "--differential",
            "input",
            "Differences",
            "From differentiate, on the same groups.",
            formats=options.TABLE,
        ),
        Option(
            "--summaries",
            "input",
            "Summaries",
            "Those of the steps, in their order: for what each kept, the methods, and the settings of the "
            "tests.",
            values="+",
            formats=("json",),
        ),
        Option(
            "--tables",
            "input",
            "Other tables",
            "Any others, such as counts or a ranking. Their first rows are shown.",
            values="+",
            formats=options.TABLE,
        ),
        options.TITLE,
        options.PEPTIDE_KEY,
        *options.READING,
    ),
    work=work,
    examples=(
        Example(
            "--psms test-data/psms.tsv --groups test-data/clusters.tsv --design test-data/design.tsv "
            "--differential test-data/differential.tsv --output report.html",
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
