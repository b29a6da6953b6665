"""Notice samples that are copies of each other."""

import hashlib
from collections.abc import Iterable

from protsift.core.errors import listing
from protsift.core.messages import warn

_TOO_MANY_FOR_CHANCE = 20  # values that two samples have exactly alike


def warn_of_copies(samples: Iterable[tuple[str, int, bytes]], quantities: str) -> None:
    """Each sample is its name, the number of its values, and their bytes. `quantities` says what they are."""
    alike: dict[bytes, list[str]] = {}
    for name, size, content in samples:
        if size >= _TOO_MANY_FOR_CHANCE:
            alike.setdefault(hashlib.sha256(content).digest(), []).append(name)
    if copies := [" = ".join(names) for names in alike.values() if len(names) > 1]:
        warn(
            f"These samples have the same {quantities}: {listing(copies)}. A copy is no replicate, and makes "
            "the p-values too small."
        )
