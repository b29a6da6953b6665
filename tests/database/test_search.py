import itertools
import random

from protsift import arrays
from protsift.database import search


def test_short_peptides_are_found_at_every_place_also_where_they_overlap():
    text = "".join(random.Random(1).choices("AK\n", (9, 9, 1), k=500)) + "AKKAAKAKA"
    peptides = ["".join(letters) for size in range(1, 10) for letters in itertools.product("AK", repeat=size)]
    found = search.PeptideIndex(arrays.strings(peptides)).find(text.encode())
    assert sorted(zip(*found, strict=True)) == [
        (number, place)
        for number, one in enumerate(peptides)
        for place in range(len(text))
        if text.startswith(one, place)
    ]
