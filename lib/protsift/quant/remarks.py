"""Warnings about contrasts. Each is given once, however many contrasts it holds for."""

from collections.abc import Iterable

from protsift.core.errors import listing
from protsift.core.messages import warn


class Remarks:
    def __init__(self) -> None:
        self._found: dict[tuple[str, str], tuple[list[str], list[str]]] = {}

    def warn(
        self, contrast: str, fact: str, advice: str = "", items: Iterable[str] = (), detail: str = ""
    ) -> None:
        """Keep a warning. The `items` are listed after the `fact`, which has no full stop.

        The `detail` holds for this contrast alone, and stands beside its name.
        """
        contrasts, listed = self._found.setdefault((fact, advice), ([], []))
        contrasts.append(f"{contrast} ({detail})" if detail else contrast)
        listed.extend(items)

    def tell(self) -> None:
        """Give the warnings that were kept, and forget them."""
        for (fact, advice), (contrasts, items) in self._found.items():
            listed = f": {listing(dict.fromkeys(items), 10)}" if items else ""
            sentences = (f"{fact}{listed}.", advice, f"This holds for {listing(contrasts, 3)}.")
            warn(" ".join(filter(None, sentences)))
        self._found.clear()
