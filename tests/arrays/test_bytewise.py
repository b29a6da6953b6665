import random

import pyarrow as pa
import pytest

from protsift.arrays import bytewise


@pytest.mark.parametrize("seed", range(40))
def test_agrees_with_python_on_any_slice(seed):
    rng = random.Random(seed)
    texts = ["".join(rng.choices("AI.\té\u0149", k=rng.randrange(4))) for _ in range(rng.randrange(8))]
    part = slice(rng.randrange(3), rng.randrange(9))
    values, texts = pa.array(texts, rng.choice([pa.string(), pa.large_string()]))[part], texts[part]

    assert bytewise.translate(values, "I\t", "L;").to_pylist() == [
        text.replace("I", "L").replace("\t", ";") for text in texts
    ]
    assert bytewise.anywhere(values, "I.") == any("I" in text or "." in text for text in texts)
    for place in (0, 1, -1, -2):
        expected = [text.encode()[place : place + 1 or None] in (b"I", b".") for text in texts]
        assert bytewise.has_at(values, place, "I.").tolist() == expected
