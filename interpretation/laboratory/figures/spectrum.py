"""A spectrum and its fit: against frequency, in the complex plane, and as frequency effect."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from compute.constants import Document, Floats
from compute.data.documents import numbers
from compute.data.spectra import Spectrum
from compute.lab.measures import FrequencyEffect
from compute.results import DebyeSample, SpectrumFit
from compute.wording import rounded, with_prefix
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.common.trust import TRUST_COLOURS

_SMALL = {"margin": {"l": 60, "r": 16, "t": 10, "b": 46}}
_MODEL = {
    "type": "scatter",
    "mode": "lines",
    "line": {"color": base.INK, "width": 1.4},
    "hoverinfo": "skip",
}


def _hertz(limits: Floats, **options: Any) -> Document:
    return base.log_axis(
        "Frequency", base.log_range(limits), lambda value: with_prefix(value, "Hz"), **options
    )


def _dots(x: Floats, y: Floats, **trace: Any) -> Document:
    marker = {"size": 7, "color": base.SERIES[0]}
    return {
        "type": "scatter",
        "mode": "markers",
        "x": numbers(x),
        "y": numbers(y),
        "marker": marker,
    } | trace


def spectrum_figure(spectrum: Spectrum, fit: SpectrumFit | None, dummy: Spectrum | None) -> Figure:
    """Draw magnitude and phase, with the fit, its residuals, and a dummy's phase."""
    size, phase = abs(spectrum.values), -spectrum.columns["phase"]
    errors = (
        spectrum.column("magnitude_error") * size / spectrum.columns["magnitude"],
        spectrum.column("phase_error"),
    )
    traces = []
    for panel, (values, error, unit) in enumerate(
        zip((size, phase), errors, (spectrum.unit, "mrad"), strict=True)
    ):
        for used in (True, False):
            chosen = np.flatnonzero((spectrum.usable == used) & np.isfinite(size))
            trace = _dots(
                spectrum.frequency[chosen],
                values[chosen].astype(float),
                name="Measured",
                showlegend=used and not panel,
                yaxis=("y", "y2")[panel],
                customdata=chosen[:, None].tolist(),
                meta={"dataset": spectrum.key, "channel": "spectrum", "used": used},
                hovertemplate=f"%{{x:.4~s}}Hz: %{{y:.5~g}} {unit}<extra></extra>",
            )
            if used:
                trace["error_y"] = {"array": numbers(error[chosen]), "thickness": 1, "width": 0}
            else:
                trace["marker"] = {
                    "size": 7,
                    "color": "white",
                    "line": {"color": "#b4bec4", "width": 1.5},
                }
            traces.append(trace)
    if dummy:
        order = np.argsort(dummy.frequency)
        line = {"color": base.SERIES[1], "width": 1.4, "dash": "dash"}
        name = base.plain(dummy.station)
        if "dummy" not in dummy.station.casefold():
            name += " (dummy)"
        traces.append(
            _MODEL
            | {
                "x": dummy.frequency[order].tolist(),
                "y": numbers(-dummy.columns["phase"][order]),
                "yaxis": "y2",
                "name": name,
                "line": line,
            }
        )

    domains = ((0.61, 1), (0.19, 0.58)) if fit else ((0.52, 1), (0, 0.48))
    layout: Document = {
        "showlegend": True,
        "meta": {"band": True},
        "xaxis": _hertz(spectrum.frequency, anchor="y3" if fit else "y2", mirror="all"),
        "yaxis": base.axis(f"Magnitude ({spectrum.unit})", domain=domains[0], nticks=6),
        "yaxis2": base.axis("−Phase (mrad)", domain=domains[1], nticks=6),
    }
    # Coupling outside the band can be a hundred times the signal, and would flatten it.
    inside = phase[spectrum.usable]
    if len(inside) and np.nanmax(abs(phase)) > 4 * abs(inside).max():
        layout["yaxis2"]["range"] = [
            min(1.5 * inside.min(), -0.2 * inside.max()),
            2.5 * abs(inside).max(),
        ]
    if fit:
        traces += _fit_traces(fit)
        reach = max(3.0, 1.2 * float(np.abs([fit.residual.magnitude, fit.residual.phase]).max()))
        layout["yaxis3"] = base.axis(
            "Residual (σ)", range=[-reach, reach], nticks=4, domain=(0, 0.16)
        )
        layout["shapes"] = [base.level_line(level, "y3") for level in (-1, 1)]
        layout["annotations"] = [
            base.label("● magnitude  □ phase", 1, 0.16, xanchor="right", yanchor="top")
        ]
        traces += _finding_traces(spectrum, fit)
    return Figure(
        "spectrum",
        "Spectrum and fit" if fit else "Spectrum",
        traces,
        layout,
        lambda: _table(spectrum, errors),
    )


def _fit_traces(fit: SpectrumFit) -> Iterator[Document]:
    curve, residual = fit.curve, fit.residual
    yield _MODEL | {"x": curve.frequency, "y": curve.magnitude, "name": "Fit"}
    yield _MODEL | {
        "x": curve.frequency,
        "y": [-phase for phase in curve.phase],
        "yaxis": "y2",
        "showlegend": False,
    }
    for name, values, symbol in (
        ("magnitude", np.array(residual.magnitude), "circle"),
        ("phase", -np.array(residual.phase), "square-open"),
    ):
        yield _dots(
            np.array(residual.frequency),
            values,
            yaxis="y3",
            showlegend=False,
            marker={"size": 5, "color": base.SERIES[0], "symbol": symbol},
            hovertemplate=f"{name}: %{{y:.2f}} σ<extra></extra>",
        )


def _finding_traces(spectrum: Spectrum, fit: SpectrumFit) -> Iterator[Document]:
    """Ring the points of each finding, and cross out those that the fit left out."""
    for finding in fit.findings:
        index = [place for points in finding.points for place in points.index]
        if not index:
            continue
        marker: Document = {
            "size": 13,
            "symbol": "x-thin-open" if finding.action == "masked" else "circle-open",
            "color": TRUST_COLOURS[None if finding.trust == "good" else finding.trust],
        }
        if finding.action == "masked":
            marker |= {"color": base.INK, "line": {"width": 1.5}}
        for axis, values in (("y", abs(spectrum.values)), ("y2", -spectrum.columns["phase"])):
            yield _dots(
                spectrum.frequency[index],
                values[index].astype(float),
                yaxis=axis,
                name=finding.code.replace("_", " ").capitalize(),
                showlegend=axis == "y",
                legendgroup=finding.code,
                marker=marker,
                hoverinfo="skip",
            )


def _table(spectrum: Spectrum, errors: Sequence[Floats]) -> Iterator[Sequence[Any]]:
    unit = spectrum.unit
    yield [
        "Frequency (Hz)",
        f"Magnitude ({unit})",
        "Phase (mrad)",
        f"Magnitude error ({unit})",
        "Phase error (mrad)",
        "Used",
    ]
    used = np.where(spectrum.usable, "yes", "no").tolist()
    yield from zip(
        spectrum.frequency,
        abs(spectrum.values),
        spectrum.columns["phase"],
        *errors,
        used,
        strict=True,
    )


def argand_figure(spectrum: Spectrum, fit: SpectrumFit | None) -> Figure:
    """Draw the unmasked values and the fit in the complex plane."""
    used = spectrum.usable
    values, unit = spectrum.values[used], spectrum.unit
    texts = [with_prefix(frequency, "Hz") for frequency in spectrum.frequency[used]]
    traces = [_dots(values.real, -values.imag, text=texts, hovertemplate="%{text}<extra></extra>")]
    if fit:
        curve = np.array(fit.curve.magnitude) * np.exp(1e-3j * np.array(fit.curve.phase))
        traces.append(_MODEL | {"x": curve.real.tolist(), "y": (-curve.imag).tolist()})
    titles = (f"Real part ({unit})", f"−Imaginary part ({unit})")
    layout = {
        "xaxis": base.axis(titles[0], nticks=5),
        "yaxis": base.axis(titles[1], rangemode="tozero", nticks=5),
    }
    rows = zip(spectrum.frequency[used], values.real, -values.imag, strict=True)
    return Figure(
        "argand",
        "Argand diagram",
        traces,
        layout | _SMALL,
        lambda: [["Frequency (Hz)", *titles], *rows],
    )


def effect_figures(effect: FrequencyEffect) -> list[Figure]:
    """Draw the percent frequency effect against frequency, and the phase against it."""
    title = "Frequency effect per half decade (%)"
    rows = [
        ["Frequency (Hz)", title, "Phase (mrad)", "Metal factor (S/m)"],
        *zip(effect.frequency, effect.effect, effect.phase, effect.metal_factor, strict=True),
    ]
    texts = [
        f"{with_prefix(at, 'Hz')}, metal factor {rounded(factor)} S/m"
        for at, factor in zip(effect.frequency, effect.metal_factor, strict=True)
    ]
    hover = {"text": texts, "hovertemplate": "%{text}<extra></extra>"}
    along = [_dots(effect.frequency, effect.effect, mode="lines+markers", **hover)]
    against = [_dots(effect.effect, effect.phase, **hover)]
    notes = []
    if effect.slope is not None:
        ends = np.array([min(effect.effect.min(), 0), max(effect.effect.max(), 0)])
        against.append(_MODEL | {"x": ends.tolist(), "y": (effect.slope * ends).tolist()})
        notes.append(
            base.label(f"k′ = {rounded(effect.slope)} mrad/%", 1, 1, xanchor="right", yanchor="top")
        )
    first = {
        "xaxis": _hertz(effect.frequency, most=4),
        "yaxis": base.axis("PFE (%)", rangemode="tozero", nticks=5),
    }
    second = {
        "xaxis": base.axis(title),
        "yaxis": base.axis("Phase (mrad)", nticks=5),
        "annotations": notes,
    }
    return [
        Figure("effect", "Frequency effect", along, first | _SMALL, lambda: rows),
        Figure("phase-effect", "Phase against PFE", against, second | _SMALL, lambda: rows),
    ]


def distribution_figure(fit: DebyeSample) -> Figure:
    """Draw the chargeability of each relaxation time."""
    time, share = np.array(fit.distribution.tau), np.array(fit.distribution.m)
    trace = _dots(
        time,
        share,
        mode="lines",
        fill="tozeroy",
        hovertemplate="%{x:.3~s}s: %{y:.3g}<extra></extra>",
    )
    layout = {
        "xaxis": base.log_axis(
            "Relaxation time (s)", base.log_range(time), base.power_of_ten, most=6
        ),
        "yaxis": base.axis("Chargeability", rangemode="tozero", nticks=5),
    }
    rows = [["Relaxation time (s)", "Chargeability"], *zip(time, share, strict=True)]
    return Figure("distribution", "Relaxation times", [trace], layout | _SMALL, lambda: rows)
