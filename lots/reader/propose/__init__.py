"""Each layout offers its readings of a table, and then each rule of `roles` looks at their rows and columns.

A new layout is a file in `layouts` with a function `propose(table, options, known)`, which yields `Proposal`s. It looks
at the top of the table first, since it is asked about every file and every way of splitting one.
"""
