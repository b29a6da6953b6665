"""Which way each engine's scores point, and how they become higher-is-better."""

import re

import numpy as np

from protsift.arrays import Floats

DIRECTIONS = ("higher", "lower")

# By `fold` of the name. A chance is lower-is-better and spans many orders of magnitude.
_CHANCES = {"expect", "evalue", "pvalue", "qvalue", "pep", "posteriorerrorprob", "specevalue", "mokapotpep"}
_CHANCES |= {"mokapotqvalue", "exactpvalue", "combinedpvalue", "expectscore"}
_LOWER = {"sprank", "lnexpect", "lnrsp", "log10evalue"}
_HIGHER = {"score", "probability", "iprophetprobability", "mokapotscore", "newdisc", "xcorr", "xcorrscore"}
_HIGHER |= {"deltacn", "spscore", "mvh", "mzfidelity", "hyperscore", "ionscore", "morpheusscore"}
_HIGHER |= {"lnspecevalue", "lnevalue", "neglog10combinepvalue", "neglog10pvalue", "tailorscore", "sp"}
_HIGHER |= {"lnhyperscore", "andromedascore", "rawscore", "deltcn", "deltlcn", "ionfrac"}


def fold(name: str) -> str:
    """A name without its letter case, blanks and punctuation."""
    return re.sub(r"[\W_]+", "", name.lower())


def known_direction(name: str) -> str | None:
    if fold(name) in _HIGHER:
        return "higher"
    return "lower" if fold(name) in _CHANCES | _LOWER else None


def oriented(name: str, values: Floats, direction: str) -> tuple[str, Floats]:
    """The name and values of a score as the PSM table holds it."""
    if direction == "higher":
        return name, values
    if fold(name) in _CHANCES and not (values < 0).any():
        return f"-log10({name})", -np.log10(np.maximum(values, np.finfo(float).tiny)) + 0.0
    return f"-{name}", -values + 0.0
