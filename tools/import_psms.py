#!/usr/bin/env python3
"""Read search results of any engine into one PSM table.

The format, the score and its direction, and the decoy and contaminant tags are detected and printed.
Each query's first-ranked hits are kept. Targets and decoys do not compete until fdr-filter.
"""

from protsift.cli import Example, Job, Tool, options


def work(job: Job) -> None:
    from protsift.cli import steps

    job.write(job.options.output, steps.read_psms(job))


TOOL = Tool(
    name="import-psms",
    purpose="read search results into a PSM table",
    description=__doc__,
    options=(options.PSMS, options.output("PSM table"), *options.IMPORTING, *options.READING),
    work=work,
    examples=(
        Example(
            "--psms test-data/target.psms test-data/decoy.psms --output psms.tsv", {"psms.tsv": "DECOY_"}
        ),
        Example("--psms test-data/design.tsv --output psms.tsv", fails="unknown format"),
    ),
    citations=("zhang2007",),
)

if __name__ == "__main__":
    raise SystemExit(TOOL.main())
