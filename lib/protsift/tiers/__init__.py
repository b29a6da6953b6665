"""Nested search databases (Deutsch 2016): assemble them, and see what each one gained."""

from protsift.tiers.assembly import Component, Recipe, Record, Tiers, assemble_tiers, list_changes
from protsift.tiers.gain import first_tiers, recheck_unique, tier_gains

__all__ = [
    "Component",
    "Recipe",
    "Record",
    "Tiers",
    "assemble_tiers",
    "first_tiers",
    "list_changes",
    "recheck_unique",
    "tier_gains",
]
