"""The names of runs."""

import re
import unicodedata
from urllib.parse import unquote

from protsift import arrays
from protsift.arrays import Strings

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


def run_names(paths: Strings) -> Strings:
    return arrays.apply_distinct(paths, run_name)
