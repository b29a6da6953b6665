#!/usr/bin/env python3
"""Count the target PSMs of each protein group or cluster in each sample.

It also reports the quantitative information content (QIC), the share of PSMs that are unique, for the
database, the groups and the clusters.
"""

from protsift.cli import Example, Job, Tool, common, declare


class Options(common.Reading):
    psms = common.PSMS.as_required()
    groups = common.GROUPS.as_required()
    output = common.output("Count table")
    design = common.DESIGN
    mode = common.COUNT_MODE
    level = declare.choice(
        "Rows",
        "Write a row per group, or per peptide group. A peptide group is the peptides that belong to the "
        "same groups.",
        choices=("group", "peptide-group"),
        default="group",
    )
    drop_contaminants = common.Comparing.drop_contaminants
    peptide_key = common.PEPTIDE_KEY


def work(options: Options, job: Job) -> None:
    from protsift import io
    from protsift.quant.counts import Counts, unique_shares
    from protsift.study import Study

    psms = io.read_psms(options.psms, options.read_settings())
    groups = io.read_groups(options.groups)
    design = io.read_design(options.design) if options.design else None

    study = Study(psms, design, options.peptide_key, options.tags())
    counts = Counts.of(study, groups).table(options.mode, options.level, options.drop_contaminants)
    unique_shares(study, groups)

    job.write(options.output, counts)


TOOL = Tool(
    name="count",
    stage="Quantities",
    purpose="count PSMs per group and sample",
    description=__doc__,
    options=Options,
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
