"""The toy method of docs/adding-a-method.md. Importing this module registers nothing.

A synthetic probe reads the mean conductivity of the ground, with the weight exp(-z / L) for a
length L that the operator sets. It reports the reciprocal, an apparent resistivity.
"""

from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from compute.data.measured import Axis, Measured, check_range, require_columns
from compute.inversion.one_d.residuals import LogReadings
from compute.methods import METHODS, readings
from compute.methods.declaration import ErrorModel, ForwardSystem, Method, TableReader
from compute.schema import setting
from compute.settings.systems import LayeredSystem
from interpretation.datasets.methods import PRESENTATIONS
from interpretation.datasets.methods.declaration import (
    APPARENT_RESISTIVITY,
    ApparentCurve,
    Curves,
    MeasuredCurve,
    Presentation,
    Sparkline,
)

HEADINGS = {"length": "Probe length (m)", "reading": "Probe reading (ohm m)", "error": "Error"}


# 1. The data


@dataclass(frozen=True, kw_only=True)
class ProbeSounding(Measured):
    method: ClassVar[str] = "probe"
    label: ClassVar[str] = "Probe"
    column_names: ClassVar[tuple[str, ...]] = ("length", "reading", "error", "quality")
    channels: ClassVar[tuple[str, ...]] = ("reading",)

    @property
    def axis(self):
        return Axis("Probe length", "m", "reading", self.columns["length"])

    @property
    def usable(self):
        return self.unmasked("reading") & (self.columns["reading"] > 0)

    def pseudo_depths(self):
        return self.columns["length"][self.usable], self.columns["reading"][self.usable]


# 2. The physics


def linearise(earth, length):
    """Return ln reading, and its derivatives by ln resistivity and ln thickness."""
    conductivity = 1 / earth.resistivity
    below = np.exp(-earth.tops / length[:, None])  # The weight of all that lies below each top.
    by_layer = -np.diff(below, append=0) * conductivity
    by_top = below[:, 1:] * np.diff(conductivity) / length[:, None]
    by_thickness = np.cumsum(by_top[:, ::-1], axis=1)[:, ::-1] * earth.thickness
    mean = by_layer.sum(axis=1)
    return -np.log(mean), np.hstack([by_layer, by_thickness]) / mean[:, None]


class ProbeMisfit(LogReadings):
    def predict(self, earth, derivatives):
        return linearise(earth, self.series[0].axis)


class ProbeLengths(LayeredSystem):
    method: Literal["probe"] = setting(..., "Method", "The probe.")
    length: list[float] = setting(..., "Lengths", "Of the probe.", unit="m")

    def record(self, earth):
        length = np.array(self.length)
        columns = {"length": length, "reading": np.exp(linearise(earth, length)[0])}
        return ProbeSounding(station="", columns=columns)


# 3. The table


def table_kind():
    # The import options list the methods, so they must load after the registration.
    from compute.data import units
    from compute.formats.findings import Findings
    from compute.formats.tables import positions
    from compute.formats.tables.separating import separate
    from compute.formats.tables.table import TableKind

    def read(table, options):
        findings = Findings()
        for piece in separate(table, "length", ("reading",), findings, once=True):
            columns = {
                "length": piece.table.measured("length", findings, units.METRES),
                "reading": piece.table.numbers("reading"),
            }
            if "quality" in piece.table:
                columns["quality"] = piece.table.numbers("quality")
            sounding = ProbeSounding(station=piece.name, columns=columns)
            findings.add(sounding, positions.place_of(piece, options, findings), piece.subject)
        return findings

    vocabulary = {"length": ("probelength",), "reading": ("probereading",), "quality": ("inuse",)}
    return TableKind(
        "probe",
        {**positions.OF_SOUNDINGS, **vocabulary},
        lambda meanings: "length" in meanings and "reading" in meanings,
        read,
        (HEADINGS["length"], HEADINGS["reading"], *positions.CHOICES),
    )


# 4. The declaration


def check(sounding):
    require_columns(sounding, "reading")
    check_range(sounding.columns["length"], "length", (0.01, 1e4), "m")


PROBE = Method(
    label="Probe",
    data=ProbeSounding,
    check=check,
    column_units=lambda system: {"length": "m", "reading": "Ωm", "error": "Ωm", "quality": "1"},
    default_masks=readings.default_masks,
    errors=ErrorModel(0.01, 0.03, readings.log_curve, readings.add_noise),
    misfit=lambda: ProbeMisfit,
    systems=(ForwardSystem("probe", lambda: ProbeLengths),),
    table_reader=TableReader("Probe soundings", table_kind),
    table_columns=lambda sounding: readings.table_columns(sounding, HEADINGS),
)


# 5. The pages


def measured(sounding, floor, number):
    length, reading = sounding.axis.values, sounding.columns["reading"]
    error = np.fmax(sounding.column("error"), floor * abs(reading))
    name = f"Probe{number}"
    return [MeasuredCurve(sounding, "reading", name, length, (reading,), (error,), sounding.usable)]


def apparent(sounding, component, azimuth):
    return ApparentCurve(sounding.axis.values, sounding.columns["reading"], sounding.usable)


PRESENTATION = Presentation(
    method=PROBE,
    describe=lambda sounding: "a synthetic probe",
    curves=Curves(
        panels=lambda sounding: (APPARENT_RESISTIVITY,),
        measured=measured,
        apparent=apparent,
        sparkline=Sparkline("Probe", "reading", "m"),
    ),
)


def register():
    METHODS.register(PROBE)
    PRESENTATIONS.register(PRESENTATION)
