#!/usr/bin/env python3
"""Count the target PSMs of each protein group or cluster in each sample.

It also reports the quantitative information content (QIC), the share of PSMs that are unique, for the
database, the groups and the clusters.
"""

from protsift.cli import Example, Job, Option, Tool, options


def work(job: Job) -> None:
    from protsift.cli import steps

    counts = steps.count(
        job, steps.read_psms(job), steps.read_groups(job), steps.read_design(job), job.options.level
    )
    job.write(job.options.output, counts)


TOOL = Tool(
    name="count",
    purpose="count PSMs per group and sample",
    description=__doc__,
    options=(
        options.PSMS,
        options.GROUPS,
        options.output("Count table"),
        options.DESIGN,
        options.COUNT_MODE,
        Option(
            "--level",
            "choice",
            "Rows",
            "A row per group, or per peptide group: the peptides that the same groups share.",
            default="group",
            choices=("group", "peptide-group"),
        ),
        options.DROP_CONTAMINANTS,
        options.PEPTIDE_KEY,
        *options.READING,
    ),
    work=work,
    examples=(
        Example(
            "--psms test-data/psms.tsv --groups test-data/groups.tsv --design test-data/design.tsv --mode "
            "split --output counts.tsv",
            {"counts.tsv": "treated_3"},
        ),
        Example(
            "--psms test-data/psms.tsv --groups test-data/design.tsv --output counts.tsv",
            fails="a group table needs",
        ),
    ),
    citations=("madhira2016",),
)

if __name__ == "__main__":
    raise SystemExit(TOOL.main())
