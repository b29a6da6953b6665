#!/usr/bin/env python3
"""Count the entries, sequences and peptides of protein databases, one row for each file.

Peptides are taken from the distinct sequences, with I equal to L. A shared peptide occurs in more than
one sequence, and a repeated one more than once anywhere. Decoys count like any other entry. A digest
option replaces that one value of the preset.
"""

from dataclasses import replace

from protsift.cli import Example, Job, Option, Tool, options, sequence_options
from protsift.core.account import note
from protsift.core.errors import UsageError


def work(job: Job) -> None:
    import pandas as pd

    from protsift.database import DIGEST_PRESETS, database_statistics
    from protsift.io.sequences.fasta import read_fasta

    given = vars(job.options)
    digest = DIGEST_PRESETS[given["preset"]]
    digest = replace(digest, **{name: given[name] for name in vars(digest) if given[name] is not None})
    given.update(vars(digest))  # so that the summary has the values in force
    for what in ("length", "mass"):
        least, most = given[f"min_{what}"] or 0, given[f"max_{what}"]
        if most is not None and least > most:
            raise UsageError(f"--min-{what} is {least:g}, which is above --max-{what} {most:g}.")
    rows = []
    for name, source in sequence_options.named(given["fasta"], given["file_name"]):
        rows.append({"database": name, **database_statistics(read_fasta(source), digest)._asdict()})
        message = "{database}: {entries:,} entries, {distinct_peptides:,} distinct peptides."
        note("db-stats", message.format(**rows[-1]), databases=rows[-1:])
    job.write(given["output"], pd.DataFrame(rows))


TOOL = Tool(
    name="db-stats",
    purpose="count the sequences and peptides of protein databases",
    description=__doc__,
    options=(
        replace(options.FASTA, required=True, label="Protein databases", help="One FASTA for each row."),
        options.output("Statistics"),
        Option(
            "--preset",
            "choice",
            "Digest",
            "thisp is trypsin with no missed cleavage and 7 to 50 residues; paw allows two, and takes 7 or "
            "more residues from 500 to 5000 Da.",
            default="thisp",
            choices=("thisp", "paw"),
        ),
        Option(
            "--enzyme",
            "choice",
            "Enzyme",
            "The cleavage rule of the PSI-MS vocabulary. A name that ends in -p also cuts before P.",
            choices=(
                *("trypsin", "trypsin-p", "lys-c", "lys-c-p", "arg-c"),
                *("asp-n", "glu-c", "chymotrypsin", "pepsin-a", "cnbr"),
            ),
        ),
        Option(
            "--missed-cleavages", "integer", "Missed cleavages", "The most in a peptide.", least=0, most=20
        ),
        Option("--min-length", "integer", "Least length", "The fewest residues of a peptide.", least=1),
        Option("--max-length", "integer", "Greatest length", "The most residues of a peptide.", least=1),
        Option("--min-mass", "number", "Least mass", "Monoisotopic and neutral, in Da.", least=0),
        Option("--max-mass", "number", "Greatest mass", "Monoisotopic and neutral, in Da.", above=0),
        Option(
            "--cysteine-shift",
            "number",
            "Mass added to cysteine",
            "For the mass limits. Both presets have 57.021464, for carbamidomethyl.",
            least=-100,
            most=1000,
            advanced=True,
        ),
        sequence_options.FILE_NAME,
        options.THREADS,
    ),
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
