"""Testing a drawn section: its 2D responses beside the TEM and MT data of its profile."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from compute.constants import Document, Floats
from compute.data.bodies import Body, SectionEarth, VolumeEarth
from compute.data.documents import numbers
from compute.data.soundings import MtSounding, Sounding
from compute.errors import InputError
from compute.forward.finite_element import soundings as modelling
from compute.inversion.two_d.tem_data import LoopData
from compute.kinds.base import Kind, Limits
from compute.kinds.forward_2d import LOOPS_IN_A_PART
from compute.kinds.invert_1d import INVERT_1D
from compute.parts import Part, Progress, ignore_progress
from compute.schema import setting
from compute.settings.invert_1d import InversionSettings
from compute.settings.layered_model import Resistivity
from compute.workflows import comparison, mesh_checks
from compute.workflows.section_data import SectionJudging, WaveData, loop_data

_BENEATH = np.array([[-1e8, 0], [1e8, 0], [1e8, 1e8], [-1e8, 1e8]])


class SectionTestSettings(SectionJudging):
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
    settings: SectionJudging, earth: SectionEarth, soundings: Sequence[Sounding]
) -> tuple[LoopData, WaveData | None]:
    """Return the data, or refuse if there are none or their mesh would not fit."""
    loops, waves = loop_data(settings, soundings), WaveData.of(settings, soundings)
    if not (loops.loops or waves):
        raise InputError("There are no unmasked TEM or MT data to compare the model with.")
    modelling.screen(VolumeEarth.endless(earth), loops.loops, settings.fineness, harmonic=True)
    return loops, waves


def _divide(
    settings: SectionTestSettings, soundings: Sequence[Sounding]
) -> tuple[SectionTestSettings, list[Part]]:
    loops, waves = usable_data(settings, settings.earth, soundings)
    along = sorted(loops.soundings, key=lambda each: each.position.distance or 0)
    names = list(dict.fromkeys(each.station for each in along))

    def part(label: str, method: str, stations: Sequence[str]) -> Part:
        own = (n for n, s in enumerate(soundings) if s.method == method and s.station in stations)
        return Part(label[:200], tuple(own))

    groups = np.array_split(names, -(-len(names) // LOOPS_IN_A_PART)) if names else []
    parts = [
        part(f"TEM {n}, from {each[0]}", "tem", each.tolist()) for n, each in enumerate(groups, 1)
    ]
    return settings, parts + ([part("MT", "mt", waves.names)] if waves else [])


def _compute(
    settings: SectionTestSettings, soundings: Sequence[Sounding], progress: Progress
) -> Document:
    places = comparison.places_of(soundings)
    if waves := WaveData.of(settings, soundings):
        predicted, solved = waves.predict(settings.earth, settings.fineness, progress)
        result = comparison.compared(places, waves.curves(predicted))
        report = mesh_checks.of_waves(solved, waves.distance, np.unique(waves.readings.frequency))
        alike = {each["station"]: _impedances(each["data"]) for each in result["stations"]}
    else:
        data = loop_data(settings, soundings)
        found = modelling.over_section(settings.earth, data.loops, settings.fineness, progress)
        result = comparison.compared(places, comparison.of_loops(data, found.voltages))
        report, alike = mesh_checks.report(data.loops, found), _transients(data, found.voltages)
    for station in result["stations"]:
        station[f"{'mt' if waves else 'tem'}_in_1d"] = dict(_inverted(alike[station["station"]]))
    return result | report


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


def _impedances(curves: Document) -> Alike:
    modes = {"xy": curves.get("te"), "yx": curves.get("tm")}
    frequency = np.unique([f for each in modes.values() if each for f in each["frequency"]])
    alike: Alike = {}
    for side in ("measured", "calculated"):
        columns = {"frequency": frequency}
        for name, curve in modes.items():
            values = np.full((2, len(frequency)), np.nan)
            if curve:
                values[:, frequency.searchsorted(curve["frequency"])] = curve[side]
            columns |= {f"rho_{name}": values[0], f"phase_{name}": values[1] - 180 * (name == "yx")}
        alike[side] = [MtSounding(station="", columns=columns)] * bool(len(frequency))
    return alike


def _inverted(alike: Alike) -> Iterator[tuple[str, Document]]:
    """Invert both in 1D with the same errors, so that both suffer the same artefacts."""
    for side, soundings in alike.items():
        with suppress(InputError):  # Too few of its data are left, or none has a 1D meaning.
            if soundings:
                found = INVERT_1D.compute(
                    InversionSettings(error_floor=0.03), soundings, ignore_progress
                )
                model = {
                    name: numbers(np.round(values, 3)) for name, values in found["model"].items()
                }
                yield side, model | {"depth_of_investigation": found["depth_of_investigation"]}


TEST_SECTION = Kind(
    name="test-section",
    title="Test",
    description="The 2.5D TEM and 2D MT responses of a section, beside the data of its profile.",
    methods=("tem", "mt"),
    settings=SectionTestSettings,
    result={
        "rms": "Of all data over their errors. `misfits` is by mode.",
        "stations": f"{comparison.STATIONS} `tem_in_1d` and `mt_in_1d` have the smooth 1D models "
        "of the `measured` and of the `calculated` data.",
        "mesh_error": "With `notes` and `meshes`, as for `forward-2d`.",
    },
    compute=_compute,
    merge=comparison.merge,
    limits=Limits("long", 3600),
    placed=True,
    divide=_divide,
)
