"""Fitting a drawn section: its shapes stay, and their resistivities follow the data."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from compute.constants import Complexes, Document, Floats
from compute.data.bodies import VolumeEarth
from compute.data.earth import RESISTIVITY_RANGE
from compute.data.soundings import Sounding
from compute.diagnostics.sections import line_fit, section_model
from compute.errors import InputError
from compute.forward.finite_element import tem_responses
from compute.forward.finite_volume.responses import Responses
from compute.forward.mesh.discretisation import section_conductivity
from compute.forward.mesh.scalable import ScalableEarth
from compute.inversion.engine.cooling import gauss_newton_step
from compute.inversion.engine.misfit import Student, rms
from compute.inversion.engine.problem import LargeProblem, Stage
from compute.inversion.engine.regularisation import BandedRegularisation
from compute.inversion.two_d.mt_simulation import MtSimulation
from compute.inversion.two_d.tem_data import LoopData
from compute.kinds.base import Kind, Limits
from compute.kinds.section_test import usable_data
from compute.parts import Progress
from compute.results.base import dumping
from compute.results.sections import FittedResistivity, SectionFitResult
from compute.results.trust import Finding
from compute.schema import setting
from compute.workflows import comparison
from compute.workflows.section_data import COMPARED_METHODS, SectionComparisonSettings, WaveData

_MAX_PARAMETERS, _MAX_ITERATIONS = 60, 30
_MIN_GAIN = 0.01  # The least share of the misfit that a further step must gain.


class SectionFitSettings(SectionComparisonSettings):
    leeway: float = setting(
        3.0,
        "Leeway",
        "The factor by which a drawn resistivity may well be off.",
        ge=1.05,
        le=100,
        prominent=True,
    )
    iterations: int = setting(8, "Iterations", "At most.", ge=1, le=_MAX_ITERATIONS)


@dataclass(frozen=True)
class _State:
    model: bytes
    residual: Floats
    transposed: Floats
    curves: list[comparison.Curve]
    shifts: list[Document]
    mesh_error: float


class _DrawnSection:
    """The data as a function of the factors. The TEM grids stay those of the drawn earth."""

    def __init__(
        self,
        settings: SectionFitSettings,
        soundings: Sequence[Sounding],
        heartbeat: Callable[[float], None],
    ) -> None:
        self.scalable, self._heartbeat = ScalableEarth(settings.model.section), heartbeat
        self._loops: LoopData
        self._waves: WaveData | None
        self._loops, self._waves = usable_data(settings, self.scalable.earth, soundings)
        self._fineness, self._last = settings.fineness, list[_State]()
        earth, self._windows, self.errors = VolumeEarth.endless(self.scalable.earth), [], [0.0]
        for group in tem_responses.group_by_grid(self._loops.loops):
            loops = [self._loops.loops[index] for index in group]
            fineness, error = tem_responses.choose_fineness(
                earth, loops, settings.fineness, heartbeat
            )
            posed = tem_responses.build_tem_simulation(earth, loops, fineness, dimension="2.5d")
            self._windows.append(
                (group, posed, self.scalable.contributions(*posed.grid.cells[::2]))
            )
            self.errors.append(error)

    def findings(self) -> list[Finding]:
        return self._waves.findings() if self._waves else []

    def residual(self, model: Floats) -> Floats:
        return self.state(model).residual

    def linearise(self, model: Floats) -> tuple[Floats, Floats]:
        state = self.state(model)
        return state.residual, state.transposed.copy()

    def state(self, model: Floats) -> _State:
        for cached in self._last:
            if cached.model == model.tobytes():
                return cached
        found = sorted(self._transients(model), key=lambda transient: transient[0])
        curves = list(comparison.of_loops(self._loops, [transient[1] for transient in found]))
        pieces = [self._loops.compare(*transient) for transient in found]
        shifts, mesh_error = [], max(self.errors)
        if self._waves:
            predicted, solved = self._waves.predict(
                self.scalable.scaled(model), self._fineness, self._heartbeat
            )
            curves += self._waves.curves(predicted)
            pieces.append(self._impedances(self._waves, model, predicted, solved))
            shifts, mesh_error = self._waves.shifts(solved), max(mesh_error, solved.error.max())
        residual, jacobian = map(np.concatenate, zip(*pieces, strict=True))
        state = _State(model.tobytes(), residual, jacobian.T, curves, shifts, float(mesh_error))
        self._last = [*self._last[-4:], state]
        return state

    def _transients(self, model: Floats) -> Iterator[tuple[int, Floats, Floats]]:
        for group, posed, contributions in self._windows:
            own = contributions * np.exp(-model)[:, None, None]
            solved = posed.linearise(own.sum(axis=0)[:, None], self._heartbeat)
            for index, voltage, slopes in zip(group, *solved, strict=True):
                yield index, voltage, -np.tensordot(own, slopes, 2).T

    def _impedances(
        self, waves: WaveData, model: Floats, predicted: Complexes, solved: Responses
    ) -> tuple[Floats, Floats]:
        readings, earth = waves.readings, self.scalable.scaled(model)
        slopes = np.zeros((2, len(readings), len(model)))
        for band, mesh in solved.meshes:
            members = np.flatnonzero(np.isin(readings.frequency, band))
            whole = section_conductivity(earth, mesh.distance, mesh.depth).ravel()
            shares = (
                ScalableEarth(earth)
                .contributions(mesh.distance, mesh.depth)
                .reshape(len(model), -1)
                / whole
            )
            problem = MtSimulation(
                mesh, mesh.nodes_at(waves.distance), readings[members], lambda: self._heartbeat(0)
            )
            for rows, _, by_cell in problem.blocks(
                np.pad(-np.log(whole), (0, 2 * len(waves.names)))
            ):
                part, row = np.divmod(rows, len(members))
                slopes[part, members[row]] = (shares @ by_cell).T
        error, left = readings.error, readings.value - predicted
        slopes[0] -= waves.level(slopes[0] * error.real[:, None]) / error.real[:, None]
        return np.concatenate([left.real / error.real, left.imag / error.imag]), slopes.reshape(
            -1, len(model)
        )


def _screen(settings: SectionFitSettings, soundings: Sequence[Sounding]) -> None:
    if sum(ScalableEarth(settings.model.section).sizes) > _MAX_PARAMETERS:
        raise InputError(f"A fit takes up to {_MAX_PARAMETERS} bodies and layers.")
    screened = settings.screened(soundings, examine=False)
    usable_data(settings, settings.model.section, screened.soundings)


def _compute(
    settings: SectionFitSettings, soundings: Sequence[Sounding], progress: Progress
) -> SectionFitResult:
    _screen(settings, soundings)
    history: list[float] = []
    screened = settings.screened(soundings, examine=True)
    fit = _DrawnSection(settings, screened.soundings, lambda _: progress(1 - 0.75 ** len(history)))
    findings = fit.findings()
    count, prior = sum(fit.scalable.sizes), np.log(settings.leeway) ** -2
    smallness = BandedRegularisation(
        sparse.eye_array(count, format="csr"), np.zeros(count), np.ones(count, bool)
    )
    problem = LargeProblem(fit, *np.log(RESISTIVITY_RANGE))
    best = problem.state_at(np.zeros(count))
    history.append(rms(best.residual))
    for _ in range(settings.iterations):
        # A drawing misses for the same reason at neighbouring gates, so its errors count as large.
        stage = Stage(Student().weights(best.residual), prior * max(history[-1], 1) ** 2)
        best = gauss_newton_step(problem, best, smallness, stage).state
        history.append(rms(best.residual))
        if 1 - history[-1] / history[-2] < _MIN_GAIN:
            break
    else:
        more = min(max(2 * settings.iterations, 8), _MAX_ITERATIONS)
        findings += section_model.early_stop(history[-1], settings.iterations, more)

    state = fit.state(best.parameters)
    weighted = state.transposed / max(history[-1], 1)
    spread = np.sqrt(np.diag(np.linalg.inv(weighted @ weighted.T + prior * np.eye(count))))
    fitted = [
        FittedResistivity(
            name=name, id=feature, drawn=drawn, factor=np.exp(level), uncertainty=np.exp(error)
        )
        for (name, feature, drawn), level, error in zip(
            _drawn(settings), best.parameters, spread, strict=True
        )
    ]
    places = sorted(comparison.places_of(soundings), key=lambda place: place["distance"])
    compared = comparison.compare(places + state.shifts, state.curves)
    findings += screened.findings_beside(compared)
    findings += section_model.fitted_findings(fitted, settings.leeway)
    return SectionFitResult(
        **dict(compared) | line_fit.judge(compared, findings, state.mesh_error),
        mesh_error=state.mesh_error or None,
        notes=[],
        meshes=[],
        resistivities=fitted,
        history=history,
    )


def _drawn(settings: SectionFitSettings) -> Iterator[tuple[str, str, float | list[float]]]:
    """Yield the name, the feature's id and the resistivity of each body, and then of each layer."""
    model = settings.model
    for number, body in enumerate(model.bodies, 1):
        yield body.name or f"Body {number}", body.id, body.resistivity
    for name, host in (("Host", model), ("Right host", model.right)):
        for number, resistivity in enumerate(host.resistivity if host else (), 1):
            yield f"{name}, layer {number}", "", resistivity


FIT_SECTION = Kind(
    name="fit-section",
    title="Fit",
    description="The resistivities with which the bodies and layers of a section fit best.",
    methods=COMPARED_METHODS,
    settings=SectionFitSettings,
    result=SectionFitResult,
    compute=dumping(_compute),
    limits=Limits("long", 7200),
    screen=_screen,
    placed=True,
)
