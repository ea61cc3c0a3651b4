"""The processing of sampled transients: its steps, the noise, the wavelets and the segments."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from compute.constants import Document, Floats
from compute.processing.transient_recipe import Rejected
from compute.results.processing import (
    CalibrationCheck,
    MergedStation,
    ProcessedRecord,
    ProcessedTemStation,
    ProcessingStep,
)
from compute.wording import with_prefix
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.common.figures.charts import GREY, Line, chart, spanning
from interpretation.common.figures.panels import linear_colours

_VOLTAGE = "Voltage (V/(A·m²))"
_SHADES = ["#ffffff", "#7fbfc4", "#083d4a"]
_MAX_COEFFICIENTS = 40  # That are drawn of each level.


def _times(lines: Sequence[Line]) -> Document:
    return spanning("Time after turn-off", lines, "x", write=partial(with_prefix, unit="s"), most=6)


def _decay(name: str, time: Sequence[float], step: ProcessingStep, colour: int | str) -> list[Line]:
    """Negative gates are hollow."""
    voltage, error = np.array(step.voltage, float), np.array(step.error, float)
    return [
        Line(
            name if sign > 0 else "",
            np.array(time)[own],
            abs(voltage[own]),
            colour,
            style,
            error[own],
        )
        for sign, style in ((1, "points"), (-1, "hollow"))
        if (own := sign * voltage > 0).any()
    ]


def step_figures(record: ProcessedRecord, number: int) -> list[Figure]:
    """Draw a step beside the one before it."""
    steps = record.steps
    before = [(steps[number - 1], GREY)] if number else []
    shown: list[tuple[ProcessingStep, int | str]] = [*before, (steps[number], 0)]
    traces = [
        Line(step.name, step.first.time, step.first.voltage, colour) for step, colour in shown
    ]
    late = np.concatenate([np.array(trace.y, float)[len(trace.y) // 4 :] for trace in traces])
    low, high = np.nanpercentile(late, [1, 99])
    reach = base.axis(
        _VOLTAGE,
        range=[low - 0.4 * (high - low), high + 0.8 * (high - low)],
        exponentformat="power",
    )
    in_ms = [Line(trace.name, 1e3 * np.array(trace.x), trace.y, trace.colour) for trace in traces]
    compared = [(steps[0], 1), *shown] if number > 1 else shown
    curves = [
        line for step, colour in compared for line in _decay(step.name, record.time, step, colour)
    ]
    errors = [
        Line(
            step.name,
            record.time,
            100 * abs(np.array(step.error, float) / (np.array(step.voltage, float) + 1e-300)),
            colour,
        )
        for step, colour in compared
    ]
    panels = [
        (spanning(_VOLTAGE, curves, most=6), curves),
        (spanning("Error (%)", errors, most=5), errors),
    ]
    return [
        chart(
            "samples",
            "The first transient",
            base.axis("Time after turn-off (ms)"),
            [(reach, in_ms)],
        ),
        chart("stacked", "Gated and stacked", _times(curves), panels),
    ]


def _levels(record: ProcessedRecord) -> list[str]:
    return [*(f"D{level}" for level in range(1, len(record.bands or ()))), "A"]


def _by_level(
    name: str,
    title: str,
    record: ProcessedRecord,
    values: Floats,
    across: Document,
    colours: Document,
    x: list,
) -> Figure:
    cells = {
        "type": "heatmap",
        "x": x,
        "y": _levels(record),
        "coloraxis": "coloraxis",
        "hoverinfo": "x+y+z",
    }
    cells["z"] = np.where(np.isfinite(values), values.round(2), None).tolist()  # type: ignore[call-overload]
    layout = {"xaxis": across, "yaxis": base.axis("Level", showgrid=False), "coloraxis": colours}
    rows = [[across["title"]["text"], *_levels(record)], *zip(x, *cells["z"], strict=True)]
    return Figure(name, title, [cells], layout, lambda: rows)


def _padded(rows: Sequence[Sequence[float | None]]) -> Floats:
    return np.array(
        [[*row, *[np.nan] * (_MAX_COEFFICIENTS - len(row))][:_MAX_COEFFICIENTS] for row in rows],
        float,
    )


def noise_figures(record: ProcessedRecord, rejected: Sequence[Rejected]) -> list[Figure]:
    """Draw a late gate of every transient, and with wavelets the noise's energy and spectrum."""
    ordered = np.array(record.sorted.voltage, float)
    share = np.linspace(0, 100, len(ordered))
    amplitudes = [
        Line("Transients", share, ordered, style="points"),
        Line("Their stack", [0, 100], [record.sorted.stack] * 2, 1),
        Line("Their mean", [0, 100], [np.mean(ordered)] * 2, base.MUTED, "dashed"),
    ]
    title = f"Sorted amplitudes at {with_prefix(record.sorted.time, 's')}"
    figures = [
        chart(
            "sorted",
            title,
            base.axis("Rank (%)"),
            [(base.axis(_VOLTAGE, exponentformat="power"), amplitudes)],
        )
    ]
    if not (record.spectrum and record.energy_step):
        return figures
    energy = np.log10(np.array(record.energy, float) + 1e-300)
    energy -= np.percentile(energy, 20, axis=1, keepdims=True)
    numbers = (1 + record.energy_step * np.arange(energy.shape[1])).tolist()
    colours = linear_colours("Decades above the quiet", 0, max(float(energy.max()), 1.5), _SHADES)
    across = base.axis("Transient", showgrid=False)
    heat = _by_level(
        "energy",
        "Noise energy: drag over transients to reject them",
        record,
        energy,
        across,
        colours,
        numbers,
    )
    # Plotly selects only where there are points.
    heat.traces.append(
        {
            "type": "scatter",
            "x": [1],
            "y": ["A"],
            "mode": "markers",
            "marker": {"opacity": 0},
            "hoverinfo": "skip",
        }
    )
    box = {
        "type": "rect",
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "fillcolor": "rgba(200,72,60,0.3)",
        "line": {"width": 0},
    }
    heat.layout["shapes"] = [
        box | {"x0": stretch.first - 0.5, "x1": min(stretch.last, numbers[-1]) + 0.5}
        for stretch in rejected
        if stretch.record in ("", record.name)
    ]
    heat.layout["meta"] = {"rejects": record.name}
    spectrum = record.spectrum
    lines = [
        Line("As recorded", spectrum.frequency, spectrum.before, GREY),
        Line("Filtered", spectrum.frequency, spectrum.after),
    ]
    picks = [line.frequency for line in record.lines or ()]
    recorded = np.array(spectrum.before, float)
    tops = [
        max(np.interp(pick * np.linspace(0.99, 1.01, 21), spectrum.frequency, recorded))
        for pick in picks
    ]
    if picks:
        lines.append(Line("Predicted", picks, tops, 1, "hollow"))
    hertz = spanning("Frequency", lines, "x", write=partial(with_prefix, unit="Hz"))
    return [
        heat,
        chart(
            "noise",
            "Noise spectrum, free of the signal",
            hertz,
            [(spanning(_VOLTAGE, lines, most=6), lines)],
        ),
        *figures,
    ]


def wavelet_figures(record: ProcessedRecord) -> list[Figure]:
    """Draw the instantaneous frequency, and with wavelets the coefficients and signal bands."""
    pitch = [Line("", record.time[1:], record.instantaneous_frequency[1:], style="both")]
    figures = [
        chart(
            "pitch",
            "Instantaneous frequency",
            _times(pitch),
            [(spanning("Frequency (Hz)", pitch, most=6), pitch)],
        )
    ]
    if not (record.bands and record.coefficients and record.needed_by):
        return figures
    index, across = list(range(1, _MAX_COEFFICIENTS + 1)), base.axis("Coefficient", showgrid=False)
    level = np.log10(_padded(record.coefficients) + 1e-300)
    colours = linear_colours(
        "log₁₀ of its size", float(np.nanpercentile(level, 5)), float(np.nanmax(level)), _SHADES
    )
    sizes = _by_level(
        "coefficients",
        "Coefficients of the first transient, with the signal bands",
        record,
        level,
        across,
        colours,
        index,
    )
    sizes.layout["shapes"] = [
        {
            "type": "rect",
            "x0": first - 0.5,
            "x1": last + 0.5,
            "y0": row - 0.5,
            "y1": row + 0.5,
            "line": {"color": base.SERIES[1], "width": 1.5},
        }
        for row, (first, last) in enumerate(record.bands)
        if last
    ]
    counts = _padded(record.needed_by)
    colours = linear_colours("Random earths", 0, float(np.nanmax(counts)), _SHADES)
    figures[:0] = [
        sizes,
        _by_level(
            "needed",
            "How many random earths need each coefficient",
            record,
            counts,
            across,
            colours,
            index,
        ),
    ]
    if ratios := record.compression:
        ranking = [Line("", list(ratios), list(ratios.values()), style="points")]
        upright = base.axis("Samples for each coefficient", rangemode="tozero")
        figures.append(chart("ranking", "Compression", base.axis("Wavelet"), [(upright, ranking)]))
    return figures


def segments_figure(station: MergedStation) -> Figure:
    """Draw a station's segments, its noise, and the soundings that they were joined into."""
    lines = []
    for number, segment in enumerate(station.segments):
        time, size, used = (
            np.array(segment.time),
            abs(np.array(segment.voltage, float)),
            np.array(segment.used),
        )
        lines += [
            Line(segment.name, time[used], size[used], number, "points"),
            Line("", time[~used], size[~used], GREY, "hollow"),
        ]
    for noise in station.noise if isinstance(station, ProcessedTemStation) else ():
        level = np.hypot(*np.nan_to_num(np.array([noise.voltage, noise.error], float)))
        lines.append(Line(noise.name, noise.time, level, base.MUTED, "dashed"))
    for dataset in station.datasets:
        lines.append(
            Line(
                "Outcome",
                dataset.columns["time"],
                abs(np.array(dataset.columns["voltage"], float)),
                base.INK,
            )
        )
    return chart(
        "joined",
        "Segments; grey gates are cut",
        _times(lines),
        [(spanning(_VOLTAGE, lines), lines)],
    )


def check_figure(number: int, check: CalibrationCheck) -> Figure | None:
    """Draw what was measured and fitted, or return None for a check without a plot."""
    if not check.axes:
        return None
    lines = [
        Line("Measured", check.x, check.measured, style="points"),
        Line("Fitted", check.x, check.fitted, 1),
    ]
    across = spanning(check.axes[0], lines, "x") if check.logarithmic else base.axis(check.axes[0])
    return chart(f"check-{number}", check.name, across, [(base.axis(check.axes[1]), lines)])
