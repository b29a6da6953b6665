"""mzIdentML 1.2 with protein groups, written as a stream.

The format wants an observed m/z, which our table lacks. It is worked out from the mass error; without
one it is the calculated m/z, and without a charge 0.
"""

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import IO, Any

import numpy as np
import pandas as pd
from lxml import etree

import protsift
from protsift import arrays
from protsift.core.account import warn
from protsift.export import spectra
from protsift.export.ambiguity import Group, ambiguity_groups
from protsift.export.tree import Branch, cv, node, write_tree
from protsift.psms.tags import Tags
from protsift.study import Study
from protsift.study.evidence import Evidence

Element = etree._Element
_VOCABULARIES = {
    "PSI-MS": "https://raw.githubusercontent.com/HUPO-PSI/psi-ms-CV/master/psi-ms.obo",
    "UNIMOD": "http://www.unimod.org/obo/unimod.obo",
}
_RELATIONS = {
    "same-set": ("MS:1001594", "sequence same-set protein"),
    "subset": ("MS:1001596", "sequence sub-set protein"),
    "subsumable": ("MS:1001598", "sequence subsumable protein"),
    "marginal": ("MS:1002409", "marginally distinguished protein"),
}


def write_mzidentml(
    psms: pd.DataFrame, groups: pd.DataFrame, stream: IO[bytes], *, tags: Tags = Tags()
) -> None:
    """Write filtered `psms` and their `groups` to a binary `stream`, as mzIdentML 1.2.

    It has every PSM, in one list per engine, and every group with the proteins that it explains. `tags` tell
    the decoys and contaminants.
    """
    if not len(psms):
        warn("There are no PSMs. mzIdentML must hold at least one, so other software may refuse this file.")
    document = _Document(psms, Study(psms, tags=tags).evidence)
    found = ambiguity_groups(document.evidence, groups)
    lists = [
        Branch("SpectrumIdentificationList", {"id": f"LIST_{n}"}, document.results(name))
        for n, name in enumerate(document.engines)
    ]
    analysis = Branch(
        "AnalysisData",
        {},
        [*lists, Branch("ProteinDetectionList", {"id": "GROUPS"}, document.detections(found))],
    )
    parts: list[Element | Branch] = [
        node("cvList", *(node("cv", id=name, fullName=name, uri=uri) for name, uri in _VOCABULARIES.items())),
        document.software(),
        Branch("SequenceCollection", {}, document.sequences(found)),
        *document.protocols(),
        Branch("DataCollection", {}, [document.inputs(), analysis]),
    ]
    root = {"xmlns": "http://psidev.info/psi/pi/mzIdentML/1.2", "id": "protsift", "version": "1.2.0"}
    write_tree(Branch("MzIdentML", root, parts), stream)


class _Document:
    def __init__(self, psms: pd.DataFrame, evidence: Evidence) -> None:
        self.psms, self.evidence = psms, evidence
        self.runs = {name: f"RUN_{n}" for n, name in enumerate(arrays.encode(psms["run"])[1].to_pylist())}
        self.engines = arrays.encode(psms["engine"])[1].to_pylist()
        self.accessions = evidence.accessions.to_pylist()
        self.form = arrays.group_ids(arrays.encode(psms["peptidoform"])[0], arrays.encode(psms["peptide"])[0])
        self.first = np.unique(self.form, return_index=True)[1]
        self.rows = [rows.tolist() for rows in arrays.split_by(self.form)]
        self.forms = [
            forms.tolist() for forms in arrays.split_by(evidence.peptide_of_row[self.first])
        ]  # of each peptide
        holders = arrays.row_lists(arrays.binary(evidence.matrix.T))
        self.proteins = [holders[peptide] for peptide in evidence.peptide_of_row[self.first]]  # of each form

    def software(self) -> Element:
        def one(key: str, name: str, **version: str) -> Element:
            return node(
                "AnalysisSoftware",
                node("SoftwareName", node("userParam", name=name)),
                id=key,
                name=name,
                **version,
            )

        engines = (one(f"ENGINE_{n}", name or "unknown") for n, name in enumerate(self.engines))
        return node(
            "AnalysisSoftwareList", *engines, one("PROTSIFT", "protsift", version=protsift.__version__)
        )

    def sequences(self, groups: list[Group]) -> Iterator[Element]:
        described = {group.row["group"]: group.row.get("description") for group in groups}
        for protein, name in enumerate(self.accessions):
            terms = [cv("MS:1001088", "protein description", described[name])] if described.get(name) else []
            yield node(
                "DBSequence", *terms, id=f"DB_{protein}", accession=name, searchDatabase_ref="DATABASE"
            )
        for form, (peptide, written) in enumerate(
            self.psms[["peptide", "peptidoform"]].take(self.first).to_numpy()
        ):
            sequence = node("PeptideSequence")
            sequence.text = peptide
            yield node(
                "Peptide", sequence, *map(_modification, spectra.modifications(written)), id=f"PEP_{form}"
            )
        for form, proteins in enumerate(self.proteins):
            for protein in proteins:
                links = {"peptide_ref": f"PEP_{form}", "dBSequence_ref": f"DB_{protein}"}
                yield node(
                    "PeptideEvidence",
                    id=f"PE_{form}_{protein}",
                    isDecoy=bool(self.evidence.is_decoy[protein]),
                    **links,
                )

    def protocols(self) -> Iterator[Element]:
        numbers = range(len(self.engines))
        searches = (
            node(
                "SpectrumIdentification",
                *(node("InputSpectra", spectraData_ref=key) for key in self.runs.values()),
                node("SearchDatabaseRef", searchDatabase_ref="DATABASE"),
                id=f"SEARCH_{n}",
                spectrumIdentificationProtocol_ref=f"PROTOCOL_{n}",
                spectrumIdentificationList_ref=f"LIST_{n}",
            )
            for n in numbers
        )
        lists = (
            node("InputSpectrumIdentifications", spectrumIdentificationList_ref=f"LIST_{n}") for n in numbers
        )
        detection = node(
            "ProteinDetection",
            *lists,
            id="DETECTION",
            proteinDetectionList_ref="GROUPS",
            proteinDetectionProtocol_ref="GROUPING",
        )
        yield node("AnalysisCollection", *searches, detection)

        def threshold() -> Element:  # the tables hold only what passed, and do not say at which
            return node("Threshold", cv("MS:1001494", "no threshold"))

        searches = (
            node(
                "SpectrumIdentificationProtocol",
                node("SearchType", cv("MS:1001083", "ms-ms search")),
                threshold(),
                id=f"PROTOCOL_{n}",
                analysisSoftware_ref=f"ENGINE_{n}",
            )
            for n in numbers
        )
        yield node(
            "AnalysisProtocolCollection",
            *searches,
            node("ProteinDetectionProtocol", threshold(), id="GROUPING", analysisSoftware_ref="PROTSIFT"),
        )

    def inputs(self) -> Element:
        named = node("DatabaseName", node("userParam", name="unknown"))
        inputs = node(
            "Inputs",
            node(
                "SearchDatabase",
                node("FileFormat", cv("MS:1001348", "FASTA format")),
                named,
                id="DATABASE",
                location="unknown",
            ),
        )
        native = set(self.psms["run"][self.psms["spectrum"] != ""].unique())
        for run, key in self.runs.items():
            ids = (
                cv("MS:1001530", "mzML unique identifier")
                if run in native
                else cv("MS:1000776", "scan number only nativeID format")
            )
            kind = node("FileFormat", cv("MS:1000560", "mass spectrometer file format"))
            inputs.append(
                node("SpectraData", kind, node("SpectrumIDFormat", ids), id=key, location=run, name=run)
            )
        return inputs

    def results(self, engine: str) -> Iterator[Element]:
        hits = (hit for hit in spectra.records(self.psms) if hit.engine == engine)
        for (run, native), same in itertools.groupby(hits, lambda hit: (hit.run, hit.native)):
            items = list(same)
            scan = [cv("MS:1001115", "scan number(s)", items[0].scan)] if items[0].scan >= 0 else []
            where = {"id": f"SIR_{items[0].row}", "spectrumID": native, "spectraData_ref": self.runs[run]}
            yield node("SpectrumIdentificationResult", *map(self._item, items), *scan, **where)

    def _item(self, hit: Any) -> Element:
        form = self.form[hit.row]
        calculated, observed = spectra.mass_to_charge(
            hit.peptide, hit.peptidoform, hit.charge, hit.mass_error_ppm
        )
        return node(
            "SpectrumIdentificationItem",
            *(
                node("PeptideEvidenceRef", peptideEvidence_ref=f"PE_{form}_{protein}")
                for protein in self.proteins[form]
            ),
            *_numbers(
                ("MS:1001153", "search engine specific score", hit.score),
                ("MS:1002354", "PSM-level q-value", hit.q_value),
            ),
            *(
                []
                if math.isnan(hit.pep)
                else [node("userParam", name="posterior error probability", value=hit.pep)]
            ),
            id=f"SII_{hit.row}",
            peptide_ref=f"PEP_{form}",
            rank=1,
            passThreshold=True,
            chargeState=hit.charge,
            experimentalMassToCharge=observed or calculated or 0,
            calculatedMassToCharge=calculated,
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
                *_numbers(("MS:1002373", "protein group-level q-value", group.row.get("q_value", math.nan))),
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


def _numbers(*terms: tuple[str, str, float]) -> Iterable[Element]:
    return (cv(*term) for term in terms if not math.isnan(term[2]))


def _modification(one: spectra.Modification) -> Element:
    term = (
        cv(f"UNIMOD:{one.unimod}", one.name)
        if one.unimod
        else cv("MS:1001460", "unknown modification", one.name or None)
    )
    return node("Modification", term, location=one.position, monoisotopicMassDelta=one.mass)
