#!/usr/bin/env python3
"""Find the protein groups whose spectral counts changed between conditions.

Each peptide group is tested, and a protein group's tests are combined, with less weight on what it
shares. A call that its unique peptides do not bear out is marked shared_driven: another protein may be
the one that changed. Give PSMs and groups, or a ready count table.
"""

from dataclasses import replace

from protsift.cli import Example, Job, Option, Tool, options
from protsift.core.errors import UsageError


def work(job: Job) -> None:
    from protsift import io, quant
    from protsift.cli import steps

    given = job.options
    if not (bool(given.psms) == bool(given.groups) != bool(given.counts)):
        raise UsageError("give either --psms and --groups, or --counts.")
    design, comparison = io.read_design(given.design), steps.comparison(job)
    if given.counts:
        counts = io.read_counts(given.counts, [*design["sample"], *design["run"]])
        result = quant.differentiate_counts(counts, design, comparison, tags=steps.tags(job))
    else:
        result = quant.differentiate(
            steps.read_psms(job), steps.read_groups(job), design, comparison, **steps.common(job)
        )
    job.write(given.output, result)


TOOL = Tool(
    name="differentiate",
    purpose="find the groups that changed between conditions",
    description=__doc__,
    options=(
        replace(options.PSMS, required=False),
        replace(options.GROUPS, required=False),
        Option(
            "--counts",
            "input",
            "Counts",
            "In place of PSMs and groups: a table of group, then a column per sample.",
            formats=options.TABLE,
        ),
        replace(
            options.DESIGN, required=True, help="A table of run, condition and, to pool fractions, sample."
        ),
        options.output("Differences"),
        options.TEST_LEVEL,
        *options.COMPARING,
        options.DROP_CONTAMINANTS,
        options.PEPTIDE_KEY,
        *options.READING,
    ),
    work=work,
    examples=(
        Example(
            "--psms test-data/psms.tsv --groups test-data/groups.tsv --design test-data/design.tsv "
            "--contrast control treated --output differential.tsv",
            {"differential.tsv": "shared_driven"},
        ),
        Example(
            "--counts test-data/counts.tsv --design test-data/design.tsv --contrast control mutant "
            "--output differential.tsv",
            fails="no condition mutant",
        ),
    ),
    citations=("chen2012",),
)

if __name__ == "__main__":
    raise SystemExit(TOOL.main())
