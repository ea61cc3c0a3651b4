"""Late gates that scatter more than their stated errors."""

from dataclasses import replace
from typing import Any

import numpy as np

from compute.data.soundings import Sounding
from compute.diagnostics.points import marked
from compute.methods.transients import background_noise
from compute.results.trust import Finding
from compute.wording import duration


def with_background(sounding: Any, level: float) -> tuple[Sounding, Finding]:
    """Return a transient whose errors hold a background noise, and the finding that says so.

    Parameters
    ----------
    sounding : Transient
        With its error floor.
    level : float
        The noise at 1 ms, in the unit of the voltage.
    """
    usable, size = sounding.usable, abs(sounding.columns["voltage"])
    noise = level * background_noise(np.maximum(sounding.time, sounding.time[usable].min()))
    error = np.fmax(sounding.column("error"), noise)
    before = np.fmax(sounding.column("error"), (sounding.error_floor or 0) * size)
    raised, largest = usable & (noise > before), (noise[usable] / size[usable]).max()
    message = (
        f"From {duration(sounding.time[raised if raised.any() else usable].min())} on, the gates "
        f"scatter more than their errors say, by up to {100 * largest:.0f} %."
    )
    points = [marked(sounding, "voltage", raised)]
    finding = Finding(
        code="late_noise", message=message, trust="good", action="modelled", points=points
    )
    return replace(sounding, columns={**sounding.columns, "error": error}), finding
