"""Spectra with several peptides."""

import random

import numpy as np
import pandas as pd
import pytest

from protsift import arrays
from protsift.fdr import compete, filter_psms
from protsift.fdr.competition import are_alike
from protsift.io import read_psms
from protsift.psms import tidy_psms
from samples import table
from support import hits, read


def residues(rng):
    return "".join(rng.choices("ACDEFGHLMNPQSTVWY", k=11)) + "K"


@pytest.fixture(scope="module")
def search():
    """Scan, rank, peptide, protein and score: 200 first peptides, 100 second ones and 20 poor decoys."""
    rng = random.Random(1)
    targets = [
        (n % 200, 1 + n // 200, residues(rng), f"P{n}", rng.uniform(5, 6) - n // 200) for n in range(300)
    ]
    return targets + [(300 + n, 1, residues(rng), f"rev_P{n}", rng.random()) for n in range(20)]


def as_sage(search, same_rank=False):
    lines = (
        f"a | {scan} | {1 if same_rank else rank} | {peptide} | {protein} | 1 | "
        f"{-1 if 'rev' in protein else 1} | {score}"
        for scan, rank, peptide, protein, score in search
    )
    return table("filename | scannr | rank | peptide | proteins | num_proteins | label | hyperscore", *lines)


def as_pepxml(search):
    queries = {}
    for scan, rank, peptide, protein, score in search:
        hit = f'<search_hit hit_rank="{rank}" peptide="{peptide}" protein="{protein}">'
        queries[scan] = (
            queries.get(scan, "") + f'{hit}<search_score name="xcorr" value="{score}"/></search_hit>'
        )
    body = "".join(
        f'<spectrum_query start_scan="{scan + 1}">{own}</spectrum_query>' for scan, own in queries.items()
    )
    run = f'<msms_run_summary base_name="a">{body}</msms_run_summary>'
    return f"<msms_pipeline_analysis>{run}</msms_pipeline_analysis>"


@pytest.mark.parametrize("write", [as_sage, as_pepxml, lambda search: as_sage(search, same_rank=True)])
def test_second_peptides_need_the_flag_and_are_otherwise_warned_of(cli, tmp_path, search, write):
    (tmp_path / "search").write_text(write(search))
    filtering = ["fdr-filter", "--drop-decoys", "--output", "out.tsv", "--psms"]
    said = cli(*filtering, "search").stderr
    assert len(read("out.tsv")) == 200
    assert "add --chimeric" in said
    assert "--chimeric" not in cli(*filtering, "search", "--chimeric").stderr
    assert len(read("out.tsv")) == 300
    cli("import-psms", "--psms", "search", "--chimeric", "--output", "psms.tsv")
    cli(*filtering, "psms.tsv")  # the table remembers
    assert len(read("out.tsv")) == 300


def test_a_sample_of_the_second_ranks_is_enough_to_warn(tmp_path, caplog):
    rng = random.Random(3)
    poor = [(scan, 1, residues(rng), rng.choice(["P", "rev_P"]), rng.random()) for scan in range(2000)]
    mixed = [(scan, rank, residues(rng), "P", 9 - rank) for scan in range(2000, 5000) for rank in (1, 2)]
    (tmp_path / "search").write_text(as_pepxml(poor + mixed))
    assert len(read_psms([tmp_path / "search"])) == 5000
    assert "At least 300 hits of lower rank" in caplog.text


def test_relatives_at_lower_ranks_are_no_reason_to_warn(cli, tmp_path, search):
    relatives = [
        (scan, 2, "W" + peptide, protein, score - 0.1) for scan, _, peptide, protein, score in search[:200]
    ]
    (tmp_path / "search").write_text(as_sage(search[:200] + relatives + search[300:]))
    assert "--chimeric" not in cli("fdr-filter", "--psms", "search", "--output", "out.tsv").stderr


@pytest.mark.parametrize("decoys", [0, 2])
def test_what_a_filter_has_accepted_does_not_compete_again(search, decoys):
    accepted = search[: 300 + decoys]
    psms = hits(*(row[2:] for row in accepted), scan=[row[0] for row in accepted], prefiltered=True)
    passing = filter_psms(psms, drop_decoys=True)
    assert len(passing) == 300
    if decoys:
        assert set(passing["q_value"]) == {1 / 300}


def test_filtered_input_still_obeys_its_own_q_values():
    psms = hits(("AAAK", "P1", 2), ("CCCK", "P1", 1), q_value=[0.001, 0.04], prefiltered=True)
    assert [len(filter_psms(psms, fdr)) for fdr in (0.01, 0.05)] == [1, 2]


def test_echoes_and_ties_in_a_chimeric_spectrum():
    found = [("SAMPLEDPEPK", 9), ("SAMPELDPEPK", 8), ("GHVVYWNNTR", 7), ("CCDDFFK", 6), ("QQTTAAR", 6)]
    psms = hits(*((peptide, "P1", score) for peptide, score in found), scan=1, chimeric=True)
    assert compete(psms)["peptide"].tolist() == ["SAMPLEDPEPK", "GHVVYWNNTR"]


def test_alike_agrees_with_counting_by_hand():
    def shared(a, b):
        return next(
            (n for n, pair in enumerate(zip(a, b, strict=False)) if pair[0] != pair[1]), min(len(a), len(b))
        )

    rng = random.Random(2)
    pairs = [["".join(rng.choices("AC", (6, 1), k=rng.randint(2, 20))) for _ in "ab"] for _ in range(500)]
    expected = [shared(a, b) + shared(a[::-1], b[::-1]) >= max(4, min(len(a), len(b)) / 2) for a, b in pairs]
    assert are_alike(*map(arrays.strings, zip(*pairs, strict=True))).tolist() == expected


def test_the_fdr_holds_though_relatives_of_right_peptides_score_well():
    """A wrong hit is a target or a decoy alike, but a relative is always a target."""
    wrong = passed = 0
    for seed in range(5):
        rng, rows = random.Random(seed), []
        for scan in range(2000):
            right = [residues(rng) for _ in range(rng.choice([0, 1, 1, 2]))]
            found = [(peptide, "RIGHT", rng.gauss(4, 1)) for peptide in right]
            found += [
                (p[:5] + p[6] + "W" + p[7:], "WRONG", s - 0.3) for p, _, s in found if rng.random() < 0.1
            ]
            found += [(residues(rng), rng.choice(["WRONG", "rev_P"]), rng.gauss(0, 1)) for _ in range(3)]
            rows += [(scan, *hit) for hit in sorted(found, key=lambda hit: -hit[2])[:3]]
        frame = pd.DataFrame(rows, columns=["scan", "peptide", "proteins", "score"]).assign(chimeric=True)
        passing = filter_psms(tidy_psms(frame), 0.02, drop_decoys=True)
        wrong, passed = wrong + np.sum(passing["proteins"] == "WRONG"), passed + len(passing)
    assert passed > 9000  # of about 10,000; one per spectrum could give 7,500
    assert 0.012 < wrong / passed < 0.026
