"""Which column of intensities a design's channel stands for.

Programs name a channel by its reporter (`127N`), by its number in the kit (MaxQuant and Sage), or by the
sample (FragPipe). SDRF writes `TMT127N`.
"""

import re
from collections.abc import Collection, Sequence

from protsift.core.names import fold

_REPORTER = re.compile(r"(?:.*\D)?(1[123]\d)([ncd]*)")
_LABELS = {"light": "l", "medium": "m", "intermediate": "m", "heavy": "h"}
_ONLY_VARIANTS = {"126c": "126", "131n": "131", "134n": "134", "135n": "135"}  # at the ends of the kits
_TMT = ("126", *(f"{mass}{variant}" for mass in range(127, 136) for variant in "nc"))
_KITS = (
    ("114", "115", "116", "117"),
    ("113", "114", "115", "116", "117", "118", "119", "121"),
    ("126", "127", "128", "129", "130", "131"),
    *(_TMT[:size] for size in (10, 11, 16, 18)),
)


def channel_key(name: str) -> str:
    """The same for all spellings of a channel, such as `TMT127N`, `127_N` and `plex1_127N`."""
    if reporter := _REPORTER.fullmatch(fold(re.sub(r"(?<=\d)[\W_](?=\d)", "x", name))):
        return _ONLY_VARIANTS.get(reporter[1] + reporter[2], reporter[1] + reporter[2])
    label = fold(name).removeprefix("silac")
    return _LABELS.get(label, label)


def match_channels(channels: Sequence[str], samples: Sequence[str], columns: Collection[str]) -> list[str]:
    """For each channel of one run its name among the `columns`, or "" where none fits."""

    def only(names: list[str]) -> str:
        return names[0] if len(names) == 1 else ""

    return [
        only([name for name in columns if name == channel])
        or only([name for name in columns if channel_key(name) == channel_key(channel)])
        or only([name for name in columns if fold(name) == fold(sample) and not name.isdecimal()])
        for channel, sample in zip(channels, samples, strict=True)
    ]


def numbers_in_kit(channels: Collection[str], columns: Collection[str]) -> dict[str, str]:
    """Each reporter's column, where those are numbered in the order of mass. Empty if that is not clear."""
    keys = {channel: channel_key(channel) for channel in channels}
    are_numbered = bool(columns) and all(re.fullmatch(r"\d\d?", name) for name in columns)
    if not are_numbered or not all(map(_REPORTER.fullmatch, keys.values())):
        return {}
    numbers = range(0 if "0" in columns else 1, max(map(int, columns)) + 1)
    own = sorted(set(keys.values()), key=lambda key: (key[:3], key[3:4] == "c", key))
    for kit in (own, *([channel_key(name) for name in kit] for kit in _KITS)):
        if len(kit) == len(numbers) and set(own) <= set(kit):
            return {channel: str(numbers[kit.index(key)]) for channel, key in keys.items()}
    return {}
