"""The forms of 2D work: inverting a profile, and modelling a section that is typed in."""

from typing import Any, Literal

import numpy as np
from django import forms

from compute import InputError
from compute.constants import Document
from compute.kinds.forward_2d import FORWARD_2D
from compute.kinds.forward_3d import FORWARD_3D
from compute.methods.capabilities import LOOP_TRANSIENTS
from compute.schema import Schema, setting
from compute.settings.invert_2d import SectionSettings
from compute.settings.layered_model import Layer, layers_of
from compute.settings.section_model import Span
from compute.workflows.solvers import DEFAULT, Solver
from interpretation.common.forms.settings import SettingsForm
from interpretation.geology import starting_models
from interpretation.models import Profile
from interpretation.soundings import inversion_2d


class LineForm(SettingsForm):
    """The settings of `invert-2d`, and choices among what the profile has."""

    def __init__(self, profile: Profile, data: Any, initial: Document) -> None:
        datasets = inversion_2d.datasets_of(profile)
        scalar = any("azimuth" in dataset.measured["columns"] for dataset in datasets)
        offered = inversion_2d.methods_of(profile)
        super().__init__(
            SectionSettings,
            data,
            methods=[*offered, *(["azimuth"] if scalar else [])],
            initial=initial,
        )
        self.fields["method"] = forms.ChoiceField(
            label="Data",
            choices=offered.items(),
            required=False,
            widget=forms.RadioSelect,
            initial=next(iter(offered), None),
        )
        starts = dict(starting_models.starts(profile))
        wanted = (self.data if self.is_bound else initial).get("start_from", "")
        if wanted.startswith("run:") and wanted not in starts:
            starts[wanted] = "The 2D section that you came from"
        self.fields["start_from"] = forms.ChoiceField(
            label="Start from", choices=starts.items(), required=False
        )
        self.fields["tears_from"] = forms.ChoiceField(
            label="Tear along",
            help_text="Resistivity may jump across the lines of a drawn section.",
            choices=[
                ("", "Nothing"),
                *(start for start in starts.items() if start[0].startswith("section:")),
            ],
            required=False,
        )
        self.fields["leave_out"] = forms.MultipleChoiceField(
            label="Stations to leave out",
            choices=[
                (name, name)
                for name in sorted(
                    {
                        dataset.owner.name
                        for dataset in inversion_2d.datasets_of(profile, inversion_2d.JOINT)
                    }
                )
            ],
            widget=forms.CheckboxSelectMultiple,
            required=False,
        )

    @property
    def values(self) -> Document:
        return self.settings.model_dump() | {"leave_out": self.cleaned_data["leave_out"]}


_MT = "Sheet and source, for MT in 2D"


class TypedBody(Schema):
    vertices: str = setting(..., "Vertices", "", max_length=20_000)
    resistivity: str = setting(..., "Resistivity", "", unit="Ωm", max_length=20_000)


def _shown(default: Any, title: str, description: str = "", **options: Any) -> Any:
    return setting(default, title, description, prominent=True, **options)


class TypedModel(Solver):
    host: tuple[Layer, ...] = _shown((), "Host", "Layers from the top down.", max_length=50)
    bodies: tuple[TypedBody, ...] = _shown(
        (),
        "Bodies",
        'Vertices as "distance depth; distance depth; …" in m. One resistivity, or one for each '
        "vertex. The first body lies on top.",
        max_length=50,
    )
    method: Literal["mt", "tem"] = _shown("mt", "Method", labels={"mt": "MT", "tem": "TEM"})
    highest: float = _shown(100.0, "Highest frequency", only="mt", unit="Hz", ge=1e-9, le=1e9)
    lowest: float = _shown(0.01, "Lowest frequency", only="mt", unit="Hz", ge=1e-9, le=1e9)
    earliest: float = _shown(3e-5, "First gate", only="tem", unit="s", ge=1e-7, le=10)
    latest: float = _shown(0.01, "Last gate", only="tem", unit="s", ge=1e-7, le=10)
    loop_side: float = _shown(100.0, "Loop side", only="tem", unit="m", ge=0.1, le=1e4)
    receiver: Literal["central", "coincident"] = _shown(
        "central", "Receiver", only="tem", labels={"central": "Central", "coincident": "Coincident"}
    )
    first: float = _shown(-4000.0, "First station", unit="m", ge=-1e8, le=1e8)
    last: float = _shown(4000.0, "Last station", unit="m", ge=-1e8, le=1e8)
    frequencies: int = _shown(17, "Frequencies or gates", ge=1, le=200)
    stations: int = _shown(17, "Stations", ge=1, le=200)
    topography: str = setting("", "Topography", '"distance elevation; …" in m.', max_length=20_000)
    fineness: float = setting(1.0, "Fineness", "2 halves the cells of the mesh.", ge=0.5, le=2)
    ramp: float = setting(0.0, "Ramp", "For TEM.", unit="s", ge=0, le=1)
    loop_centre: float | None = setting(
        None, "Fixed loop", "Its centre. The stations are then its receivers.", unit="m"
    )
    strike_length: float | None = setting(
        None, "Strike length", "Of the bodies, which makes the model 3D.", unit="m", gt=0, le=1e8
    )
    contact: float = setting(0.0, "Contact", "Where the right host begins.", unit="m")
    right: tuple[Layer, ...] = setting((), "Right host", "If it differs.", max_length=50)
    sheet: float = setting(
        0.0, "Surface sheet", "Its conductance.", unit="S", ge=0, le=1e6, group=_MT
    )
    height: float | None = setting(
        None,
        "Height of a line current",
        "Of 100 kA over distance 0, as the source of TE.",
        unit="m",
        ge=1,
        le=1e6,
        group=_MT,
    )
    spans: tuple[Span, ...] = setting(
        (), "Spans", "Where the sheet differs.", max_length=50, group=_MT
    )

    def job(self) -> tuple[str, Document]:
        """Return the kind of forward run and its settings, which it checks further."""
        bodies: list[Document] = []
        for number, body in enumerate(self.bodies, 1):
            values = _numbers(body.resistivity, f"The resistivity of body {number}")
            polygon = pairs_in(body.vertices, f"The vertices of body {number}")
            bodies.append(
                {"polygon": polygon, "resistivity": values if values[1:] else sum(values)}
            )
        model = layers_of(self.host, "host") | {
            "bodies": bodies,
            "right": layers_of(self.right, "right host") if self.right else None,
            "contact": self.contact,
            "topography": pairs_in(self.topography, "The topography"),
        }
        system: Document = {
            "frequency": np.geomspace(self.highest, self.lowest, self.frequencies).tolist()
        }
        if self.method in LOOP_TRANSIENTS.methods():
            system = self.model_dump(include={"loop_side", "receiver", "ramp"})
            system["time"] = np.geomspace(self.earliest, self.latest, self.frequencies).tolist()
        stations = np.linspace(self.first, self.last, self.stations).tolist()
        settings: Document = {
            "model": model,
            "system": system | {"method": self.method},
            "fineness": self.fineness,
        }
        if self.strike_length is None:
            model |= self.model_dump(include={"sheet", "spans"})
            settings |= self.model_dump(include=set(Solver.model_fields))
            settings["line_current"] = self.height and {"height": self.height}
            return FORWARD_2D.name, settings | {
                "stations": stations,
                "loop_centre": self.loop_centre,
            }
        if self.sheet or self.spans or self.height or self.solver != DEFAULT:
            raise InputError(
                "A sheet, a line current and the other solvers are for 2D models only."
            )
        for described_body in bodies:
            described_body["strike"] = [-self.strike_length / 2, self.strike_length / 2]
        centre = None if self.loop_centre is None else [self.loop_centre, 0]
        return FORWARD_3D.name, settings | {
            "stations": [[x, 0] for x in stations],
            "loop_centre": centre,
        }


def _numbers(text: str, subject: str) -> list[float]:
    try:
        return [float(word) for word in text.replace(";", " ").split()]
    except ValueError:
        raise InputError(
            f"{subject}: write numbers with decimal points, parted by spaces."
        ) from None


def pairs_in(text: str, subject: str) -> list[list[float]]:
    """Read pairs of numbers, parted by semicolons or lines. Errors begin with `subject`.

    >>> pairs_in("0 10; 50 12.5", "The topography")
    [[0.0, 10.0], [50.0, 12.5]]
    """
    pairs = [_numbers(pair, subject) for pair in text.replace("\n", ";").split(";") if pair.strip()]
    if any(len(pair) != 2 for pair in pairs):
        raise InputError(f"{subject}: write pairs of numbers, parted by semicolons.")
    return pairs
