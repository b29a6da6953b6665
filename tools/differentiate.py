#!/usr/bin/env python3
"""Find the protein groups whose spectral counts changed between conditions.

The column call says what happened to each group: up, down, none, or shared. Shared means that it is
significant only by peptides that it shares, so another protein may be the one that changed. Shared
peptides also count for less in the test. Pairs, donors and batches in the design are allowed for. Give
PSMs and groups, or a ready count table.
"""

from protsift.cli import Example, Job, Tool, declare
from protsift.cli.options import common, comparing, reading
from protsift.core.errors import UsageError


class Options(comparing.Comparing, reading.Reading):
    psms = common.PSMS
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
        "A table of each peptide group's counts and test. A peptide group is the peptides that belong to the "
        "same protein groups.",
    )
    any_difference = declare.output_file(
        "Any difference",
        "A table with one test per group, for any difference among all conditions that are compared. Use "
        "it with three conditions or more.",
    )
    peptide_key = reading.PEPTIDE_KEY


def work(options: Options, job: Job) -> None:
    from protsift import io
    from protsift.quant import count_table
    from protsift.quant.differentiation import Differences
    from protsift.quant.tally import Tally
    from protsift.study import Study

    comparison = options.comparison()
    if options.psms and options.groups and not options.counts:
        design = io.read_design(options.design)
        psms = io.read_psms(options.psms, options.read_settings())
        groups = io.read_groups(options.groups)
        study = Study(psms, design, options.peptide_key, options.tags())
        differences = Differences(Tally.of(study, groups), comparison)
    elif options.counts and not (options.psms or options.groups):
        design = io.read_design(options.design)
        counts = io.read_counts(options.counts, [*design["sample"], *design["run"]])
        differences = count_table.differences_in(counts, design, comparison, options.tags())
    else:
        raise UsageError("give either --psms and --groups, or --counts.")
    job.write(options.output, differences.of_groups())
    if options.peptide_groups:
        job.write(options.peptide_groups, differences.of_peptide_groups())
    if options.any_difference:
        job.write(options.any_difference, differences.among_all())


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
            "--counts test-data/counts.tsv --design test-data/design.tsv --contrast control mutant "
            "--output differential.tsv",
            fails="no condition mutant",
        ),
    ),
    citations=("chen2012",),
)

if __name__ == "__main__":
    raise SystemExit(TOOL.main())
