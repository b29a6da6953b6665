"""Seeded experiments with known truth, for the example, the tests and the benchmarks."""

from protsift.simulate.engine import Engine, search
from protsift.simulate.study import Plan, Study, make_study

__all__ = ["Engine", "Plan", "Study", "make_study", "search"]
