"""Stamps that tell when each packet of steady samples arrived, and not when it was taken.

`clock` tries this reading when stamps do not fit the rate that is stated beside them.
"""

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from .grid import JITTER, RARE

DRIFT = 0.01  # between a board's clock and a computer's; usual rates lie 2 % or more apart
PATIENCE = 10.0  # seconds in which a link makes up for a stall, if nothing was lost
FEWEST_PARTS = 5  # in which to measure the drift; the median then ignores two holes
PACKETS_IN_A_PART = 8  # so that one of them is likely to have come promptly


def arrival_places(times: np.ndarray, rate: float) -> np.ndarray | None:
    """Each row's place among samples at `rate`, or None if `times`, in seconds, do not fit that.

    A row can be late but never early, so the least lateness follows the board's clock. Where
    that steps up and stays up, packets were lost.
    """
    steps = np.diff(times) * rate
    # Stamps that are odd only here and there were taken with the samples, and have a fault.
    if np.mean(np.abs(steps - 1) > JITTER) < RARE or 0 < np.mean(steps < 0) < RARE:
        return None
    packet_ends = np.flatnonzero(np.append(steps, 1) > 0.5)  # the last row of each packet
    if len(packet_ends) < 2:
        return None

    seconds = len(times) / rate
    lateness = times[packet_ends] * rate - packet_ends  # in samples
    drift = _drift(lateness, packet_ends, seconds)
    lateness = lateness - drift * packet_ends
    drift_error = np.median(np.abs(np.diff(lateness))) * FEWEST_PARTS / len(times)
    if abs(drift) > DRIFT + drift_error:
        return None

    patience = int(np.clip(PATIENCE / seconds * len(packet_ends), 2, len(packet_ends)))  # packets
    least_ahead = minimum_filter1d(lateness, patience, mode="nearest", origin=-(patience // 2))
    longest_stall = maximum_filter1d(lateness - least_ahead, 2 * patience)
    after_holes = np.flatnonzero(np.diff(least_ahead) > longest_stall[1:] + 0.5) + 1
    lost_before = np.zeros(len(times))
    previous = 0
    for packet in after_holes.tolist():
        least_before = lateness[max(previous, packet - patience) : packet].min()
        lost = round((least_ahead[packet] - least_before) / (1 + drift))
        first_row = packet_ends[packet - 1] + 1
        lost_before[first_row] = max(lost, 0)
        previous = packet
    return np.arange(len(times)) + np.cumsum(lost_before)


def _drift(lateness: np.ndarray, rows: np.ndarray, seconds: float) -> float:
    """How fast the lateness grows from row to row, by the promptest packet of each second."""
    parts = min(int(seconds), len(rows) // PACKETS_IN_A_PART)
    parts = min(max(parts, FEWEST_PARTS), len(rows))
    promptest = [
        part[np.argmin(lateness[part])] for part in np.array_split(np.arange(len(rows)), parts)
    ]
    return float(np.median(np.diff(lateness[promptest]) / np.diff(rows[promptest])))
