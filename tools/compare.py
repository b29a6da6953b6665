#!/usr/bin/env python3
"""Compare lists of groups from different databases, engines, clusterings or experiments.

The tool counts the groups of each list and those that lists have in common, and says how much the counts
vary. The list of a table of differences is its changed groups, and that of a ranking its first rows. A
change that only shared peptides carry is not listed.
An answer key adds precision, recall, F1 and the entrapment rate. For a list with scores it also adds the
ROC curve with its area, and the number of true groups at the top.
For tables of differences, and for the engines of a ranking, it shows how well their p-values agree.
"""

from protsift.cli import Example, Job, Tool, ToolOptions, common, declare
from protsift.core.messages import UsageError, silenced


class Options(ToolOptions):
    groups = declare.input_files("Group tables", "Group tables to compare.", formats=common.TABLE)
    results = declare.input_files(
        "Results", "Tables of differences, or rankings, to compare.", formats=common.TABLE
    )
    output = common.output("Comparison")
    truth = declare.input_file(
        "Answer key",
        "The true accessions, one per line. Or a table with the column protein and any of present, changed "
        "and entrapment.",
        formats=common.TABLE,
    )
    paired = declare.input_files(
        "Paired tables",
        "The same experiments after a change such as clustering, in the same order. They are compared with "
        "the first by a paired t test and an F test.",
        formats=common.TABLE,
    )
    overlap = declare.output_file("Overlap", "A table of what each pair of lists has in common.")
    variation = declare.output_file(
        "Variation", "A table of each count's mean and coefficient of variation, and the tests."
    )
    plot = declare.output_file("Plot", "A chart of the counts and their overlap, as SVG.", formats=("svg",))
    roc = declare.output_file(
        "ROC curves", "A table of the points of each list's ROC curve.", only_with=("--truth", "")
    )
    roc_plot = declare.output_file(
        "ROC plot", "A chart of the ROC curves, as SVG.", formats=("svg",), only_with=("--truth", "")
    )
    agreement = declare.output_file(
        "Agreement",
        "A table of the correlations of p-values and fold changes, for each pair of tables of differences "
        "and each pair of engines in a ranking.",
    )
    agreement_plot = declare.output_file(
        "Agreement plot", "A scatter plot of each such pair's p-values, as SVG.", formats=("svg",)
    )
    top = declare.integer(
        "Top of a ranking", "How many rows of a ranking count as its list.", default=50, least=1
    )
    contrast = common.Comparing.contrast.but(
        help="Compare only this contrast of a table of differences. Without it, each contrast is a list."
    )
    alpha = common.Comparing.alpha.but(
        help="Call the changes in a table of differences anew, at this adjusted p-value. Without it, the "
        "table's column call is used.",
        default_gives_way=True,
    )
    file_name = declare.repeated_text(
        "File name",
        "A name to show in place of a file's. Give it once per file, first for --groups and then for "
        "--results.",
        metavar="NAME",
        names_of=("--groups", "--results"),
        advanced=True,
    )


def work(options: Options, job: Job) -> None:
    from protsift import io
    from protsift.evaluate import comparison
    from protsift.io.source import by_short_name
    from protsift.io.tables import read_result

    if not (options.groups or options.results):
        raise UsageError("give the tables to compare, as --groups or --results.")
    tables = {
        name: read_result(file) for name, file in by_short_name(options.groups + options.results).items()
    }
    paired_tables = {name: read_result(file) for name, file in by_short_name(options.paired).items()}
    truth = io.read_truth(options.truth) if options.truth else None

    lists = comparison.split_contrasts(tables, options.contrast)
    counts = comparison.compare_lists(lists, truth, alpha=options.alpha, top=options.top)
    paired_counts = None
    if options.paired:
        paired_lists = comparison.split_contrasts(paired_tables, options.contrast)
        with silenced():  # the notes are about the first lists
            paired_counts = comparison.compare_lists(paired_lists, alpha=options.alpha, top=options.top)

    job.write(options.output, counts)
    job.write(options.overlap, comparison.list_overlap(lists, alpha=options.alpha, top=options.top))
    job.write(options.variation, comparison.list_variation(counts, paired_counts))
    curves = comparison.roc_curves(lists, truth, alpha=options.alpha)
    job.write(options.roc, curves)
    pairs = []
    if options.agreement or options.agreement_plot:
        pairs = comparison.pair_up(tables, options.contrast, alpha=options.alpha)
    job.write(options.agreement, comparison.agreement_table(pairs))

    if options.plot or options.roc_plot or options.agreement_plot:
        from protsift.report.figures import evaluation as figures  # matplotlib is slow to import

        if options.plot:
            job.write_text(options.plot, figures.comparison_chart(counts) + "\n")
        if options.roc_plot:
            job.write_text(options.roc_plot, figures.roc_chart(curves, counts) + "\n")
        if options.agreement_plot:
            job.write_text(options.agreement_plot, figures.agreement_chart(pairs) + "\n")


TOOL = Tool(
    name="compare",
    stage="Results",
    purpose="compare lists with each other and with an answer key",
    description=__doc__,
    options=Options,
    work=work,
    examples=(
        Example(
            "--groups test-data/groups.tsv test-data/clusters.tsv --truth test-data/truth.tsv --output "
            "comparison.tsv --plot comparison.svg --roc roc.tsv",
            {
                "comparison.tsv": "precision",
                "comparison.svg": "in all tables",
                "roc.tsv": "true_positive_rate",
            },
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
