"""Canonical human proteins are simulated, and the database has their isoforms and TrEMBL entries too."""

import pytest

from devtools.simulate import Plan, redundant, search
from protsift import io
from support import read


@pytest.fixture(scope="module")
def databases(data):
    return [list(io.read_fasta(data / f"fasta/human_subset_{n}.fasta.gz")) for n in ("all", "canonical")]


@pytest.mark.parametrize("spelled", [list, redundant.with_bare_accessions], ids=["full", "bare"])
def test_the_canonical_entry_leads(databases, spelled):
    entries, canonical = map(spelled, databases)
    verdict = redundant.over_seeds(entries, {entry.accession for entry in canonical}, "shallow", range(5))
    assert verdict.true_rows > 1000
    assert verdict.canonical_leads >= 0.99 * verdict.true_rows


def test_it_also_leads_in_run_with_the_fasta(databases, data, cli):
    entries, canonical = databases[0], {entry.accession for entry in databases[1]}
    study = redundant.study_of(entries, canonical, Plan(present=1, replicates=3, spectra=8000))
    psms = search(study)
    io.write_table(psms.assign(proteins=psms["proteins"].str.partition(";")[0]), "psms.tsv")
    cli(
        "run",
        "--psms",
        "psms.tsv",
        "--fasta",
        data / "fasta/human_subset_all.fasta.gz",
        "--output-dir",
        "out",
    )
    for table in ("groups", "clusters"):
        rows = read(f"out/{table}.tsv").query("not is_decoy")
        assert len(rows) > 300
        assert rows["group"].isin(canonical).mean() >= 0.99
        assert rows["description"].notna().all()


def test_a_deep_and_noisy_search_loses_no_protein_and_holds_its_fdr(databases):
    entries, canonical = databases
    verdict = redundant.over_seeds(entries, {e.accession for e in canonical}, "deep and noisy", range(10))
    assert verdict.well_supported > 1000
    assert verdict.without_a_row == 0
    assert verdict.false_rows <= 1.3 * 0.01 * (verdict.true_rows + verdict.false_rows)
