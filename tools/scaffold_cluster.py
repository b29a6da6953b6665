#!/usr/bin/env python3
"""Cluster protein groups that share much of their peptide probability, in the manner of Scaffold.

Two groups are linked when their shared peptides' probabilities add up to a least sum, and to a least
fraction of either group's total. Clusters are the connected sets. A peptide has the best probability
of its PSMs, or 1 where the table has none.
"""

from protsift.cli import Example, Job, Tool, options


def work(job: Job) -> None:
    from protsift.cli import steps

    clusters, merges = steps.scaffold_cluster(job, steps.read_psms(job), steps.read_groups(job))
    job.write(job.options.output, clusters)
    job.write(job.options.merges, merges)


TOOL = Tool(
    name="scaffold-cluster",
    purpose="cluster groups by their shared peptide probability",
    description=__doc__,
    options=(
        options.PSMS,
        options.GROUPS,
        options.output("Group table"),
        *options.SCAFFOLD,
        options.MERGES,
        options.PEPTIDE_KEY,
        *options.READING,
    ),
    work=work,
    examples=(
        Example(
            "--psms test-data/psms.tsv --groups test-data/groups.tsv --output clusters.tsv --merges "
            "merges.tsv",
            {"clusters.tsv": "merged_by", "merges.tsv": "shared-probability"},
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
