"""The result of a feasibility study."""

from typing import Annotated

from compute.results.base import Numbers, Result, Rows, RunResult, about, optional
from compute.results.earths import EarthLayers


class TrialInversion(Result):
    value: Annotated[float, about("Of the sweep.")]
    truth: Annotated[EarthLayers, about("The earth at that value.")]
    model: Annotated[EarthLayers | None, about("Smooth, from noisy data. Null with a `reason`.")]
    rms: Annotated[float | None, about("Of that model.", "1")]
    reason: Annotated[str | None, optional("Why there is no model.")] = None


class StudiedLayout(Result):
    label: Annotated[str, about("Its name.")]
    anomaly: Annotated[
        Numbers,
        about(
            "At each value, the target's effect on the data. From 1 on, a χ² test at 5 % would "
            "mostly reject the ground without it.",
            "1",
        ),
    ]
    detected: Annotated[Rows, about("The [from, to] stretches of the sweep where it is 1 or more.")]
    inversions: Annotated[list[TrialInversion], about("At seven of the values.")]
    notes: Annotated[list[str], about("Where it gives no anomaly or no model, and why.")] = []


class FeasibilityResult(RunResult):
    values: Annotated[Numbers, about("Those of the sweep, in m or Ωm.")]
    layouts: Annotated[list[StudiedLayout], about("In the order of the settings.")]
