"""mzTab 1.0 in summary: a PRT row per group or cluster, and a PSM row per PSM and protein."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import IO, Any

import numpy as np
import pandas as pd

import protsift
from protsift.export import terms
from protsift.export.matches import ROWS_AT_ONCE, records
from protsift.export.mztab_cells import cell, listed_modifications, modification_term, parameter
from protsift.export.mztab_quantities import Quantification, quantification
from protsift.export.peak_files import address
from protsift.export.submission import Search, Submission
from protsift.export.terms import NO_NUMBER, Parameter
from protsift.psms import columns
from protsift.psms.tags import Tags
from protsift.quant.intensities.accepted import intensity_columns

_PSM = (
    "sequence PSM_ID accession unique database database_version search_engine "
    "search_engine_score[1] search_engine_score[2] modifications retention_time charge exp_mass_to_charge "
    "calc_mass_to_charge spectra_ref pre post start end opt_global_cv_MS:1002217_decoy_peptide "
    "opt_global_PEP opt_global_scan"
)
_SPECIES, _TAXON = r"\bOS=(.+?)(?: [A-Z]{2}=|$)", r"\bOX=(\d+)"  # in UniProt's headers


def write_mztab(
    psms: pd.DataFrame,
    groups: pd.DataFrame,
    stream: IO[bytes],
    *,
    tags: Tags = Tags(),
    search: Search = Search(),
    design: pd.DataFrame | None = None,
    counts: pd.DataFrame | None = None,
    abundances: pd.DataFrame | None = None,
) -> None:
    """Write filtered `psms` and their `groups` to a binary `stream`, as mzTab 1.0.

    `tags` tell the decoys and contaminants, and `search` what the tables do not hold. The proteins get their
    `abundances`, or else their `counts`, in each sample and condition of the `design`. With a design alone,
    a shared PSM counts for each of its groups.
    """
    submission = Submission(psms, groups, tags, search)
    quantities = quantification(submission, design, counts, abundances)
    quantified = [run for assay in quantities.assays.values() for run in assay.runs] if quantities else []
    runs = {run: f"ms_run[{n}]" for n, run in enumerate(dict.fromkeys([*submission.files, *quantified]), 1)}
    sections = (
        (("MTD", *field) for field in _metadata(submission, runs, quantities)),
        _proteins(submission, runs, quantities),
        _psms(submission, runs),
    )
    for section in sections:
        stream.writelines(("\t".join(map(cell, row)) + "\n").encode() for row in section)
        stream.write(b"\n")


def _metadata(
    submission: Submission, runs: dict[str, str], quantities: Quantification | None
) -> Iterator[tuple[str, str]]:
    yield "mzTab-version", "1.0.0"
    yield "mzTab-mode", "Summary"
    yield "mzTab-type", "Quantification" if quantities else "Identification"
    yield "description", "PSMs and protein groups from protsift"
    yield "software[1]", parameter(Parameter("", "protsift", protsift.__version__))
    for n, engine in enumerate(filter(None, submission.engines), 2):
        yield f"software[{n}]", _engine(engine)
    yield "protein_search_engine_score[1]", "[MS, MS:1002373, protein group-level q-value, ]"
    yield "psm_search_engine_score[1]", "[MS, MS:1001153, search engine specific score, ]"
    yield "psm_search_engine_score[2]", "[MS, MS:1002354, PSM-level q-value, ]"
    thresholds = (terms.psm_threshold(submission.psms), terms.group_threshold(submission.groups))
    if known := [parameter(one) for one in thresholds if one.value != NO_NUMBER]:
        yield "false_discovery_rate", "|".join(known)
    yield from _modifications(submission)
    for run, key in runs.items():
        file = submission.files.get(run)
        if file and file.format:
            yield f"{key}-format", parameter(file.format)
        yield f"{key}-location", address(file.name if file else run)
        if file:
            yield f"{key}-id_format", parameter(file.id_format)
    if not runs:
        yield "ms_run[1]-location", "null"
    if quantities:
        yield from quantities.metadata(runs)


def _modifications(submission: Submission) -> Iterator[tuple[str, str]]:
    """Both lists need an entry. That none was found does not show that none was searched."""
    searched = submission.searched(submission.psms)
    for kind in ("fixed", "variable"):
        own = [one for one in searched if one.is_fixed == (kind == "fixed")]
        for n, (site, modification, _) in enumerate(own, 1):
            yield f"{kind}_mod[{n}]", parameter(modification_term(modification))
            if str(site):
                yield f"{kind}_mod[{n}]-site", str(site)
        if kind == "fixed" and submission.fixed == {}:
            yield "fixed_mod[1]", "[MS, MS:1002453, No fixed modifications searched, ]"
        elif not own:
            yield f"{kind}_mod[1]", parameter(Parameter("", "not known"))


@lru_cache(maxsize=100)
def _engine(name: str) -> str:
    """A program without a term of its own goes by its name."""
    term = terms.software(name)
    return parameter(term if term.value is None else Parameter("", str(term.value)))


def _proteins(
    submission: Submission, runs: dict[str, str], quantities: Quantification | None
) -> Iterator[tuple[Any, ...]]:
    groups = submission.groups.reset_index(drop=True)
    entries = (submission.entries.get(name) for name in groups["group"])
    from_fasta = pd.Series([entry and entry.description for entry in entries], dtype="str")
    description = from_fasta.fillna(groups["description"].astype("str") if "description" in groups else "")
    others = [
        ",".join(name for name in members.split(";") if name != lead)
        for lead, members in zip(groups["group"], groups["proteins"], strict=True)
    ]
    stable = {
        "accession": groups["group"],
        "description": description,
        "taxid": description.str.extract(_TAXON)[0],
        "species": description.str.extract(_SPECIES)[0],
        "database": submission.database,
        "database_version": None,
        "search_engine": _engine("protsift"),
        "best_search_engine_score[1]": columns.numbers(groups, "q_value"),
        "ambiguity_members": others,
        "modifications": None,
        "protein_coverage": columns.numbers(groups, "coverage"),
    }
    optional = {
        "opt_global_cv_PRIDE:0000303_decoy_hit": groups["is_decoy"].astype(int),
        "opt_global_psms": submission.group_peptides @ submission.evidence.psm_counts,
    }
    parts = [pd.DataFrame(stable), _psms_per_run(submission, runs)]
    parts += [quantities.columns(groups["group"])] if quantities else []
    table = pd.concat([*parts, pd.DataFrame(optional)], axis=1)
    yield "PRH", *table.columns
    for row in table.itertuples(index=False, name=None):
        yield "PRT", *row


def _psms_per_run(submission: Submission, runs: dict[str, str]) -> pd.DataFrame:
    """Without columns if the rows are precursors or peptides, and not spectra."""
    if columns.flags(submission.psms, "spectra_unknown").any():
        return pd.DataFrame()
    names = [f"num_psms_{runs[run]}" for run in submission.study.samples.names]
    return pd.DataFrame((submission.group_peptides @ submission.study.counts).toarray(), columns=names)


def _psms(submission: Submission, runs: dict[str, str]) -> Iterator[tuple[Any, ...]]:
    measured = intensity_columns(submission.psms)
    yield "PSH", *_PSM.split(), *(f"opt_global_{re.sub('[^A-Za-z0-9]', '_', name)}" for name in measured)
    intensities = submission.psms[measured].to_numpy(dtype=float, na_value=np.nan)
    listed = lru_cache(maxsize=ROWS_AT_ONCE)(listed_modifications)
    for hit in records(submission.matches):
        proteins = hit.proteins.split(";")
        match = (
            *(int(len(proteins) == 1) if hit.proteins else None, submission.database, None),
            *(_engine(hit.engine), hit.score, hit.q_value, listed(hit.peptidoform)),
            *(hit.retention_time_sec, hit.charge or None, hit.observed_mz, hit.calculated_mz),
            f"{runs[hit.run]}:{hit.spectrum.replace('|', '%7C')}",  # a bar would start a second reference
        )
        optional = (int(hit.is_decoy), hit.pep, hit.scan if hit.scan >= 0 else None, *intensities[hit.row])
        for protein in proteins:
            place = submission.place(hit.peptide, protein)
            yield "PSM", hit.peptide, hit.row + 1, protein, *match, *place, *optional
