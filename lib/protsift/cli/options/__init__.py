"""The options that several tools share, by subject. A tool names each one in its own Options class."""
