"""Testing a 3D model against TEM and MT data."""

from collections.abc import Sequence

import numpy as np

from compute.constants import MU_0, Complexes, Document, Floats
from compute.data.distortion import rotation
from compute.data.soundings import Sounding
from compute.errors import InputError
from compute.forward.finite_element import mt_responses, tem_responses
from compute.inversion.two_d.readings import Readings
from compute.inversion.two_d.tem_data import LoopData
from compute.kinds.base import Kind, Limits
from compute.methods.capabilities import IMPEDANCES, LOOP_TRANSIENTS
from compute.mt_analysis import transfer
from compute.mt_analysis.transfer import Transfer
from compute.parts import Part, Progress, by_station
from compute.results import ModelTestResult
from compute.results.base import dumping
from compute.schema import setting
from compute.settings.section_model import Point, VolumeModel
from compute.workflows import comparison, mesh_checks
from compute.workflows.section_data import COMPARED_METHODS, ComparisonSettings, distances_of

MODES = ("xy", "yx", "tipper_north", "tipper_east")
_PERIODS = 6  # Unless they are given.
_NEAR = 0.35  # In ln period. A station with no reading so near has none.
_MAX_STATIONS = 200


class VolumeTestSettings(ComparisonSettings):
    model: VolumeModel = setting(..., "Model", "The 3D earth.", method="job")
    origin: Point | None = setting(
        None,
        "Origin",
        "The easting and northing of x = y = 0. Without one, x is each station's distance.",
        unit="m",
        method="job",
    )
    periods: list[float] = setting(
        [],
        "Periods",
        "For MT. Empty takes six from the data.",
        unit="s",
        max_length=30,
        method="job",
    )


def _places(settings: VolumeTestSettings, soundings: Sequence[Sounding]) -> Floats:
    """Return each sounding's x and y."""
    if settings.origin is None:
        return np.outer(distances_of(soundings), [1, 0])
    for sounding in soundings:
        if sounding.position.easting is None or sounding.position.northing is None:
            raise InputError(f"{sounding.station} has no easting and northing.")
    points = np.reshape(
        [(sounding.position.easting, sounding.position.northing) for sounding in soundings], (-1, 2)
    )
    return (points - settings.origin)[:, ::-1] @ rotation(settings.azimuth or 0.0).T


def _readings(
    settings: VolumeTestSettings, soundings: Sequence[Sounding], period: float
) -> Readings:
    """Return the screened MT data at a period, with x north, as `MODES` lists them."""
    parts = []
    for number, group in enumerate(transfer.by_station(IMPEDANCES.among(soundings)).values()):
        north = Transfer.of(group).turned(0.0, 0.03)
        nearest = min(group, key=lambda sounding: abs(np.log(sounding.frequency * period)).min())
        impedance = north.impedance[:, [0, 1], [1, 0]] * [1, -1]
        impedance[impedance == 0] = np.nan
        size, phase = abs(impedance), np.angle(impedance)
        values = np.hstack([2 * np.log(size) + 2j * phase, north.tipper])
        errors = np.nan_to_num(
            np.hstack([2 * north.error[:, [0, 1], [1, 0]] / size, north.tipper_error])
        )
        for mode, (value, error) in enumerate(zip(values.T, errors.T, strict=True)):
            known = np.isfinite(value)
            level = np.log(north.period[known] / period)
            if abs(level).min(initial=np.inf) <= _NEAR:
                own = (np.interp([0], level, row[known]) for row in (value, error * (1 + 1j)))
                reading = Readings(
                    np.array([number]), np.array([mode]), np.array([1 / period]), *own
                )
                parts.append(reading.floored(settings.floors(nearest)))
    if not parts:
        raise InputError(f"No station has unmasked MT data near {period:g} s.")
    return Readings.joined(parts)


def _tensors(soundings: Sequence[Sounding]) -> tuple[list[Sounding], list[Transfer]]:
    groups = transfer.by_station(IMPEDANCES.among(soundings))
    return [own[0] for own in groups.values()], [Transfer.of(own) for own in groups.values()]


def _loops(settings: VolumeTestSettings, soundings: Sequence[Sounding]) -> LoopData:
    own = LOOP_TRANSIENTS.among(soundings)
    return LoopData(own, _places(settings, own))


def _labels(settings: VolumeTestSettings) -> dict[str, Document]:
    return {f"MT at {period:g} s": {"periods": [period]} for period in settings.periods}


def _divide(
    settings: VolumeTestSettings, soundings: Sequence[Sounding]
) -> tuple[VolumeTestSettings, list[Part]]:
    earth, parts = settings.model.volume, []
    if len({sounding.station for sounding in soundings}) > _MAX_STATIONS:
        raise InputError(f"A 3D test takes up to {_MAX_STATIONS} stations.")
    if min(settings.periods, default=1) <= 0:
        raise InputError("The periods must be above zero.")
    soundings = settings.screened(soundings, examine=False).soundings
    for station in by_station([sounding.station for sounding in soundings]):
        own = tuple(
            index for index in station.datasets if LOOP_TRANSIENTS.held_by(soundings[index])
        )
        if loops := _loops(settings, [soundings[index] for index in own]).loops:
            tem_responses.check_loops(earth, loops, settings.fineness, dimension="3d")
            parts.append(Part(f"TEM at {station.label}"[:200], own))
    first, stations = _tensors(soundings)
    periods = (settings.periods or _spread(stations)) if stations else []
    settings = settings.model_copy(
        update={"periods": sorted({float(f"{period:.4g}") for period in periods})}
    )
    for period in settings.periods:
        _readings(settings, soundings, period)
        mt_responses.check_memory(earth, _places(settings, first), 1 / period, settings.fineness)
    own = tuple(index for index, sounding in enumerate(soundings) if IMPEDANCES.held_by(sounding))
    parts += [Part(label, own) for label in _labels(settings)]
    if not parts:
        raise InputError("There are no unmasked TEM or MT data to compare the model with.")
    return settings, parts


def _spread(stations: Sequence[Transfer]) -> list[float]:
    """Return measured periods, spread over those that most stations have."""
    joined = Transfer.joined(stations)
    known = np.isfinite(joined.impedance[:, [0, 1], [1, 0]]) | np.isfinite(joined.tipper)
    if not len(level := np.log(joined.period[known.any(axis=1)])):
        return []
    wanted = np.linspace(np.percentile(level, 8), np.percentile(level, 92), _PERIODS)
    return np.exp(level[abs(level - wanted[:, None]).argmin(axis=1)]).tolist()


def _predicted(settings: VolumeTestSettings, found: Complexes, readings: Readings) -> Complexes:
    turn = rotation(settings.azimuth or 0.0)
    impedance = (turn.T @ found[:, :2] @ turn)[:, [0, 1], [1, 0]] * [1, -1]
    impedance /= np.sqrt(2 * np.pi * readings.frequency[0] * MU_0)
    return np.hstack([2 * np.log(impedance), found[:, 2] @ turn])[readings.station, readings.mode]


def _compute(
    settings: VolumeTestSettings, soundings: Sequence[Sounding], progress: Progress
) -> ModelTestResult:
    screened = settings.screened(soundings, examine=True)
    soundings = screened.soundings
    earth, (first, stations) = settings.model.volume, _tensors(soundings)
    xy = dict(
        zip(
            (sounding.station for sounding in soundings),
            _places(settings, soundings).tolist(),
            strict=True,
        )
    )
    places = [
        place | {"distance": xy[place["station"]][0], "y": xy[place["station"]][1]}
        for place in comparison.places_of(soundings)
    ]
    if not stations:
        data = _loops(settings, soundings)
        modelled = tem_responses.simulate_volume(earth, data.loops, settings.fineness, progress)
        curves = comparison.of_loops(data, modelled.voltages)
        report = mesh_checks.of_loops(data.loops, modelled)
        compared = comparison.compare(places, curves)
        findings = screened.findings_beside(compared)
        return ModelTestResult(**dict(compared), **dict(report), findings=findings)
    (period,) = settings.periods
    readings = _readings(settings, soundings, period)
    found, grid = mt_responses.responses(
        earth, _places(settings, first), 1 / period, settings.fineness, progress
    )
    predicted, names = (
        _predicted(settings, found, readings),
        [sounding.station for sounding in first],
    )
    curves = comparison.of_readings(names, readings, predicted, MODES)
    notes = mesh_checks.of_grids([grid])
    return ModelTestResult(
        **dict(comparison.compare(places, curves)), notes=notes, findings=screened.findings
    )


TEST_VOLUME = Kind(
    name="test-volume",
    title="3D test",
    description="The TEM and MT responses of a 3D model, beside the data.",
    methods=COMPARED_METHODS,
    settings=VolumeTestSettings,
    result=ModelTestResult,
    compute=dumping(_compute),
    merge=dumping(comparison.merge),
    limits=Limits("long", 3600),
    placed=True,
    variants=_labels,
    divide=_divide,
)
