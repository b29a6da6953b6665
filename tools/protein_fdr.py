#!/usr/bin/env python3
"""Keep the protein groups or clusters that pass a false discovery rate.

One percent of wrong PSMs makes many percent of wrong proteins, and more with each experiment added. By
default a group is scored by its best unique peptide and competes with its own decoy; a group of one
peptide also answers for that peptide's own chance of error. Both tables must still hold their decoys.
"""

from protsift.cli import Example, Job, Option, Tool, options


def work(job: Job) -> None:
    from protsift.cli import steps

    chosen = job.chosen("fdr", "method", "item_fdr", "window", "drop_decoys")
    passed = steps.protein_fdr(
        job, steps.read_psms(job), steps.read_groups(job), steps.read_design(job), **chosen
    )
    job.write(job.options.output, passed)


TOOL = Tool(
    name="protein-fdr",
    purpose="filter protein groups to a false discovery rate",
    description=__doc__,
    options=(
        options.PSMS,
        options.GROUPS,
        options.output("Group table"),
        options.PROTEIN_FDR,
        options.PROTEIN_METHOD,
        options.DESIGN,
        options.DROP_DECOYS,
        options.PLAIN_PICKING,
        Option(
            "--item-fdr",
            "number",
            "Peptide false rate",
            "For inferencer: the false rate to which peptide ions are kept.",
            default=0.05,
            above=0,
            most=1,
            advanced=True,
        ),
        Option(
            "--window",
            "integer",
            "Neighbours",
            "For inferencer: how many neighbours give a local confidence.",
            default=200,
            least=2,
            advanced=True,
        ),
        options.PEPTIDE_KEY,
        *options.READING,
    ),
    work=work,
    examples=(
        Example(
            "--psms test-data/psms.tsv --groups test-data/groups.tsv --fdr 0.01 --output passed.tsv",
            {"passed.tsv": "SIM0"},
        ),
        Example(
            "--psms test-data/target.psms --groups test-data/groups.tsv --output passed.tsv",
            fails="no decoys",
        ),
    ),
    citations=("zhang2015",),
)

if __name__ == "__main__":
    raise SystemExit(TOOL.main())
