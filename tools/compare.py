#!/usr/bin/env python3
"""Compare lists of groups from different databases, engines, clusterings or experiments.

It counts each list and what they have in common, and says how much the counts vary. A table of
differences stands for the groups that it calls, and a ranking for its first rows. With an answer key it
gives precision, recall, F1 and entrapment rate, and for what is ranked the ROC area and the true groups
at the top.
"""

from dataclasses import replace

from protsift.cli import Example, Job, Option, Tool, options


def work(job: Job) -> None:
    from protsift.cli import evaluation

    evaluation.compare(job)


TOOL = Tool(
    name="compare",
    purpose="compare lists with each other and with an answer key",
    description=__doc__,
    options=(
        Option(
            "--groups", "input", "Group tables", "The tables to compare.", values="+", formats=options.TABLE
        ),
        Option(
            "--results",
            "input",
            "Results",
            "Or tables of differences, or rankings.",
            values="+",
            formats=options.TABLE,
        ),
        options.output("Comparison"),
        Option(
            "--truth",
            "input",
            "Answer key",
            "The true accessions, one a line; or a table of protein with the flags present, changed or "
            "entrapment.",
            formats=options.TABLE,
        ),
        Option(
            "--paired",
            "input",
            "Paired tables",
            "The same experiments after a change, such as clustering, in the same order: for a paired t "
            "test and an F test.",
            values="+",
            formats=options.TABLE,
        ),
        Option("--overlap", "output", "Overlap", "A table of what each pair has in common."),
        Option(
            "--variation",
            "output",
            "Variation",
            "A table of each count's mean and coefficient of variation, and the tests.",
        ),
        Option(
            "--plot", "output", "Plot", "A chart of the counts and their overlap, as SVG.", formats=("svg",)
        ),
        Option("--top", "integer", "Top of a ranking", "How many rows are its top.", default=50, least=1),
        replace(
            options.CONTRAST,
            help="Of a table of differences, compare only this contrast. Otherwise each is a list.",
        ),
        replace(options.ALPHA, help="The adjusted p at which a group is called."),
        Option(
            "--file-name",
            "text",
            "File name",
            "A name for each of the groups and results, in order, in place of its file's.",
            repeat=True,
            names_of=("--groups", "--results"),
            metavar="NAME",
            advanced=True,
        ),
    ),
    work=work,
    examples=(
        Example(
            "--groups test-data/groups.tsv test-data/clusters.tsv --truth test-data/truth.tsv --output "
            "comparison.tsv --plot comparison.svg",
            {"comparison.tsv": "precision", "comparison.svg": "in all tables"},
        ),
        Example(
            "--groups test-data/groups.tsv --truth test-data/design.tsv --output comparison.tsv",
            fails="has none of the proteins",
        ),
    ),
    citations=("madhira2016", "chen2012"),
)

if __name__ == "__main__":
    raise SystemExit(TOOL.main())
