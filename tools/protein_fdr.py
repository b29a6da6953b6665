#!/usr/bin/env python3
"""Keep the protein groups or clusters that pass a false discovery rate (FDR).

One percent of wrong PSMs makes many percent of wrong proteins, and more with each experiment added. By
default the proteins are first grouped again by their high-confidence peptides, so that a poor match cannot
put an isoform in the place of its protein. Each group then competes with its own decoy. The PSMs must still
hold their decoys.
"""

from protsift.cli import Example, Job, Tool, common, declare
from protsift.core import if_given


class Options(common.Reading):
    psms = common.PSMS.as_required()
    groups = common.GROUPS.as_required()
    output = common.output("Group table")
    fdr = common.PROTEIN_FDR
    method = common.PROTEIN_METHOD
    design = common.DESIGN
    failed = common.FAILED
    yields = declare.output_file(
        "Yields",
        "A table of the groups, peptides and FDRs that other thresholds would give, on PSMs or on groups.",
    )
    yield_plot = declare.output_file("Yield plot", "A chart of the yields, as SVG.", formats=("svg",))
    drop_decoys = common.DROP_DECOYS
    plain_picking = common.PLAIN_PICKING
    item_fdr = declare.number(
        "Peptide ion FDR",
        "For inferencer: the FDR of the peptide ions that count towards a group's score.",
        default=0.05,
        above=0,
        most=1,
        is_error_rate=True,
        advanced=True,
    )
    window = declare.integer(
        "Neighbours",
        "For inferencer: from how many neighbours in the ranking a local confidence is estimated.",
        default=200,
        least=2,
        advanced=True,
    )
    peptide_key = common.PEPTIDE_KEY


def work(options: Options, job: Job) -> None:
    from protsift import io
    from protsift.inference import protein_fdr
    from protsift.inference.yields import yields
    from protsift.study import Study

    psms = io.read_psms(options.psms, options.read_settings())
    groups = io.read_groups(options.groups)
    design = io.read_design(options.design) if options.design else None

    study = Study(psms, design, options.peptide_key, options.tags())
    method = protein_fdr.Method(options.method, options.plain_picking, options.item_fdr, options.window)
    passing, failed = protein_fdr.keep_passing(
        study, groups, if_given(options.fdr), method, drop_decoys=options.drop_decoys
    )

    job.write(options.output, passing)
    job.write(options.failed, failed)
    if options.yields or options.yield_plot:
        table = yields(study, groups, method)
        job.write(options.yields, table)
        if options.yield_plot:
            from protsift.report.figures.identifications import yield_chart  # matplotlib is slow to import

            job.write_text(options.yield_plot, yield_chart(table))


TOOL = Tool(
    name="protein-fdr",
    stage="Protein groups",
    purpose="filter protein groups to a false discovery rate",
    description=__doc__,
    options=Options,
    work=work,
    examples=(
        Example(
            "--psms test-data/psms.tsv --groups test-data/groups.tsv --fdr 0.01 --output passed.tsv",
            {"passed.tsv": "SIM0"},
        ),
        Example(
            "--psms test-data/psms.tsv --groups test-data/groups.tsv --output passed.tsv --yields yields.tsv "
            "--yield-plot yields.svg",
            {"yields.tsv": "target_groups", "yields.svg": "Protein FDR"},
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
