"""The models of a line, and the contest between them.

The hunter hands over a `Trial`: one candidate, with its band of the whitened spectrum as a slow
series. Each model has a file with one function, ``fit(trial, rivals)``, which returns its best
fits as `ModelFit`s. The `rivals` are the fits made so far, and show a model where to look.

=============  ======================================================================
tone           a fixed frequency
locked         a fixed multiple q of the supply's frequency, as in the paper
drifting       a frequency, or a q, that changes at a steady rate
resonance      a broad line with no carrier
cluster        any of those, with other lines beside it or under it
piecewise      a line that holds still between jumps in size or phase
wandering      a line on a path of its own
template       a waveform that the user knows
=============  ======================================================================

Every fit has a cost in log odds, and the cheapest wins. `contest` is where they meet, and `verdict`
says what kind of line the winner makes. docs/models.md explains it all in words.
"""
