"""The names of runs."""

import re
import unicodedata
from urllib.parse import unquote

from protsift import arrays
from protsift.arrays import Strings

_EXTENSIONS = "gz|raw|d|wiff2?|mzml|mzxml|mgf|ms2|cms2|mz5|dta|pkl|pep|pepxml|xml|t|mzid|idxml|mztab|sqt"
_EXTENSIONS += "|txt|tsv|csv|xlsx|tab|tabular|dat|pin|pout|psms|baf|ms1|bms2|tdf|mzdata|mzmlb|zip"


def run_name(path: str) -> str:
    """A raw file's name without folder and extensions, from a path of any system."""
    path = unquote(path) if re.match(r"\s*(file|ftp|https?):", path) else path
    name = re.split(r"[\\/]", unicodedata.normalize("NFC", path).strip().rstrip("\\/"))[-1]
    return re.sub(rf"(?<=.)(\.({_EXTENSIONS}))+$", "", name, flags=re.I)


def run_names(paths: Strings) -> Strings:
    return arrays.apply_distinct(paths, run_name)
