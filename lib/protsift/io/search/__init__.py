"""Search results of any engine, read into the PSM table. `reader` is the way in."""
