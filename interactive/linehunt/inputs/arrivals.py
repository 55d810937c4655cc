"""Stamps that tell when each packet of steady samples arrived, and not when it was taken."""

from itertools import pairwise

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from .grid import JITTER, RARE

DRIFT = 0.01  # between a board's clock and a computer's; usual rates lie 2 % or more apart
PATIENCE = 10.0  # seconds in which a link makes up for a stall, if nothing was lost
FEWEST_PARTS = 5  # in which to measure the drift; the median then ignores two holes


def arrival_places(times: np.ndarray, rate: float) -> np.ndarray | None:
    """Each row's place among samples at `rate`, or None if `times`, in seconds, do not fit that.

    A row can be late but never early, so the least lateness follows the board's clock. Where
    that steps up and stays up, packets were lost.
    """
    steps = np.diff(times) * rate
    # Stamps that are odd only here and there were taken with the samples, and have a fault.
    if np.mean(np.abs(steps - 1) > JITTER) < RARE or 0 < np.mean(steps < 0) < RARE:
        return None
    ends = np.flatnonzero(np.append(steps, 1) > 0.5)  # the last row of each packet
    if len(ends) < 2:
        return None
    late = times[ends] * rate - ends  # in samples
    seconds = len(times) / rate
    parts = min(max(min(int(seconds), len(ends) // 8), FEWEST_PARTS), len(ends))
    promptest = [
        part[np.argmin(late[part])] for part in np.array_split(np.arange(len(ends)), parts)
    ]
    drift = np.median(np.diff(late[promptest]) / np.diff(ends[promptest]))
    late = late - drift * ends
    if abs(drift) > DRIFT + np.median(np.abs(np.diff(late))) * FEWEST_PARTS / len(times):
        return None

    reach = int(np.clip(PATIENCE / seconds * len(ends), 2, len(ends)))
    floor = minimum_filter1d(late, reach, mode="nearest", origin=-(reach // 2))  # looks ahead
    made_up = maximum_filter1d(late - floor, 2 * reach)
    holes = np.flatnonzero(np.diff(floor) > made_up[1:] + 0.5) + 1
    lost = np.zeros(len(times))
    for previous, at in pairwise([0, *holes]):
        before = late[max(previous, at - reach) : at].min()
        lost[ends[at - 1] + 1] = max(round((floor[at] - before) / (1 + drift)), 0)
    return np.arange(len(times)) + np.cumsum(lost)
