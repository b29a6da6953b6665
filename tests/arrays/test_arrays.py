import random

import pytest

from protsift import arrays


@pytest.mark.parametrize("seed", range(10))
def test_codes_order_like_the_text(seed):
    rng = random.Random(seed)
    values = ["".join(rng.choices("AAAAAB\0é", k=rng.randrange(12))) for _ in range(rng.choice([2, 300]))]
    codes, labels = arrays.factorize(arrays.strings(["skipped", *values])[1:])
    assert labels.to_pylist() == sorted(set(values))
    assert labels.take(codes).to_pylist() == values
