"""mzIdentML 1.2 with protein groups. The document itself is the template mzidentml.xml, written as a stream.

psims can write it too, but takes many times as long: see the manual's page on performance.
"""

import itertools
import math
from collections.abc import Iterator
from importlib import resources
from typing import IO, Any, NamedTuple

import numpy as np
import pandas as pd

import protsift
from protsift import arrays
from protsift.core.messages import warn
from protsift.export.modifications import modifications
from protsift.export.submission import (
    Search,
    Submission,
    address,
    clean,
    engine_score,
    group_threshold,
    psm_threshold,
    software,
)
from protsift.inference.parsimony import find_supersets
from protsift.psms.tags import Tags
from protsift.study import Evidence

_RELATIONS = {
    "lead": ("MS:1002403", "group representative"),
    "same-set": ("MS:1001594", "sequence same-set protein"),
    "subset": ("MS:1001596", "sequence sub-set protein"),
    "subsumable": ("MS:1001598", "sequence subsumable protein"),
    "marginal": ("MS:1002409", "marginally distinguished protein"),
}


def write_mzidentml(
    psms: pd.DataFrame,
    groups: pd.DataFrame,
    stream: IO[bytes],
    *,
    tags: Tags = Tags(),
    search: Search = Search(),
) -> None:
    """Write filtered `psms` and their `groups` to a binary `stream`, as mzIdentML 1.2.

    It has every PSM, in one list per engine, and every group with the proteins that it explains. `tags` tell
    the decoys and contaminants, and `search` what the tables do not hold.
    """
    import jinja2  # which the other formats do not need

    if not len(psms):
        warn("There are no PSMs. mzIdentML must hold at least one, so other software may refuse this file.")
    submission = Submission(psms, groups, tags, search)
    found = ambiguity_groups(submission.evidence, groups)
    forms, forms_of_protein = _forms(submission)
    environment = jinja2.Environment(
        autoescape=True,
        finalize=_spelled,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.tests["nan"] = math.isnan
    template = resources.files("protsift.export").joinpath("mzidentml.xml").read_text("utf-8")
    document = environment.from_string(template).stream(
        version=protsift.__version__,
        submission=submission,
        engines=[_engine(submission, name) for name in submission.engines],
        run_numbers={run: number for number, run in enumerate(submission.files)},
        forms=forms,
        forms_of_protein=forms_of_protein,
        is_decoy=submission.evidence.is_decoy.tolist(),
        descriptions={group.row["group"]: group.row.get("description") for group in found},
        groups=found,
        group_threshold=group_threshold(submission.groups),
        relations=_RELATIONS,
        software=software,
        engine_score=engine_score,
        modifications=modifications,
        location=_location,
    )
    document.enable_buffering(1000)
    document.dump(stream, "utf-8")


def _spelled(value: object) -> object:
    """A value as XML has it. Jinja then escapes it."""
    if isinstance(value, bool):
        return str(value).lower()
    return clean(value) if type(value) is str else value  # what a macro gives is of a subclass, and is done


def _location(name: str) -> str:
    """The bare name, unless that is no valid URI."""
    return name if address(name).endswith("/" + name) and ":" not in name else address(name)


def _engine(submission: Submission, name: str) -> dict[str, Any]:
    """The settings of one engine's search, and its PSMs by spectrum."""
    is_own = submission.psms["engine"] == name
    psms = submission.psms[is_own]

    def spectra() -> Iterator[list[Any]]:
        hits = submission.matches[is_own].itertuples(index=False)
        yield from (list(same) for _, same in itertools.groupby(hits, lambda hit: (hit.run, hit.spectrum)))

    return {
        "name": name,
        "runs": psms["run"].unique(),
        "score_names": arrays.encode(psms["score_name"])[1].to_pylist(),
        # The schema wants a mass, so a modification that has none is only with its peptides.
        "modifications": [one for one in submission.searched(psms) if one.modification.mass is not None],
        "threshold": psm_threshold(psms),
        "spectra": spectra(),
    }


class _Form(NamedTuple):
    """A peptide with its modifications."""

    number: int
    peptide: str
    peptidoform: str
    proteins: list[int]  # rows of the evidence
    rows: list[int]  # of the PSMs


def _forms(submission: Submission) -> tuple[list[_Form], list[list[_Form]]]:
    """All forms, and those of each protein."""
    evidence, matches = submission.evidence, submission.matches
    holders = arrays.row_lists(arrays.binary(evidence.matrix.T))
    spellings = matches[["peptide", "peptidoform"]].to_numpy()
    forms, of_peptide = [], [list[_Form]() for _ in holders]
    for number, rows in enumerate(arrays.split_by(matches["form"].to_numpy())):
        peptide, (residues, peptidoform) = evidence.peptide_of_row[rows[0]], spellings[rows[0]]
        forms.append(_Form(number, residues, peptidoform, holders[peptide], rows.tolist()))
        of_peptide[peptide].append(forms[-1])
    peptides = arrays.row_lists(evidence.matrix)
    return forms, [[form for peptide in own for form in of_peptide[peptide]] for own in peptides]


class Group(NamedTuple):
    """A leading protein and those that it explains."""

    lead: int  # proteins are rows of the evidence
    cluster: int
    row: dict[Any, Any]  # of the table
    members: dict[int, str]  # each one's relation to the lead, which comes first


def ambiguity_groups(evidence: Evidence, groups: pd.DataFrame) -> list[Group]:
    """The groups within each cluster, each with the proteins that it explains.

    A row is split by its members' peptides. Without clustering, the cluster is the component.
    """
    clusters = (
        arrays.components(evidence.group_peptides(groups))
        if "merged" not in groups
        else np.arange(len(groups))
    )
    number = {name: protein for protein, name in enumerate(evidence.accessions.to_pylist())}
    peptides = [frozenset(own) for own in arrays.row_lists(evidence.matrix)]
    found: list[Group] = []
    for row, cluster in zip(groups.to_dict("records"), clusters.tolist(), strict=True):
        first = [row["group"], *str(row.get("merged", "")).split(";")]  # so that these lead
        members = [name for name in row["proteins"].split(";") if name in number]
        own: dict[frozenset[int], Group] = {}
        for name in sorted(members, key=lambda name: (name not in first[:1], name not in first)):
            protein, held = number[name], peptides[number[name]]
            if held in own:
                own[held].members[protein] = "same-set"
            elif "rescued" in row and name not in first and own:  # only low-confidence peptides differ
                nearest = max(own, key=lambda other: len(other & held))
                own[nearest].members[protein] = "subset" if held < nearest else "marginal"
            else:
                own[held] = Group(protein, cluster + 1, row, {protein: "lead"})
        found += own.values()

    leads = evidence.matrix[np.array([group.lead for group in found], dtype=np.int64)]
    dropped = np.setdiff1d(np.arange(len(peptides)), [p for group in found for p in group.members])
    holders = arrays.binary(leads.T)
    within = arrays.row_lists(find_supersets(evidence.matrix[dropped], leads, or_equal=True))
    explained = arrays.row_sizes(holders) > 0
    for protein, outer in zip(dropped.tolist(), within, strict=True):
        for place in outer:
            is_same = peptides[protein] == peptides[found[place].lead]
            found[place].members[protein] = "same-set" if is_same else "subset"
        if not outer and explained[list(peptides[protein])].all():
            for place in {holders.indices[holders.indptr[peptide]] for peptide in peptides[protein]}:
                found[place].members[protein] = "subsumable"
    return found
