"""Bytes in and out: text however it was saved, rows, XML, and outputs that appear whole or not at all."""
