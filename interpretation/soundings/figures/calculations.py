"""Anisotropic layers and deep soundings: the figures and the verdict of each calculation."""

import numpy as np

from compute.kinds.tides import ChannelSettings
from compute.results import (
    AnisotropicResult,
    SqResult,
    TidalChannelResult,
    TidalFieldResult,
    VerticalGradientResult,
)
from compute.results.base import Columns
from compute.wording import length, rounded
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.common.figures.charts import GREY, Line, chart, spanning
from interpretation.common.figures.panels import period_axis
from interpretation.models import Run

_MAX_TIDAL_STATIONS = 6
_M2_HOURS = 12.4206  # The period of the principal lunar tide.


def _curves(columns: Columns, components: list[str]) -> Figure:
    period = 1 / np.array(columns["frequency"])
    style = "points" if len(period) < 15 else "line"
    levels, phases = (
        [
            Line(
                component,
                period,
                np.array(columns[f"{name}_{component}"], float) % turn,
                number,
                style,
                columns.get(f"{name}_{component}_error"),
            )
            for number, component in enumerate(components)
            if name == "rho" or component in ("xy", "yx")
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


def anisotropic_figures(run: Run) -> list[Figure]:
    """Draw the apparent resistivity of each element that is not zero, and the main phases."""
    columns = AnisotropicResult.load(run.result).columns
    present = [name for name in ("xy", "yx", "xx", "yy") if any(columns[f"rho_{name}"])]
    return [_curves(columns, present)]


def anisotropic_verdict(run: Run) -> str:
    columns = AnisotropicResult.load(run.result).columns
    ratio = np.array(columns["rho_xy"], float) / np.array(columns["rho_yx"], float)
    factor = rounded(max(ratio.max(), 1 / ratio.min()), 2)
    return f"The two curves differ by up to a factor of {factor}. x is north."


def sq_figures(run: Run) -> list[Figure]:
    """Draw the C-response of each harmonic, and the same as an MT curve."""
    result = SqResult.load(run.result)
    harmonic = [response.harmonic for response in result.responses]
    errors = [response.error for response in result.responses]
    real, imaginary = np.transpose([response.c for response in result.responses])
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
    return [figure, _curves(result.columns, ["xy"])]


def sq_verdict(run: Run) -> str:
    depths = [response.c[0] for response in SqResult.load(run.result).responses]
    return f"The induced currents centre on depths of {min(depths):.0f} to {max(depths):.0f} km."


def gradient_figures(run: Run) -> list[Figure]:
    """Draw the real and the imaginary conductance against the period."""
    result = VerticalGradientResult.load(run.result)
    columns, means = result.columns, result.conductance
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
    title = "Conductance above the sensor"
    return [chart("overburden", title, period_axis(period), panels, height=480)]


def gradient_verdict(run: Run) -> str:
    means = VerticalGradientResult.load(run.result).conductance
    found = " and ".join(f"{rounded(value)} S by {name}" for name, value in means.items())
    verdict = f"The ground above the sensor has {found}."
    if len(means) > 1:
        verdict += " Over a 2D earth, the direction across the strike comes closer."
    return verdict


def tidal_field_figures(run: Run) -> list[Figure]:
    """Draw the spectrum and the ellipse of M2 for the first few stations."""
    turn = np.exp(1j * np.linspace(0, 2 * np.pi, 73))
    ellipses, spectra = [], []
    for number, station in enumerate(
        TidalFieldResult.load(run.result).stations[:_MAX_TIDAL_STATIONS]
    ):
        x, y = (
            np.outer(np.array(station.amplitude) * np.exp(-1j * np.radians(station.lag)), turn)
        ).real
        ellipses.append(Line(station.station, y, x, number))
        spectrum = station.spectrum
        spectra += [
            Line("As recorded", spectrum.frequency, spectrum.before, GREY),
            Line(
                f"{station.station}, less the induced part",
                spectrum.frequency,
                spectrum.after,
                number,
            ),
        ]
    upright = spanning("Electric field (mV/km)", spectra, most=6)
    marks = [
        base.label("M2", 24 / _M2_HOURS, 1, xref="x", xanchor="right", yanchor="top", xshift=-6)
    ]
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
    ]


def tidal_field_verdict(run: Run) -> str:
    sentences = []
    for station in TidalFieldResult.load(run.result).stations[:_MAX_TIDAL_STATIONS]:
        size = f"{rounded(station.major, 2)} ± {rounded(max(station.error), 1)} mV/km"
        sentences += [
            f"At {station.station} the tide gives {size} along {station.azimuth:.0f}°, from "
            f"{station.days} days.",
            *station.notes,
        ]
    return " ".join(sentences)


def tidal_channel_figures(run: Run) -> list[Figure]:
    """Draw how the electric field falls off inland."""
    result = TidalChannelResult.load(run.result)
    lines = [Line("", np.array(result.columns.distance) / 1e3, np.abs(result.columns.field))]
    across, upright = (
        spanning("Distance from the coast (km)", lines, "x"),
        spanning("Size of the field (mV/km)", lines),
    )
    return [chart("inland", "The field on land", across, [(upright, lines)])]


def tidal_channel_verdict(run: Run) -> str:
    result = TidalChannelResult.load(run.result)
    inland = ChannelSettings.model_validate(run.settings).inland
    return (
        f"The field is {rounded(result.inside)} mV/km in the channel, and "
        f"{rounded(result.on_land, 2)} mV/km at {length(inland)} from the "
        "coast."
    )
