"""Reads laboratories' files into `relstats` readings, without Django.

bytes → `source` (a table of cells) → `layout` (what each column is) → `assemble` (readings).
Whatever cannot be read for certain raises `InputError`, with the place and the text.
"""
