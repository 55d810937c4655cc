"""Matplotlib functions that draw on given Axes. None makes a figure or touches pyplot."""

from .campaigns import campaign, steps
from .catalogue import catalogue
from .channels import coherence
from .frequency import injection, models, ratio, retention, spectra
from .hunting import scan, track_q, track_snr
from .reference import estimates, supply, weights
from .time_frequency import spectrogram
from .tuning import amplitude, sweep

__all__ = [
    "amplitude",
    "campaign",
    "catalogue",
    "coherence",
    "estimates",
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
