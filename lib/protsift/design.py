"""The design of a study: which runs make which samples, of which conditions, and in which blocks.

A design table has a row per run. With labels such as TMT it has a row per run and channel. A plex is then the
samples that were mixed, and its fractions and repeated injections are runs with the same samples.
Further columns, such as donor or batch, may be blocks. `quant.contrasts` makes the models of the tests.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Ints
from protsift.core.messages import InputError, listing
from protsift.core.names import fold, fold_value, path_parts, run_name

OWN_COLUMNS = ("run", "condition", "sample")
CHANNEL_COLUMN, PLEX = "channel", "plex"
NO_CONDITION = ""  # that of a sample which is counted, but is in no contrast
POOLS = "(pooled channels)"  # the same, for samples that link the plexes
NO_BLOCKS = "none"  # among the blocks that are asked for: use no column unasked
NO_VALUE = ""

_NAMES_OF_PLEXES = (PLEX, "mixture")
_NAMES_OF_FRACTIONS = ("fraction", "fractionid", "commentfractionidentifier")
_A_POOL = re.compile(r"pool|bridge|reference|^(ref|norm|irs|gis)[\W_\d]*$", re.IGNORECASE)
# SDRF has `individual`, `source name`, `sample preparation batch` and `lc batch`.
_BLOCK = re.compile(r"(block|.*batch|pair|subject|donor|patient|individual|sourcename)(id|no|nr|number)?")
_SDRF_COLUMN = re.compile(r"\s*(?:characteristics|comment)\s*\[(.*)\]\s*", re.IGNORECASE)


@dataclass(frozen=True)
class Samples:
    """In the order of the design.

    A sample that is in several plexes, as a pool may be, stands once for each.
    """

    names: list[str]
    conditions: list[str]
    columns: dict[str, list[str]] = field(default_factory=dict)  # the design's further ones
    plexes: list[str] | None = None  # None without labels

    @classmethod
    def of(cls, design: pd.DataFrame) -> "Samples":
        if shares_runs(design):
            return cls.of_channels(design)[0]
        conditions = design_samples(design)
        return cls(list(conditions), list(conditions.values()), sample_columns(design))

    @classmethod
    def of_channels(cls, design: pd.DataFrame) -> "tuple[Samples, Ints]":
        """The samples of a design with labels, and the place of each row's sample."""
        rows = design.assign(sample=sample_of_each_run(design), plex=_plex_of_each_row(design))
        place = rows.groupby(["sample", "plex"], sort=False).ngroup().to_numpy()
        first = rows.drop_duplicates(["sample", "plex"])
        is_pool = first["sample"].duplicated(keep=False) | first["sample"].map(_A_POOL.search).notna()
        conditions = first["condition"].mask((first["condition"] == NO_CONDITION) & is_pool, POOLS)
        columns = sample_columns(
            design.drop(columns=[CHANNEL_COLUMN, PLEX], errors="ignore").assign(sample=place)
        )
        return cls(list(first["sample"]), list(conditions), columns, list(first["plex"])), place

    def take(self, places: Sequence[int]) -> "Samples":
        """Only these samples."""

        def taken(values: list[str]) -> list[str]:
            return [values[place] for place in places]

        columns = {name: taken(values) for name, values in self.columns.items()}
        return Samples(taken(self.names), taken(self.conditions), columns, self.plexes and taken(self.plexes))

    def __len__(self) -> int:
        return len(self.names)

    @property
    def sample(self) -> Ints:
        """A number for each sample's name, so a pool has the same one in all its plexes."""
        return _numbered(self.names)

    @property
    def plex(self) -> Ints:
        """A number for each sample's plex. Without labels they are all 0."""
        return _numbered(self.plexes or [""] * len(self))

    @property
    def condition(self) -> Ints:
        """A number for each sample's condition."""
        return _numbered(self.conditions)

    @property
    def condition_in_plex(self) -> Ints:
        """A number that is equal for the replicates within a plex."""
        return arrays.group_ids(self.plex, self.condition)

    @property
    def batches(self) -> dict[str, Ints]:
        """A number for each sample's plex, and for its value in each column such as donor or batch."""
        levels = {name: _numbered(self.columns[name]) for name in filter(is_block_name, self.columns)}
        return {name: level for name, level in ({PLEX: self.plex} | levels).items() if level.any()}

    @property
    def is_pool(self) -> Bools:
        """Whether it is a pooled channel, by the name of its condition."""
        return np.array([bool(self.plexes and _A_POOL.search(name)) for name in self.conditions], dtype=bool)

    @property
    def are_replicates(self) -> Bools:
        """Sample by sample: the others of its condition. A sample without a condition has none."""
        condition, is_named = self.condition, np.isin(self.conditions, named_conditions(self.conditions))
        return np.asarray((condition[:, None] == condition) & is_named & ~np.eye(len(self), dtype=bool))


def _numbered(values: list[str]) -> Ints:
    return np.asarray(pd.factorize(pd.Series(values))[0])


def named_conditions(conditions: Iterable[str]) -> list[str]:
    """The conditions that can be compared, each once and in their order."""
    return [name for name in dict.fromkeys(conditions) if name not in (NO_CONDITION, POOLS)]


def sample_of_each_run(design: pd.DataFrame) -> pd.Series:
    """By row of the design. Without a column `sample`, each run is one, or each of its channels."""
    if "sample" in design:
        return design["sample"]
    return default_samples(design) if shares_runs(design) else design["run"]


def design_samples(design: pd.DataFrame) -> dict[str, str]:
    """Each sample's condition, in the order of the design."""
    return dict(zip(sample_of_each_run(design), design["condition"], strict=True))


def assign_samples(psms: pd.DataFrame, design: pd.DataFrame | None) -> tuple[Samples, Ints]:
    """The samples, and the place of each PSM's sample. Without a design each run is a sample."""
    codes, labels = arrays.encode(psms["run"])
    runs, design = labels.to_pylist(), design_of_runs(design)
    if design is None:
        return Samples(runs, runs), codes
    samples = Samples.of(design)
    of_runs = sample_of_each_run(design).iloc[design_rows(runs, design)]
    return samples, pd.Index(samples.names).get_indexer(pd.Index(of_runs)).astype(np.int32)[codes]


def design_rows(runs: Sequence[str], design: pd.DataFrame, whose: str = "PSMs") -> list[int]:
    """The row of each run in a design that has one row per run. A run that it lacks is an InputError.

    A design may name a run with its folder and extension. So `ctrl/a.raw` is also the run `ctrl_a`, as it is
    called on import when several folders have an `a`. A table with a column per experiment knows no raw
    files, so its runs may all be the design's samples instead.
    """
    samples = list(sample_of_each_run(design))
    given = {run: row for row, run in enumerate(design["run"])}
    by_name: dict[str, list[int]] = {}
    for run, row in given.items():
        *folders, name = path_parts(run)
        for known_as in (name, *(f"{run_name(folder)}_{name}" for folder in folders)):
            by_name.setdefault(known_as, []).append(row)
    found = [[given[run]] if run in given else by_name.get(run_name(run), []) for run in runs]
    if not all(found) and set(runs) <= set(samples):
        return [samples.index(run) for run in runs]
    if missing := [run for run, rows in zip(runs, found, strict=True) if not rows]:
        unused = [run for run in given if run_name(run) not in set(map(run_name, runs))]
        raise InputError(
            f"the design lacks these runs of the {whose}: {listing(missing, 20)}. "
            + (f"It has these, which the {whose} lack: {listing(unused, 20)}. " if unused else "")
            + ("" if unused else f"It has: {listing(given, 20)}. ")
            + "Add or rename them in its column 'run'."
        )
    if unclear := [run for run, rows in zip(runs, found, strict=True) if len({samples[r] for r in rows}) > 1]:
        raise InputError(
            f"the design has several files for the run {listing(unclear)}, in different samples. A run "
            "is known by its name without folder and extension. Give each file a name of its own."
        )
    return [rows[0] for rows in found]


def match_samples(columns: Sequence[str], samples: Sequence[str]) -> dict[str, str]:
    """The sample that each column stands for, as R and people respell it. An exact name comes first."""
    matched = {name: name for name in columns if name in samples}
    others = [sample for sample in dict.fromkeys(samples) if sample not in matched]
    keys = {sample: set(map(fold_value, spellings(sample))) for sample in others}
    fitting = {
        column: [sample for sample in others if fold_value(run_name(column)) in keys[sample]]
        for column in columns
        if column not in matched
    }
    claims = Counter(sample for found in fitting.values() for sample in found)
    clear = {column: found[0] for column, found in fitting.items() if len(found) == 1}
    return matched | {column: sample for column, sample in clear.items() if claims[sample] == 1}


def spellings(sample: str) -> set[str]:
    """A sample's name, that without folder and extension, and what R's `make.names` makes of it."""
    in_r = re.sub(r"[^\w.]", ".", sample if re.match(r"[^\W\d_]|\.(?!\d)", sample) else "X" + sample)
    return {sample, run_name(sample), in_r}


# Further columns: blocks and fractions


def sample_columns(design: pd.DataFrame) -> dict[str, list[str]]:
    """Each further column's value for each sample, in the order of the design.

    Letter case and blanks do not count. A sample whose runs differ has all their values together as one.
    """
    samples = list(sample_of_each_run(design))
    columns = {}
    for name in (name for name in design.columns if name not in OWN_COLUMNS):
        values: dict[str, set[str]] = {sample: set() for sample in samples}
        for sample, value in zip(samples, design[name], strict=True):
            values[sample].add(NO_VALUE if pd.isna(value) else fold_value(str(value)))
        columns[str(name)] = [";".join(sorted(own - {NO_VALUE})) for own in values.values()]
    return columns


def named_blocks(columns: Collection[str], asked: Sequence[str]) -> list[str]:
    """The columns that were asked for, as the design spells them. One that it lacks is an InputError."""
    found = []
    for wanted in asked:
        if fold(wanted) == NO_BLOCKS:
            continue
        fitting = [name for name in columns if fold(wanted) in (fold(name), _short_name(name))]
        if not fitting:
            raise InputError(
                f"--block: {wanted!r} is not among the design's columns that can be a block. Beside run, "
                f"condition and sample, it has {listing(columns, 20)}."
            )
        found.append(wanted if wanted in fitting else fitting[0])
    return list(dict.fromkeys(found))


def is_block_name(name: str) -> bool:
    """Whether a column is a block without being asked for."""
    return bool(_BLOCK.fullmatch(_short_name(name)))


def is_fraction_name(name: str) -> bool:
    return fold(name) in _NAMES_OF_FRACTIONS


def _short_name(name: str) -> str:
    """The folded name. That of `characteristics[individual]` is `individual`."""
    in_brackets = _SDRF_COLUMN.fullmatch(name)
    return fold(in_brackets[1] if in_brackets else name)


# Labels: plexes and channels


def shares_runs(design: pd.DataFrame) -> bool:
    """Whether some run holds several channels."""
    return CHANNEL_COLUMN in design and bool(design.groupby("run")[CHANNEL_COLUMN].nunique().max() > 1)


def refuse_channels(design: pd.DataFrame | None) -> None:
    """For a comparison of spectral counts."""
    if design is not None and shares_runs(design):
        raise InputError(
            "the design has several channels in a run, which spectral counts cannot tell apart. To compare "
            "them, give the results with --intensities."
        )


def design_of_runs(design: pd.DataFrame | None) -> pd.DataFrame | None:
    """The design as PSMs can follow it. A spectrum is of all channels at once, so a plex is one sample."""
    if design is None or not shares_runs(design):
        return design
    by_run = pd.DataFrame(
        {"run": design["run"], "condition": NO_CONDITION, "sample": _plex_of_each_row(design)}
    )
    return by_run.drop_duplicates("run").reset_index(drop=True)


def default_samples(design: pd.DataFrame) -> pd.Series:
    """A name for each row: its plex if the design says that, else its run, and then its channel."""
    return (
        _given_plexes(design)
        .where(lambda names: names != "", design["run"].map(run_name))
        .str.cat(design[CHANNEL_COLUMN].astype("str"), sep="_")
    )


def _plex_of_each_row(design: pd.DataFrame) -> list[str]:
    """Runs that have most of their samples in common are one plex. A pool in several plexes links none."""
    run, runs = pd.factorize(design["run"])
    sample, names = pd.factorize(sample_of_each_run(design))
    holds = arrays.incidence(run, sample, (len(runs), len(names)))
    common, sizes = (holds @ holds.T).tocoo(), arrays.row_sizes(holds)
    is_most = 2 * common.data > np.maximum(sizes[common.row], sizes[common.col])
    linked = arrays.incidence(common.row[is_most], common.col[is_most], common.shape)
    plex = arrays.components(linked)[run]
    of_rows = _given_plexes(design)
    for _, own in of_rows[of_rows != ""].groupby(plex[of_rows != ""]):
        if own.nunique() > 1:
            raise InputError(
                f"the plexes {listing(own.unique())} of the design have the same samples. If the samples "
                "differ, give each a name of its own. If the runs are fractions or repeats, give them one "
                "plex."
            )
    given = of_rows.groupby(plex).first()
    if not given.is_unique or (given == "").any():
        return [f"{PLEX}_{number + 1}" for number in plex]
    return list(given.to_numpy()[plex])


def _given_plexes(design: pd.DataFrame) -> pd.Series:
    columns = [name for name in design.columns if fold(name) in _NAMES_OF_PLEXES]
    return design[columns[0]].astype("str").fillna("") if columns else pd.Series("", design.index, "str")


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
    """For each channel of one run its name among the `columns`, or "" where none fits.

    Programs name a channel by its reporter (`127N`), by its number in the kit (MaxQuant and Sage), or by the
    sample (FragPipe). SDRF writes `TMT127N`.
    """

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
