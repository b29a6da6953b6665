"""Nested search databases (Deutsch 2016): assemble them, and see what each one gained."""

from protsift.tiers.assembly import Tiers, assemble_tiers, list_changes
from protsift.tiers.components import Record
from protsift.tiers.gain import first_tiers, tier_gains
from protsift.tiers.recheck import recheck_unique
from protsift.tiers.recipe import Component, Recipe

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
