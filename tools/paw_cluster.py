#!/usr/bin/env python3
"""Merge protein groups that too little evidence tells apart, by the three rules of the PAW pipeline.

For two groups, S is the PSM count of the peptides that they share, and U that of the peptides which one
has and the other lacks. They are pseudo-redundant if both U are tiny beside S, and one is a
pseudo-subset if its U is. They also merge where shared evidence dominates one of them.
"""

from protsift.cli import Example, Job, Option, Tool, options


def work(job: Job) -> None:
    from protsift.cli import steps

    clusters, merges = steps.paw_cluster(
        job, steps.read_psms(job), steps.read_groups(job), steps.read_design(job)
    )
    job.write(job.options.output, clusters)
    job.write(job.options.merges, merges)


def threshold(flag: str, label: str, meaning: str) -> Option:
    return Option(flag, "number", label, meaning, least=0, advanced=True)


TOOL = Tool(
    name="paw-cluster",
    purpose="cluster groups by PAW's extended parsimony",
    description=__doc__,
    options=(
        options.PSMS,
        options.GROUPS,
        options.output("Group table"),
        options.DESIGN,
        options.PAW_PRESET,
        options.MERGES,
        threshold("--max-unique", "Most unique PSMs", "Pseudo rules: the largest U. Both presets: 2."),
        threshold("--pseudo-ratio", "Pseudo ratio", "Pseudo rules: the least S over U. Both presets: 10."),
        threshold(
            "--max-unique-per-sample",
            "Most unique per sample",
            "Third rule: the largest U per sample. Both presets: 2.5.",
        ),
        threshold(
            "--min-shared-per-sample",
            "Shared per sample",
            "Third rule: what S per sample must then exceed. thesis: 20, pipeline: 40.",
        ),
        threshold(
            "--shared-ratio",
            "Shared ratio",
            "Third rule: else, what S over U must exceed. thesis: 40, pipeline: 20.",
        ),
        options.PEPTIDE_KEY,
        *options.READING,
    ),
    work=work,
    examples=(
        Example(
            "--psms test-data/psms.tsv --groups test-data/groups.tsv --output clusters.tsv --merges "
            "merges.tsv",
            {"clusters.tsv": "merged_by", "merges.tsv": "pseudo-"},
        ),
        Example(
            "--psms test-data/psms.tsv --groups test-data/design.tsv --output clusters.tsv",
            fails="a group table needs",
        ),
    ),
    citations=("madhira2016",),
)

if __name__ == "__main__":
    raise SystemExit(TOOL.main())
