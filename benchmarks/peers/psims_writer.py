"""psims as the writer of mzIdentML: `psims_writer.py PSMS OUTPUT` prints how many PSMs it wrote.

It does less than `export`: no protein groups, no settings and no masses. Its vocabularies are its own copies.
"""

import csv
import sys

from psims.controlled_vocabulary import OBOCache
from psims.mzid import MzIdentMLWriter


def write(rows: list[dict[str, str]], output: str) -> None:
    runs = {run: n for n, run in enumerate(dict.fromkeys(row["run"] for row in rows), 1)}
    holders = {row["peptide"]: row["proteins"].split(";") for row in rows}
    offline = OBOCache(enabled=False, use_remote=False)
    with MzIdentMLWriter(open(output, "wb"), close=True, vocabulary_resolver=offline) as writer:
        writer.controlled_vocabularies()
        writer.register("SearchDatabase", 1)
        for number in runs.values():
            writer.register("SpectraData", number)
        with writer.sequence_collection():
            for protein in dict.fromkeys(protein for names in holders.values() for protein in names):
                writer.write_db_sequence(protein, id=protein)
            for peptide in holders:
                writer.write_peptide(peptide, id=peptide)
            for peptide, proteins in holders.items():
                for protein in proteins:
                    writer.write_peptide_evidence(peptide, protein, f"{peptide}_{protein}", 1, len(peptide))
        with writer.data_collection(), writer.analysis_data(), writer.spectrum_identification_list(1):
            for number, row in enumerate(rows, 1):
                item = {
                    "id": number,
                    "experimental_mass_to_charge": 0,
                    "charge_state": row["charge"],
                    "peptide_id": row["peptide"],
                    "peptide_evidence_id": [f"{row['peptide']}_{name}" for name in holders[row["peptide"]]],
                    "score": {"name": "percolator:score", "value": row["score"]},
                    "params": [{"name": "PSM-level q-value", "value": row["q_value"]}],
                }
                writer.write_spectrum_identification_result(
                    f"scan={row['scan']}", number, runs[row["run"]], [item]
                )


if __name__ == "__main__":
    with open(sys.argv[1], newline="") as table:
        psms = list(csv.DictReader(table, delimiter="\t"))
    write(psms, sys.argv[2])
    print("count", len(psms))
