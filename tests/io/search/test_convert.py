import random

import pytest

from protsift import arrays
from protsift.io.search.convert import split_ids


@pytest.mark.parametrize("stranger", [[], ["no pattern"]], ids=["all alike", "one odd"])
@pytest.mark.parametrize("shape", ["{0}_{1}_{2}_1", "{0}.{1}.{1}.{2}", "{0}_SII_5_1_{1}_{2}_1"])
def test_ids_give_back_what_they_were_made_of(shape, stranger):
    rng = random.Random(1)
    made = [
        (rng.choice(["a", "a_1_2_3", "é 1_b", "2024"]), rng.randint(1, 10**9 - 1), rng.randint(1, 12))
        for _ in range(50)
    ]
    found = split_ids(arrays.strings([shape.format(*parts) for parts in made] + stranger))
    columns = (found[name].to_pylist() for name in ("run", "scan", "charge"))
    assert list(zip(*columns, strict=True)) == made + [("", None, None)] * len(stranger)
