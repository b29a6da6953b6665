"""mzTab 1.0 in summary: a PRT row per group or cluster, and a PSM row per PSM and protein.

In mzTab's words, a sample is an assay and a condition is a study variable.
"""

import itertools
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from typing import IO, Any

import numpy as np
import pandas as pd

import protsift
from protsift.core.messages import InputError, listing, note
from protsift.design import CHANNEL_COLUMN, design_of_runs, sample_of_each_run, shares_runs
from protsift.design.matching import channel_key, design_rows
from protsift.export.modifications import Modification, modifications
from protsift.export.submission import (
    NO_NUMBER,
    Parameter,
    Search,
    Submission,
    address,
    clean,
    group_threshold,
    psm_threshold,
    software,
)
from protsift.findings import Findings
from protsift.psms import columns, vocabulary
from protsift.psms.columns import intensity_columns
from protsift.psms.tags import Tags
from protsift.quant.comparison import Features
from protsift.quant.quantities import require_groups

_SAMPLE_ATTRIBUTE = "MS:1000548"  # labels are among its descendants
_LABEL_FREE = Parameter("MS:1002038", "label free sample")
_SPECTRA = Parameter("", "number of spectra")
_COUNTING = Parameter("MS:1001836", "spectral counting quantitation analysis")
_RELATIVE = Parameter("PRIDE:0000393", "Relative quantification unit")
_LIGHT_TO_HEAVY = {"l", "m", "h"}
_STATISTICS = {"mean": "", "std": "_stdev", "sem": "_std_error"}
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
    runs = {run: f"ms_run[{n}]" for n, run in enumerate(submission.files, 1)}
    if abundances is None and intensity_columns(submission.psms):
        note("export", "The PSMs have intensities. For the proteins' abundances too, give --abundances.")
    has_spectra = submission.study.has_spectra
    assays, quantities = list[tuple[str, str]](), pd.DataFrame()
    if abundances is not None or counts is not None or (design is not None and has_spectra):
        study = replace(submission.study, design=design)
        findings = Findings(
            study, submission.groups, counts=counts, abundances=abundances, wanted=Features("protein")
        )
        require_groups(findings.features, "mzTab")
        assays, quantities = _quantities(findings, runs)
    if has_spectra:
        names = [f"num_psms_{runs[run]}" for run in submission.study.samples.names]
        per_run = (submission.group_peptides @ submission.study.counts).toarray()
        quantities = pd.DataFrame(per_run, columns=names).join(quantities)
    metadata = [*_metadata(submission, runs, "Quantification" if assays else "Identification"), *assays]
    sections = (
        (("MTD", *field) for field in metadata),
        _proteins(submission, quantities),
        _psms(submission, runs),
    )
    for section in sections:
        stream.writelines(("\t".join(map(_cell, row)) + "\n").encode() for row in section)
        stream.write(b"\n")


def _metadata(submission: Submission, runs: dict[str, str], kind: str) -> Iterator[tuple[str, str]]:
    yield "mzTab-version", "1.0.0"
    yield "mzTab-mode", "Summary"
    yield "mzTab-type", kind
    yield "description", "PSMs and protein groups from protsift"
    yield "software[1]", _parameter(Parameter("", "protsift", protsift.__version__))
    for n, engine in enumerate(filter(None, submission.engines), 2):
        yield f"software[{n}]", _engine(engine)
    yield "protein_search_engine_score[1]", "[MS, MS:1002373, protein group-level q-value, ]"
    yield "psm_search_engine_score[1]", "[MS, MS:1001153, search engine specific score, ]"
    yield "psm_search_engine_score[2]", "[MS, MS:1002354, PSM-level q-value, ]"
    thresholds = (psm_threshold(submission.psms), group_threshold(submission.groups))
    if known := [_parameter(one) for one in thresholds if one.value != NO_NUMBER]:
        yield "false_discovery_rate", "|".join(known)
    yield from _modifications(submission)
    for run, key in runs.items():
        file = submission.files.get(run)
        if file and file.format:
            yield f"{key}-format", _parameter(file.format)
        yield f"{key}-location", address(file.name if file else run)
        if file:
            yield f"{key}-id_format", _parameter(file.id_format)
    if not runs:
        yield "ms_run[1]-location", "null"


def _modifications(submission: Submission) -> Iterator[tuple[str, str]]:
    """Both lists need an entry. That none was found does not show that none was searched."""
    searched = submission.searched(submission.psms)
    for kind in ("fixed", "variable"):
        own = [one for one in searched if one.is_fixed == (kind == "fixed")]
        for n, (site, modification, _) in enumerate(own, 1):
            yield f"{kind}_mod[{n}]", _parameter(_modification_term(modification))
            if str(site):
                yield f"{kind}_mod[{n}]-site", str(site)
        if kind == "fixed" and submission.fixed == {}:
            yield "fixed_mod[1]", "[MS, MS:1002453, No fixed modifications searched, ]"
        elif not own:
            yield f"{kind}_mod[1]", _parameter(Parameter("", "not known"))


@lru_cache(maxsize=100)
def _engine(name: str) -> str:
    """A program without a term of its own goes by its name."""
    term = software(name)
    return _parameter(term if term.value is None else Parameter("", str(term.value)))


def _proteins(submission: Submission, quantities: pd.DataFrame) -> Iterator[tuple[Any, ...]]:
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
    table = pd.concat([pd.DataFrame(stable), quantities, pd.DataFrame(optional)], axis=1)
    yield "PRH", *table.columns
    for row in table.itertuples(index=False, name=None):
        yield "PRT", *row


def _psms(submission: Submission, runs: dict[str, str]) -> Iterator[tuple[Any, ...]]:
    measured = intensity_columns(submission.psms)
    yield "PSH", *_PSM.split(), *(f"opt_global_{re.sub('[^A-Za-z0-9]', '_', name)}" for name in measured)
    intensities = submission.psms[measured].to_numpy(dtype=float, na_value=np.nan)
    hits: Iterable[Any] = submission.matches.itertuples(index=False)
    for hit in hits:
        proteins = hit.proteins.split(";")
        match = (
            *(int(len(proteins) == 1) if hit.proteins else None, submission.database, None),
            *(_engine(hit.engine), hit.score, hit.q_value, _listed_modifications(hit.peptidoform)),
            *(hit.retention_time_sec, hit.charge or None, hit.observed_mz, hit.calculated_mz),
            f"{runs[hit.run]}:{hit.spectrum.replace('|', '%7C')}",  # a bar would start a second reference
        )
        optional = (int(hit.is_decoy), hit.pep, hit.scan if hit.scan >= 0 else None, *intensities[hit.row])
        for protein in proteins:
            place = submission.place(hit.peptide, protein)
            yield "PSM", hit.peptide, hit.row + 1, protein, *match, *place, *optional


# Quantities


def _quantities(findings: Findings, run_keys: dict[str, str]) -> tuple[list[tuple[str, str]], pd.DataFrame]:
    """The metadata of the samples, and the groups' columns. A run that has no PSM is added to `run_keys`.

    A study variable has the statistics of the measured values.
    """
    found, design = findings.quantities, findings.study.design
    samples = found.samples.names
    assays = _assays(findings.study.psms, design_of_runs(design) if found.are_counts else design)
    if unknown := [sample for sample in samples if sample not in assays.index]:
        raise InputError(
            f"these samples of the quantities are no runs of the PSMs: {listing(unknown)}. Give the "
            "design, which says which runs they are."
        )
    assays = assays.loc[samples]
    for run in itertools.chain(*assays["run"]):
        run_keys.setdefault(run, f"ms_run[{len(run_keys) + 1}]")
    metadata = [
        ("quantification_method", _parameter(_COUNTING if found.are_counts else _method(assays["channel"]))),
        ("protein-quantification_unit", _parameter(_SPECTRA if found.are_counts else _RELATIVE)),
        *((f"sample[{n}]-description", sample) for n, sample in enumerate(samples, 1)),
    ]
    for n, (runs, channels) in enumerate(assays.to_numpy(), 1):
        metadata.append((f"assay[{n}]-quantification_reagent", _parameter(_reagent(channels))))
        metadata.append((f"assay[{n}]-sample_ref", f"sample[{n}]"))
        metadata.append((f"assay[{n}]-ms_run_ref", ",".join(run_keys[run] for run in runs)))

    keys = [f"assay[{n}]" for n in range(1, len(samples) + 1)]
    values = pd.DataFrame(found.values, findings.proteins["group"], keys).reindex(findings.groups["group"])
    table = {f"protein_abundance_{key}": values[key] for key in keys}
    variables: dict[str, list[str]] = defaultdict(list)
    for key, sample, condition in zip(keys, samples, found.samples.conditions, strict=True):
        variables[condition or sample].append(key)
    for n, (name, own) in enumerate(variables.items(), 1):
        metadata.append((f"study_variable[{n}]-assay_refs", ",".join(own)))
        metadata.append((f"study_variable[{n}]-description", name))
        for statistic, suffix in _STATISTICS.items():
            table[f"protein_abundance{suffix}_study_variable[{n}]"] = values[own].agg(statistic, axis=1)
    return metadata, pd.DataFrame(table).reset_index(drop=True)


def _assays(psms: pd.DataFrame, design: pd.DataFrame | None) -> pd.DataFrame:
    """Each sample's list of runs, and its list of channels, since a pool may have another in each plex.

    A run has the name that it has among the PSMs, or else that in the design.
    """
    runs = list(psms["run"].unique())
    rows = pd.DataFrame({"sample": runs, "run": runs, "channel": ""})
    if design is not None:
        by_run = design_of_runs(design)
        assert by_run is not None
        called: dict[str, list[str]] = defaultdict(list)
        has_channels = shares_runs(design)
        for run, row in zip(runs, design_rows(runs, by_run), strict=True):
            called[by_run["run"].iloc[row]].append(run)
        names = [called.get(run, run) for run in design["run"]]
        channels = design[CHANNEL_COLUMN] if has_channels else ""
        rows = pd.DataFrame({"sample": sample_of_each_run(design), "run": names, "channel": channels})
    by_sample = rows.explode("run").astype(object).groupby("sample")
    return by_sample.agg(_distinct)


def _distinct(names: pd.Series) -> list[str]:
    return [name for name in names.unique() if name]


def _method(channels: Iterable[list[str]]) -> Parameter:
    """From the channels of each assay."""
    keys = {channel_key(channel) for own in channels for channel in own}
    if not keys:
        return Parameter("MS:1001834", "LC-MS label-free quantitation analysis")
    if keys <= _LIGHT_TO_HEAVY:
        return Parameter("MS:1002018", "MS1 label-based analysis")
    if all(key[:3].isdecimal() and len(key) >= 3 for key in keys):
        return Parameter("MS:1002009", "isobaric label quantitation analysis")
    return Parameter("", "quantitation with labels")


def _reagent(channels: list[str]) -> Parameter:
    """PSI-MS has terms for the reporters of iTRAQ, and of TMT up to 131."""
    if not channels:
        return _LABEL_FREE
    for kit in ("TMT", "iTRAQ") if len(channels) == 1 else ():
        if term := vocabulary.term_below(_SAMPLE_ATTRIBUTE, f"{kit} reagent {channel_key(channels[0])}"):
            return Parameter(*term)
    return Parameter("", "channel", " ".join(channels))


# How a value, a parameter and a modification are spelled


def _cell(value: Any) -> str:
    if isinstance(value, str):
        # As in our tables, an apostrophe keeps a spreadsheet from running a formula. A lone - is a terminus.
        return ("'" if value[:1] in "=+-@" and len(value) > 1 else "") + clean(value).strip() or "null"
    return "null" if pd.isna(value) or math.isinf(value) else str(value)


def _parameter(one: Parameter) -> str:
    name, value = (_field(part) for part in (one.name, "" if one.value is None else one.value))
    return f"[{one.accession.partition(':')[0]}, {one.accession}, {name}, {value}]"


def _field(value: str | float) -> str:
    text = re.sub(r'["\[\]|]', " ", str(value))
    return f'"{text}"' if "," in text else text


def _modification_term(one: Modification) -> Parameter:
    if one.unimod:
        return Parameter(f"UNIMOD:{one.unimod}", one.name)
    if one.mass is not None:
        return Parameter(f"CHEMMOD:{one.mass:+.4f}", "unknown modification")
    return Parameter("MS:1001460", "unknown modification", one.name.replace(",", " "))


@lru_cache(maxsize=50_000)
def _listed_modifications(peptidoform: str) -> str:
    """CHEMMOD is for masses and formulas, so a modification that has only a name stands as a parameter."""
    items = []
    for position, _, one in modifications(peptidoform):
        term = _modification_term(one)
        identifier = _parameter(term) if one.mass is None else term.accession
        items.append(f"{'null' if position is None else position}-{identifier}")
    return ",".join(items)
