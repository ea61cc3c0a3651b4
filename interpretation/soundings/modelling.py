"""Trying a model against a station's data, at once and without a run."""

import threading
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from compute import InputError
from compute.constants import Document
from compute.data.earth import LayeredEarth
from compute.data.soundings import Sounding
from compute.diagnostics.misfit import misfit_findings
from compute.errors import validate
from compute.inversion.one_d.few_layers import block_earth
from compute.methods import sounding_methods
from compute.results.earths import EarthLayers
from compute.results.one_d import TriedModel
from compute.results.trust import Judged, verdict
from compute.settings.layered_model import LayeredModel
from compute.settings.station import MAX_FREE_LAYERS, StationSettings
from compute.workflows import solutions
from compute.workflows.station import Station as Prepared
from interpretation.datasets import selection
from interpretation.datasets.selection import datasets_of
from interpretation.models import Borehole, Run, Station
from interpretation.runs.borehole_priors import Beds
from interpretation.runs.starting import settings_to_repeat
from interpretation.soundings import station_models
from interpretation.soundings.station_models import Solution

_MAX_LAYERS, _MAX_POINTS = 60, 3000
_OF_THE_DATA = (
    *("error_floor", "target_rms", "component", "azimuth", "segment_shifts", "calibration"),
    *("treat_troubles", "untreated"),
    *("robust", "static_shift", *(f"weight_{key}" for key in sounding_methods())),
)
# Examining a station takes many fits, and each move of a boundary asks for the same one again.
_last = threading.local()


class Workbench:
    """A station's data of one method, treated as in the run behind its current model."""

    def __init__(self, station: Station, wanted: str | None) -> None:
        self.station, self.offered = station, selection.offered(datasets_of(station))
        method = selection.choose(self.offered, wanted)
        if method is None:
            raise InputError(f"{station} has no soundings.")
        self.method = method
        self.datasets = list(
            selection.select(datasets_of(station), method).select_related("revision")
        )
        self.soundings: list[Sounding] = [dataset.sounding() for dataset in self.datasets]
        rows = station.current_models.filter(**selection.matching(method.key)).order_by("part")
        run = (
            Run.objects.only("kind", "settings")
            .filter(pk__in=rows.reverse().values("part__run")[:1])
            .first()
        )
        earlier = settings_to_repeat(run) if run else {}
        self.settings = {name: earlier[name] for name in _OF_THE_DATA if name in earlier}

    def current(self) -> Solution | None:
        """Return the model that sections show for these data, if there is one."""
        return station_models.current([self.station], self.method.key).get(self.station.pk)

    def prepared(self, polarised: bool = False) -> Prepared:
        """Return the data ready to be fitted. `polarised` keeps the gates that reverse."""
        if sum(map(len, self.soundings)) > _MAX_POINTS:
            raise InputError(f"Live modelling takes up to {_MAX_POINTS:,} points.")
        edits = [(dataset.current.pk, dataset.current.created_at) for dataset in self.datasets]
        key = (edits, self.settings, polarised)
        if getattr(_last, "key", None) != key:
            settings = validate(StationSettings, self.settings, "settings")
            _last.station = Prepared(settings, self.soundings).for_trying(polarised)
            _last.key = key
        return _last.station

    def judged(self, model: LayeredModel) -> tuple[TriedModel, Judged]:
        """Return how a model fits, and the verdict from that and from the data's own troubles."""
        earth = model.earth
        station = self.prepared(bool(earth.polarisation))
        tried = solutions.try_model(station, earth)
        findings = [*station.findings, *misfit_findings(tried.rms, tried.relative_misfit)]
        return tried, Judged(**verdict(findings))

    def first_model(self) -> LayeredModel:
        """Return the current model, in a few blocks if it is smooth, or else one from the curve.

        Even a poor one is taken: the editor shows its verdict, and is the place to mend it.
        """
        solution = self.current()
        if solution and not solution.smooth:
            return LayeredModel(**solution.values.model.dump())
        if solution:
            tops = solution.earth.tops[: max(np.sum(solution.earth.tops < solution.depth), 4)]
            levels = solution.earth.resistivity_at(tops)
        else:
            station = self.prepared()
            order = np.argsort(station.observations.depth)
            depth, apparent = (
                station.observations.depth[order],
                station.observations.resistivity[order],
            )
            tops = station.grid.tops[:-4]
            levels = np.interp(2 * tops, depth, apparent)
        return _rounded(block_earth(LayeredEarth(levels, np.diff(tops)), min(4, len(tops))))


def model_in(values: Mapping[str, Any]) -> LayeredModel:
    """Read a model from a query or a form, in which each list is numbers parted by commas."""
    lists = {
        name: values[name].split(",") for name in LayeredModel.model_fields if values.get(name)
    }
    model = validate(LayeredModel, lists, "model")
    if len(model.resistivity) > _MAX_LAYERS:
        raise InputError(f"Live modelling takes up to {_MAX_LAYERS} layers.")
    return model


def model_at(
    hole: Borehole, otherwise: LayeredEarth, elevation: float | None = None
) -> LayeredModel:
    """Return a borehole's thickest beds, as they would lie under this elevation in m.

    Beds of unknown resistivity take that of another earth.
    """
    rise = np.nan_to_num(np.subtract(*np.array([elevation, hole.elevation], float)))
    beds = [bed for bed in Beds(hole.survey).of(hole) if bed.base + rise > 0.05]
    if not beds:
        raise InputError(f"{hole} has no intervals below this ground.")
    beds = sorted(
        sorted(beds, key=lambda bed: bed.top - bed.base)[:MAX_FREE_LAYERS], key=lambda bed: bed.top
    )
    tops = np.array([0.0, *(bed.top + rise for bed in beds[1:])])
    middles = np.maximum([(bed.top + bed.base) / 2 + rise for bed in beds], 0)
    levels = [
        bed.resistivity or other
        for bed, other in zip(beds, otherwise.resistivity_at(middles), strict=True)
    ]
    return _rounded(LayeredEarth(np.clip(levels, 0.01, 1e6), np.maximum(np.diff(tops), 0.05)))


def constraints(model: LayeredModel, locks: Sequence[str]) -> list[Document]:
    """Return what holds the parameters named like "thickness-2" at the model's values."""
    return [
        {"layer": layer, "parameter": name, "value": value}
        for name in ("resistivity", "thickness")
        for layer, value in enumerate(getattr(model, name), 1)
        if f"{name}-{layer}" in locks
    ]


def _rounded(earth: LayeredEarth) -> LayeredModel:
    lists: Document = {
        name: [float(f"{value:.3g}") for value in values]
        for name, values in EarthLayers.of(earth).dump().items()
    }
    return LayeredModel(**lists)
