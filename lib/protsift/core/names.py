"""The names of columns, conditions, runs and tags, which programs and people spell in many ways."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from urllib.parse import unquote

_IGNORED = re.compile(r"[\W_]+")


@lru_cache(maxsize=8192)  # every format asks of every header
def fold(name: str) -> str:
    """A name without its letter case, blanks and punctuation."""
    return _IGNORED.sub("", name.lower())


def fold_value(value: str) -> str:
    """A value without its letter case and blanks. Punctuation stays, since `Dox+` is not `Dox-`."""
    return "".join(value.casefold().split())


def fold_name(name: str) -> str:
    """The same for `Control 1`, `control_1` and `Control1`, but not for `1_11` and `11_1`, or for `Dox-`."""
    apart = re.sub(r"(?<=\d)[\s_.-]+(?=\d)", ":", name.strip())
    return fold_value(re.sub(r"(?<=[^\W_])[\s_.-]+(?=[^\W_])", "", apart))


def words_in(name: str) -> list[str]:
    """In lower case. `RawFile_ID2` has the words raw, file, id and 2."""
    return re.findall(r"[^\W\d_]+|\d+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower())


def as_spelled_in(known: Iterable[str], value: str) -> str:
    """The one known value that is this but for its case, and what separates its words. Else the value."""
    alike = {other for other in known if fold_name(other) == fold_name(value)}
    return alike.pop() if len(alike) == 1 else value


_EXTENSIONS = "gz|raw|d|wiff2?|mzml|mzxml|mgf|ms2|cms2|mz5|dta|pkl|pep|pepxml|xml|t|mzid|idxml|mztab|sqt"
_EXTENSIONS += "|txt|tsv|csv|xlsx|tab|tabular|dat|pin|pout|psms|baf|ms1|bms2|tdf|mzdata|mzmlb|zip"
_EXTENSIONS += "|parquet|psmtsv|dia"


def run_name(path: str) -> str:
    """A raw file's name without folder and extensions, from a path of any system."""
    return path_parts(path)[-1]


def path_parts(path: str) -> list[str]:
    """The folders, and last the run's name. Bruker's `x.d/analysis.tdf` is named by its folder."""
    path = unquote(path) if re.match(r"\s*(file|ftp|https?):", path) else path
    path = re.sub(r"(?i)(?<=\.d)[\\/]analysis\.\w+$", "", unicodedata.normalize("NFC", path).strip())
    path = re.sub("^file:/*$", "", path)
    *folders, name = re.split(r"[\\/]+", path.rstrip("\\/"))
    return [*folders, re.sub(rf"(?<=.)(\.({_EXTENSIONS}))+$", "", name, flags=re.I)]


def is_raw_file(name: str) -> bool:
    """Whether a text ends like the name of a file of spectra."""
    return bool(re.search(r"(?i).\.(raw|d|wiff2?|mzml|mzxml|mgf|ms2|mz5|dia|tdf|baf)(\.gz)?$", name))


# What engines and databases put on the accessions of decoys and contaminants.
DECOY_TAGS = (
    "DECOY_",
    "decoy_",
    "rev_",
    "REV__",
    "REV_",
    "Reverse_",
    "XXX_",
    "random_",
    "_REVERSED",
    "reverse_",
    "#DECOY#",
)
CONTAMINANT_TAGS = ("CON__", "CONT_", "contam_", "Cont_", "cRAP", "contaminant_", "CONTAMINANT_", "#CONTAM#")
