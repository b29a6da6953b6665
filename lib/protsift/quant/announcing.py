"""Tell the user which columns of the design the tests used, and what changed."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from protsift.arrays import Ints
from protsift.core.errors import listing
from protsift.core.messages import note
from protsift.quant import calls
from protsift.quant.layout import Layout

MOST_LINES = 10  # one for each contrast. Of more, only the few with most changes get one
_LINES_OF_MANY = 3
NO_TEST = "none"


class Outcome(NamedTuple):
    """Of one contrast."""

    layout: Layout
    test: str  # NO_TEST if there are only fold changes
    normalisation: str
    calls: Ints  # each group's place in `calls.CALLS`


def announce_blocks(columns: Mapping[str, Sequence[str]], contrasts: Sequence[Outcome]) -> None:
    used = [name for name in columns if any(name in contrast.layout.blocks for contrast in contrasts)]
    if used:
        note("differentiate", f"The tests allow for these columns of the design: {listing(used, 20)}.")
    # Those that vary come first, since only they can be blocks.
    unused = sorted((name for name in columns if name not in used), key=lambda n: len(set(columns[n])) == 1)
    if unused and contrasts:
        note(
            "differentiate",
            f"These columns of the design are not used: {listing(unused, 10)}. If one names pairs or "
            "batches that have samples of both conditions, give it as --block.",
            unused_columns=unused,
        )


def announce_changes(contrasts: Sequence[Outcome], alpha: float, quantities: str = "counts") -> None:
    facts = [_facts(contrast, quantities) for contrast in contrasts]
    if len(facts) <= MOST_LINES:
        for own in facts:
            note("differentiate", _line(own, alpha), contrasts=[own])
        return
    with_changes = sorted((own for own in facts if own["called"]), key=lambda own: -own["called"])
    message = (
        f"Compared {len(facts):,} pairs of conditions, and {len(with_changes):,} of them have changes. Each "
        "pair has its own false discovery rate. To compare fewer, give --contrast."
    )
    note("differentiate", message, contrasts=facts)
    for own in with_changes[:_LINES_OF_MANY]:
        note("differentiate", _line(own, alpha))


def _facts(contrast: Outcome, quantities: str) -> dict[str, Any]:
    numbers = np.bincount(contrast.calls, minlength=len(calls.CALLS)).tolist()
    found, layout = dict(zip(calls.CALLS, numbers, strict=True)), contrast.layout
    return {
        "condition_a": layout.compared[0],
        "condition_b": layout.compared[1],
        "quantities": quantities,
        "test": contrast.test,
        "normalise": contrast.normalisation,
        "blocks": list(layout.blocks),
        "groups": sum(numbers),
        "called": found[calls.UP] + found[calls.DOWN],
        "up": found[calls.UP],
        "down": found[calls.DOWN],
        "shared_driven": found[calls.SHARED],
        **{call: found[call] for call in calls.WITHOUT_TEST if found[call]},
    }


def _line(facts: Mapping[str, Any], alpha: float) -> str:
    blocks = f", allowing for {' and '.join(facts['blocks'])}" if facts["blocks"] else ""
    line = "{condition_b} versus {condition_a} ({test} test{}): {called:,} of {groups:,} groups changed"
    line += " at an adjusted p of {:g}" + (", {up:,} up and {down:,} down." if facts["called"] else ".")
    if facts["test"] == NO_TEST:
        line = "{condition_b} versus {condition_a}: fold changes, but no test."
    if facts["shared_driven"]:
        line += " Significant only by shared peptides, and not counted: {shared_driven:,}."
    sides = [f"{{{call}:,}} only in {{condition_{call[-1]}}}" for call in calls.WITHOUT_TEST if call in facts]
    if sides:
        line += f" Measured on one side, and so not tested: {' and '.join(sides)}."
    return line.format(blocks, alpha, **facts)
