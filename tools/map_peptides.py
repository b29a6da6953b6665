#!/usr/bin/env python3
"""Give each peptide every protein of a FASTA that contains it, with I equal to L.

Engines cut their protein lists short, and differ in what they list. A peptide in both a target and a
decoy becomes a target. A peptide that the FASTA lacks, such as a decoy that the engine made itself,
keeps the proteins it was reported with.
"""

from dataclasses import replace

from protsift.cli import Example, Job, Tool, options


def work(job: Job) -> None:
    from protsift.cli import steps

    job.write(job.options.output, steps.map_peptides(job, steps.read_psms(job)))


TOOL = Tool(
    name="map-peptides",
    purpose="find every protein that contains each peptide",
    description=__doc__,
    options=(
        options.PSMS,
        replace(options.FASTA, required=True),
        options.output("PSM table"),
        *options.MAPPING,
        *options.READING,
    ),
    work=work,
    examples=(
        Example(
            "--psms test-data/psms.tsv --fasta test-data/proteins.fasta --output mapped.tsv",
            {"mapped.tsv": "SIM0001"},
        ),
        Example(
            "--psms test-data/psms.tsv --fasta test-data/design.tsv --output mapped.tsv", fails="not FASTA"
        ),
    ),
    citations=("deutsch2016",),
)

if __name__ == "__main__":
    raise SystemExit(TOOL.main())
