"""The design of a study: which runs make which samples, of which conditions, and in which blocks.

A design table has a row per run. With labels such as TMT it has a row per run and channel. A plex is then the
samples that were mixed, and its fractions and repeated injections are runs with the same samples. Further
columns may name donors, blocks, factors or covariates. `matching` finds the data's runs and channels in a
design, `formula` its terms, and `effects` their model matrix. `quant.contrasts` makes the tests of those.
"""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from protsift import arrays
from protsift.arrays import Bools, Ints
from protsift.core.messages import InputError, listing
from protsift.core.names import fold, fold_value, run_name, words_in

OWN_COLUMNS = ("run", "condition", "sample")
CHANNEL_COLUMN, PLEX = "channel", "plex"
NAMES_OF_CONDITIONS = ("condition", "R.Condition", "group", "groups", "experimental group", "sample group")
NO_CONDITION = ""  # that of a sample which is counted, but is in no contrast
POOLS = "(pooled channels)"  # the same, for samples that link the plexes
NO_BLOCKS = "none"  # among the blocks that are asked for: use no column unasked
NO_VALUE = ""

NAMES_OF_PLEXES = (PLEX, "mixture")
_NAMES_OF_FRACTIONS = ("fraction", "fractionid", "commentfractionidentifier")
# The words in the name of a pooled channel and of an unused one, and those that may stand beside them.
_SURELY_A_POOL = re.compile(r"pool(s|ed)?")  # without labels, the other words may name real conditions
_POOL = re.compile(rf"{_SURELY_A_POOL.pattern}|bridg(e|ing)|ref(erence)?|norm|irs|gis")
_EMPTY = re.compile(r"empty|blank|unused|na")
_BESIDE = re.compile(r"global|common|internal|master|qc|samples?|standard|channels?|mix|plex|tmt|.|\d+")
# SDRF has `individual`, `source name`, `sample preparation batch` and `lc batch`.
_LABEL = r"s?(id|identifier|no|nr|num|number|name|code|label)?"
_BLOCK = re.compile(rf"(block|.*batch|pair|(tmt)?plex|mixture){_LABEL}")
_ORGANISM = re.compile(
    r"(id|human|study)?(subject|subj|donor|patient|individual|participant|volunteer|person|proband|animal"
    rf"|mouse|mice|rat|pig|fish|plant){_LABEL}"
)
_CULTURE = re.compile(rf"(culture|sourcename|bio(l|logical)?rep(l|licate)?){_LABEL}")
_NUMBER_IN_SDRF = "characteristicsbiologicalreplicate"  # it counts within a condition, and names nobody
_SDRF_COLUMN = re.compile(r"\s*(?:characteristics|comment|factor ?value)\s*\[(.*)\]\s*", re.IGNORECASE)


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
        rows = design.assign(sample=sample_of_each_run(design), plex=plex_of_each_row(design))
        place = rows.groupby(["sample", "plex"], sort=False).ngroup().to_numpy()
        first = rows.drop_duplicates(["sample", "plex"])
        is_pool = first["sample"].duplicated(keep=False) | _are_called(_POOL, first["sample"])
        conditions = first["condition"].mask((first["condition"] == NO_CONDITION) & is_pool, POOLS)
        said = [CHANNEL_COLUMN, *_plex_columns(design)[:1]]
        columns = sample_columns(design.drop(columns=said).assign(sample=place))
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
        return _are_called(_POOL, self.conditions) & self._are_labelled

    @property
    def is_aside(self) -> Bools:
        """Whether it is a pool or an empty channel. Those are compared only on request.

        Without labels, several kinds of pool are what the study compares.
        """
        is_empty = _are_called(_EMPTY, self.conditions) & self._are_labelled
        is_pooled = _are_called(_SURELY_A_POOL, self.conditions)
        return self.is_pool | is_empty | (is_pooled & (len(set(self.condition[is_pooled])) == 1))

    @property
    def _are_labelled(self) -> bool:
        """A table with a column per sample may hold channels too, if its design names their plexes."""
        return bool(self.plexes) or any(fold(name) in NAMES_OF_PLEXES for name in self.columns)

    @property
    def are_replicates(self) -> Bools:
        """Sample by sample: the others of its condition. A sample without a condition has none."""
        condition, is_named = self.condition, np.isin(self.conditions, named_conditions(self.conditions))
        is_named &= self.is_pool | ~self.is_aside  # an empty channel has only noise
        return np.asarray((condition[:, None] == condition) & is_named & ~np.eye(len(self), dtype=bool))


def _numbered(values: list[str]) -> Ints:
    return np.asarray(pd.factorize(pd.Series(values))[0])


def _are_called(kind: re.Pattern[str], names: Iterable[str]) -> Bools:
    """`Pool`, `pooled sample` and `Bridge2` are pools. `Liverpool` and `reference strain` are not."""
    telling = ([word for word in words_in(name) if not _BESIDE.fullmatch(word)] for name in names)
    return np.array([bool(words) and all(map(kind.fullmatch, words)) for words in telling], dtype=bool)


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


# Further columns: blocks and fractions


def sample_columns(design: pd.DataFrame) -> dict[str, list[str]]:
    """Each further column's value for each sample, in the order of the design.

    Values that differ only in letter case and blanks are spelled as the first of them. A sample whose runs
    differ has all their values together as one.
    """
    samples = list(sample_of_each_run(design))
    columns = {}
    for name in (name for name in design.columns if name not in OWN_COLUMNS):
        values: dict[str, set[str]] = {sample: set() for sample in samples}
        spelled = {NO_VALUE: NO_VALUE}
        for sample, value in zip(samples, design[name], strict=True):
            text = NO_VALUE if pd.isna(value) else str(value).strip()
            values[sample].add(spelled.setdefault(fold_value(text), text))
        columns[str(name)] = [";".join(sorted(own - {NO_VALUE})) for own in values.values()]
    return columns


def column_called(columns: Collection[str], wanted: str) -> str | None:
    """The column as the design spells it."""
    fitting = [name for name in columns if fold(wanted) in (fold(name), _short_name(name))]
    return wanted if wanted in fitting else next(iter(fitting), None)


def named_blocks(columns: Collection[str], asked: Sequence[str]) -> list[str]:
    """The columns that were asked for, as the design spells them. One that it lacks is an InputError."""
    found = {wanted: column_called(columns, wanted) for wanted in asked if fold(wanted) != NO_BLOCKS}
    if unknown := [wanted for wanted, name in found.items() if name is None]:
        raise InputError(
            f"--block: {unknown[0]!r} is not among the design's columns that can be a block. Beside run, "
            f"condition and sample, it has {listing(columns, 20)}."
        )
    return list(dict.fromkeys(filter(None, found.values())))


def is_block_name(name: str) -> bool:
    """Whether a column is a block without being asked for."""
    return bool(_BLOCK.fullmatch(_short_name(name))) or is_donor_name(name)


def is_donor_name(name: str) -> bool:
    """Whether a column names the organism or culture that a sample is from."""
    return is_organism_name(name) or bool(
        _CULTURE.fullmatch(_short_name(name)) and fold(name) != _NUMBER_IN_SDRF
    )


def donor_column(columns: Mapping[str, Iterable[str]]) -> str | None:
    """Of several, one that varies, then one of organisms before one of cultures, then the coarsest."""
    donors = {name: len({*values} - {NO_VALUE}) for name, values in columns.items() if is_donor_name(name)}
    ranks = {name: (count == 1, not is_organism_name(name), count) for name, count in donors.items() if count}
    return min(ranks, key=ranks.__getitem__, default=None)


def is_organism_name(name: str) -> bool:
    return bool(_ORGANISM.fullmatch(_short_name(name)))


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
    by_run = design.drop(columns=CHANNEL_COLUMN).assign(
        condition=NO_CONDITION, sample=plex_of_each_row(design)
    )
    return by_run.drop_duplicates("run").reset_index(drop=True)


def default_samples(design: pd.DataFrame) -> pd.Series:
    """A name for each row: its plex if the design says that, else its run, and then its channel."""
    return (
        _given_plexes(design)
        .where(lambda names: names != "", design["run"].map(run_name))
        .str.cat(design[CHANNEL_COLUMN].astype("str"), sep="_")
    )


def plex_of_each_row(design: pd.DataFrame) -> list[str]:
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
    columns = _plex_columns(design)
    return design[columns[0]].astype("str").fillna("") if columns else pd.Series("", design.index, "str")


def _plex_columns(design: pd.DataFrame) -> list[str]:
    return [name for name in design.columns if fold(name) in NAMES_OF_PLEXES]
