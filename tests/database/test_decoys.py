import itertools
import re
from collections import Counter

import numpy as np
import pytest
from pyteomics import mass

from protsift import arrays
from protsift.database import Entry, ScrambleMap, digest, make_decoys
from protsift.psms import Tags
from sequence_support import counted, fasta, random_proteins, save, tryptic


def decoys(sequences, method="scramble", **options):
    entries = [Entry(f"P{n}", sequence) for n, sequence in enumerate(sequences)]
    return [decoy.sequence for decoy in make_decoys(entries, method, **options)]


def pairs(targets, made):
    """Each peptide and its scramble; the initiating M as m."""
    for target, decoy in zip(targets, made, strict=True):
        if target[0] == "M":
            assert decoy[0] == "M"
            target, decoy = "m" + target[1:], "m" + decoy[1:]
        yield from zip(tryptic(target), tryptic(decoy), strict=True)


def skeleton(sequence):
    return re.sub(r"(?<![KR])P|[^KRP*m]", ".", sequence)


@pytest.mark.parametrize("seed", range(10))
def test_a_decoy_has_its_targets_length_sites_and_masses(seed):
    targets = random_proteins(seed)
    made = decoys(targets, seed=seed)
    assert list(map(skeleton, made)) == list(map(skeleton, targets))
    for peptide, scramble in pairs(targets, made):
        assert Counter(peptide) == Counter(scramble)
        if "X" not in peptide:
            assert mass.fast_mass(scramble.upper()) == pytest.approx(mass.fast_mass(peptide.upper()))


@pytest.mark.parametrize("seed", range(5))
def test_the_order_changes_wherever_another_exists(seed):
    targets = random_proteins(seed, 150)
    same = {peptide for peptide, scramble in pairs(targets, decoys(targets)) if peptide == scramble}
    assert same
    for peptide in same:
        for one, other in itertools.combinations(range(len(peptide)), 2):
            order = list(peptide)
            order[one], order[other] = order[other], order[one]
            order = "".join(order)
            assert order == peptide or skeleton("K" + order) != skeleton("K" + peptide) or order[0] == "P"


@pytest.mark.parametrize("seed", range(5))
def test_one_scramble_across_proteins_and_builds_that_share_a_map(seed, cli):
    proteins = random_proteins(seed, 90)
    seen = {}
    for build, targets in enumerate([proteins[:50], proteins[60:], proteins[::-1]]):
        save("in.fasta", **{f"P{n}": sequence for n, sequence in enumerate(targets)})
        earlier = ["--map-in", f"{build - 1}.gz"] * (build > 0)
        cli(
            "decoy",
            "--fasta",
            "in.fasta",
            "--output",
            "out",
            "--order",
            "decoys-only",
            "--seed",
            build,
            "--map-out",
            f"{build}.gz",
            *earlier,
        )
        for peptide, scramble in pairs(targets, fasta("out").values()):
            assert seen.setdefault(peptide, scramble) == scramble


def test_scrambles_do_not_depend_on_the_order_of_proteins_but_on_the_seed():
    targets = random_proteins(3, 200)
    assert decoys(targets) == decoys(targets[::-1])[::-1] != decoys(targets, seed=2)


def test_twins_in_i_and_l_stay_twins():
    one, other = decoys(["ADEIFGHLSTK", "ADELFGHISTK"])
    assert one != other
    assert one.replace("I", "L") == other.replace("I", "L")


def test_targets_and_other_scrambles_are_avoided_while_an_order_is_left():
    orders = ["".join(order) + "K" for order in itertools.permutations("ADL")]
    assert sorted(decoys([order.replace("L", "I") for order in orders[:3]])) == [
        o.replace("L", "I") for o in orders[3:]
    ]
    assert set(decoys(orders[:5])) == {orders[5]}
    scrambles = ScrambleMap()
    first = decoys(orders[:1], scrambles=scrambles)
    later = [order for order in orders[1:] if order not in first][:2]
    assert len({orders[0], *first, *later, *decoys(later, scrambles=scrambles)}) == 6


def test_every_allowed_order_is_about_as_likely():
    made = Counter(decoys(["AGPSK"], seed=seed)[0] for seed in range(340))
    assert len(made) == 3 * 6 - 1  # three residues may lead, and the target is avoided
    assert max(made.values()) < 40  # 20 each, with a standard deviation of 4.3


def test_peptides_with_one_hash_stay_apart(monkeypatch):
    monkeypatch.setattr(digest, "hashes", lambda rows: np.zeros(len(rows), dtype=np.uint64))
    rows = np.frombuffer(b"AAKCCKAAK", dtype=np.uint8).reshape(3, 3)
    chosen, classes = digest.distinct(rows)
    assert len(chosen) == 2
    assert (rows[chosen][classes] == rows).all()


def test_the_default_keeps_a_final_k():
    (decoy,) = decoys(["PEPTIDEK"])
    assert decoy.endswith("K")
    assert decoy != "PEPTIDEK"


def test_the_reversals():
    assert decoys(["ACDKEFGR"], "reverse") == ["RGFEKDCA"]
    assert decoys(["ACDKEFGR", "ACKPDRGH*ST"], "reverse-peptides") == ["DCAKGFER", "DPKCARHG*TS"]


def test_a_decoy_that_equals_a_target_is_counted_and_reported(cli):
    save("in", A="AGLGAK", B="AGISLGAK", C="AGLSIGAKDEFGHSTK")
    said = cli(
        "decoy", "--fasta", "in", "--method", "reverse-peptides", "--output", "out", "--summary", "s.json"
    )
    assert fasta("out")["DECOY_A"] == "AGLGAK"
    assert (counted()["short_equal_to_target"], counted()["equal_to_target"]) == (1, 1)
    assert "1 of 2 target peptides" in said.stderr


@pytest.mark.parametrize(
    ("order", "names"),
    [
        ("interleaved", "A DECOY_A B DECOY_B"),
        ("appended", "A B DECOY_A DECOY_B"),
        ("decoys-only", "DECOY_A DECOY_B"),
    ],
)
def test_orders(order, names, cli):
    cli("decoy", "--fasta", save("1", A="MDEFK"), save("2", B="MHSWK"), "--order", order, "--output", "out")
    assert list(fasta("out")) == names.split()


@pytest.mark.parametrize("tag", ["DECOY_", "rev_", "_REVERSED", "_mine", "fake-"])
def test_later_steps_know_each_decoy_and_its_target(tag):
    (decoy,) = make_decoys([Entry("sp|P1|A one\x01P2 two", "MDEFK")], tag=tag)
    assert Tags.given(tag).without_decoy_tag(arrays.strings([decoy.accession])).to_pylist() == ["sp|P1|A"]
    assert decoy.header.count(tag) == 2


@pytest.mark.parametrize("name", ["rev_sp|P1|A", "P1_REVERSED", "sp|P1_REVERSED|A", "DECOY_P1"])
def test_decoys_among_the_targets_are_refused(name, cli):
    said = cli("decoy", "--fasta", save("in.fa", P2="MDEFK", **{name: "MHSWK"}), "--output", "out", status=1)
    assert f"in.fa: 1 accessions already carry a decoy tag: {name}." in said.stderr
