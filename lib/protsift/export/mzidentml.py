"""mzIdentML 1.2 with protein groups, written as a stream.

psims can write it too, but takes many times as long: see the manual's page on performance.
"""

import itertools
import math
from collections.abc import Iterator
from typing import IO, Any

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.core.account import warn
from protsift.export import mzidentml_protocol as protocol
from protsift.export.ambiguity import Group, ambiguity_groups
from protsift.export.matches import records
from protsift.export.modifications import modifications
from protsift.export.submission import Search, Submission
from protsift.export.terms import NO_NUMBER, engine_score
from protsift.export.tree import Branch, Element, cv, node, text_node, write_tree
from protsift.psms.tags import Tags

_RELATIONS = {
    "same-set": ("MS:1001594", "sequence same-set protein"),
    "subset": ("MS:1001596", "sequence sub-set protein"),
    "subsumable": ("MS:1001598", "sequence subsumable protein"),
    "marginal": ("MS:1002409", "marginally distinguished protein"),
}
_SECONDS = {"unitCvRef": "UO", "unitAccession": "UO:0000010", "unitName": "second"}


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
    if not len(psms):
        warn("There are no PSMs. mzIdentML must hold at least one, so other software may refuse this file.")
    submission = Submission(psms, groups, tags, search)
    results, found = _Results(submission), ambiguity_groups(submission.evidence, groups)
    lists = [
        Branch("SpectrumIdentificationList", {"id": f"LIST_{n}"}, results.spectra(name))
        for n, name in enumerate(submission.engines)
    ]
    detections = Branch("ProteinDetectionList", {"id": "GROUPS"}, results.detections(found))
    analysis = Branch("AnalysisData", {}, [*lists, detections])
    parts: list[Element | Branch] = [
        protocol.vocabularies(),
        protocol.software(submission),
        Branch("SequenceCollection", {}, results.sequences(found)),
        protocol.analyses(submission),
        protocol.settings(submission),
        Branch("DataCollection", {}, [protocol.inputs(submission), analysis]),
    ]
    root = {"xmlns": "http://psidev.info/psi/pi/mzIdentML/1.2", "id": "protsift", "version": "1.2.0"}
    write_tree(Branch("MzIdentML", root, parts), stream)


class _Results:
    """The large parts. A form is a peptide with its modifications, and a protein a row of the evidence."""

    def __init__(self, submission: Submission) -> None:
        self.submission, self.evidence = submission, submission.evidence
        self.accessions, self.runs = submission.accessions, protocol.run_ids(submission)
        form_of_row = submission.matches["form"].to_numpy()
        self.first = np.unique(form_of_row, return_index=True)[1]  # each form's first row
        self.rows = [rows.tolist() for rows in arrays.split_by(form_of_row)]  # of each form
        peptide_of_form = self.evidence.peptide_of_row[self.first]
        self.forms = [forms.tolist() for forms in arrays.split_by(peptide_of_form)]  # of each peptide
        holders = arrays.row_lists(arrays.binary(self.evidence.matrix.T))
        self.proteins = [holders[peptide] for peptide in peptide_of_form]  # of each form

    def sequences(self, groups: list[Group]) -> Iterator[Element]:
        described = {group.row["group"]: group.row.get("description") for group in groups}
        for protein, name in enumerate(self.accessions):
            yield self._protein(protein, described.get(name))
        forms = self.submission.psms[["peptide", "peptidoform"]].take(self.first).to_numpy()
        for form, (peptide, written) in enumerate(forms):
            yield node(
                "Peptide", text_node("PeptideSequence", peptide), *_modifications(written), id=f"PEP_{form}"
            )
        for form, (peptide, _) in enumerate(forms):
            for protein in self.proteins[form]:
                yield node(
                    "PeptideEvidence",
                    id=f"PE_{form}_{protein}",
                    isDecoy=bool(self.evidence.is_decoy[protein]),
                    peptide_ref=f"PEP_{form}",
                    dBSequence_ref=f"DB_{protein}",
                    **self.submission.place(peptide, self.accessions[protein])._asdict(),
                )

    def _protein(self, protein: int, description: str | None) -> Element:
        name = self.accessions[protein]
        element = node("DBSequence", id=f"DB_{protein}", accession=name, searchDatabase_ref="DATABASE")
        if entry := self.submission.entries.get(name):
            element.set("length", str(len(entry.sequence)))
            description = description or entry.description
            if entry.sequence.isalpha():  # the schema has no sign for a stop
                element.append(text_node("Seq", entry.sequence))
        if description:
            element.append(cv("MS:1001088", "protein description", description))
        return element

    def spectra(self, engine: str) -> Iterator[Element]:
        matches = self.submission.matches
        hits = records(matches[matches["engine"] == engine])
        for (run, spectrum), same in itertools.groupby(hits, lambda hit: (hit.run, hit.spectrum)):
            first, *others = same
            result = node(
                "SpectrumIdentificationResult",
                *map(self._item, (first, *others)),
                id=f"SIR_{first.row}",
                spectrumID=spectrum,
                spectraData_ref=self.runs[run],
            )
            if first.scan >= 0:
                result.append(cv("MS:1000797", "peak list scans", first.scan))
            if not math.isnan(first.retention_time_sec):
                result.append(cv("MS:1000016", "scan start time", first.retention_time_sec, **_SECONDS))
            yield result

    def _item(self, hit: Any) -> Element:
        return node(
            "SpectrumIdentificationItem",
            *(
                node("PeptideEvidenceRef", peptideEvidence_ref=f"PE_{hit.form}_{protein}")
                for protein in self.proteins[hit.form]
            ),
            *_scores(hit),
            id=f"SII_{hit.row}",
            peptide_ref=f"PEP_{hit.form}",
            rank=1,
            passThreshold=True,
            chargeState=hit.charge,
            experimentalMassToCharge=NO_NUMBER if math.isnan(hit.observed_mz) else hit.observed_mz,
            calculatedMassToCharge=None if math.isnan(hit.calculated_mz) else hit.calculated_mz,
        )

    def detections(self, groups: list[Group]) -> Iterator[Element]:
        for number, group in enumerate(groups):
            lead = self.accessions[group.lead]
            hypotheses = [
                self._hypothesis(number, group.lead, True, cv("MS:1002403", "group representative"))
            ]
            hypotheses += [
                self._hypothesis(number, p, kind == "same-set", cv(*_RELATIONS[kind], lead))
                for p, kind in group.others.items()
            ]
            yield node(
                "ProteinAmbiguityGroup",
                *hypotheses,
                cv("MS:1002415", "protein group passes threshold", True),
                cv("MS:1002407", "cluster identifier", group.cluster),
                *_if_known("MS:1002373", "protein group-level q-value", group.row.get("q_value", math.nan)),
                id=f"PAG_{number}",
            )
        yield cv("MS:1002404", "count of identified proteins", len(groups))

    def _hypothesis(self, group: int, protein: int, leading: bool, relation: Element) -> Element:
        peptides = (
            node(
                "PeptideHypothesis",
                *(
                    node("SpectrumIdentificationItemRef", spectrumIdentificationItem_ref=f"SII_{row}")
                    for row in self.rows[form]
                ),
                peptideEvidence_ref=f"PE_{form}_{protein}",
            )
            for peptide in arrays.row_items(self.evidence.matrix, protein)
            for form in self.forms[peptide]
        )
        role = cv("MS:1002401", "leading protein") if leading else cv("MS:1002402", "non-leading protein")
        return node(
            "ProteinDetectionHypothesis",
            *peptides,
            role,
            relation,
            id=f"PDH_{group}_{protein}",
            dBSequence_ref=f"DB_{protein}",
            passThreshold=leading,
        )


def _scores(hit: Any) -> Iterator[Element]:
    """The general term stands even where there is no score, since OpenMS drops a PSM without any."""
    if own := engine_score(hit.engine, hit.score_name, hit.score):
        yield cv(*own)
    score = None if math.isnan(hit.score) else hit.score
    yield cv("MS:1001143", "PSM-level search engine specific statistic", score)
    yield from _if_known("MS:1002354", "PSM-level q-value", hit.q_value)
    if not math.isnan(hit.pep):
        yield node("userParam", name="posterior error probability", value=hit.pep)


def _if_known(accession: str, name: str, value: float) -> list[Element]:
    return [] if math.isnan(value) else [cv(accession, name, value)]


def _modifications(peptidoform: str) -> Iterator[Element]:
    for position, site, one in modifications(peptidoform):
        yield node(
            "Modification",
            protocol.modification_term(one),
            location=position,
            residues=site.residue or None,
            monoisotopicMassDelta=one.mass,
        )
