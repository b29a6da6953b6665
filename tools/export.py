#!/usr/bin/env python3
"""Write PSMs and protein groups in a format that other software reads.

mzid is mzIdentML 1.2 with protein groups, mztab is mzTab 1.0, and graphml is the graph of protein groups
and peptide groups, for Cytoscape. The search's own settings and the spectra's files are not in our
tables, so a repository may ask you to add them.
"""

from dataclasses import replace

from protsift.cli import Example, Job, Option, Tool, options


def work(job: Job) -> None:
    from protsift import export
    from protsift.cli import steps

    write = {"mzid": export.write_mzidentml, "mztab": export.write_mztab, "graphml": export.write_graphml}
    psms, groups = steps.read_psms(job), steps.read_groups(job)
    with job.outputs.open(job.options.output) as stream:
        write[job.options.format](psms, groups, stream, tags=steps.tags(job))


TOOL = Tool(
    name="export",
    purpose="write mzIdentML, mzTab or GraphML",
    description=__doc__,
    options=(
        options.PSMS,
        options.GROUPS,
        replace(options.output("Exported file", ("mzid", "mztab", "xml")), format_by="--format"),
        Option(
            "--format",
            "choice",
            "Format",
            "What to write.",
            default="mzid",
            choices=("mzid", "mztab", "graphml"),
        ),
        *options.READING,
    ),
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
