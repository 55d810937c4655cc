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

These terms are used throughout:

frame
    The phase θ(t) by which a series is demodulated. A `PhaseModel` gives it, with the frequency
    hz + q·f(t) + own(t), where f is the supply's. In a spectrogram a frame is one short transform.
power, odds
    The spectrum is whitened, so noise has the power 1 in a bin. A tone's power there is SNR²/2,
    which is also the logarithm of its likelihood ratio. Odds are always kept as logarithms.
cost
    A fit's misfit, plus the price of its free numbers, plus the surcharge of its series.
join, break, step, jump
    At a join the record was put together, so every line's phase may change. The breaks are the
    joins and the other times at which a line of the supply may change its phase. A step is any
    sudden change that is seen in one line, and a jump is a step large enough to be modelled.
carrier, speckle
    The carrier is a line's constant part. A line that noise drives has none. Its spectrum has
    random peaks instead, which are called speckles.
twin
    A second tone within a few bins of a line, which at first looks like a slow swell of its size.
"""
