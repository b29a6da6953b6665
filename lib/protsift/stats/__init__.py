"""Statistics of many rows at once: linear models, moderated variances and p-values.

Nothing here knows what the rows measure.
"""
