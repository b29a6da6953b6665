#!/usr/bin/env python3
"""Read the results of any search engine into one PSM table.

The tool detects the format, the score and its direction, and the decoy and contaminant tags, and says
what it found. It keeps the first-ranked hits of each spectrum. Nothing is filtered: run fdr-filter next.
"""

from protsift.cli import Example, Job, Tool, common


class Options(common.Importing):
    psms = common.PSMS.as_required()
    output = common.output("PSM table")
    modification = common.Featuring.modification.but(
        help="The modification whose localisation and positions are kept for later steps. Without it, "
        "those of all modifications that samples are enriched for, such as Phospho."
    )


def work(options: Options, job: Job) -> None:
    from protsift import io

    psms = io.read_psms(options.psms, options.read_settings(), options.decoy_psms)
    job.write(options.output, psms)


TOOL = Tool(
    name="import-psms",
    stage="PSMs",
    purpose="read search results into a PSM table",
    description=__doc__,
    options=Options,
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
