"""Synthetic Cole-Cole spectra, written straight from Pelton's formula."""

import numpy as np

import compute

FREQUENCY = np.geomspace(1e-2, 1e4, 31)
MAGNITUDE_NOISE, PHASE_NOISE = 2e-3, 0.5  # A fraction, and mrad.


def pelton(rho0, terms, frequency=FREQUENCY):
    return rho0 * (
        1 - sum(m * (1 - 1 / (1 + (2j * np.pi * frequency * tau) ** c)) for m, tau, c in terms)
    )


def spectrum(values, seed=0, noise=1.0, errors=True, frequency=FREQUENCY):
    scatter = noise * np.random.default_rng(seed).standard_normal((2, len(frequency)))
    columns = {
        "frequency": frequency,
        "magnitude": abs(values) * (1 + MAGNITUDE_NOISE * scatter[0]),
        "phase": 1e3 * np.angle(values) + PHASE_NOISE * scatter[1],
    }
    if errors:
        columns |= {
            "magnitude_error": MAGNITUDE_NOISE * abs(values),
            "phase_error": PHASE_NOISE + 0 * frequency,
        }
    return {"method": "sip", "station": "S", "columns": {k: v.tolist() for k, v in columns.items()}}


def table(rho0=200, terms=((0.2, 0.01, 0.5),), heading="Phase (mrad)", scale=1):
    """Return a spectrum as CSV, with its phases in mrad multiplied by `scale`."""
    columns = spectrum(pelton(rho0, terms))["columns"]
    rows = zip(columns["frequency"], columns["magnitude"], columns["phase"], strict=True)
    lines = [f"{frequency:.6e},{size:.6e},{scale * phase:.6e}\n" for frequency, size, phase in rows]
    return f"Frequency (Hz),Resistivity (ohm m),{heading}\n" + "".join(lines)


def random_case(seed, errors=True):
    """Return rho0 and one or two terms, the slower first, with their noisy spectrum."""
    generator = np.random.default_rng([seed, 1])
    times = np.sort(10 ** generator.uniform(-4.5, 1, 1 + seed % 2))[::-1]
    terms = [(generator.uniform(0.03, 0.45), tau, generator.uniform(0.2, 0.95)) for tau in times]
    rho0 = 10 ** generator.uniform(0, 5)
    return rho0, terms, spectrum(pelton(rho0, terms), seed, errors=errors)


def fit(dataset, kind="fit-cole-cole", **settings):
    return compute.run({"kind": kind, "settings": settings, "datasets": [dataset]})["samples"][0]


def true_rms(rho0, terms, dataset):
    """Return the misfit of the true model: the level of this spectrum's noise."""
    columns, values = dataset["columns"], pelton(rho0, terms)
    magnitude = np.log(columns["magnitude"] / abs(values)) / MAGNITUDE_NOISE
    phase = (columns["phase"] - 1e3 * np.angle(values)) / PHASE_NOISE
    return np.sqrt(np.mean(np.concatenate([magnitude, phase]) ** 2))


def troubled_case(trouble, seed, errors=True, strength=1.0):
    """Return rho0, one term well inside the band, and their noisy spectrum with a trouble."""
    generator = np.random.default_rng([seed, 2])
    rho0, sign = 10 ** generator.uniform(0, 5), generator.choice([-1, 1])
    m, tau, c = generator.uniform([0.05, -2.5, 0.35], [0.5, 0, 0.9])
    terms, along = [(m, 10**tau, c)], np.linspace(0, 1, len(FREQUENCY))
    if trouble == "outside the band":
        terms = [(m, 10 ** generator.choice([2.7, -6.3]), c)]
    values, relative = pelton(rho0, terms), 1j * FREQUENCY / FREQUENCY.max()
    if trouble == "outliers":
        for point in generator.choice(np.arange(1, 30), 1 + seed % 3, replace=False):
            values[point] *= np.exp(sign * strength * generator.choice([0.04, 0.015j]))
    values *= {
        "capacitive coupling": 1 / (1 + 0.1 * strength * relative),
        "inductive coupling": 1 + 0.1 * strength * relative,
        "drift": 1 + sign * 0.04 * strength * along,
        "range switch": 1 + sign * 0.04 * strength * (along > generator.uniform(0.2, 0.8)),
    }.get(trouble, 1)
    if trouble == "wrong sign":
        values = values.conj()
    dataset = spectrum(values, seed, errors=errors)
    if errors and trouble in ("repeatability", "large errors"):
        for name in ("magnitude_error", "phase_error"):
            factor = 0.01 if trouble == "repeatability" else 300
            dataset["columns"][name] = [factor * error for error in dataset["columns"][name]]
    return rho0, terms, dataset
