#!/usr/bin/env python3
"""Say which tier of a database first holds each identified peptide, and what each tier gained.

Give filtered PSMs with their decoys. The few peptides that only a large tier has can be far less certain
than the search as a whole, so the table of gains has the FDR among each tier's new peptides alone.

To give each tier an FDR of its own, give the unfiltered PSMs, write them with --psm-tiers, and filter that
table with fdr-filter --by tier.

With a mapping database, peptides that looked unique are checked again, with isoforms, variants and I equal
to L allowed for.
"""

import re

from protsift.cli import Example, Job, Tool, common, declare
from protsift.core.messages import UsageError


class Options(common.Reading):
    psms = common.PSMS.as_required()
    fasta = common.FASTA.but(
        label="Tiers", help="One FASTA for each tier, smallest first, with or without decoys."
    ).as_required()
    output = common.output("Peptide table")
    gains = declare.output_file(
        "Gains", "A table of each tier's new peptides, PSMs and proteins, and their FDR."
    )
    gains_plot = declare.output_file(
        "Plot of the gains",
        "A chart of the peptides gained against the size of the tier or its search time, as SVG.",
        formats=("svg",),
    )
    sources = declare.output_file("Gains by source", "A table of each tier's new peptides by their source.")
    sources_plot = declare.output_file(
        "Plot of the sources", "A chart of each tier's gain by source, as SVG.", formats=("svg",)
    )
    psm_tiers = declare.output_file(
        "PSMs with tiers", "The PSM table, with each PSM's tier in the column tier."
    )
    origins = declare.input_file(
        "Origins",
        "The origins.tsv from build-tiers, to name each peptide's source. Without it, the source is the "
        "tier's file.",
    )
    mapping = declare.input_file(
        "Mapping database",
        "The mapping.fasta from build-tiers. Peptides that looked unique are checked again in it.",
        formats=("fasta",),
    )
    search_times = declare.texts(
        "Search time",
        "How long the search of each tier took, in any one unit, as in 25 52 88 185. The plot of the gains "
        "then shows the time in place of the size.",
        metavar="X",
        advanced=True,
    )
    formula = common.FORMULA
    tier_name = common.FILE_NAME.but(label="Tier name")
    max_unmapped = common.MAX_UNMAPPED


def work(options: Options, job: Job) -> None:
    from protsift import io, tiers
    from protsift.io.source import with_file_names
    from protsift.io.tier_folder import read_origins
    from protsift.tiers.gain import search_tiers, source_gains, with_costs, with_tiers

    times = search_times(options)
    psms = io.read_psms(options.psms, options.read_settings())
    databases = {name: io.read_fasta(file) for name, file in with_file_names(options.fasta)}
    origins = read_origins(options.origins) if options.origins else None

    peptides, sizes = search_tiers(psms, databases, origins, options.tags(), options.max_unmapped)
    gains = with_costs(tiers.tier_gains(peptides, databases, options.formula), sizes, times)
    by_source = source_gains(peptides)
    if options.mapping:
        peptides = tiers.recheck_unique(peptides, psms, io.read_fasta(options.mapping), tags=options.tags())

    job.write(options.output, peptides)
    job.write(options.gains, gains)
    job.write(options.sources, by_source)
    if options.psm_tiers:
        job.write(options.psm_tiers, with_tiers(psms, peptides))
    if options.gains_plot or options.sources_plot:
        from protsift.report.figures import identifications as figures  # matplotlib is slow to import

        if options.gains_plot:
            job.write_text(options.gains_plot, figures.gain_chart(gains) + "\n")
        if options.sources_plot:
            job.write_text(options.sources_plot, figures.source_chart(by_source, gains) + "\n")


def search_times(options: Options) -> list[float]:
    """The words of --search-times as a number for each tier."""
    words = options.search_times
    for word in words:
        if not (re.fullmatch(r"\d{0,12}\.?\d{1,12}", word) and float(word) > 0):
            raise UsageError(f"--search-times takes numbers above 0, such as 25 or 2.5, not {word!r}.")
    if words and len(words) != len(options.fasta):
        raise UsageError(
            f"--search-times needs a number for each of the {len(options.fasta)} tiers, not {len(words)}."
        )
    return [float(word) for word in words]


TOOL = Tool(
    name="tier-gain",
    stage="Databases",
    purpose="show which peptides each tier of a database gained",
    description=__doc__,
    options=Options,
    work=work,
    examples=(
        Example(
            "--psms test-data/tiers/psms.tsv --fasta test-data/tiers/reviewed.fasta "
            "test-data/tiers/unreviewed.fasta test-data/tiers/predicted.fasta --output peptides.tsv --gains "
            "gains.tsv --sources-plot sources.svg",
            {"peptides.tsv": "XP_000002.1", "gains.tsv": "peptide_fdr", "sources.svg": "predicted.fasta"},
        ),
        Example(
            "--psms test-data/psms.tsv --fasta test-data/tiers/reviewed.fasta --output peptides.tsv",
            fails="are in no tier",
        ),
    ),
    citations=("deutsch2016",),
)

if __name__ == "__main__":
    raise SystemExit(TOOL.main())
