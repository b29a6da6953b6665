"""The tables beside the PSMs: groups, counts, designs, results, answer keys and GO terms."""
