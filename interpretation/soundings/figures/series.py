"""MT time series, and the estimates that come from them."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

import numpy as np

from compute.constants import Document
from compute.results.processing import ProcessedMtStation, RemoteTransfer
from compute.wording import with_prefix
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.common.figures.charts import Line, chart, spanning
from interpretation.common.figures.panels import period_axis
from interpretation.soundings.figures.phases import folded, phase_axis

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)  # On Windows, fromtimestamp refuses earlier times.
_ESTIMATES = {
    "down": "Biased down",
    "up": "Biased up",
    "mean": "Their mean",
    "remote": "Remote reference",
}
_RESISTIVITY, _PHASE = "Apparent resistivity (Ωm)", "Phase (°)"


def trace_figure(name: str, traces: Sequence[Document]) -> Figure:
    """Draw what `recordings.traces_of` gives. Zooming fetches the stretch again, in more detail."""
    panels = [
        (
            base.axis(
                f"{trace['name'].title()} ({'mV/km' if trace['name'][0] == 'e' else 'nT'})",
                nticks=4,
            ),
            [Line("", trace["time"], trace["values"], number)],
        )
        for number, trace in enumerate(traces)
    ]
    return chart(
        "series", name, base.axis("Time from the start (s)"), panels, meta={"refetches": True}
    )


def _over_period(
    name: str, title: str, period: np.ndarray, levels: list[Line], phases: list[Line], *more: tuple
) -> Figure:
    panels = [
        (spanning(_RESISTIVITY, levels, least=1, most=6), levels),
        (phase_axis(_PHASE, phases), phases),
    ]
    return chart(name, title, period_axis(period), [*panels, *more])


def estimate_figure(station: ProcessedMtStation) -> Figure:
    """Draw apparent resistivity, phase and coherence against the period."""
    columns = station.columns
    period, levels, phases = 1 / np.array(columns["frequency"]), [], []
    for colour, name in enumerate(("xy", "yx")):
        levels.append(
            Line(
                name, period, columns[f"rho_{name}"], colour, "points", columns[f"rho_{name}_error"]
            )
        )
        phases.append(
            Line(
                name,
                period,
                folded(columns[f"phase_{name}"]),
                colour,
                "points",
                columns[f"phase_{name}_error"],
            )
        )
    found = np.array(station.coherence, float).T
    coherence = [
        Line(name, period, own, colour, "both")
        for colour, (name, own) in enumerate(zip(("xy", "yx", "Tipper"), found, strict=True))
    ]
    return _over_period(
        "estimate",
        "The estimate",
        period,
        levels,
        phases,
        (base.axis("Coherence", range=[0, 1.05]), coherence),
    )


def bias_figures(station: ProcessedMtStation, component: str) -> list[Figure]:
    """Draw "xy" or "yx" by every estimator, and single segments against their coherence."""
    period, listed = (
        1 / np.array(station.columns["frequency"]),
        list(enumerate(station.estimates.items())),
    )
    levels = [
        Line(_ESTIMATES[key], period, own.rho(component), colour, "both")
        for colour, (key, own) in listed
    ]
    phases = [
        Line(_ESTIMATES[key], period, folded(own.phase(component)), colour, "both")
        for colour, (key, own) in listed
    ]
    segments = station.segments
    scatter = [Line("", segments.coherence, segments.real, style="points")]
    title = f"Single segments at {with_prefix(1 / segments.frequency, 's')}"
    return [
        _over_period("biases", f"All estimators, {component}", period, levels, phases),
        chart(
            "coherence", title, base.axis("Coherence"), [(base.axis("Re Z ((mV/km)/nT)"), scatter)]
        ),
    ]


def remote_figure(station: ProcessedMtStation, transfer: RemoteTransfer) -> Figure:
    """Draw the transfer function from the remote's magnetic field to the station's."""
    period, panels = 1 / np.array(station.columns["frequency"]), []
    for part, blocks in (("Real", transfer.real), ("Imaginary", transfer.imaginary)):
        matrix = np.array(blocks, float)[:, 2:].reshape(-1, 4).T
        names = (f"H{one} on the remote's H{other}" for one in "xy" for other in "xy")
        lines = [
            Line(name, period, own, colour, "both")
            for colour, (name, own) in enumerate(zip(names, matrix, strict=True))
        ]
        panels.append((base.axis(f"{part} part"), lines))
    return chart("between", "Between the two stations", period_axis(period), panels)


def monitoring_figure(station: ProcessedMtStation, component: str) -> Figure:
    """Draw three periods against the date, with 68 % limits."""
    bands, levels, phases = station.monitoring, [], []
    for colour, index in enumerate(np.unique(np.linspace(0, len(bands) - 1, 5)[1:-1].astype(int))):
        band, start = bands[index], station.start
        when = [
            seconds / 3600
            if start is None
            else (_EPOCH + timedelta(seconds=start + seconds)).isoformat()[:19]
            for seconds in band.time
        ]
        error, name = (
            np.array(band.relative_error, float)[:, int(component == "yx")],
            with_prefix(1 / band.frequency, "s"),
        )
        level = np.array(band.rho(component), float)
        levels.append(Line(name, when, level, colour, "both", 2 * level * error))
        phases.append(
            Line(name, when, folded(band.phase(component)), colour, "both", np.degrees(error))
        )
    across = base.axis("Hours from the start" if station.start is None else "Date (UTC)")
    panels = [(spanning(_RESISTIVITY, levels, least=0.2), levels), (base.axis(_PHASE), phases)]
    return chart("monitoring", f"Through time, {component}", across, panels)
