"""Each step's call into the library, from a job's options. A single tool and `run` make the same call.

This imports pandas, so a tool imports it only when it starts to work. What needs scipy's statistics is
imported later still.
"""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from protsift import arrays, database, fdr, inference, io
from protsift.cli.job import Job, rename
from protsift.core.account import silenced
from protsift.core.errors import UsageError
from protsift.io.files.outputs import Target
from protsift.io.files.source import Source
from protsift.psms import Tags
from protsift.psms.runs import run_name

if TYPE_CHECKING:
    from protsift.quant import Comparison


def tags(job: Job) -> Tags:
    return Tags.given(job.options.decoy_tag, job.options.contaminant_tag)


def common(job: Job) -> dict[str, Any]:
    """The keywords that every algorithm on PSMs takes."""
    return {"peptide_key": job.options.peptide_key, "tags": tags(job)}


def by_name(job: Job, sources: list[Source]) -> dict[str, Source]:
    """Files by name without extension; where two have the same, with their folders, or else numbered."""
    rename(sources, job.options.file_name)
    names = [run_name(source.label) for source in sources]
    if len(set(names)) < len(names):
        names = [
            f"{source.path.absolute().parent.name}/{name}"
            for source, name in zip(sources, names, strict=True)
        ]
    if len(set(names)) < len(names):
        names = [f"{run_name(source.label)} {number}" for number, source in enumerate(sources, 1)]
    return dict(zip(names, sources, strict=True))


def weights(job: Job) -> dict[str, float]:
    pairs = [pair.rpartition("=") for pair in job.options.weights or []]
    if bad := [
        "".join(pair)
        for pair in pairs
        if not (pair[0] and re.fullmatch(r"\d*\.?\d+", pair[2]) and float(pair[2]))
    ]:
        raise UsageError(f"--weights takes a name and a number above 0, such as Comet=2, not {bad[0]!r}.")
    return {name: float(weight) for name, _, weight in pairs}


def read_psms(job: Job) -> pd.DataFrame:
    given = vars(job.options)
    files, decoy_files = given["psms"], given.get("decoy_psms") or []
    rename(files + decoy_files, job.options.file_name)
    pairs = [pair.partition("=") for pair in given.get("columns") or []]
    if bad := [ours for ours, _, theirs in pairs if not (ours and theirs)]:
        raise UsageError(f"--columns takes OURS=THEIRS, such as peptide=Sequence, not {bad[0]!r}.")
    chosen = {name: given.get(name) for name in ("score", "score_direction", "engine", "id_pattern")}
    return io.read_psms(
        files,
        io.Settings(tags(job), columns={ours: theirs for ours, _, theirs in pairs}, **chosen),
        decoy_files,
    )


def read_design(job: Job) -> pd.DataFrame | None:
    return io.read_design(job.options.design) if job.options.design else None


def read_groups(job: Job) -> pd.DataFrame:
    return io.read_groups(job.options.groups)


def map_peptides(job: Job, psms: pd.DataFrame) -> pd.DataFrame:
    entries = io.read_fasta(job.options.fasta)
    return database.map_peptides(psms, entries, tags=tags(job), max_unmapped=job.options.max_unmapped)


def learn(job: Job, psms: pd.DataFrame) -> pd.DataFrame:
    if job.options.learn and job.options.prefiltered:
        raise UsageError("--learn needs unfiltered PSMs, so it cannot go with --prefiltered.")
    return fdr.learn_scores(psms, job.options.seed) if job.options.learn else psms


def combine_psms(job: Job, psms: pd.DataFrame) -> pd.DataFrame:
    from protsift import engines

    return engines.combine_psms(psms, **job.chosen("agreement", "fdr"))


def filter_psms(job: Job, psms: pd.DataFrame, level: str, drop_decoys: bool = False) -> pd.DataFrame:
    chosen = job.chosen("fdr", "formula", "ambiguous", "prefiltered")
    return fdr.filter_psms(
        psms, level=level, by=job.options.by or (), drop_decoys=drop_decoys, **chosen, **common(job)
    )


def parsimony(job: Job, psms: pd.DataFrame, design: pd.DataFrame | None, method: str) -> inference.Parsimony:
    result = inference.infer_groups(
        psms, method, design=design, **job.chosen("min_peptides", "per_sample"), **common(job)
    )
    if job.options.fasta:
        return result._replace(
            groups=inference.annotate_groups(result.groups, psms, io.read_fasta(job.options.fasta))
        )
    return result


def protein_fdr(
    job: Job, psms: pd.DataFrame, groups: pd.DataFrame, design: pd.DataFrame | None, **chosen: Any
) -> pd.DataFrame:
    return inference.filter_groups(
        psms, groups, design=design, plain=job.options.plain_picking, **chosen, **common(job)
    )


def paw_cluster(
    job: Job, psms: pd.DataFrame, groups: pd.DataFrame, design: pd.DataFrame | None
) -> inference.Clusters:
    rules = inference.PAW_PRESETS[job.options.preset]
    rules = replace(
        rules, **{name: value for name in vars(rules) if (value := vars(job.options).get(name)) is not None}
    )
    vars(job.options).update(vars(rules))  # so that the summary has the values in force
    return inference.paw_cluster(psms, groups, rules, design=design, **common(job))


def scaffold_cluster(job: Job, psms: pd.DataFrame, groups: pd.DataFrame) -> inference.Clusters:
    return inference.scaffold_cluster(
        psms, groups, **job.chosen("min_shared_fraction", "min_shared_probability"), **common(job)
    )


def count(
    job: Job, psms: pd.DataFrame, groups: pd.DataFrame, design: pd.DataFrame | None, level: str
) -> pd.DataFrame:
    from protsift import quant

    counts = quant.count_psms(
        psms, groups, design, level=level, **job.chosen("mode", "drop_contaminants"), **common(job)
    )
    quant.information_content(psms, groups, peptide_key=job.options.peptide_key)
    return counts


def fasta_entries(job: Job, accessions: Iterable[str]) -> dict[str, database.Entry]:
    """Only the entries that are asked for, so that memory follows the hits."""
    wanted = set(accessions)
    with silenced():
        return {e.accession: e for e in io.read_fasta(job.options.fasta or []) if e.accession in wanted}


def report(job: Job, target: Target, psms: pd.DataFrame, groups: pd.DataFrame, **parts: Any) -> None:
    from protsift.report import Results, render_report

    entries = fasta_entries(job, arrays.split_lists(arrays.encode(psms["proteins"])[1])[1].to_pylist())
    page = render_report(Results(psms, groups, entries=entries, **parts, **common(job)), job.options.title)
    with job.outputs.open(target) as stream:
        stream.write(page.encode())


def comparison(job: Job) -> "Comparison":
    from protsift import quant

    chosen = job.chosen("level", "test", "adjust", "normalise", "alpha", "drop_contaminants")
    if chosen["adjust"] == "peptide-groups" and chosen["level"] != "peptide-group":
        raise UsageError("--adjust peptide-groups needs --level peptide-group.")
    return quant.Comparison(job.options.contrast or (), **chosen)
