"""The method of Sintes & Schutz (1999), with none of the decisions that `linehunt.clean` makes.

The paper's model of a line is h(t) = Re[α(t)·M(t)^q]. M(t) = exp(iφ(t)) is the reference, which
follows the phase φ of the electricity supply. The number q is the line's multiple of the supply
frequency, and α(t) is a complex amplitude that changes slowly.

=====================  ==========  ==================================================
Function               Section     Gives
=====================  ==========  ==================================================
`estimate_reference`   IV          M(t), from the harmonics that you name
`matched_filter`       V A to C    the SNR of M(t)^q for every q
`fit_amplitude`        V D         α(t) of one line, for a window n_b
`subtract`             V D         the recording without the lines that you name
`retention`            V D         the share of a tone that survives that subtraction
=====================  ==========  ==================================================

No function here has a threshold for a line or gives a verdict on one. You say which harmonics,
which q and which n_b, and each does as it is told. `linehunt.clean` runs the same code, and chooses
them for you.

Examples
--------
>>> import linehunt as lh
>>> from linehunt import core
>>> recording = lh.simulate(1, 64, lines={4.7555: 60}, tones=(), sample_rate=1000).recording
>>> reference = core.estimate_reference(recording, mains=50, harmonics=[3, 5, 7])
>>> cleaned = core.subtract(recording, reference, {3: 64, 5: 64, 7: 64, 4.7555: 4})
"""

from .paper import estimate_reference, fit_amplitude, matched_filter, retention, subtract

__all__ = ["estimate_reference", "fit_amplitude", "matched_filter", "retention", "subtract"]
