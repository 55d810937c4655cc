"""Matplotlib functions that draw on the Axes that you give them.

None makes a figure or touches pyplot. The panels and the reports are drawn with the same functions.

=====================  =========================================================================
What is there          `catalogue`, `spectrogram`, `scan`, `coherence`, `track_q`, `track_snr`
The supply             `supply`, `weights`, `estimates`
What a cleaning did    `spectra`, `ratio`, `retention`, `amplitude`, `models`
The choice of n_b      `injection`, `sweep`, `campaign`, `steps`
A survey               `catalogue`, `epochs`, `history`
=====================  =========================================================================
"""

from .campaigns import campaign, steps
from .catalogue import catalogue
from .channels import coherence
from .frequency import injection, models, ratio, retention, spectra
from .hunting import scan, track_q, track_snr
from .reference import estimates, supply, weights
from .surveys import epochs, history
from .time_frequency import spectrogram
from .tuning import amplitude, sweep

__all__ = [
    "amplitude",
    "campaign",
    "catalogue",
    "coherence",
    "epochs",
    "estimates",
    "history",
    "injection",
    "models",
    "ratio",
    "retention",
    "scan",
    "spectra",
    "spectrogram",
    "steps",
    "supply",
    "sweep",
    "track_q",
    "track_snr",
    "weights",
]
