#!/usr/bin/env python3
"""Say which tier of a database first holds each identified peptide, and what each tier gained.

Give filtered PSMs with their decoys. The few peptides that only a large tier has can be far less certain
than the search as a whole, so the table of gains has the FDR among each tier's new peptides alone.

With a mapping database, peptides that looked unique are checked again, with isoforms, variants and I equal
to L allowed for.
"""

from dataclasses import replace

from protsift.cli import Example, Job, Option, Tool, options, sequence_options


def work(job: Job) -> None:
    from protsift import tiers
    from protsift.cli import steps
    from protsift.io import read_fasta
    from protsift.io.tiers.folder import read_origins

    given, tags, psms = job.options, steps.tags(job), steps.read_psms(job)
    files = sequence_options.named(given.fasta, given.tier_name, "--tier-name")
    databases = {name: read_fasta(file) for name, file in files}
    origins = given.origins and read_origins(given.origins)
    peptides = tiers.first_tiers(psms, databases, origins, tags=tags, max_unmapped=given.max_unmapped)
    job.write(given.gains, tiers.tier_gains(peptides, databases, given.formula))
    if given.mapping:
        peptides = tiers.recheck_unique(peptides, psms, read_fasta(given.mapping), tags=tags)
    job.write(given.output, peptides)


TOOL = Tool(
    name="tier-gain",
    purpose="show which peptides each tier of a database gained",
    description=__doc__,
    options=(
        options.PSMS,
        replace(
            options.FASTA,
            required=True,
            label="Tiers",
            help="One FASTA for each tier, smallest first, with or without decoys.",
        ),
        options.output("Peptide table"),
        Option("--gains", "output", "Gains", "A table of each tier's new peptides and PSMs, and their FDR."),
        Option(
            "--origins",
            "input",
            "Origins",
            "The build's origins.tsv, for each peptide's source. Without it the source is the tier's file.",
        ),
        Option(
            "--mapping",
            "input",
            "Mapping database",
            "The build's mapping.fasta, in which to recheck the peptides that looked unique.",
            formats=("fasta",),
        ),
        next(option for option in options.FILTERING if option.flag == "--formula"),
        replace(sequence_options.FILE_NAME, flag="--tier-name", label="Tier name"),
        *options.MAPPING,
        *options.READING,
    ),
    work=work,
    examples=(
        Example(
            "--psms test-data/tiers/psms.tsv --fasta test-data/tiers/reviewed.fasta "
            "test-data/tiers/unreviewed.fasta test-data/tiers/predicted.fasta --output peptides.tsv --gains "
            "gains.tsv",
            {"peptides.tsv": "XP_000002.1", "gains.tsv": "peptide_fdr"},
        ),
        Example(
            "--psms test-data/psms.tsv --fasta test-data/tiers/reviewed.fasta --output peptides.tsv",
            fails="are in no tier",
        ),
    ),
    citations=("deutsch2016",),
)

if __name__ == "__main__":
    raise SystemExit(TOOL.main())
