"""Testing a drawn section: its 2D responses beside the TEM and MT data of its profile."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compute.constants import Floats
from compute.data.bodies import Body, SectionEarth, VolumeEarth
from compute.data.soundings import MtSounding, Sounding
from compute.errors import InputError
from compute.forward.finite_element import tem_responses
from compute.inversion.two_d.tem_data import LoopData
from compute.kinds.base import Kind, Limits
from compute.kinds.forward_2d import LOOPS_IN_A_PART
from compute.kinds.invert_1d import INVERT_1D
from compute.methods.capabilities import IMPEDANCES, LOOP_TRANSIENTS, Capability
from compute.parts import Part, Progress, ignore_progress
from compute.results import InvertedStation
from compute.results.base import dumping
from compute.results.sections import ComparedCurve, ModelTestResult, SmoothColumn, SmoothPair
from compute.schema import setting
from compute.settings.invert_1d import AS_THEY_ARE, InversionSettings
from compute.settings.layered_model import Resistivity
from compute.workflows import comparison, mesh_checks
from compute.workflows.section_data import (
    COMPARED_METHODS,
    SectionComparisonSettings,
    WaveData,
    loop_data,
)

_BENEATH = np.array([[-1e8, 0], [1e8, 0], [1e8, 1e8], [-1e8, 1e8]])
_ALIKE = InversionSettings(error_floor=0.03, **AS_THEY_ARE)


class SectionTestSettings(SectionComparisonSettings):
    trial_depth: float | None = setting(
        None,
        "Replace everything below",
        "If the misfit stays as it is, the data do not see that deep.",
        unit="m",
        gt=0,
        le=1e7,
        prominent=True,
    )
    trial_resistivity: Resistivity = setting(
        30.0,
        "With a resistivity of",
        "Try a low and a high one.",
        unit="Ωm",
        prominent=True,
        method="",
    )

    @property
    def earth(self) -> SectionEarth:
        earth = self.model.section
        if self.trial_depth is None:
            return earth
        trial = Body(_BENEATH + np.array([0, self.trial_depth]), np.array([self.trial_resistivity]))
        return replace(earth, bodies=(trial, *earth.bodies))


def usable_data(
    settings: SectionComparisonSettings, earth: SectionEarth, soundings: Sequence[Sounding]
) -> tuple[LoopData, WaveData | None]:
    """Return the data of screened soundings, or refuse if there are none or no mesh would fit."""
    loops, waves = loop_data(soundings), WaveData.of(settings, soundings)
    if not (loops.loops or waves):
        raise InputError("There are no unmasked TEM or MT data to compare the model with.")
    tem_responses.check_loops(
        VolumeEarth.endless(earth), loops.loops, settings.fineness, dimension="2.5d"
    )
    return loops, waves


def _divide(
    settings: SectionTestSettings, soundings: Sequence[Sounding]
) -> tuple[SectionTestSettings, list[Part]]:
    screened = settings.screened(soundings, examine=False)
    loops, waves = usable_data(settings, settings.earth, screened.soundings)
    along = sorted(loops.soundings, key=lambda sounding: sounding.position.distance or 0)
    names = list(dict.fromkeys(sounding.station for sounding in along))

    def part(label: str, capability: Capability, stations: Sequence[str]) -> Part:
        own = (
            index
            for index, sounding in enumerate(soundings)
            if capability.held_by(sounding) and sounding.station in stations
        )
        return Part(label[:200], tuple(own))

    groups = np.array_split(names, -(-len(names) // LOOPS_IN_A_PART)) if names else []
    parts = [
        part(f"TEM {number}, from {group[0]}", LOOP_TRANSIENTS, group.tolist())
        for number, group in enumerate(groups, 1)
    ]
    return settings, parts + ([part("MT", IMPEDANCES, waves.names)] if waves else [])


def _compute(
    settings: SectionTestSettings, soundings: Sequence[Sounding], progress: Progress
) -> ModelTestResult:
    places, screened = comparison.places_of(soundings), settings.screened(soundings, examine=True)
    if waves := WaveData.of(settings, screened.soundings):
        predicted, solved = waves.predict(settings.earth, settings.fineness, progress)
        result = comparison.compare(places + waves.shifts(solved), waves.curves(predicted))
        report = mesh_checks.of_waves(solved, waves.distance, np.unique(waves.readings.frequency))
        alike = {station.station: _impedances(station.data) for station in result.stations}
    else:
        data = loop_data(screened.soundings)
        if not data.loops:
            raise InputError("Troubles mask all of these data. Look at the stations' curves.")
        found = tem_responses.simulate_section(
            settings.earth, data.loops, settings.fineness, progress
        )
        result = comparison.compare(places, comparison.of_loops(data, found.voltages))
        report, alike = mesh_checks.of_loops(data.loops, found), _transients(data, found.voltages)
    findings = screened.findings_beside(result) + (waves.findings() if waves else [])
    field = "mt_in_1d" if waves else "tem_in_1d"
    stations = [
        station.model_copy(update={field: _inverted(alike[station.station])})
        for station in result.stations
    ]
    compared = result.model_copy(update={"stations": stations})
    return ModelTestResult(**dict(compared), **dict(report), findings=findings)


Alike = dict[str, list[Sounding]]  # The "measured" and the "calculated" soundings of a station.


def _transients(data: LoopData, voltages: Sequence[Floats]) -> dict[str, Alike]:
    stations: dict[str, Alike] = {}
    for sounding, found in zip(data.soundings, voltages, strict=True):
        voltage, measured = sounding.columns["voltage"].copy(), sounding.columns["voltage"]
        voltage[sounding.usable] = found
        scale = abs(np.divide(voltage, measured, np.ones(len(voltage)), where=sounding.usable))
        changed = {"voltage": voltage, "error": scale * sounding.column("error")}
        own = stations.setdefault(sounding.station, {"measured": [], "calculated": []})
        own["measured"].append(sounding)
        own["calculated"].append(replace(sounding, columns={**sounding.columns, **changed}))
    return stations


def _impedances(curves: dict[str, ComparedCurve]) -> Alike:
    modes = {"xy": curves.get("te"), "yx": curves.get("tm")}
    frequency = np.unique(
        [value for curve in modes.values() if curve for value in curve.frequency or ()]
    )
    alike: Alike = {}
    for side in ("measured", "calculated"):
        columns = {"frequency": frequency}
        for name, curve in modes.items():
            values = np.full((2, len(frequency)), np.nan)
            if curve:
                values[:, frequency.searchsorted(curve.frequency or [])] = getattr(curve, side)
            phase = values[1] - 180 if name == "yx" else values[1]
            columns |= {f"rho_{name}": values[0], f"phase_{name}": phase}
        alike[side] = [MtSounding(station="", columns=columns)] if len(frequency) else []
    return alike


def _inverted(alike: Alike) -> SmoothPair:
    """Invert both in 1D with the same errors, so that both suffer the same artefacts."""
    return SmoothPair(measured=_smooth(alike["measured"]), calculated=_smooth(alike["calculated"]))


def _smooth(soundings: Sequence[Sounding]) -> SmoothColumn | None:
    if not soundings:
        return None
    try:
        result = INVERT_1D.compute(_ALIKE, soundings, ignore_progress)
    except InputError:  # Too few of its data are left, or none has a 1D meaning.
        return None
    station = InvertedStation.load(result)
    return SmoothColumn(
        resistivity=np.round(station.model.resistivity, 3).tolist(),
        thickness=np.round(station.model.thickness, 3).tolist(),
        depth_of_investigation=station.depth_of_investigation,
    )


TEST_SECTION = Kind(
    name="test-section",
    title="Test",
    description="The 2.5D TEM and 2D MT responses of a section, beside the data of its profile.",
    methods=COMPARED_METHODS,
    settings=SectionTestSettings,
    result=ModelTestResult,
    compute=dumping(_compute),
    merge=dumping(comparison.merge),
    limits=Limits("long", 3600),
    placed=True,
    divide=_divide,
)
