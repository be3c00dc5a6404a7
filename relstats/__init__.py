"""Reliability statistics for endurance tests, usable without Django.

Functions take plain values and return frozen results. Bad input raises
`relstats.messages.InputError`; no answer is ever NaN. Rule numbers such as G3 or V1
refer to the manual's page on the rules.

Import from the submodules: nothing is loaded here, so that short commands start quickly.
"""
