"""The solvers of 2D MT. Any but the default is checked against it."""

from typing import Literal

import numpy as np

from compute.constants import MU_0, Document, Floats
from compute.data.bodies import LineCurrent, SectionEarth
from compute.data.documents import numbers
from compute.data.drawings import Coordinate
from compute.forward.finite_volume.responses import Responses, responses
from compute.forward.integral_equation import responses as integral
from compute.forward.integral_equation import sheets
from compute.parts import Progress
from compute.schema import Schema, setting
from compute.workflows import mesh_checks

DEFAULT = "finite-volume"
NAMES = {
    DEFAULT: "Finite volumes",
    "integral-equation": "Integral equation",
    "wavelet": "Integral equation in wavelets",
    "thin-sheet": "Thin sheet",
}
_MOST_LAYERS = 60
_TRUSTED_MISMATCH = 0.03


class Line(Schema):
    distance: Coordinate = setting(0.0, "Distance", "", unit="m")
    height: float = setting(..., "Height", "", unit="m", ge=1, le=1e6)
    current: float = setting(1e5, "Current", "Along x.", unit="A", gt=0, le=1e9)


class Solver(Schema):
    solver: Literal["finite-volume", "integral-equation", "wavelet", "thin-sheet"] = setting(
        DEFAULT,
        "Solver",
        "For MT. Any other is shown over the finite volumes.",
        labels=NAMES,
        group="Solver",
    )
    wavelet: Literal["haar", "db2", "sym4"] = setting(
        "db2", "Wavelet", "Of the wavelet form.", group="Solver"
    )
    threshold: float = setting(
        1e-5,
        "Threshold",
        "It drops entries under this share of the largest.",
        ge=0,
        le=0.1,
        group="Solver",
    )


class Solving(Solver):
    line_current: Line | None = setting(None, "Line current", "The source of TE, if no plane wave.")

    def check(self, earth: SectionEarth, frequency: float) -> None:
        """Raise ValueError for what the solver cannot model."""
        uneven, other = np.ptp(earth.topography[:, 1]), self.solver != DEFAULT
        for applies, what in (
            (uneven and (other or self.line_current), "level ground"),
            (other and earth.right, "the same host on both sides"),
            (other and self.line_current, "a plane wave"),
            (
                other and len(earth.host.resistivity) > _MOST_LAYERS,
                f"{_MOST_LAYERS} layers or fewer",
            ),
            (
                other and earth.sheet and self.solver != "thin-sheet",
                "a thin layer in place of a sheet",
            ),
        ):
            if applies:
                subject = f"the solver {self.solver}" if other else "a line current"
                raise ValueError(f"{subject} needs {what}")
        if self.solver == "thin-sheet":
            sheets.check_thin(earth, frequency)


def _columns(found: Responses, frequency: Floats, line: Line | None) -> list[Document]:
    columns = {"frequency": np.broadcast_to(frequency, found.te.shape)}
    for mode, values in (("te", found.te), ("tm", found.tm)):
        columns[f"rho_{mode}"] = np.exp(values.real)
        columns[f"phase_{mode}"] = np.degrees(values.imag / 2)
    fields = {"perturbation": found.horizontal - 1}
    if line:
        by = 1e9 * MU_0 * line.current * found.horizontal
        ex = by * np.exp(found.te / 2) * np.sqrt(5 * frequency)
        fields = {"ex": ex, "by": by, "bz": by * found.tipper}
    for name, values in ({"tipper": found.tipper} | fields).items():
        columns[f"{name}_real"], columns[f"{name}_imaginary"] = values.real, values.imag
    return [{n: numbers(v[index]) for n, v in columns.items()} for index in range(len(found.te))]


def solve(
    settings: Solving,
    earth: SectionEarth,
    stations: Floats,
    frequency: Floats,
    fineness: float,
    progress: Progress,
) -> Document:
    line, share = settings.line_current, 1.0 if settings.solver == DEFAULT else 0.1
    source = LineCurrent(line.distance, line.height) if line else None
    usual = responses(
        earth, stations, frequency, fineness, lambda done: progress(share * done), source
    )
    listed = [
        {"distance": distance, "columns": columns}
        for distance, columns in zip(
            stations.tolist(), _columns(usual, frequency, line), strict=True
        )
    ]
    result: Document = {"stations": listed} | mesh_checks.of_waves(usual, stations, frequency)
    if usual.mismatch is not None:
        result["hilbert_error"] = worst = float(usual.mismatch.max())
        doubt = f"Hy and the Hilbert transform of Hz differ by {100 * worst:.0f} % of the field."
        result["notes"] += [doubt] * (worst > _TRUSTED_MISMATCH)
    if earth.sheet and np.isin(stations, earth.sheet.spans[:, :2]).any():
        result["notes"].append(
            "A station is on the end of a span, where Ey jumps and Hz is infinite."
        )
    if settings.solver == DEFAULT:
        return result

    def later(done: float) -> None:
        progress(share + (1 - share) * done)

    if settings.solver == "thin-sheet":
        other = sheets.responses(earth, stations, frequency, fineness, later)
    else:
        chosen = integral.Thresholding(settings.wavelet, settings.threshold)
        other, curve = integral.responses(
            earth,
            stations,
            frequency,
            fineness,
            later,
            chosen if settings.solver == "wavelet" else None,
        )
        result |= {"sparsity": curve} if curve else {}
    for station, columns in zip(listed, _columns(other, frequency, None), strict=True):
        station |= {"default": station["columns"], "columns": columns}
    difference = {}
    for mode, apart in (("te", other.te - usual.te), ("tm", other.tm - usual.tm)):
        difference[f"rho_{mode}"] = float(abs(np.expm1(apart.real)).max())
        difference[f"phase_{mode}"] = float(np.degrees(abs(apart.imag).max() / 2))
    own = mesh_checks.of_waves(other, stations, frequency)
    notes = list(dict.fromkeys(result["notes"] + own["notes"]))
    return result | own | {"notes": notes, "meshes": result["meshes"], "difference": difference}
