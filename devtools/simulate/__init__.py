"""Seeded experiments with known truth, for the example, the tests and the benchmarks."""

from devtools.simulate.engine import Engine, search
from devtools.simulate.study import Plan, Study, make_study

__all__ = ["Engine", "Plan", "Study", "make_study", "search"]
