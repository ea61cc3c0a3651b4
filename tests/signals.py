"""Synthetic raw records, and the trials of their filters, for tests and benchmarks."""

import base64
import io
import zipfile
from datetime import UTC, datetime
from functools import cache

import numpy as np

import compute
from compute.constants import MU_0
from compute.data.earth import LayeredEarth
from compute.data.tem_system import TemSystem
from compute.formats.batch import read_paths
from compute.forward.layered.tem import TemForward
from compute.geomagnetic.tides import m2_argument
from compute.processing.prediction import NoisePredictor
from compute.processing.wavelets import SignalBands, random_transients
from compute.synthetic.records import as_npy, harmonics
from tests.support import shared

RATE, FIRST = 20_000.0, 1e-4
SYSTEM = TemSystem(loop_side=100, receiver="coincident")
OPTIONS = {
    **{"method": "transients", "sample_rate": RATE, "first_time": FIRST, "polarity": "alternating"},
    **{
        "voltage_unit": "nV/Am2",
        "loop_side": 100,
        "receiver": "coincident",
        "ramp": 0,
        "layout": "rows",
    },
}
THREE_LAYERS = ((60.0, 8.0, 100.0), (30.0, 40.0))
CHANNELS = ["hx", "hy", "hz", "ex", "ey"]


def times(length):
    return FIRST + np.arange(length) / RATE


def response(time, earth=THREE_LAYERS, system=SYSTEM):
    """Return a transient in nV/(A m²)."""
    return 1e9 * TemForward([(system, time)]).response(LayeredEarth(*map(np.array, earth)))


def transients(count, length, white=1.0, lines=None, seed=0):
    generator, time = np.random.default_rng(seed), times(length)
    values = (-1.0) ** np.arange(count)[:, None] * response(time)
    values += white * generator.standard_normal(values.shape)
    return values + (harmonics(time, count, lines, generator) if lines else 0)


def record(values, name="a.npy", station="S", **options):
    content, own = (
        base64.b64encode(as_npy(values)).decode(),
        options if "channels" in options else OPTIONS | options,
    )
    method = own.get("method", "series")
    return {
        "method": method,
        "station": station,
        "name": name,
        "acquisition": own,
        "content": content,
    }


def process(*records, **settings):
    kind = "mt-process" if records[0]["method"] == "series" else "tem-process"
    return compute.run({"kind": kind, "datasets": list(records), "settings": settings})["stations"][
        0
    ]


def relative_errors(station):
    """Return the times of an outcome's gates, and their errors against the true transient."""
    (dataset,) = station["datasets"]
    time, system = np.array(dataset["columns"]["time"]), TemSystem(**dataset["system"])
    return time, np.array(dataset["columns"]["voltage"]) * 1e9 / response(time, system=system) - 1


@cache
def bands(length, wavelet="sym8", resolution=0.04):
    """By default those of Hölz's configuration 10."""
    earths = random_transients(
        lambda time, earth: TemForward([(SYSTEM, time)]).response(earth), times(length)
    )
    return SignalBands.of(1e9 * earths, wavelet, resolution)


def suppression(noise, seed, span=slice(400)):
    """Return by how many dB prediction lowers periodic noise, by default over the first 20 ms."""
    white = np.random.default_rng(seed).standard_normal(len(noise))
    found = NoisePredictor(bands(len(noise)))(response(times(len(noise))) + noise + white).noise
    return 10 * np.log10((noise[span] ** 2).sum() / ((noise - found)[span] ** 2).sum())


def seven_lines(seed):
    """Return the suppression of lines of 50 to 200 nV, over 20 Hz apart, from 100 Hz to 9 kHz."""
    generator, frequency = np.random.default_rng(seed), np.zeros(2)
    while np.diff(np.sort(frequency)).min() <= 20:
        frequency = 100 * 90 ** generator.uniform(0, 1, 7)
    lines = dict(zip(frequency, generator.uniform(50, 200, 7), strict=True))
    return suppression(harmonics(times(2000), 1, lines, generator)[0], seed)


def chirp(rise, frequency=200):
    """Return the suppression, over the whole record, of a line whose frequency rises by a share."""
    time = times(2000)
    return suppression(
        200 * np.cos(2 * np.pi * frequency * (time + rise * time**2 / 0.2)), 1, slice(None)
    )


def series(length, resistivity=100.0, electric=0.0, magnetic=0.0, seed=0):
    """Return five channels at 1 Hz over a half-space. Noise is a share of the signal."""
    generator, frequency = np.random.default_rng(5), np.fft.rfftfreq(length)
    fields = np.fft.rfft(generator.standard_normal((2, length))) / np.sqrt(frequency + 1e-4)
    impedance = np.sqrt(2j * np.pi * frequency * MU_0 * resistivity) * 1e-3 / MU_0
    spectra = [*fields, 0.3 * fields[0], impedance * fields[1], -impedance * fields[0]]
    generator, columns = np.random.default_rng(100 + seed), np.empty((length, 5), np.float32)
    for index, (own, share) in enumerate(
        zip(spectra, [magnetic] * 2 + [0.01] + [electric] * 2, strict=True)
    ):
        size = 1 / np.sqrt(frequency + 1e-4) * (abs(impedance) if index > 2 else 1)
        columns[:, index] = np.fft.irfft(
            own + share * size * np.fft.rfft(generator.standard_normal(length))
        )
    return columns


def timed_series(values, name="a.npy", station="S", **options):
    return record(values, name, station, **{"sample_rate": 1, "channels": CHANNELS} | options)


def with_spikes(values, columns, share=0.1):
    generator, spoilt = np.random.default_rng(9), values.astype(float)
    for column in columns:
        hit = generator.random(len(values)) < share
        spoilt[hit, column] += 30 * values[:, column].std() * generator.choice([-1, 1], hit.sum())
    return spoilt


def against_emtf(names, theirs):
    """Return the median differences in resistivity and in degrees of phase, and the result."""
    folder = "field/mt/timeseries-emtf-synthetic"
    files = [shared(f"{folder}/{file_name}.asc")[0] for file_name in names]
    result = compute.run(
        {"kind": "mt-process", "files": files, "settings": {"sample_rate": 1, "channels": CHANNELS}}
    )
    other, ours = (
        read_paths(shared(f"{folder}/{theirs}"), {}).soundings[0].sounding.columns,
        result["columns"],
    )
    at, level, phase = -np.log(ours["frequency"]), [], []
    for name in ("xy", "yx"):
        rho, angle = (
            np.interp(at, -np.log(other["frequency"]), other[f"{quantity}_{name}"])
            for quantity in ("rho", "phase")
        )
        level += abs(ours[f"rho_{name}"] / rho - 1).tolist()
        phase += abs(ours[f"phase_{name}"] - angle).tolist()
    return np.median(level), np.median(phase), result


def tidal_series(days):
    """Return Hx, Hy, Ex and Ey each ten minutes over 100 Ωm, with a gap, and M2 in H and in E."""
    generator, hours = np.random.default_rng(2), np.arange(144 * days) / 6
    frequency, lunar = np.fft.rfftfreq(len(hours), 600), 2 * np.pi * hours / 12.4206012
    fields = np.fft.irfft(
        np.fft.rfft(generator.standard_normal((2, len(hours)))) * 3e-3 / (frequency + 1e-5)
    )
    fields = fields / 3 + [[15], [20]] * np.cos(np.pi * hours / 6) + 3 * np.cos(lunar + 1)
    electric = np.fft.irfft(np.fft.rfft(fields[::-1] * [[1], [-1]]) * np.sqrt(500j * frequency))
    argument = lunar + np.radians(m2_argument(datetime(2024, 5, 1, tzinfo=UTC).timestamp()))
    electric += [[0.5], [0.25]] * np.cos(argument - np.radians([[40], [130]]))
    electric += 0.2 * generator.standard_normal(electric.shape)
    electric[0, 1000:1100] = np.nan
    return np.vstack([fields, electric]).T


TIDAL = {"sample_rate": 1 / 600, "channels": "hx hy ex ey", "start": "2024-05-01"}


def tidal_record(days):
    return record(tidal_series(days), **TIDAL)


LOGGER = {"sample_rate": 1, "count_voltage": 0.5, "electric_gain": 10, "magnetic_gain": 2}
LOGGER |= {"ex_length": 50, "ey_length": 80, "magnetic_sensitivity": 40}
COUNTS = np.array([160_000, 160_000, 160_000, 1000, 1600])  # For each nT or mV/km, under LOGGER.


def logger_files(values, cuts, name="{station}_{time:%y%m%d%H%M%S}.{channel}", station="S1"):
    """Return fields at 1 Hz as a logger's counts: a file for each channel and (first, last)."""
    files, counts = {}, values.astype(float) * COUNTS
    for first, last in cuts:
        time = datetime.fromtimestamp(1_714_607_000 + first, UTC)  # Shortly before a midnight.
        for channel, column in zip(["BX", "BY", "BZ", "EX", "EY"], counts.T, strict=True):
            text = "".join(f"{value!r}\n" for value in column[first:last].tolist())
            files[name.format(station=station, time=time, channel=channel)] = text.encode()
    return files


def zipped(files):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()
