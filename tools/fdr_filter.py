#!/usr/bin/env python3
"""Keep the PSMs that pass a false discovery rate, estimated from decoys.

First the hits of each spectrum compete, across charges and files. The winners get a q-value among
PSMs, a q-value among peptides and a probability. Scores of different engines never share a ranking.
Passing decoys stay in the table, flagged, for the steps that follow.
"""

from protsift.cli import Example, Job, Tool, options


def work(job: Job) -> None:
    from protsift.cli import steps

    psms = steps.learn(job, steps.read_psms(job))
    job.write(job.options.output, steps.filter_psms(job, psms, job.options.level, job.options.drop_decoys))


TOOL = Tool(
    name="fdr-filter",
    purpose="filter PSMs to a false discovery rate",
    description=__doc__,
    options=(
        options.PSMS,
        options.output("PSM table"),
        options.FDR_LEVEL,
        *options.FILTERING,
        *options.LEARNING,
        options.DROP_DECOYS,
        options.PEPTIDE_KEY,
        *options.READING,
    ),
    work=work,
    examples=(
        Example(
            "--psms test-data/target.psms test-data/decoy.psms --fdr 0.01 --output filtered.tsv",
            {"filtered.tsv": "peptide_q_value"},
        ),
        Example("--psms test-data/psms.tsv --by run tier --output filtered.tsv", fails="no column tier"),
    ),
    citations=("zhang2007",),
)

if __name__ == "__main__":
    raise SystemExit(TOOL.main())
