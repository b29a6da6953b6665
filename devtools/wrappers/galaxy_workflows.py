"""The Galaxy workflows. Their tests are beside them in workflows/galaxy/."""

from collections.abc import Sequence
from typing import Any

from devtools.wrappers.galaxy_canvas import Canvas, Port
from devtools.wrappers.markup import Tool
from protsift.cli import common

_DESIGN = common.DESIGN.as_required()
_DESIGN_NOTE = "A table of run, condition and, to pool fractions, sample."


def files(tools: Sequence[Tool]) -> dict[str, str]:
    makers = {
        "tiered-database": _database,
        "search-to-report": _report,
        "several-engines": _engines,
        "intensities-to-report": _intensities,
        "sites-to-report": _sites,
    }
    return {f"workflows/galaxy/{name}.ga": make(tools).text() for name, make in makers.items()}


def _database(tools: Sequence[Tool]) -> Canvas:
    canvas = Canvas(
        tools,
        "tiered database with decoys",
        "Builds two nested protein databases with contaminants and scrambled decoys, ready for any search "
        "engine, and counts their peptides.",
    )
    fasta = common.FASTA.as_required()
    first = canvas.data("Tier 1", "The most trusted proteins, such as reviewed ones.", (0, 0), fasta, True)
    second = canvas.data("Tier 2", "The proteins that the second tier adds.", (0, 130), fasta, True)
    foreign = canvas.data("Contaminants", "Tagged, and added to both tiers.", (0, 260), common.FASTA)
    built = canvas.tool(
        "build-tiers",
        "Build the tiers",
        (320, 0),
        {"tiers_decoy_out": "Databases to search", "origins_out": "Origins", "scrambles_out": "Scramble map"},
        tier=[[first], [second]],
        contaminants=foreign,
    )
    shown = {"output": "Size of each tier"}
    canvas.tool(
        "db-stats", "Count the peptides", (640, 150), shown, fasta=built.at("tiers_out"), preset="paw"
    )
    return canvas


def _clusters(canvas: Canvas, results: Port, design: Port, fasta: Port | None) -> list[Port]:
    """The steps from search results to clusters. They climb, so that no wire from the left is hidden."""
    fdr = canvas.value("PSM FDR", "0.01 is 1%.", (0, 150), common.FDR.default)
    protein_fdr = canvas.value(
        "Protein FDR",
        "A list of fewer than 100 proteins cannot reach 0.01.",
        (560, 960),
        common.PROTEIN_FDR.default,
    )
    psms = canvas.tool("fdr-filter", "Filter the PSMs", (280, 0), {"output": "PSMs"}, psms=results, fdr=fdr)
    both: dict[str, Any] = {"psms": psms, "design": design}
    found = canvas.tool("parsimony", "Infer groups", (560, 660), {"fates": "Fates"}, fasta=fasta, **both)
    groups = canvas.tool(
        "protein-fdr",
        "Filter the groups",
        (840, 560),
        {"output": "Groups"},
        groups=found,
        fdr=protein_fdr,
        **both,
    )
    shown = {"output": "Clusters", "merges": "Merges"}
    return [
        psms,
        found,
        groups,
        canvas.tool("paw-cluster", "Cluster", (1120, 400), shown, groups=groups, **both),
    ]


def _report(tools: Sequence[Tool]) -> Canvas:
    canvas = Canvas(
        tools,
        "search results to report",
        "From one search engine's results to protein clusters, counts, differences between conditions and a "
        "report, with the FDR controlled for PSMs and for proteins.",
    )
    results = canvas.data(
        "Search results",
        "Of one engine, unfiltered and with their decoys.",
        (0, 0),
        common.PSMS.as_required(),
        True,
    )
    design = canvas.data("Design", _DESIGN_NOTE, (280, 220), _DESIGN)
    fasta = canvas.data(
        "Protein database",
        "For genes, descriptions and coverage. Peptides keep the proteins that the engine gave them.",
        (280, 790),
        common.FASTA,
    )
    steps = psms, found, groups, clusters = _clusters(canvas, results, design, fasta)
    tables: dict[str, Any] = {"psms": psms, "groups": clusters, "design": design}
    counts = canvas.tool("count", "Count", (1440, 0), {"output": "Counts"}, **tables)
    changes = canvas.tool(
        "differentiate",
        "Find differences",
        (1440, 230),
        {"output": "Differences", "peptide_groups": "Peptide groups"},
        **tables,
    )
    fates: dict[str, Any] = {"fates": found.at("fates"), "failed": [psms.at("failed"), groups.at("failed")]}
    shown = {
        "results_out": "Results",
        "workbook_out": "Workbook",
        "proteins_out": "Fate of each protein",
    }
    canvas.tool(
        "summarise",
        "Sum up",
        (1780, 0),
        shown,
        fasta=fasta,
        counts=counts,
        differential=changes,
        **fates,
        **tables,
    )
    canvas.tool(
        "report",
        "Explain the result",
        (1780, 600),
        {"output": "Report"},
        fasta=fasta,
        **fates,
        merges=clusters.at("merges"),
        differential=changes,
        peptide_groups=changes.at("peptide_groups"),
        summaries=[step.at("summary") for step in (*steps, counts, changes)],
        **tables,
    )
    return canvas


def _intensities(tools: Sequence[Tool]) -> Canvas:
    canvas = Canvas(
        tools,
        "intensities to report",
        "From label-free, DIA, TMT or iTRAQ intensities to protein clusters, abundances, differences between "
        "conditions and a report.",
    )
    intensities = canvas.data(
        "Intensities",
        "Of peptides or precursors, such as MaxQuant's evidence.txt or DIA-NN's report.",
        (0, 0),
        common.INTENSITIES.as_required(),
        True,
    )
    design = canvas.data("Design", f"{_DESIGN_NOTE} With labels, also channel.", (0, 130), _DESIGN)
    fasta = canvas.data("Protein database", "The FASTA that was searched.", (0, 260), common.FASTA)
    shown = {
        "clusters_out": "Clusters",
        "abundances_out": "Abundances",
        "differential_out": "Differences",
        "peptide_groups_out": "Peptide groups",
        "workbook_out": "Workbook",
        "report_out": "Report",
    }
    # Many such files have no decoys. Of the tools, only `run` then knows which filters to leave out.
    canvas.tool(
        "run", "Infer and quantify", (340, 0), shown, intensities=intensities, design=design, fasta=fasta
    )
    return canvas


def _sites(tools: Sequence[Tool]) -> Canvas:
    canvas = Canvas(
        tools,
        "modified sites to report",
        "From the intensities of phosphopeptides or other enriched peptides to each site's abundance and "
        "change, beyond that of its protein. It ends in a report, and in AnnData for scanpy.",
    )
    intensities = canvas.data(
        "Enriched intensities",
        "Of modified peptides or precursors, such as MaxQuant's evidence.txt.",
        (0, 0),
        common.INTENSITIES.as_required(),
        True,
    )
    design = canvas.data("Design", f"{_DESIGN_NOTE} It has the proteome's runs too.", (0, 130), _DESIGN)
    fasta = canvas.data("Protein database", "It gives the positions and windows.", (0, 260), common.FASTA)
    proteome = canvas.data(
        "Proteome", "The same samples without enrichment.", (0, 390), common.PROTEOME, True
    )
    shown = {
        "abundances_out": "Abundances",
        "differential_out": "Differences",
        "workbook_out": "Workbook",
        "report_out": "Report",
    }
    both: dict[str, Any] = {"design": design, "fasta": fasta}
    found = canvas.tool(
        "run",
        "Infer and quantify",
        (340, 200),
        shown,
        intensities=intensities,
        proteome=proteome,
        features="site",
        **both,
    )
    tables = {
        "psms": "psms",
        "groups": "clusters",
        "abundances": "abundances",
        "differential": "differential",
    }
    both |= {option: found.at(f"{name}_out") for option, name in tables.items()}
    canvas.tool("export", "Hand over", (720, 0), {"output": "AnnData"}, format="h5ad", **both)
    return canvas


def _engines(tools: Sequence[Tool]) -> Canvas:
    canvas = Canvas(
        tools,
        "several engines to one ranking",
        "Filters each search engine's results on their own, infers one set of protein clusters from them "
        "all, and ranks the changes between two conditions by the engines' votes.",
    )
    results = canvas.data(
        "Search results",
        "Of two or more engines on the same runs, with decoys. Where files do not say which engine searched, "
        "as Percolator's do not, name it first with import-psms.",
        (0, 0),
        common.PSMS.as_required(),
        True,
    )
    design = canvas.data("Design", _DESIGN_NOTE, (280, 220), _DESIGN)
    first = canvas.value("Condition A", "As in the design; the control.", (1120, 740))
    second = canvas.value("Condition B", "A fold change is B over A.", (1120, 830))
    select = canvas.value("Groups to select", "About as many as you expect to change.", (1120, 920), 50)
    psms, *_, clusters = _clusters(canvas, results, design, None)
    canvas.tool(
        "combine-engines",
        "Rank the changes",
        (1500, 120),
        {"output": "Ranking"},
        psms=psms,
        groups=clusters,
        design=design,
        contrast=[[first, second]],
        select=select,
    )
    return canvas
