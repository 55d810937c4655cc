"""The five steps of the paper, as functions that a user calls. Start reading the core here.

Each checks its arguments, transforms the recording, and calls the modules beside this one.
"""

from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from ..errors import LinehuntError, number
from ..recording import Recording
from .arguments import check_varies, checked_harmonics, checked_record, checked_windows
from .filtering import Scan, scan_record
from .fitting import LineFit, amplitude_in_units, fit_lines, neighbour_groups
from .loss import total_loss
from .phase import PhaseModel
from .record import Record
from .reference import Reference
from .roots import reference_from_harmonics
from .subtraction import cleaned_recording


def estimate_reference(
    recording: Recording, mains: float, harmonics: Iterable[int], wander: float = 0.1
) -> Reference:
    """Build the reference M(t) from harmonics of the supply: coherent line removal (section IV).

    The band about harmonic k holds z_k(t) = a_k·m(t)^k + noise. Its k-th root is an estimate
    b_k(t) of the supply's own waveform m(t). The reference is their mean of least variance::

        M(t) = Σ w_k·b_k(t) / Σ w_k,    w_k = k²·|z_k(t)|² / (noise power in band k)

    Only the phase of M(t) is kept. A line's size goes into its α(t).

    The root of a weak harmonic would slip cycles. So only the clearest harmonic's root is taken.
    The mean above is then worked out as a small correction to that root, smoothed, and repeated.
    The smoother's bandwidth is the one of least expected error.

    Parameters
    ----------
    recording : Recording
        The data. Missing samples, and those outside its segments, are left out.
    mains : float
        The supply's frequency in hertz, to within 1 Hz.
    harmonics : iterable of int
        The numbers k of the harmonics to use. All are used, each by its weight. The loudest must
        stand above the noise in every second or so.
    wander : float
        How far the supply may stray from its usual frequency, in hertz. It sets the width of
        the first band z_k.

    Returns
    -------
    Reference
        Its ``phase(t)`` is in radians and its ``frequency(t)`` in hertz, with t in seconds from
        the first sample. Its ``harmonics()`` give each harmonic's weight and agreement.

    Examples
    --------
    >>> import linehunt as lh
    >>> from linehunt import core
    >>> recording = lh.simulate(1, 64, mains=50.2, wander=0.01, sample_rate=1000).recording
    >>> reference = core.estimate_reference(recording, mains=50, harmonics=[3, 5, 7])
    >>> round(reference.mains, 1)
    50.2
    """
    record = checked_record(recording)
    mains = number("mains", mains, above=1, unit="Hz")
    wander = number("wander", wander, above=0, unit="Hz")
    ks = checked_harmonics(harmonics, mains, recording)
    check_varies(recording)
    return reference_from_harmonics(record, mains, ks, wander)


def matched_filter(recording: Recording, reference: Reference, method: str = "exact") -> Scan:
    """Compute the SNR of the template h(t) = M(t)^q for every q (section V, A to C).

    With x̃ and h̃ the Fourier transforms of data and template, and S the noise spectrum::

        SNR(q) = |Σ x̃·h̃* / S| / √(Σ |h̃|² / S)

    The modulus maximises over the line's unknown phase. A line of amplitude A that lasts T
    seconds has SNR A·√(T/S), where S is the one-sided power spectral density.

    Parameters
    ----------
    recording : Recording
        The data, starting when the reference does. The whole of it is filtered at once.
    reference : Reference
        From `estimate_reference`, or from a hunt.
    method : {"exact", "approximate"}
        The template M(t)^q itself, or the paper's stand-in for it: the spectrum of the nearest
        harmonic, stretched to the frequency of q (section V C).

    Returns
    -------
    Scan
        Its arrays ``q`` and ``snr`` run from 5 Hz to Nyquist, at half the paper's step Δq.

    Examples
    --------
    >>> import linehunt as lh
    >>> from linehunt import core
    >>> recording = lh.simulate(1, 64, lines={4.7555: 60}, tones=(), sample_rate=1000).recording
    >>> reference = core.estimate_reference(recording, mains=50, harmonics=[3, 5, 7])
    >>> scan = core.matched_filter(recording, reference)
    >>> between = (scan.q > 4.1) & (scan.q < 4.9)
    >>> print(f"{scan.q[between][scan.snr[between].argmax()]:.2f}")
    4.76
    """
    if method not in ("exact", "approximate"):
        raise LinehuntError(f'method must be "exact" or "approximate", not {method!r}')
    return scan_record(checked_record(recording, reference), reference, method)


def fit_amplitude(
    recording: Recording, reference: Reference, q: float, n_b: int
) -> tuple[np.ndarray, np.ndarray]:
    """Estimate the complex amplitude α(t) of the line M(t)^q (section V D).

    At each time t, α is the constant β that fits the data best in a window about t::

        α(t) = the β that minimises Σ |x − Re(β·M^q)|² over 2·n_b + 1 blocks

    A block is 1.024 s. The window slides smoothly, where the paper's moves a block at a time.

    Parameters
    ----------
    recording : Recording
        The data, starting when the reference does.
    reference : Reference
        From `estimate_reference`, or from a hunt.
    q : float
        The line's multiple of the supply frequency.
    n_b : int
        The blocks on either side of the middle one. As many as the data have give a constant.

    Returns
    -------
    times : ndarray
        Seconds from the first sample, about twelve a second.
    alpha : ndarray of complex
        α at those times, in the unit of the data. It is NaN in the gaps.

    Examples
    --------
    >>> import numpy as np
    >>> import linehunt as lh
    >>> from linehunt import core
    >>> recording = lh.simulate(1, 64, lines={}, tones=(), sample_rate=1000).recording
    >>> reference = core.estimate_reference(recording, mains=50, harmonics=[3, 5, 7])
    >>> line = 0.5 * np.cos(4.3 * reference.phase(recording.times))
    >>> with_line = recording.with_samples(recording.samples + line)
    >>> times, alpha = core.fit_amplitude(with_line, reference, q=4.3, n_b=4)
    >>> print(f"{np.abs(alpha).mean():.2f}")
    0.50
    """
    record = checked_record(recording, reference)
    (group,) = _plan(record, reference, {number("q", q, above=0): n_b})
    (fit,) = fit_lines(record, group)
    return amplitude_in_units(record, fit.band, fit.amplitude)


def subtract(recording: Recording, reference: Reference, lines: Mapping[float, int]) -> Recording:
    """Fit some lines and subtract them from the data (section V D)::

        y(t) = x(t) − Σ Re[α_q(t)·M(t)^q]

    Each α_q(t) is estimated as in `fit_amplitude`. Lines that lie within a hertz or two of one
    another are fitted together, so that nothing is subtracted twice. The result is linear in x.

    Parameters
    ----------
    recording : Recording
        The data, starting when the reference does. They are not changed.
    reference : Reference
        From `estimate_reference`, or from a hunt.
    lines : mapping of float to int
        The n_b of each line, by its q. A harmonic is a line with a whole q.

    Returns
    -------
    Recording
        The data without those lines, in the same unit. Gaps are as they came, and so are any
        times at which the reference is not known.

    Examples
    --------
    >>> import linehunt as lh
    >>> from linehunt import core
    >>> recording = lh.simulate(1, 64, lines={4.7555: 60}, tones=(), sample_rate=1000).recording
    >>> reference = core.estimate_reference(recording, mains=50, harmonics=[3, 5, 7])
    >>> cleaned = core.subtract(recording, reference, {4.7555: 4})
    >>> for data in (recording, cleaned):
    ...     scan = core.matched_filter(data, reference)
    ...     print(scan.snr[abs(scan.q - 4.7555) < 0.01].max() > 6)
    True
    False
    """
    record = checked_record(recording, reference)
    fits = []
    for group in _plan(record, reference, lines):
        fits += fit_lines(record, group)
    return cleaned_recording(record, fits)


def retention(
    recording: Recording, reference: Reference, lines: Mapping[float, int], hz: ArrayLike
) -> np.ndarray:
    """Predict the share of a steady tone's amplitude that survives `subtract` (section V D).

    The paper's third requirement on n_b is that this share is 75 % or more. With W(τ) the
    window, and C(τ) the autocorrelation of M(t)^q, one line takes from a tone at frequency ν::

        loss(ν) = Re ∫ W(τ)·C(τ)·exp(−2πi·ν·τ) dτ,    retention = 1 − Σ loss

    A wandering supply makes C(τ) fall quickly, so the tone survives where a notch would take
    it. The sum overstates the loss where two lines overlap.

    Parameters
    ----------
    recording : Recording
        The data. Only their length and their gaps matter.
    reference : Reference
        From `estimate_reference`, or from a hunt. It is taken as given: the tone does not
        enter it.
    lines : mapping of float to int
        The n_b of each line, by its q, as for `subtract`.
    hz : float or array_like
        The tone's frequency in hertz.

    Returns
    -------
    ndarray
        The share kept, in the shape of `hz`. It is 1 far from every line.

    Examples
    --------
    >>> import linehunt as lh
    >>> from linehunt import core
    >>> recording = lh.simulate(1, 64, sample_rate=1000).recording
    >>> reference = core.estimate_reference(recording, mains=50, harmonics=[3, 5, 7])
    >>> hz = 8.85 * reference.mains
    >>> short, long = (core.retention(recording, reference, {8.85: n}, hz) for n in (1, 20))
    >>> print(short < long)
    True
    """
    record = checked_record(recording, reference)
    try:
        frequencies = np.asarray(hz, float)
    except (TypeError, ValueError):
        raise LinehuntError(f"hz must be frequencies in hertz, not {hz!r:.60}") from None
    fits = [fit for group in _plan(record, reference, lines) for fit in group]
    return np.maximum(1 - total_loss(fits, frequencies), 0)[()]


def _plan(record: Record, reference: Reference, lines: Mapping[float, int]) -> list[list[LineFit]]:
    """The fits that some lines need, in groups of neighbours, with no amplitudes yet."""
    windows = checked_windows(lines, reference, record)
    n_b_of = {PhaseModel(q=q, reference=reference): windows[q] for q in sorted(windows)}
    groups = []
    for neighbours in neighbour_groups(list(n_b_of)):
        band = record.span.wide(max(model.sweep for model in neighbours))
        groups.append(
            [
                LineFit(
                    phase_model=model, band=band, n_b=n_b_of[model], breaks=model.breaks(record)
                )
                for model in neighbours
            ]
        )
    return groups
