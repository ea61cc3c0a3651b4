"""Measure the processing of raw records, on one thread.

usage: python -m benchmarks.signals
"""

import os
import resource
import tempfile
import time
from pathlib import Path

os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

import numpy as np

import compute
from tests import signals

SEVEN = dict(zip((150, 250, 432, 1010, 1730, 2300, 5200), np.linspace(50, 200, 7), strict=True))


def prediction() -> None:
    found = np.array([signals.seven_lines(seed) for seed in range(200)])
    print(f"Seven lines, 200 trials: median {np.median(found):.1f} dB, least {found.min():.1f} dB")
    print("Chirps:", {rise: round(signals.chirp(rise)) for rise in (0.001, 0.005, 0.01, 0.05, 0.1)})
    print(
        "RMS error of the gates from 1 to 10 ms, by selective stacking alone and with prediction:"
    )
    for name, lines in (
        ("white noise", None),
        ("seven strong lines", SEVEN),
        ("three weak lines of 1 to 2.3 kHz", {1010: 3, 1730: 3, 2300: 3}),
        ("50 Hz", {50: 100}),
    ):
        errors: dict[str, list[float]] = {"none": [], "prediction": []}
        for seed in range(4):
            record = signals.record(signals.transients(64, 2000, lines=lines, seed=seed))
            for way, own in errors.items():
                station = signals.process(record, harmonics=way)["records"][0]
                gates, voltage = (
                    np.array(station["time"]),
                    np.array(station["steps"][-1]["voltage"]),
                )
                own += (1e9 * voltage / signals.response(gates) - 1)[
                    (gates > 1e-3) & (gates < 0.01)
                ].tolist()
        print(f"  {name}:", *(f"{np.sqrt(np.mean(np.square(own))):.1%}" for own in errors.values()))


def speed() -> None:
    record = signals.record(signals.transients(256, 4096, lines=SEVEN))
    start = time.process_time()
    signals.process(record, basic_filter=True, smoothing=0.02, deconvolve=True)
    print(f"256 transients of 4,096 samples: {time.process_time() - start:.1f} s")
    with tempfile.TemporaryDirectory() as folder:
        for length in (1_000_000, 10_000_000):
            path, piece = Path(folder) / "series.npy", signals.series(1_000_000, electric=0.1)
            np.save(path, np.tile(piece.astype(float), (length // len(piece), 1)))
            settings, start = {"sample_rate": 1, "channels": signals.CHANNELS}, time.process_time()
            compute.run({"kind": "mt-process", "files": [str(path)], "settings": settings})
            seconds = time.process_time() - start
            megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
            print(f"Five channels of {length:,}: {seconds:.1f} s, {megabytes:.0f} MB")


def emtf() -> None:
    for names, theirs in (
        (["test1"], "test1.zss"),
        (["test2"], "test2.zss"),
        (["test2", "test1"], "test2r1.zrr"),
    ):
        print(theirs, "{:.1%} and {:.2f}°".format(*signals.against_emtf(names, theirs)[:2]))


if __name__ == "__main__":
    emtf()
    speed()
    prediction()
