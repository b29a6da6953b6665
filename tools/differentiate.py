#!/usr/bin/env python3
"""Find the protein groups whose spectral counts or intensities changed between conditions.

The column call says what happened to each group: up, down, none, or shared. Shared means that it is
significant only by peptides that it shares, so another protein may be the one that changed. With
intensities, only_a and only_b mean that it was measured in one condition only. Pairs, donors and batches in
the design are allowed for. Give groups with PSMs or intensities, or a ready count table.
"""

from typing import TYPE_CHECKING

from protsift.cli import Example, Job, Tool, common, declare
from protsift.core.errors import UsageError

if TYPE_CHECKING:
    from protsift.io.source import Source
    from protsift.quant.tables import ThreeTables


class Options(common.Comparing, common.Quantifying):
    psms = common.PSMS
    intensities = common.INTENSITIES.but(
        help=f"{common.INTENSITIES.help} They are compared in place of the counts. Any PSMs then say which "
        "peptides are accepted, and which proteins hold them."
    )
    groups = common.GROUPS
    counts = declare.input_file(
        "Counts",
        "In place of PSMs and groups: a table with a column group, Accession or Protein, and a column of "
        "counts per sample. Annotations such as gene or length are left out.",
        formats=common.TABLE,
    )
    design = common.DESIGN.as_required()
    output = common.output("Differences")
    peptide_groups = declare.output_file(
        "Peptide groups",
        "A table of each peptide group's quantities and test. A peptide group is the peptides that belong to "
        "the same protein groups.",
    )
    any_difference = declare.output_file(
        "Any difference",
        "A table with one test per group, for any difference among all conditions that are compared. Use "
        "it with three conditions or more.",
    )
    peptide_key = common.PEPTIDE_KEY


def work(options: Options, job: Job) -> None:
    if options.intensities and options.groups and not options.counts:
        differences = of_intensities(options, options.groups)
    elif options.psms and options.groups and not options.counts:
        differences = of_psms(options, options.groups)
    elif options.counts and not (options.psms or options.intensities or options.groups):
        differences = of_a_count_table(options, options.counts)
    else:
        raise UsageError("give either --psms and --groups, or --intensities and --groups, or --counts.")
    job.write(options.output, differences.of_groups())
    if options.peptide_groups:
        job.write(options.peptide_groups, differences.of_peptide_groups())
    if options.any_difference:
        job.write(options.any_difference, differences.among_all())


def of_intensities(options: Options, groups: "Source") -> "ThreeTables":
    from protsift import io
    from protsift.quant.intensities.abundances import Abundances
    from protsift.quant.intensities.api import measure
    from protsift.quant.intensities.differences import IntensityDifferences

    comparison, design = options.comparison(of_intensities=True), io.read_design(options.design)
    table = io.read_intensities(options.intensities, design, options.intensity_settings())
    psms = io.read_psms(options.psms, options.read_settings()) if options.psms else None
    measurements = measure(table, psms, io.read_groups(groups), design, options.fdr, options.tags())
    return IntensityDifferences(Abundances(measurements, options.normalise), comparison)


def of_psms(options: Options, groups: "Source") -> "ThreeTables":
    from protsift import io
    from protsift.design import refuse_channels
    from protsift.quant.differentiation import Differences
    from protsift.quant.intensities.accepted import mention_intensities
    from protsift.quant.tally import Tally
    from protsift.study import Study

    comparison, design = options.comparison(), io.read_design(options.design)
    refuse_channels(design)
    psms = io.read_psms(options.psms, options.read_settings())
    mention_intensities(psms)
    study = Study(psms, design, options.peptide_key, options.tags())
    return Differences(Tally.of(study, io.read_groups(groups)), comparison)


def of_a_count_table(options: Options, file: "Source") -> "ThreeTables":
    from protsift import io
    from protsift.quant import count_table

    comparison, design = options.comparison(), io.read_design(options.design)
    counts = io.read_counts(file, [*design["sample"], *design["run"]])
    return count_table.differences_in(counts, design, comparison, options.tags())


TOOL = Tool(
    name="differentiate",
    stage="Quantities",
    purpose="find the groups that changed between conditions",
    description=__doc__,
    options=Options,
    work=work,
    examples=(
        Example(
            "--psms test-data/psms.tsv --groups test-data/groups.tsv --design test-data/design.tsv "
            "--contrast control treated --output differential.tsv --peptide-groups peptide_groups.tsv",
            {"differential.tsv": "shared_driven", "peptide_groups.tsv": "occurrence"},
        ),
        Example(
            "--intensities test-data/intensities.tsv --psms test-data/psms.tsv --groups test-data/groups.tsv "
            "--design test-data/design.tsv --output differential.tsv",
            {"differential.tsv": "abundance_a"},
        ),
        Example(
            "--counts test-data/counts.tsv --design test-data/design.tsv --contrast control mutant "
            "--output differential.tsv",
            fails="no condition mutant",
        ),
    ),
    citations=("chen2012", "smyth2004"),
)

if __name__ == "__main__":
    raise SystemExit(TOOL.main())
