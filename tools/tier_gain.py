#!/usr/bin/env python3
"""Say which tier of a database first holds each identified peptide, and what each tier gained.

Give filtered PSMs with their decoys. The few peptides that only a large tier has can be far less certain
than the search as a whole, so the table of gains has the FDR among each tier's new peptides alone.

To give each tier an FDR of its own, give the unfiltered PSMs, write them with --psm-tiers, and filter that
table with fdr-filter --by tier.

With a mapping database, peptides that looked unique are checked again, with isoforms, variants and I equal
to L allowed for.
"""

from protsift.cli import Example, Job, Tool, declare
from protsift.cli.options import common, filtering, reading, sequences


class Options(reading.Reading):
    psms = common.PSMS.as_required()
    fasta = common.FASTA.but(
        label="Tiers", help="One FASTA for each tier, smallest first, with or without decoys."
    ).as_required()
    output = common.output("Peptide table")
    gains = declare.output_file("Gains", "A table of each tier's new peptides and PSMs, and their FDR.")
    psm_tiers = declare.output_file(
        "PSMs with tiers", "The PSM table, with each PSM's tier in the column tier."
    )
    origins = declare.input_file(
        "Origins",
        "The origins.tsv from build-tiers, to name each peptide's source. Without it, the source is the "
        "tier's file.",
    )
    mapping = declare.input_file(
        "Mapping database",
        "The mapping.fasta from build-tiers. Peptides that looked unique are checked again in it.",
        formats=("fasta",),
    )
    formula = filtering.FORMULA
    tier_name = sequences.FILE_NAME.but(label="Tier name")
    max_unmapped = reading.MAX_UNMAPPED


def work(options: Options, job: Job) -> None:
    from protsift import io, tiers
    from protsift.io.files.labels import with_file_names
    from protsift.io.tiers.folder import read_origins
    from protsift.tiers.gain import with_tiers

    psms = io.read_psms(options.psms, options.read_settings())
    databases = {name: io.read_fasta(file) for name, file in with_file_names(options.fasta)}
    origins = read_origins(options.origins) if options.origins else None

    peptides = tiers.first_tiers(
        psms, databases, origins, tags=options.tags(), max_unmapped=options.max_unmapped
    )
    gains = tiers.tier_gains(peptides, databases, options.formula)
    if options.mapping:
        peptides = tiers.recheck_unique(peptides, psms, io.read_fasta(options.mapping), tags=options.tags())

    job.write(options.output, peptides)
    job.write(options.gains, gains)
    if options.psm_tiers:
        job.write(options.psm_tiers, with_tiers(psms, peptides))


TOOL = Tool(
    name="tier-gain",
    stage="Databases",
    purpose="show which peptides each tier of a database gained",
    description=__doc__,
    options=Options,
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
