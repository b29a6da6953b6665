"""The main job: the single tools' steps in a row."""

from functools import partial
from pathlib import Path

from protsift import inference, quant
from protsift.cli import steps
from protsift.cli.job import Job
from protsift.core.account import note, warn
from protsift.core.errors import UsageError
from protsift.core.parallel import in_parallel
from protsift.inference.protein_fdr import can_estimate
from protsift.study.samples import assign_samples


def run(job: Job) -> None:
    options, folder = job.options, Path(job.options.output_dir)
    design, comparison = steps.read_design(job), steps.comparison(job)
    if options.contrast and design is None:
        raise UsageError("--contrast needs a --design that names the conditions.")

    if design is not None and options.contrast:
        comparison.pairs(list(design["condition"]))

    psms = steps.read_psms(job)
    assign_samples(psms, design)  # a design that does not fit fails before the long work
    if options.fasta:
        psms = steps.map_peptides(job, psms)
    psms = steps.learn(job, psms)
    if psms["engine"].nunique() > 1 and not options.separate_engines:
        psms = steps.combine_psms(job, psms)
    psms = steps.filter_psms(job, psms, options.fdr_level)
    groups, fates = steps.parsimony(job, psms, design, options.parsimony)
    if can_estimate(psms):
        groups = steps.protein_fdr(
            job, psms, groups, design, fdr=options.protein_fdr, method=options.protein_method
        )
    else:
        warn("The PSMs have no decoys: skipped the protein FDR, so the list of groups is not controlled.")
    tables = {"psms": psms, "groups": groups, "fates": fates, "clusters": groups}
    if options.cluster == "paw":
        tables["clusters"], tables["merges"] = steps.paw_cluster(job, psms, groups, design)
    elif options.cluster == "scaffold":
        tables["clusters"], tables["merges"] = steps.scaffold_cluster(job, psms, groups)
    clusters = tables["clusters"]
    tables["peptides"] = inference.peptide_table(psms, groups, clusters, peptide_key=options.peptide_key)
    tables["counts"] = steps.count(job, psms, clusters, design, "group")
    if design is not None and (options.contrast or design["condition"].nunique() > 1):
        tables["differential"] = quant.differentiate(psms, clusters, design, comparison, **steps.common(job))
    else:
        note("differentiate", "Nothing to compare: that takes a --design with two conditions.", skipped=True)

    parts = {name: tables.get(name) for name in ("fates", "merges", "differential")}
    report = partial(
        steps.report,
        job,
        folder / "report.html",
        psms,
        clusters,
        design=design,
        summaries=[job.summary()],
        **parts,
    )
    in_parallel(
        [report, *(partial(job.write, folder / f"{name}.tsv", table) for name, table in tables.items())]
    )
    job.write_summary(folder / "summary.json")
    job.closing = (
        f"Results are in {folder}/: {', '.join(f'{name}.tsv' for name in tables)}, "
        "summary.json. Open report.html first."
    )
