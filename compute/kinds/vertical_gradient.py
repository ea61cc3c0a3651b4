"""The conductance between the ground and a magnetometer in a mine or a borehole."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from compute.data.documents import numbers
from compute.errors import InputError
from compute.geomagnetic import gradient
from compute.kinds.base import Kind
from compute.parts import Progress
from compute.results import VerticalGradientResult
from compute.results.base import dumping
from compute.schema import Schema, quantity, setting


class Gradient(Schema):
    frequency: float = setting(..., "Frequency", "", unit="Hz", ge=1e-9, le=1e6)
    cxy_real: float | None = quantity("Cxy real", "km", -1e4, 1e4, "Zxy/(iωμ0) at the ground.")
    cxy_imaginary: float | None = quantity("Cxy imaginary", "km", -1e4, 1e4)
    by_ratio_real: float | None = quantity(
        "By ratio real", "", -10, 10, "At depth over at the ground."
    )
    by_ratio_imaginary: float | None = quantity("By ratio imaginary", "", -10, 10)
    cyx_real: float | None = quantity("Cyx real", "km", -1e4, 1e4, "-Zyx/(iωμ0).")
    cyx_imaginary: float | None = quantity("Cyx imaginary", "km", -1e4, 1e4)
    bx_ratio_real: float | None = quantity("Bx ratio real", "", -10, 10)
    bx_ratio_imaginary: float | None = quantity("Bx ratio imaginary", "", -10, 10)


class GradientSettings(Schema):
    readings: tuple[Gradient, ...] = setting(
        ..., "Readings", "Either direction, or both.", min_length=1, max_length=1000, pasted=True
    )
    depth: float | None = setting(
        None, "Depth of the sensor", "With it, E need not be constant.", unit="m", ge=0.1, le=2e4
    )


@np.errstate(invalid="ignore")  # Of readings that lack a direction.
def _compute(
    settings: GradientSettings, _: Sequence[Any], progress: Progress
) -> VerticalGradientResult:
    rows = sorted(settings.readings, key=lambda row: row.frequency)
    frequency = np.array([row.frequency for row in rows])
    columns, notes, means = {"frequency": numbers(frequency)}, [], {}

    def column(name: str) -> np.ndarray:
        parts = [[getattr(row, f"{name}_{part}") for part in ("real", "imaginary")] for row in rows]
        return np.array(parts, float) @ [1, 1j]

    for name in ("xy", "yx"):
        response, ratio = 1e3 * column(f"c{name}"), column(f"b{name[1]}_ratio")
        response[response == 0] = np.nan
        found = {"tau": gradient.conductance(ratio, response, frequency)}
        if np.isnan(found["tau"]).all():
            continue
        if settings.depth:
            found["uniform"] = gradient.uniform_conductance(
                ratio, response, frequency, settings.depth
            )
            if np.nanmin(abs(response)) < 2 * settings.depth:
                notes.append(
                    f"For {name} the sensor lies too deep for a constant E: trust the uniform "
                    "layer."
                )
        for key, values in found.items():
            columns |= {
                f"{key}_{name}_real": numbers(values.real),
                f"{key}_{name}_imaginary": numbers(values.imag),
            }
        means[name] = mean = float(np.nanmean(found["tau"].real))
        if not np.sqrt(np.nanmean(abs(found["tau"] - mean) ** 2)) < 0.3 * mean:
            notes.append(
                f"The {name} conductance is not real and constant, so the ground is not layered."
            )
    if not means:
        raise InputError(
            "No reading has both parts of Cxy and the By ratio, or of Cyx and the Bx ratio."
        )
    return VerticalGradientResult(columns=columns, conductance=means, notes=notes)


VERTICAL_GRADIENT = Kind(
    name="vertical-gradient",
    title="Vertical-gradient sounding",
    description="The conductance of the ground above a magnetometer in a mine or a borehole.",
    methods=(),
    settings=GradientSettings,
    result=VerticalGradientResult,
    compute=dumping(_compute),
)
