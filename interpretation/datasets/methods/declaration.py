"""What a method declares for its pages. It gives numbers and words; the figures do the drawing."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from pydantic.fields import FieldInfo

from compute.constants import Document, Flags, Floats
from compute.data.soundings import Sounding
from compute.methods.declaration import Method

_MAX_AZIMUTHS = 8  # Of one curve, that each get a colour.


class Panel(NamedTuple):
    """One quantity of a figure. Its scale is logarithmic, unless it is a phase in degrees."""

    quantity: str
    unit: str
    is_phase: bool = False


APPARENT_RESISTIVITY = Panel("Apparent resistivity", "Ωm")


class Variant(NamedTuple):
    """Soundings of one method that need a figure of their own: its name's end, and its title's."""

    key: str
    label: str


class Guide(NamedTuple):
    """A thin line in the second panel, with a value for each point. `dash` is Plotly's."""

    name: str
    values: Floats
    dash: str


class Sparkline(NamedTuple):
    """A report's small picture of a fit. Methods that declare the same one share it."""

    title: str
    quantity: str
    axis_unit: str


@dataclass(frozen=True)
class MeasuredCurve:
    """One channel of a dataset, with its values in each panel. Errors include the floor."""

    sounding: Sounding
    channel: str
    name: str
    axis: Floats
    values: tuple[Floats, ...]
    errors: tuple[Floats, ...]
    used: Flags

    @property
    def maskable(self) -> bool:
        return self.channel in self.sounding.channels

    def groups(self) -> dict[str, Flags]:
        """Return the points of each transmitter azimuth by name, or else all under the curve's."""
        azimuth = self.sounding.column("azimuth") % 180
        angles = np.unique(azimuth[np.isfinite(azimuth)]).tolist()
        if not 1 < len(angles) <= _MAX_AZIMUTHS or np.isnan(azimuth).any():
            return {self.name: np.ones(len(azimuth), bool)}
        return {f"{angle:g}°": azimuth == angle for angle in angles}

    def reason(self, point: int) -> str:
        """Say why a point is left out, or nothing if it is used."""
        if self.used[point]:
            return ""
        masks = (self.sounding.masks or {}).get(self.channel)
        return masks[point] if masks and masks[point] else "cannot be used"


@dataclass(frozen=True)
class ApparentCurve:
    """A sounding in a pseudosection: resistivities in ohm m, and any phases in degrees."""

    axis: Floats
    resistivity: Floats
    used: Flags
    phase: Floats | None = None


@dataclass(frozen=True, kw_only=True)
class Curves:
    """How a method's soundings are drawn.

    Attributes
    ----------
    panels : callable
        Takes a sounding. Returns the one or two panels of its figure.
    measured : callable
        Takes a sounding, its error floor, and what tells it from others of its station, such as
        " 2", or "". Returns a curve for each channel.
    combined : callable
        Takes the same. Returns curves that are made from several channels, to be drawn where a
        model was fitted to them.
    fitted_component : str
        The `component` of its curve in results, if that is not the name of the channel.
    derived : callable, optional
        Takes a sounding, an axis and a response in the first panel. Returns it in the second.
    variant : callable
        Takes a sounding. Returns its `Variant`, if the method has several.
    guides : callable
        Takes a curve. Returns lines to draw behind it.
    zones : callable
        Takes a curve. Returns, by name, the points of each zone to shade at its low end.
    apparent : callable
        Takes a sounding, and the component and transmitter azimuth that the user chose. Returns
        its column of the pseudosection.
    """

    panels: Callable[[Any], tuple[Panel, ...]]
    measured: Callable[[Any, float, str], list[MeasuredCurve]]
    combined: Callable[[Any, float, str], list[MeasuredCurve]] = lambda sounding, floor, number: []
    fitted_component: str = ""
    derived: Callable[[Any, Floats, Floats], Floats] | None = None
    variant: Callable[[Any], Variant | None] = lambda sounding: None
    guides: Callable[[MeasuredCurve], list[Guide]] = lambda curve: []
    zones: Callable[[MeasuredCurve], Mapping[str, Flags]] = lambda curve: {}
    apparent: Callable[[Any, str, float | None], ApparentCurve]
    pseudosection_title: str = "Pseudosection"
    sparkline: Sparkline


@dataclass(frozen=True, kw_only=True)
class Presentation:
    """All that the pages know of one method. Give a new field a default that suits the others.

    Attributes
    ----------
    describe : callable
        Takes a measurement. Says how it was laid out, as far as its file tells.
    curves : Curves, optional
        Absent for what is measured on samples, which the laboratory draws.
    correctable : callable
        Takes a sounding. Returns the fields of `DatasetForm` to offer, with their present values.
    own_fields : dict
        Numbers of its system to add to that form, by name.
    corrects_without_system : callable
        Takes new corrections and those in force. Tells whether they suit a dataset whose file
        gave no system.
    segments_label : str
        If it has gates: the tab of the processing page that merges its segments.
    """

    method: Method
    describe: Callable[[Any], str] = lambda measurement: ""
    curves: Curves | None = None
    correctable: Callable[[Any], Document] = lambda sounding: {}
    own_fields: Mapping[str, FieldInfo] = field(default_factory=dict)
    corrects_without_system: Callable[[Document, Document], bool] = lambda new, in_force: False
    segments_label: str = "Gated segments"

    @property
    def key(self) -> str:
        return self.method.key
