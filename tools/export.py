#!/usr/bin/env python3
"""Write PSMs and protein groups in a format that other software reads.

mzid is mzIdentML 1.2 with protein groups, mztab is mzTab 1.0, and graphml is the graph of protein groups
and peptide groups, for Cytoscape. The search's own settings and the spectra's files are not in our
tables, so a repository may ask you to add them.
"""

from protsift.cli import Example, Job, Tool, declare
from protsift.cli.options import common, reading


class Options(reading.Reading):
    psms = common.PSMS.as_required()
    groups = common.GROUPS.as_required()
    output = common.output("Exported file", ("mzid", "mztab", "xml")).but(format_by="--format")
    format = declare.choice(
        "Format", "The format to write.", choices=("mzid", "mztab", "graphml"), default="mzid"
    )


def work(options: Options, job: Job) -> None:
    from protsift import export, io

    psms = io.read_psms(options.psms, options.read_settings())
    groups = io.read_groups(options.groups)

    writers = {"mzid": export.write_mzidentml, "mztab": export.write_mztab, "graphml": export.write_graphml}
    with job.outputs.open(options.output) as stream:
        writers[options.format](psms, groups, stream, tags=options.tags())


TOOL = Tool(
    name="export",
    stage="Results",
    purpose="write mzIdentML, mzTab or GraphML",
    description=__doc__,
    options=Options,
    work=work,
    examples=(
        Example(
            "--psms test-data/psms.tsv --groups test-data/clusters.tsv --format mzid --output study.mzid",
            {"study.mzid": "ProteinAmbiguityGroup"},
        ),
        Example(
            "--psms test-data/psms.tsv --groups test-data/design.tsv --output study.mzid",
            fails="a group table needs",
        ),
    ),
    citations=("zhang2007",),
)

if __name__ == "__main__":
    raise SystemExit(TOOL.main())
