#!/usr/bin/env python3
"""Make protein groups from filtered PSMs, and keep those that are needed to explain the peptides.

Proteins with the same peptides form one group. The table of fates says what became of every protein
that was hit, and which groups explain its peptides. With a FASTA, each group gets its description,
gene, length and coverage; to take the proteins themselves from a FASTA, run map-peptides first.
"""

from protsift.cli import Example, Job, Option, Tool, options


def work(job: Job) -> None:
    from protsift.cli import steps

    groups, fates = steps.parsimony(job, steps.read_psms(job), steps.read_design(job), job.options.method)
    job.write(job.options.output, groups)
    job.write(job.options.fates, fates)


TOOL = Tool(
    name="parsimony",
    purpose="infer the protein groups that explain the peptides",
    description=__doc__,
    options=(
        options.PSMS,
        options.output("Group table"),
        options.PARSIMONY,
        *options.MIN_PEPTIDES,
        options.FASTA,
        options.DESIGN,
        Option(
            "--fates", "output", "Fates", "A table of every protein's fate, and the groups that explain it."
        ),
        options.PEPTIDE_KEY,
        *options.READING,
    ),
    work=work,
    examples=(
        Example(
            "--psms test-data/psms.tsv --fasta test-data/proteins.fasta --output groups.tsv --fates "
            "fates.tsv",
            {"groups.tsv": "coverage", "fates.tsv": "subset"},
        ),
        Example(
            "--psms test-data/psms.tsv --design test-data/groups.tsv --output groups.tsv",
            fails="a design needs the column",
        ),
    ),
    citations=("zhang2007", "madhira2016"),
)

if __name__ == "__main__":
    raise SystemExit(TOOL.main())
