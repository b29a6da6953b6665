#!/usr/bin/env python3
"""Give each peptide every protein of a FASTA that could have yielded it, with I equal to L.

Engines cut their protein lists short, and differ in what they list. A peptide goes to the proteins in
which it has the most enzymatic termini, and their number is written as tryptic_termini. A peptide in both
a target and a decoy becomes a target. Reported proteins that the FASTA lacks stay, such as the engine's own
decoys and contaminants.
"""

from protsift.cli import Example, Job, Tool, common


class Options(common.Reading):
    psms = common.PSMS.as_required()
    fasta = common.FASTA.as_required()
    output = common.output("PSM table")
    enzyme = common.ENZYME.but(advanced=False)
    max_unmapped = common.MAX_UNMAPPED


def work(options: Options, job: Job) -> None:
    from protsift import database, io

    psms = io.read_psms(options.psms, options.read_settings())
    entries = io.read_fasta(options.fasta)
    mapped = database.map_peptides(
        psms, entries, enzyme=options.enzyme, tags=options.tags(), max_unmapped=options.max_unmapped
    )
    job.write(options.output, mapped)


TOOL = Tool(
    name="map-peptides",
    stage="PSMs",
    purpose="find every protein that could yield each peptide",
    description=__doc__,
    options=Options,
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
