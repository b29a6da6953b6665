#!/usr/bin/env python3
"""Merge protein groups that too little evidence tells apart, by the three rules of the PAW pipeline.

For two groups, S is the number of PSMs that they share, and U the number that only one of them has. They
merge if (1) U is very small beside S for both, (2) U is very small beside S for one of them, or (3) shared
PSMs dominate one of them. The table of merges calls these rules pseudo-redundant, pseudo-subset and
shared-dominates.
"""

from dataclasses import asdict

from protsift.cli import Example, Job, Option, Tool, common, declare
from protsift.cli.declare import given_or


def threshold(label: str, help: str) -> Option[float | None]:
    """An option that replaces one value of the preset."""
    return declare.number(label, help, default=None, least=0, advanced=True)


class Options(common.Reading):
    psms = common.PSMS.as_required()
    groups = common.GROUPS.as_required()
    output = common.output("Group table")
    design = common.DESIGN
    preset = common.PAW_PRESET
    merges = common.MERGES
    cluster_sizes = common.CLUSTER_SIZES
    shared_peptides = common.SHARED_PEPTIDES
    max_unique = threshold("Most unique PSMs", "Rules 1 and 2: U may be at most this. Both presets have 2.")
    pseudo_ratio = threshold(
        "Pseudo ratio", "Rules 1 and 2: S must be at least this many times U. Both presets have 10."
    )
    max_unique_per_sample = threshold(
        "Most unique per sample", "Rule 3: U per sample may be at most this. Both presets have 2.5."
    )
    min_shared_per_sample = threshold(
        "Shared per sample", "Rule 3: S per sample must be above this. thesis has 20, pipeline 40."
    )
    shared_ratio = threshold(
        "Shared ratio", "Rule 3 also merges if S is above this many times U. thesis has 40, pipeline 20."
    )
    peptide_key = common.PEPTIDE_KEY


def work(options: Options, job: Job) -> None:
    from protsift import io
    from protsift.inference import clustering, peptides
    from protsift.study import Study

    preset = clustering.PAW_PRESETS[options.preset]
    rules = clustering.PawRules(
        max_unique=given_or(options.max_unique, preset.max_unique),
        pseudo_ratio=given_or(options.pseudo_ratio, preset.pseudo_ratio),
        max_unique_per_sample=given_or(options.max_unique_per_sample, preset.max_unique_per_sample),
        min_shared_per_sample=given_or(options.min_shared_per_sample, preset.min_shared_per_sample),
        shared_ratio=given_or(options.shared_ratio, preset.shared_ratio),
    )
    job.record_settings(asdict(rules))

    psms = io.read_psms(options.psms, options.read_settings())
    groups = io.read_groups(options.groups)
    design = io.read_design(options.design) if options.design else None

    study = Study(psms, design, options.peptide_key, options.tags())
    clusters, merges = clustering.cluster_by_paw(study, groups, rules)

    job.write(options.output, clusters)
    job.write(options.merges, merges)
    if options.cluster_sizes:
        job.write(options.cluster_sizes, clustering.cluster_sizes(clusters))
    if options.shared_peptides:
        job.write(options.shared_peptides, peptides.shared_peptides(study.evidence, clusters))


TOOL = Tool(
    name="paw-cluster",
    stage="Protein groups",
    purpose="merge groups that share most of their PSMs, by the rules of PAW",
    description=__doc__,
    options=Options,
    work=work,
    examples=(
        Example(
            "--psms test-data/psms.tsv --groups test-data/groups.tsv --output clusters.tsv --merges "
            "merges.tsv",
            {"clusters.tsv": "merged_by", "merges.tsv": "pseudo-"},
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
