import random

import pyarrow as pa
import pytest

from protsift import arrays


@pytest.mark.parametrize("seed", range(40))
def test_agrees_with_python_on_any_slice(seed):
    rng = random.Random(seed)
    texts = ["".join(rng.choices("AI.\té\u0149", k=rng.randrange(4))) for _ in range(rng.randrange(8))]
    part = slice(rng.randrange(3), rng.randrange(9))
    values, texts = pa.array(texts, rng.choice([pa.string(), pa.large_string()]))[part], texts[part]

    assert arrays.translate(values, "I\t", "L;").to_pylist() == [
        text.replace("I", "L").replace("\t", ";") for text in texts
    ]
    assert arrays.anywhere(values, "I.") == any("I" in text or "." in text for text in texts)
    for place in (0, 1, -1, -2):
        expected = [text.encode()[place : place + 1 or None] in (b"I", b".") for text in texts]
        assert arrays.has_at(values, place, "I.").tolist() == expected


@pytest.mark.parametrize("seed", range(40))
def test_cutting_agrees_with_python_on_any_slice(seed):
    rng = random.Random(seed)
    texts = ["".join(rng.choices("A__é", k=rng.randrange(3, 9))) for _ in range(rng.randrange(2, 6))]
    values, texts = pa.array(texts)[1:], texts[1:]
    marks = arrays.last_places(values, "_", 2)
    if min(text.count("_") for text in texts) < 2:
        assert marks is None
        return
    edges = [(0, marks[0]), (marks[0] + 1, marks[1]), (marks[1] + 1, arrays.sizes(values))]
    parts = [arrays.cut(values, start, end).to_pylist() for start, end in edges]
    assert [list(row) for row in zip(*parts, strict=True)] == [text.rsplit("_", 2) for text in texts]
