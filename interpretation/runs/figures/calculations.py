"""The small kinds: each one's figures, and the sentence that sums it up."""

from collections.abc import Callable

import numpy as np

from compute.constants import Document
from compute.lab.permeability import at_pressure
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.common.figures.charts import GREY, Line, chart, spanning
from interpretation.common.figures.panels import period_axis
from interpretation.common.wording import length, rounded
from interpretation.models import Run

Shown = tuple[list[Figure], str]


def _curves(columns: Document, components: list[str]) -> Figure:
    period = 1 / np.array(columns["frequency"])
    style = "points" if len(period) < 15 else "line"
    levels, phases = (
        [
            Line(
                each,
                period,
                np.array(columns[f"{name}_{each}"], float) % turn,
                number,
                style,
                columns.get(f"{name}_{each}_error"),
            )
            for number, each in enumerate(components)
            if name == "rho" or each in ("xy", "yx")
        ]
        for name, turn in (("rho", np.inf), ("phase", 180))
    )
    upright = spanning("Apparent resistivity (Ωm)", levels[:2], least=1)
    upright = (
        spanning(
            "Apparent resistivity (Ωm)",
            [*levels[:2], Line("", [0], [10 ** (upright["range"][0] - 2)])],
        )
        if levels[2:]
        else upright
    )
    panels = [(upright, levels), (base.axis("Phase (°)", range=[0, 90], dtick=15), phases)]
    return chart("response", "Response", period_axis(period), panels, height=500)


def _anisotropic(run: Run) -> Shown:
    columns = run.result["columns"]
    ratio = np.array(columns["rho_xy"]) / columns["rho_yx"]
    words = (
        "The two curves differ by up to a factor of "
        f"{rounded(max(ratio.max(), 1 / ratio.min()), 2)}. x is north."
    )
    return [
        _curves(columns, [each for each in ("xy", "yx", "xx", "yy") if any(columns[f"rho_{each}"])])
    ], words


def _sq(run: Run) -> Shown:
    rows = run.result["responses"]
    harmonic, errors = ([each[name] for each in rows] for name in ("harmonic", "error"))
    real, imaginary = np.transpose([each["c"] for each in rows])
    lines = [
        Line("Real", harmonic, real, 0, "points", errors),
        Line("Imaginary, turned in sign", harmonic, -imaginary, 1, "hollow", errors),
    ]
    figure = chart(
        "depths",
        "The response C",
        base.axis("Cycles a day", dtick=1),
        [(base.axis("C (km)", rangemode="tozero"), lines)],
        height=300,
    )
    words = f"The induced currents centre on depths of {real.min():.0f} to {real.max():.0f} km."
    return [figure, _curves(run.result["columns"], ["xy"])], words


def _gradient(run: Run) -> Shown:
    columns, means = run.result["columns"], run.result["conductance"]
    period = 1 / np.array(columns["frequency"])
    panels = [
        (
            base.axis(f"{part.capitalize()} conductance (S)", rangemode="tozero"),
            [
                Line(f"{name}, {words}", period, columns[f"{key}_{name}_{part}"], number, style)
                for number, name in enumerate(means)
                for key, words, style in (
                    ("tau", "constant E", "both"),
                    ("uniform", "uniform layer", "hollow"),
                )
                if f"{key}_{name}_{part}" in columns
            ],
        )
        for part in ("real", "imaginary")
    ]
    found = " and ".join(f"{rounded(value)} S by {name}" for name, value in means.items())
    words = (
        f"The ground above the sensor has {found}."
        + " Over a 2D earth, the direction across the strike comes closer." * (len(means) > 1)
    )
    return [
        chart("overburden", "Conductance above the sensor", period_axis(period), panels, height=480)
    ], words


def _tidal_field(run: Run) -> Shown:
    stations, turn = run.result["stations"][:6], np.exp(1j * np.linspace(0, 2 * np.pi, 73))
    ellipses, spectra, words = [], [], []
    for number, each in enumerate(stations):
        x, y = (np.outer(each["amplitude"] * np.exp(-1j * np.radians(each["lag"])), turn)).real
        ellipses.append(Line(each["station"], y, x, number))
        own = each["spectrum"]
        spectra += [
            Line("As recorded", own["frequency"], own["before"], GREY),
            Line(
                f"{each['station']}, less the induced part", own["frequency"], own["after"], number
            ),
        ]
        size = f"{rounded(each['major'], 2)} ± {rounded(max(each['error']), 1)} mV/km"
        words += [
            f"At {each['station']} the tide gives {size} along {each['azimuth']:.0f}°, from "
            f"{each['days']} days.",
            *each["notes"],
        ]
    upright = spanning("Electric field (mV/km)", spectra, most=6)
    marks = [base.label("M2", 24 / 12.4206, 1, xref="x", xanchor="right", yanchor="top", xshift=-6)]
    return [
        chart(
            "tides",
            "Spectrum",
            base.axis("Cycles a day"),
            [(upright, spectra)],
            annotations=marks,
            height=340,
        ),
        chart(
            "ellipse",
            "The ellipse of M2",
            base.axis("Ey (mV/km)"),
            [(base.axis("Ex (mV/km)", scaleanchor="x"), ellipses)],
            height=340,
        ),
    ], " ".join(words)


def _tidal_channel(run: Run) -> Shown:
    result = run.result
    lines = [
        Line("", np.array(result["columns"]["distance"]) / 1e3, np.abs(result["columns"]["field"]))
    ]
    across, upright = (
        spanning("Distance from the coast (km)", lines, "x"),
        spanning("Size of the field (mV/km)", lines),
    )
    words = (
        f"The field is {rounded(result['inside'])} mV/km in the channel, and "
        f"{rounded(result['on_land'], 2)} mV/km at {length(run.settings['inland'])} from the "
        "coast."
    )
    return [chart("inland", "The field on land", across, [(upright, lines)])], words


def _pulse_decay(run: Run) -> Shown:
    steps, fit = run.result["steps"], run.result["fit"]
    pressure, values, errors = (
        [each[name] for each in steps] for name in ("pressure", "permeability", "error")
    )
    lines = [Line("Measured", pressure, values, 0, "points", errors)]
    words = f"The permeability is {values[0]:.3g} m² at {pressure[0]:g} MPa."
    if fit:
        at = np.linspace(0, max(*pressure, run.settings["in_situ"] or 0), 60)
        lines.append(Line("k₀ / (1 + P/P₀)³", at, at_pressure(at, fit["k0"], fit["p0"]), 1))
        words = (
            f"k₀ is {fit['k0']:.3g} ± {fit['k0_error']:.1g} m², and P₀ is {rounded(fit['p0'])} ± "
            f"{rounded(fit['p0_error'], 2)} MPa."
        )
        words += (
            f" In place the permeability is {fit['in_situ']:.2g} m²." if "in_situ" in fit else ""
        )
    figures = [
        chart(
            "permeability",
            "Permeability",
            base.axis("Confining pressure (MPa)"),
            [(spanning("Permeability (m²)", lines, most=6), lines)],
            height=340,
        )
    ]
    pulses = []
    for number, each in enumerate([each for each in steps if "rate" in each][:12]):
        name, time = f"{each['pressure']:g} MPa", np.array(each["time"])
        pulses += [
            Line(name, time, each["share"], number, "points"),
            Line(name, time, np.exp(-each["rate"] * time), number),
        ]
    if pulses:
        upright = base.log_axis(
            "Share of the pulse",
            [max(base.log_range(np.hstack([p.y for p in pulses]))[0], -2), 0.05],
        )
        figures.append(
            chart("pulses", "Pulses", base.axis("Time (s)"), [(upright, pulses)], height=340)
        )
    return figures, words


SHOWN: dict[str, Callable[[Run], Shown]] = {
    "forward-anisotropic": _anisotropic,
    "sq-sounding": _sq,
    "vertical-gradient": _gradient,
    "tidal-field": _tidal_field,
    "tidal-channel": _tidal_channel,
    "pulse-decay": _pulse_decay,
}
