"""The permeability of a plug, from the decay of pressure pulses."""

import numpy as np

from compute.lab.permeability import at_pressure
from compute.results import PulseDecayResult
from compute.wording import rounded
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.common.figures.charts import Line, chart, spanning
from interpretation.models import Run

_MAX_PULSES = 12


def pulse_decay_figures(run: Run) -> list[Figure]:
    """Draw permeability against confining pressure, and the first pulses with their fits."""
    result = PulseDecayResult.load(run.result)
    steps, fit = result.steps, result.fit
    pressure, values, errors = zip(
        *((step.pressure, step.permeability, step.error) for step in steps), strict=True
    )
    lines = [Line("Measured", pressure, values, 0, "points", errors)]
    if fit:
        at = np.linspace(0, max(*pressure, run.settings["in_situ"] or 0), 60)
        lines.append(Line("k₀ / (1 + P/P₀)³", at, at_pressure(at, fit.k0, fit.p0), 1))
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
    decays = [(step, step.rate) for step in steps if step.rate is not None]
    for number, (step, rate) in enumerate(decays[:_MAX_PULSES]):
        name, time = f"{step.pressure:g} MPa", np.array(step.time)
        pulses += [
            Line(name, time, step.share, number, "points"),
            Line(name, time, np.exp(-rate * time), number),
        ]
    if pulses:
        upright = base.log_axis(
            "Share of the pulse",
            [max(base.log_range(np.hstack([pulse.y for pulse in pulses]))[0], -2), 0.05],
        )
        figures.append(
            chart("pulses", "Pulses", base.axis("Time (s)"), [(upright, pulses)], height=340)
        )
    return figures


def pulse_decay_verdict(run: Run) -> str:
    """Give the fitted law, or the first permeability if there is none."""
    result = PulseDecayResult.load(run.result)
    first, fit = result.steps[0], result.fit
    if not fit:
        return f"The permeability is {first.permeability:.3g} m² at {first.pressure:g} MPa."
    law = (
        f"k₀ is {fit.k0:.3g} ± {fit.k0_error:.1g} m², and P₀ is {rounded(fit.p0)} ± "
        f"{rounded(fit.p0_error, 2)} MPa."
    )
    if fit.in_situ is not None:
        return f"{law} In place the permeability is {fit.in_situ:.2g} m²."
    return law
