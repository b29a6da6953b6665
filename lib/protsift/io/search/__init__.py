"""Search results of any program, read into the PSM table.

`reader` is the way in. `formats` tells which format a file has, and holds one module per program. A format
yields `hits`, by a declaration (`table_format`) or by code, with the help of `convert`. `runs` settles which
hits are from one run.
"""
