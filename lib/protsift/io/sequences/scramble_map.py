"""The scramble map on disk.

Format 1 is text. Its first line has the format and the number of rows, so that a file that was cut
short is noticed. The second names the columns. Each row is a key, a tab and the key's scramble, both as
in `database.scramble`.
"""

import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from protsift.database.residues import END, Bytes, Places, by_length, distinct
from protsift.database.scramble import ScrambleMap, is_scramble
from protsift.io.files.source import PathOrSource, Source, as_source

FORMAT = 1
_OPENING = re.compile(
    r"\s*# protsift scramble map; format (\d+)(?:; (\d+) peptides\s+# peptide\s+scramble\b)?"
)
_TAB = ord("\t")
_LETTERS = np.isin(np.arange(256), list(b"ABCDEFGHKLMNOPQRSTUVWXYZm"))
_REMEDY = "Give the map as it was written"


def map_bytes(scrambles: ScrambleMap) -> Iterator[bytes]:
    """The file, in pieces."""
    yield (
        f"# protsift scramble map; format {FORMAT}; {len(scrambles)} peptides\n# peptide\tscramble\n"
    ).encode()
    for length, (keys, orders) in sorted(scrambles.tables.items()):
        size = max(1, (1 << 20) // length)
        for start in range(0, len(keys), size):
            part = slice(start, start + size)
            column = np.ones((len(keys[part]), 1), dtype=np.uint8)
            yield np.hstack([keys[part], column * _TAB, orders[part], column * END]).tobytes()


def read_scramble_map(file: PathOrSource) -> ScrambleMap:
    """Every row is checked, since a wrong one would give decoys other masses than their targets."""
    source = as_source(file)
    first = _OPENING.match(source.head)
    if first and int(first[1]) != FORMAT:
        raise source.error(f"this map has format {first[1]}, and needs a later protsift. Upgrade", 1)
    if not first or not first[2]:
        raise source.error("this is no scramble map. Give one that decoy or build-tiers wrote", 1)
    parts: dict[int, list[tuple[Bytes, Places]]] = defaultdict(list)
    for rows, lines in _rows(source):
        length = rows.shape[1] // 2
        keys, orders = rows[:, :length], rows[:, length + 1 :]
        if not length or keys.shape != orders.shape:
            raise source.error(f"this is not a peptide and its scramble. {_REMEDY}", int(lines[0]))
        fine = (rows[:, length] == _TAB) & _LETTERS[keys].all(axis=1) & is_scramble(keys, orders)
        if not fine.all():
            raise source.error(
                f"this is not a peptide and its scramble. {_REMEDY}", int(lines[fine.argmin()])
            )
        parts[length].append((rows, lines))
    scrambles = ScrambleMap()
    for length in sorted(parts):
        rows, lines = map(np.concatenate, zip(*parts.pop(length), strict=True))
        chosen, classes = distinct(rows[:, :length])
        if len(chosen) < len(rows):
            one, other = lines[classes == np.bincount(classes).argmax()][:2]
            raise source.error(f"this peptide is also at line {one}. {_REMEDY}", int(other))
        scrambles.tables[length] = rows[chosen, :length], rows[chosen, length + 1 :]
    if len(scrambles) != int(first[2]):
        raise source.error(f"it holds {len(scrambles):,} peptides, but says {int(first[2]):,}. {_REMEDY}", 1)
    return scrambles


def _rows(source: Source) -> Iterator[tuple[Bytes, Places]]:
    """Lines of one length as a matrix, and their numbers."""
    for line, block in source.blocks():
        if b"#" in block or b" " in block or b"\t\n" in block:
            block = b"\n".join(b"\t".join(row.partition(b"#")[0].split()) for row in block.split(b"\n"))
        text = np.frombuffer(block + b"\n", dtype=np.uint8)
        ends = np.flatnonzero(text == END)
        starts = np.concatenate([[0], ends[:-1] + 1])
        for width, numbers in by_length(np.arange(len(ends), dtype=np.uint32), ends - starts):
            if width:
                yield sliding_window_view(text, width)[starts[numbers]], numbers + line
