"""A tiered database on disk: its recipe, its sources and their downloads, and its folder."""
