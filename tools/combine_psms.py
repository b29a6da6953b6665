#!/usr/bin/env python3
"""Make several engines' PSMs one table, with one peptide and one score per spectrum.

Each engine's scores are calibrated on its own decoys. Agreement between engines raises a score only
where they searched the same decoys. Give unfiltered results, and run fdr-filter next. Each engine's
count is reported beside the combined one.
"""

from protsift.cli import Example, Job, Option, Tool, options


def work(job: Job) -> None:
    from protsift.cli import steps

    job.write(job.options.output, steps.combine_psms(job, steps.read_psms(job)))


TOOL = Tool(
    name="combine-psms",
    purpose="combine several engines' PSMs",
    description=__doc__,
    options=(
        options.PSMS,
        options.output("PSM table"),
        Option(
            "--fdr",
            "number",
            "FDR of the counts",
            "The FDR at which counts are reported. Nothing is filtered.",
            default=0.01,
            above=0,
            most=1,
        ),
        options.AGREEMENT,
        *options.READING,
    ),
    work=work,
    examples=(
        Example(
            "--psms test-data/engine_a.tsv test-data/engine_b.tsv --output combined.tsv",
            {"combined.tsv": "A;B"},
        ),
        Example("--psms test-data/engine_a.tsv --output combined.tsv", fails="from one engine"),
    ),
    citations=("chen2012",),
)

if __name__ == "__main__":
    raise SystemExit(TOOL.main())
