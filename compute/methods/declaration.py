"""What a method declares.

Models and file readers need the registry, but must not wait for numba and the solvers. So a
declaration imports only `compute.data`, and names its parts in later stages with `deferred`.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import partial
from pkgutil import resolve_name
from typing import Any, Literal

import numpy as np

from compute.constants import Document, Floats
from compute.data.measured import Masks, Measured
from compute.errors import InputError, validate
from compute.schema import Schema

Loader = Callable[[], Any]
SystemReader = Callable[[Document | None, str], Schema | None]
TableColumns = dict[str, Any]  # By heading: an array, or one value for all rows.

_LAST = 100  # The rank of what states none.


def deferred(path: str) -> Loader:
    """Return a function that imports and returns the object at "module:name"."""
    return partial(resolve_name, path)


@dataclass(frozen=True)
class LogCurve:
    """The unmasked points of a sounding, in a form that is smooth against ln `axis`.

    Attributes
    ----------
    axis : ndarray, shape (points,)
        Times, frequencies or spacings, all positive.
    values, errors : ndarray, shape (quantities, points)
        Logarithms, or what compares with them. Errors are NaN where none are stated.
    segments : ndarray, shape (points,), optional
        The curve may jump where this changes.
    background : ndarray, shape (points,), optional
        How a noise that does not shrink with the signal would add to the errors, up to a factor.
    """

    axis: Floats
    values: Floats
    errors: Floats
    segments: Floats | None = None
    background: Floats | None = None


@dataclass(frozen=True)
class ErrorModel:
    """How the errors of a sounding are estimated, and simulated.

    Attributes
    ----------
    least_floor : float
        The lowest automatic error floor, as a fraction.
    usual_floor : float
        The floor of a curve that is too short to show its scatter.
    log_curve : callable
        Takes a sounding. Returns the curve whose scatter sets the floor.
    add_noise : callable
        Does what `with_noise` describes.
    """

    least_floor: float
    usual_floor: float
    log_curve: Callable[[Any], LogCurve]
    add_noise: Callable[[Any, float, np.random.Generator | None, float], Any]


@dataclass(frozen=True)
class ForwardSystem:
    """A value of `system.method` in a `forward-1d` job.

    `schema` loads its `LayeredSystem`. The API's schema lists systems by `rank`.
    """

    key: str
    schema: Loader
    rank: int = _LAST


@dataclass(frozen=True)
class TableReader:
    """How tables of a method are imported.

    `title` says what they hold, and `kind` loads their `TableKind`. Where the headings suit
    several methods, the lowest `rank` wins.
    """

    title: str
    kind: Loader
    rank: int = _LAST


def without_job_keys(system: Document | None) -> Document:
    """Let the system of a forward job serve in a dataset, which has its own times."""
    job_keys = ("method", "time", "frequency")
    return {key: value for key, value in (system or {}).items() if key not in job_keys}


def required_system(key: str, schema: type[Schema], contents: str) -> SystemReader:
    """Return a `read_system` that refuses a dataset without one, and names its `contents`."""

    def read(system: Document | None, subject: str) -> Schema:
        if system is None:
            raise InputError(f"{subject}: a {key} dataset needs its system ({contents}).")
        return validate(schema, without_job_keys(system), f"{subject}, system")

    return read


@dataclass(frozen=True, kw_only=True)
class Method:
    """All that `compute` knows of one method. Give a new field a default that suits the others.

    Attributes
    ----------
    label : str
        Its name for users.
    data : type
        The class of its measurements, whose `method` is the key.
    owner : {"station", "sample"}
        What it is measured at.
    capabilities : collection of Capability
        The specialised tools that take its data.
    read_system : callable, optional
        Takes a document's `system` and a subject for messages. Returns that of the data class.
    check : callable
        Raises `InputError` if a measurement's values make no sense. Its shape is sound by then.
    correct : callable
        Takes a checked measurement, its document's `system` and the subject. Applies the
        corrections that change its values.
    column_units : callable
        Takes a document's `system`. Returns the units by patterns of column names.
    default_masks : callable
        Returns, by channel, why each point of a measurement should be left out.
    checks : tuple of callable
        Each loads a function that takes a masked sounding and returns the findings that its curve
        alone shows. They run in turn, and each sees the masks of those before it.
    wild_points : str
        The code of the finding that masks lone points far off a layered fit. It suits a method
        with one value a point. If empty, they are left to the robust misfit.
    resistivities : callable
        Returns the apparent resistivities of a measurement's unmasked points, in ohm m.
    errors : ErrorModel, optional
        Needed with a `misfit`.
    misfit : callable, optional
        Loads its subclass of `Block`. Without one, no layered earth is fitted to it.
    systems : tuple of ForwardSystem
        What `forward-1d` can model.
    table_reader : TableReader, optional
        Absent if it has no tables, or another method's reader takes them.
    table_columns : callable
        Returns the columns that export a measurement, under headings that the reader knows.
    table_title : callable
        Names the exported table. Measurements in different units need different ones.
    """

    label: str
    data: type[Measured]
    owner: Literal["station", "sample"] = "station"
    capabilities: Collection[object] = ()

    read_system: SystemReader | None = None
    check: Callable[[Any], None]
    correct: Callable[[Any, Document, str], Any] = lambda measurement, system, subject: measurement
    column_units: Callable[[Mapping[str, Any]], Mapping[str, str]]
    default_masks: Callable[[Any], Masks]
    checks: tuple[Loader, ...] = ()
    wild_points: str = ""
    resistivities: Callable[[Any], Floats] = lambda sounding: sounding.pseudo_depths()[1]

    errors: ErrorModel | None = None
    misfit: Loader | None = None
    systems: tuple[ForwardSystem, ...] = ()

    table_reader: TableReader | None = None
    table_columns: Callable[[Any], TableColumns]
    table_title: Callable[[Any], str] = lambda measurement: measurement.method.upper()

    def __post_init__(self) -> None:
        if self.misfit and not self.errors:
            raise ValueError(f'"{self.key}" has a misfit, so it needs an error model.')

    @property
    def key(self) -> str:
        """Its name in documents, settings, results and addresses."""
        return self.data.method
