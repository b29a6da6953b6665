#!/usr/bin/env python3
"""Count the entries, sequences and peptides of protein databases, one row for each file.

Peptides are taken from the distinct sequences, with I equal to L. A shared peptide occurs in more than
one sequence, and a repeated one more than once anywhere. Decoys count like any other entry. An option for
the enzyme, length or mass replaces that one value of the preset.
"""

from dataclasses import asdict

from protsift.cli import Example, Job, Tool, ToolOptions, common, declare
from protsift.cli.declare import given_or
from protsift.core.messages import UsageError, note


class Options(ToolOptions):
    fasta = common.FASTA.but(
        label="Protein databases", help="The FASTA files. Each gets a row."
    ).as_required()
    output = common.output("Statistics")
    plot = declare.output_file(
        "Plot",
        "A chart of the databases' sizes, in entries and in distinct peptides, as SVG.",
        formats=("svg",),
    )
    preset = declare.choice(
        "Digest",
        "thisp is trypsin with no missed cleavage, and peptides of 7 to 50 residues. paw allows two missed "
        "cleavages, and takes peptides of 7 or more residues from 500 to 5000 Da.",
        choices=("thisp", "paw"),
        default="thisp",
    )
    enzyme = declare.choice(
        "Enzyme",
        "The enzyme, as the PSI-MS vocabulary defines it. A name that ends in -p also cuts before P.",
        choices=common.ENZYMES,
        default=None,
    )
    missed_cleavages = declare.integer(
        "Missed cleavages", "The most missed cleavages in a peptide.", default=None, least=0, most=20
    )
    min_length = declare.integer("Least length", "The fewest residues of a peptide.", default=None, least=1)
    max_length = declare.integer("Greatest length", "The most residues of a peptide.", default=None, least=1)
    min_mass = declare.number(
        "Least mass", "The lowest peptide mass, monoisotopic and neutral, in Da.", default=None, least=0
    )
    max_mass = declare.number(
        "Greatest mass", "The highest peptide mass, monoisotopic and neutral, in Da.", default=None, above=0
    )
    cysteine_shift = declare.number(
        "Mass added to cysteine",
        "The mass added to each cysteine for the mass limits. Both presets have 57.021464, for "
        "carbamidomethyl.",
        default=None,
        least=-100,
        most=1000,
        advanced=True,
    )
    file_name = common.FILE_NAME
    threads = common.THREADS


def work(options: Options, job: Job) -> None:
    import pandas as pd

    from protsift.database import DIGEST_PRESETS, Digest, database_statistics
    from protsift.io import read_fasta
    from protsift.io.source import with_file_names

    preset = DIGEST_PRESETS[options.preset]
    digest = Digest(
        enzyme=given_or(options.enzyme, preset.enzyme),
        missed_cleavages=given_or(options.missed_cleavages, preset.missed_cleavages),
        min_length=given_or(options.min_length, preset.min_length),
        max_length=given_or(options.max_length, preset.max_length),
        min_mass=given_or(options.min_mass, preset.min_mass),
        max_mass=given_or(options.max_mass, preset.max_mass),
        cysteine_shift=given_or(options.cysteine_shift, preset.cysteine_shift),
    )
    check_limits("length", digest.min_length, digest.max_length)
    check_limits("mass", digest.min_mass, digest.max_mass)
    job.record_settings(asdict(digest))

    rows = []
    for name, file in with_file_names(options.fasta):
        counts = database_statistics(read_fasta(file), digest)
        rows.append({"database": name, **counts._asdict()})
        message = f"{name}: {counts.entries:,} entries, {counts.distinct_peptides:,} distinct peptides."
        note("db-stats", message, databases=rows[-1:])
    statistics = pd.DataFrame(rows)
    job.write(options.output, statistics)
    if options.plot:
        from protsift.report.figures.identifications import size_chart  # matplotlib is slow to import

        job.write_text(options.plot, size_chart(statistics) + "\n")


def check_limits(what: str, least: float | None, most: float | None) -> None:
    """Refuse limits that no peptide can meet."""
    if least is not None and most is not None and least > most:
        raise UsageError(f"--min-{what} is {least:g}, which is above --max-{what} {most:g}.")


TOOL = Tool(
    name="db-stats",
    stage="Databases",
    purpose="count the sequences and peptides of protein databases",
    description=__doc__,
    options=Options,
    work=work,
    examples=(
        Example(
            "--fasta test-data/tiers/reviewed.fasta test-data/proteins.fasta --preset paw --output stats.tsv",
            {"stats.tsv": "reviewed.fasta"},
        ),
        Example("--fasta test-data/design.tsv --output stats.tsv", fails="not FASTA"),
    ),
    citations=("deutsch2016", "madhira2016"),
)

if __name__ == "__main__":
    raise SystemExit(TOOL.main())
