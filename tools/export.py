#!/usr/bin/env python3
"""Write PSMs, protein groups or quantities in a format that other software reads.

mzid is mzIdentML 1.2 with protein groups, and mztab is mzTab 1.0 with quantities. For a repository such as
PRIDE, name the peak files and give the FASTA. graphml is the graph of protein groups and peptide groups, for
Cytoscape. h5ad is AnnData for scanpy: samples by features, with the design and the changes. msstats is the
long table of ions for MSstats or MSstatsTMT, with our groups as its proteins.
"""

from typing import TYPE_CHECKING

from protsift.cli import Example, Job, Tool, common, declare
from protsift.cli.declare import name_value_pairs
from protsift.core.messages import UsageError, warn

if TYPE_CHECKING:
    import pandas as pd

    from protsift.study import Study

# The tables that each format has no place for.
_UNUSED = {
    "mzid": ("design", "abundances", "counts", "intensities", "differential"),
    "mztab": ("intensities", "differential"),
    "graphml": ("design", "abundances", "counts", "intensities", "differential"),
    "h5ad": (),
    "msstats": ("abundances", "counts", "differential"),
}


class Options(common.Featuring, common.Quantifying):
    psms = common.PSMS.but(
        help=f"{common.PSMS.help} For h5ad and msstats, the intensities may stand for them."
    )
    groups = common.GROUPS.but(
        help=f"{common.GROUPS.help} Intensities that are a table of proteins need none."
    )
    output = common.output("Exported file", ("mzid", "mztab", "xml", "h5ad", "tabular")).but(
        format_by="--format"
    )
    format = declare.choice("Format", "The format to write.", choices=tuple(_UNUSED), default="mzid")
    spectra = declare.texts(
        "Peak files",
        "The names of the peak files that were searched, as you will upload them. They are not opened. "
        "*.mzML stands for every run's name with that ending. Write RUN=FILE for a file with another name.",
        metavar="NAME",
    )
    fasta = common.FASTA.but(
        help="The FASTA that was searched. It adds the proteins' sequences and the peptides' places in them."
    )
    fixed_modifications = declare.texts(
        "Fixed modifications",
        "Those of the search, as in C=Carbamidomethyl N-term=TMT6plex K=229.1629, or the word none. They are "
        "added to peptides that lack them. Without it, a modification that is on all its sites is fixed.",
        metavar="SITE=NAME",
    )
    design = common.DESIGN.but(
        help="For mztab, h5ad and msstats: the design, which names the samples and their conditions."
    )
    abundances = common.ABUNDANCES.but(help="For mztab and h5ad: the table from quantify.")
    counts = common.COUNTS.but(help="For mztab and h5ad without abundances: the table from count.")
    intensities = common.INTENSITIES.but(
        help="For msstats, and for h5ad without abundances: the files that quantify takes."
    )
    differential = common.DIFFERENTIAL.but(
        help="For h5ad: the table from differentiate. Without it, the intensities are tested by default."
    )
    design_formula = common.Comparing.design_formula.but(
        help="For h5ad and msstats: the formula, as in differentiate, for a design with factors.",
        advanced=True,
    )
    features = common.Featuring.features.but(
        help="For h5ad and msstats: the rows, as in quantify.", advanced=True
    )
    normalise = common.Comparing.normalise.but(
        help="For h5ad: how the samples are scaled, as in quantify.", advanced=True
    )
    reference = common.Comparing.reference.but(
        help="For h5ad: proteins that are made equal in all samples.", advanced=True
    )
    file_name = common.Reading.file_name.but(
        help=f"{common.Reading.file_name.help} The FASTA files come next, and then the intensities.",
        names_of=("--psms", "--fasta", "--intensities"),
    )

    def fixed(self) -> dict[str, str] | None:
        """None where the user does not say."""
        if [word.lower() for word in self.fixed_modifications] == ["none"]:
            return {}
        usage = "--fixed-modifications takes SITE=NAME, such as C=Carbamidomethyl"
        by_site = name_value_pairs(self.fixed_modifications, usage)
        if len(by_site) < len(set(self.fixed_modifications)):
            raise UsageError("--fixed-modifications names a site twice. Give one mass, the sum, for it.")
        return by_site or None


def work(options: Options, job: Job) -> None:
    if unused := [f"--{name}" for name in _UNUSED[options.format] if getattr(options, name)]:
        warn(
            f"The format {options.format} has no place for these, so they are left out: {', '.join(unused)}."
        )
    {"h5ad": export_h5ad, "msstats": export_msstats}.get(options.format, export_psms)(options, job)


def export_h5ad(options: Options, job: Job) -> None:
    from protsift import io, quant
    from protsift.export import h5ad
    from protsift.findings import Findings
    from protsift.io.sample_tables import read_abundances, read_sample_counts
    from protsift.quant.abundances import Abundances
    from protsift.quant.counts import Counts
    from protsift.quant.differential import default_differences
    from protsift.quant.features import as_in, counted_features

    h5ad.require_h5py()
    study, table, groups = read_study(options)
    differential = io.read_differential(options.differential) if options.differential else None
    abundances = read_abundances(options.abundances, study.design) if options.abundances else None
    counts = read_sample_counts(options.counts, study.design) if options.counts else None
    # What no table gives is worked out here. Abundances are not tested without their ions.
    has_values = abundances is not None or counts is not None
    if not has_values or (differential is None and (options.intensities or abundances is None)):
        own, rows = as_in(differential, study, options.rows())
        comparison = quant.Comparison(
            normalise=options.normalise, reference=options.reference, design_formula=options.design_formula
        )
        quantities: Abundances | Counts
        if options.intensities:
            quantities = Abundances(own, table, groups, comparison.scaling, rows)
            abundances = abundances if has_values else quantities.table()
        else:
            quantities = counted_features(own, Counts.of(own, groups), rows)
        differential = default_differences(quantities, comparison) if differential is None else differential
    with job.outputs.open(options.output) as stream:
        h5ad.write_h5ad(
            Findings(study, groups, None, (), counts, abundances, differential, options.rows()), stream
        )


def export_msstats(options: Options, job: Job) -> None:
    from protsift.export.msstats import msstats_table

    if not (options.intensities and options.design):
        raise UsageError("--format msstats needs --intensities and a --design.")
    job.write(options.output, msstats_table(*read_study(options), options.rows()))


def read_study(options: Options) -> "tuple[Study, pd.DataFrame, pd.DataFrame]":
    """With the table of its intensities, or else of its PSMs, and the groups."""
    from protsift import io
    from protsift.quant.abundances import measured_study
    from protsift.study import Study

    design = io.read_design(options.design, options.design_formula) if options.design else None
    psms = io.read_psms(options.psms, options.read_settings()) if options.psms else None
    groups = io.read_groups(options.groups) if options.groups else None
    entries, tags = io.read_fasta(options.fasta) if options.fasta else (), options.tags()
    if options.intensities:
        table = io.read_intensities(options.intensities, design, options.intensity_settings())
        return measured_study(table, psms, groups, design, options.fdr, tags, entries)
    if psms is None or groups is None:
        raise UsageError("--format h5ad needs --intensities, or else --psms and --groups.")
    return Study(psms, design, tags=tags).with_entries(entries), psms, groups


def export_psms(options: Options, job: Job) -> None:
    from protsift import export, io
    from protsift.io.sample_tables import read_abundances, read_sample_counts

    if not (options.psms and options.groups):
        raise UsageError(f"--format {options.format} needs --psms and --groups.")
    search = export.Search(
        spectra=options.spectra,
        fixed_modifications=options.fixed(),
        entries=io.read_fasta(options.fasta) if options.fasta else (),
        database=", ".join(file.label for file in options.fasta),
    )
    psms, tags = io.read_psms(options.psms, options.read_settings()), options.tags()
    groups = io.read_groups(options.groups)
    with job.outputs.open(options.output) as stream:
        if options.format == "graphml":
            export.write_graphml(psms, groups, stream, tags=tags)
        elif options.format == "mzid":
            export.write_mzidentml(psms, groups, stream, tags=tags, search=search)
        else:
            design = io.read_design(options.design) if options.design else None
            export.write_mztab(
                psms,
                groups,
                stream,
                tags=tags,
                search=search,
                design=design,
                counts=read_sample_counts(options.counts, design) if options.counts else None,
                abundances=read_abundances(options.abundances, design) if options.abundances else None,
            )


TOOL = Tool(
    name="export",
    stage="Results",
    purpose="write mzIdentML, mzTab, GraphML, AnnData or a table for MSstats",
    description=__doc__,
    options=Options,
    work=work,
    examples=(
        Example(
            '--psms test-data/psms.tsv --groups test-data/clusters.tsv --format mzid --spectra "*.mzML" '
            "--fasta test-data/proteins.fasta --output study.mzid",
            {"study.mzid": "control_1.mzML"},
        ),
        Example(
            "--psms test-data/psms.tsv --groups test-data/clusters.tsv --format mztab --design "
            "test-data/design.tsv --fixed-modifications C=Carbamidomethyl --output study.mztab",
            {"study.mztab": "protein_abundance_study_variable"},
        ),
        Example(
            "--intensities test-data/intensities.tsv --psms test-data/psms.tsv --groups "
            "test-data/clusters.tsv --design test-data/design.tsv --format msstats --output msstats.tsv",
            {"msstats.tsv": "BioReplicate"},
        ),
        Example(
            "--intensities test-data/protein_intensities.tsv --design test-data/design.tsv --format h5ad "
            "--output study.h5ad",
            {"study.h5ad": "call_treated_versus_control"},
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
