"""The solvers of 2D MT. Any but the default is checked against it."""

from typing import Literal

import numpy as np

from compute.constants import MU_0, Floats
from compute.data.bodies import LineCurrent, SectionEarth
from compute.data.documents import numbers
from compute.data.drawings import Coordinate
from compute.forward.finite_volume.responses import Responses, responses
from compute.forward.integral_equation import responses as integral
from compute.forward.integral_equation import sheets
from compute.parts import Progress
from compute.results.base import Columns
from compute.results.modelling import (
    Forward2dResult,
    ProfileResponse,
    SolverDifference,
    SparsityPoint,
)
from compute.schema import Schema, setting
from compute.workflows import mesh_checks

DEFAULT = "finite-volume"
NAMES = {
    DEFAULT: "Finite volumes",
    "integral-equation": "Integral equation",
    "wavelet": "Integral equation in wavelets",
    "thin-sheet": "Thin sheet",
}
_MAX_LAYERS = 60
_TRUSTED_MISMATCH = 0.03
_HARMLESS_CHANGE = 0.01  # By a threshold, of ln ρa + 2iφ: 1 % or 0.3°.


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
    threshold: float | None = setting(
        None,
        "Threshold",
        "It drops entries under this share of the largest. If empty, the solution is corrected "
        "until it satisfies the whole equation.",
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
                other and len(earth.host.resistivity) > _MAX_LAYERS,
                f"{_MAX_LAYERS} layers or fewer",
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


def _columns(found: Responses, frequency: Floats, line: Line | None) -> list[Columns]:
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
    return [
        {name: numbers(values[station]) for name, values in columns.items()}
        for station in range(len(found.te))
    ]


def solve(
    settings: Solving,
    earth: SectionEarth,
    stations: Floats,
    frequency: Floats,
    fineness: float,
    progress: Progress,
) -> Forward2dResult:
    """Return the MT responses of a 2D earth by the chosen solver.

    Parameters
    ----------
    settings : Solving
        The solver, and the line current if there is one.
    earth : SectionEarth
        The model.
    stations : ndarray, shape (stations,)
        Distances along the profile in m.
    frequency : ndarray, shape (frequencies,)
        In Hz.
    fineness : float
        Of the meshes. 1 is the usual one.
    progress : callable
        Takes the share that is done.
    """
    line, share = settings.line_current, 1.0 if settings.solver == DEFAULT else 0.1
    source = LineCurrent(line.distance, line.height) if line else None
    usual = responses(
        earth, stations, frequency, fineness, lambda done: progress(share * done), source
    )
    report, usual_columns = (
        mesh_checks.of_waves(usual, stations, frequency),
        _columns(usual, frequency, line),
    )
    notes, hilbert_error = list(report.notes), None
    if usual.mismatch is not None:
        hilbert_error = float(usual.mismatch.max())
        if hilbert_error > _TRUSTED_MISMATCH:
            notes.append(
                f"Hy and the Hilbert transform of Hz differ by {100 * hilbert_error:.0f} % of the "
                "field."
            )
    if earth.sheet and np.isin(stations, earth.sheet.spans[:, :2]).any():
        notes.append("A station is on the end of a span, where Ey jumps and Hz is infinite.")
    if settings.solver == DEFAULT:
        return Forward2dResult(
            stations=[
                ProfileResponse(distance=distance, columns=columns)
                for distance, columns in zip(stations.tolist(), usual_columns, strict=True)
            ],
            mesh_error=report.mesh_error,
            notes=notes,
            meshes=report.meshes,
            hilbert_error=hilbert_error,
        )

    def later(done: float) -> None:
        progress(share + (1 - share) * done)

    sparsity = None
    if settings.solver == "thin-sheet":
        other = sheets.responses(earth, stations, frequency, fineness, later)
    else:
        chosen = integral.Thresholding(settings.wavelet, settings.threshold)
        solved = integral.responses(
            earth,
            stations,
            frequency,
            fineness,
            later,
            chosen if settings.solver == "wavelet" else None,
        )
        other, sparsity = solved.responses, [SparsityPoint(**point) for point in solved.sparsity]
        notes += _threshold_notes(settings.threshold, solved, stations, frequency)
    other_report = mesh_checks.of_waves(other, stations, frequency)
    return Forward2dResult(
        stations=[
            ProfileResponse(distance=distance, columns=columns, default=default)
            for distance, columns, default in zip(
                stations.tolist(), _columns(other, frequency, None), usual_columns, strict=True
            )
        ],
        mesh_error=other_report.mesh_error,
        notes=list(dict.fromkeys(notes + other_report.notes)),
        meshes=report.meshes,
        hilbert_error=hilbert_error,
        sparsity=sparsity or None,
        difference=_difference(other, usual),
    )


def _threshold_notes(
    threshold: float | None, solved: integral.Solved, stations: Floats, frequency: Floats
) -> list[str]:
    """Name a threshold as the cause, where the whole equation gives another answer."""
    found, whole = solved.responses, solved.whole
    change = np.array([found.te - whole.te, found.tm - whole.tm])
    mode, station, row = np.unravel_index(abs(change).argmax(), change.shape)
    worst = change[mode, station, row]
    if abs(worst) <= _HARMLESS_CHANGE:
        return []
    return [
        f"The threshold of {threshold:g} spoils the answer: for {frequency[row]:.3g} Hz at "
        f"{stations[station]:g} m it changes the {('TE', 'TM')[mode]} resistivity by "
        f"{100 * abs(np.expm1(worst.real)):.1f} % and the phase by "
        f"{np.degrees(abs(worst.imag) / 2):.1f}°. Lower it, or leave it empty."
    ]


def _difference(other: Responses, usual: Responses) -> SolverDifference:
    te, tm = other.te - usual.te, other.tm - usual.tm
    return SolverDifference(
        rho_te=float(abs(np.expm1(te.real)).max()),
        phase_te=float(np.degrees(abs(te.imag).max() / 2)),
        rho_tm=float(abs(np.expm1(tm.real)).max()),
        phase_tm=float(np.degrees(abs(tm.imag).max() / 2)),
    )
