"""Abundances and changes from intensities.

`measurements` turns a table's rows into ions. `abundances` scales the samples and rolls the ions up, and
`differences` tests what that gives. All values between those ends are log2, and none is imputed.
"""
