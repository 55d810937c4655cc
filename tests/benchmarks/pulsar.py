"""A pulsar under the 60 Hz line, searched for with LALSuite's F-statistic. Prints a Markdown table.

Run: python tests/benchmarks/pulsar.py [RECORDS]
"""

import sys
import tempfile

import lal
import lalpulsar
import linehunt as lh
import numpy as np
from lalpulsar.simulateCW import CWSimulator
from scipy import fft, ndimage, signal
from solar_system_ephemerides.paths import body_ephemeris_path

RATE = 256
SFT_SECONDS = 1800
SECONDS = 12 * SFT_SECONDS
START = 1_238_166_018
PULSAR_HZ = 60.012
SKY = (1.4597, 0.3842)  # right ascension and declination in radians: those of the Crab
SNR = 14  # of the pulsar, so that 2F is about 14² + 4 = 200 with no hum
HUM_SNR = {1: 600, 2: 80}  # of each harmonic in 131 s, about Hanford's in 2015
EPHEMERIDES = [str(body_ephemeris_path(body, "DE405")) for body in ("earth", "sun")]
TIMES = np.arange(SECONDS * RATE) / RATE


def pulsar(phase):
    """The strain at Hanford, with its Doppler shift and antenna pattern, at the SNR above."""
    simulator = CWSimulator(
        tref=START,
        tstart=START,
        Tdata=SECONDS,
        waveform=lambda dt: (2 * np.pi * PULSAR_HZ * dt, 0.625, 0.5),
        dt_wf=5,
        phi0=phase,
        psi=0.3,
        alpha=SKY[0],
        delta=SKY[1],
        det_name="H1",
        earth_ephem_file=EPHEMERIDES[0],
        sun_ephem_file=EPHEMERIDES[1],
    )
    strain = simulator.get_strain(RATE)[1].astype(float)
    return SNR * strain / np.linalg.norm(strain)


def slow_noise(rng, seconds):
    """Noise of variance 1 that changes in so many seconds."""
    knots = ndimage.gaussian_filter1d(rng.standard_normal(SECONDS + 1), seconds)
    return np.interp(TIMES, np.arange(SECONDS + 1), knots / knots.std())


def mains(rng):
    """The hum, whose size changes by a hundredth, and the voltage that causes it."""
    phase = 2 * np.pi * np.cumsum(60 + 0.015 * slow_noise(rng, 40)) / RATE
    size = (1 + 0.01 * slow_noise(rng, 100)) * np.sqrt(2 / RATE / 131)
    hum = sum(snr * size * np.cos(k * phase + k) for k, snr in HUM_SNR.items())
    return hum, lh.Recording(np.cos(phase) + 0.001 * rng.standard_normal(len(phase)), RATE)


def two_f(samples):
    """2F at the pulsar's own parameters, for noise of variance 1."""
    with tempfile.TemporaryDirectory() as folder:
        for i, part in enumerate(samples.reshape(-1, SFT_SECONDS * RATE)):
            sft = lalpulsar.CreateSFT(4 * SFT_SECONDS)
            sft.name, sft.f0, sft.deltaF = "H1", 58, 1 / SFT_SECONDS
            sft.epoch = lal.LIGOTimeGPS(START + i * SFT_SECONDS)
            sft.data.data = fft.rfft(part)[58 * SFT_SECONDS : 62 * SFT_SECONDS] / RATE
            lalpulsar.WriteSFT2NamedFile(sft, f"{folder}/{i}.sft", "rectangular", 0, "")
        options = lalpulsar.FstatOptionalArgs(lalpulsar.FstatOptionalArgsDefaults)
        options.assumeSqrtSX = noise = lalpulsar.MultiNoiseFloor()
        noise.length = 1
        noise.sqrtSn[0] = np.sqrt(2 / RATE)
        catalogue = lalpulsar.SFTdataFind(f"{folder}/*.sft", None)
        ephemeris = lalpulsar.InitBarycenter(*EPHEMERIDES)
        data = lalpulsar.CreateFstatInput(catalogue, 59.9, 60.1, 0, ephemeris, options)
    source = lalpulsar.PulsarDopplerParams()
    source.refTime = lal.LIGOTimeGPS(START)
    source.Alpha, source.Delta = SKY
    source.fkdot = np.r_[PULSAR_HZ, np.zeros(lalpulsar.PULSAR_MAX_SPINS - 1)]
    found = lalpulsar.FstatResults()
    lalpulsar.ComputeFstat(found, data, source, 1, lalpulsar.FSTATQ_2F)
    return float(found.twoF[0])


def one_record(seed):
    """For each treatment, 2F with the pulsar and without it."""
    rng = np.random.default_rng(seed)
    noise = rng.standard_normal(len(TIMES))
    hum, volts = mains(rng)
    source = pulsar(phase=rng.uniform(0, 2 * np.pi))
    notch = signal.iirnotch(60, 100, RATE)

    def cleaned(**aids):
        return lambda x: lh.clean(x + hum, RATE, progress=False, **aids).cleaned.samples

    treatments = {
        "No hum at all": lambda x: x,
        "Raw": lambda x: x + hum,
        "Notch filter, 0.6 Hz wide": lambda x: signal.filtfilt(*notch, x + hum),
        "`lh.clean`": cleaned(),
        "`lh.clean` with `witness=`": cleaned(witness=volts),
        "`lh.clean` with `templates=`": cleaned(templates={"pulsar": pulsar(phase=0)}),
    }
    return {name: (two_f(do(noise + source)), two_f(do(noise))) for name, do in treatments.items()}


if __name__ == "__main__":
    records = [one_record(seed) for seed in range(int(sys.argv[1]) if sys.argv[1:] else 3)]
    print("| Data | 2F with the pulsar | 2F without it |\n|---|---|---|")
    for name in records[0]:
        cells = [", ".join(f"{record[name][i]:.0f}" for record in records) for i in range(2)]
        print(f"| {name} | {' | '.join(cells)} |")
