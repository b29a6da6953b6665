"""Tables of no known format: what their columns hold, and which to take for what."""
