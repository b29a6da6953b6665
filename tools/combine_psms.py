#!/usr/bin/env python3
"""Combine the PSMs of several search engines into one table, with one peptide and one score per spectrum.

Each engine's scores are calibrated on its own decoys. Agreement between engines raises a score only if
they searched the same decoys. Give unfiltered results, and run fdr-filter next. The tool says how many
PSMs pass for each engine alone, and for all combined.
"""

from protsift.cli import Example, Job, Tool, common


class Options(common.Reading):
    psms = common.PSMS.as_required()
    output = common.output("PSM table")
    fdr = common.FDR.but(
        label="FDR of the counts",
        help="The FDR at which the numbers of PSMs are reported. Nothing is filtered.",
    )
    agreement = common.AGREEMENT
    failed = common.FAILED


def work(options: Options, job: Job) -> None:
    from protsift import engines, io
    from protsift.fates import without_a_psm

    psms = io.read_psms(options.psms, options.read_settings())
    combined = engines.combine_psms(psms, agreement=options.agreement, fdr=options.fdr)
    job.write(options.output, combined)
    if options.failed:
        job.write(options.failed, without_a_psm(psms, combined))


TOOL = Tool(
    name="combine-psms",
    stage="PSMs",
    purpose="combine several engines' PSMs",
    description=__doc__,
    options=Options,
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
