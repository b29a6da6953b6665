#!/usr/bin/env python3
"""Cluster protein groups that share many of their peptides, in the manner of Scaffold.

Each peptide is weighted by the best probability of its PSMs, or by 1 if the table has none. Two groups
are linked when their shared peptides weigh enough, both in all and as a fraction of one group's total.
Groups that are linked, directly or through others, form a cluster.
"""

from protsift.cli import Example, Job, Tool, common


class Options(common.Reading):
    psms = common.PSMS.as_required()
    groups = common.GROUPS.as_required()
    output = common.output("Group table")
    min_shared_fraction = common.MIN_SHARED_FRACTION
    min_shared_probability = common.MIN_SHARED_PROBABILITY
    merges = common.MERGES
    cluster_sizes = common.CLUSTER_SIZES
    shared_peptides = common.SHARED_PEPTIDES
    peptide_key = common.PEPTIDE_KEY


def work(options: Options, job: Job) -> None:
    from protsift import io
    from protsift.inference import clustering, peptides
    from protsift.study import Study

    psms = io.read_psms(options.psms, options.read_settings())
    groups = io.read_groups(options.groups)

    study = Study(psms, None, options.peptide_key, options.tags())
    clusters, merges = clustering.cluster_by_scaffold(
        study, groups, options.min_shared_fraction, options.min_shared_probability
    )

    job.write(options.output, clusters)
    job.write(options.merges, merges)
    if options.cluster_sizes:
        job.write(options.cluster_sizes, clustering.cluster_sizes(clusters))
    if options.shared_peptides:
        job.write(options.shared_peptides, peptides.shared_peptides(study.evidence, clusters))


TOOL = Tool(
    name="scaffold-cluster",
    stage="Protein groups",
    purpose="merge groups that share most of their peptides, as Scaffold does",
    description=__doc__,
    options=Options,
    work=work,
    examples=(
        Example(
            "--psms test-data/psms.tsv --groups test-data/groups.tsv --output clusters.tsv --merges "
            "merges.tsv",
            {"clusters.tsv": "merged_by", "merges.tsv": "shared-probability"},
        ),
        Example(
            "--psms test-data/psms.tsv --groups test-data/groups.tsv --output clusters.tsv --cluster-sizes "
            "sizes.tsv --shared-peptides shared.tsv",
            {"sizes.tsv": "clusters", "shared.tsv": "database"},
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
