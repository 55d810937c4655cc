"""Test signals, and the n_b that serves them best.

`signals` makes the signals. `injection` adds one to a recording and cleans it again; `passing` and
`detection` then measure what is left of it. `campaigns` does that for many n_b. `sweeps` tries
windows on one line, `recommending` makes a table of n_b from both, and `beat` compares the paper's
two models of a line.
"""
