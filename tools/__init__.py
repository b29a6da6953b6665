"""One script per tool."""
