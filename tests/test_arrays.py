"""Each function against plain Python, on few values and on many, narrow and wide."""

import math
import random

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from protsift import arrays

pytestmark = pytest.mark.parametrize("seed", range(40))


def numbers(rng, size):
    bound = rng.choice([1, 3, 1000, 2**31, 2**61])
    values = [rng.randrange(-bound, bound) for _ in range(size)]
    values = sorted(values) if rng.random() < 0.2 else values
    return np.array(values, dtype=np.min_scalar_type(-bound))


def places(values):
    """Each value's place among the distinct ones."""
    distinct = sorted(set(values))
    return [distinct.index(value) for value in values]


def test_ordering_keeps_equal_values_in_their_order(seed):
    rng = random.Random(seed)
    for size in (0, 1, 2, 127, 128, 129, 300):
        values = numbers(rng, size)
        assert arrays.ordering(values).tolist() == sorted(range(size), key=values.tolist().__getitem__)


def test_group_ids_number_the_combinations_in_order(seed):
    rng = random.Random(seed)
    for size in (0, 1, 5, 200):
        keys = [numbers(rng, size) for _ in range(rng.randint(1, 4))]
        combinations = list(zip(*(key.tolist() for key in keys), strict=True))
        ids = arrays.group_ids(*keys)
        assert ids.tolist() == places(combinations)
        assert arrays.first_of_each(ids).tolist() == [
            combinations.index(c) for c in sorted(set(combinations))
        ]


def test_falling_ranks_put_all_that_is_missing_last(seed):
    rng = random.Random(seed)
    values = rng.choices([math.nan, math.inf, -math.inf, 0.0, -0.0, 1.5, -2.0], k=rng.randrange(12))
    expected = places([(1, 0) if math.isnan(value) else (0, -value) for value in values])
    assert arrays.falling_ranks(np.array(values, dtype=float)).tolist() == expected


def test_rising_order_is_a_stable_sort(seed):
    values = np.random.default_rng(seed).choice([math.nan, -math.inf, 0.0, -0.0, 1.5, -2.0], 5 * seed)
    assert arrays.rising_order(values).tolist() == np.argsort(values, kind="stable").tolist()


def test_moved_rows_equal_taken_ones_and_leave_nothing_behind(seed):
    rng = random.Random(seed)
    frame = pd.DataFrame(
        {"a": pd.Categorical(list("xyx")), "b": pd.array([1, None, 3], "Int32"), "c": [0.5, math.nan, 2]},
        index=[7, 5, 6],
    )
    rows = np.array(rng.choices(range(3), k=rng.randrange(5)) if seed else range(3), dtype=int)
    expected = frame.take(rows).reset_index(drop=True)
    pd.testing.assert_frame_equal(arrays.moved(frame, rows), expected)
    assert frame.columns.empty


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


def test_codes_order_like_the_text(seed):
    rng = random.Random(seed)
    values = ["".join(rng.choices("AAAAAB\0é", k=rng.randrange(12))) for _ in range(rng.choice([2, 300]))]
    codes, labels = arrays.factorize(arrays.strings(["skipped", *values])[1:])
    assert labels.to_pylist() == sorted(set(values))
    assert labels.take(codes).to_pylist() == values
