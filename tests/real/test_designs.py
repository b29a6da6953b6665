"""The made-up designs that lie beside the public data, over ten seeds.

The peers' calls are from `make designs`.
"""

from devtools import designs

# By study and effect: the true calls of edgeR and of limma, which were given the right model.
PEERS = {
    "injections": {"condition": (1737, 1870)},
    "paired_repeats": {"condition": (1854, 1908)},
    "unequal_variances": {"condition": (None, 1839)},  # a third of edgeR's calls are false
    "mostly_up": {"condition": (13591, 13739)},
    "low_loading": {"condition": (1076, 1678)},
    "absent": {"condition": (2666, 1054)},
    "factorial": {"genotype": (1820, 1922), "drug": (1817, 1881), "genotype:drug": (1483, 1847)},
    "covariate": {"condition": (1849, 1963), "age": (3522, 3837)},
}


def test_few_calls_are_false_and_about_as_many_true_as_the_peers(data, tmp_path):
    designs.make_studies(data, tmp_path)
    for study, effects in PEERS.items():
        for place, of_counts in enumerate((True, False)):
            rows = designs.compared(tmp_path, study, of_counts)
            scores = designs.scores(rows)
            if study == "absent":
                assert designs.absent_proteins_called(tmp_path, rows) >= 0.98
            assert list(scores.index) == list(effects)
            for effect, changed, true, false, held in scores.itertuples():
                peer, case = effects[effect][place], (study, effect, of_counts)
                assert false <= 0.06 * (true + false), case
                assert true >= (0.95 * peer if peer else 0.7 * changed), case
                assert held >= 0.9, case
