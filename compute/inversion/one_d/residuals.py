"""Each method's data as weighted residuals, in a form that is nearly linear in the log model."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, Self

import numpy as np

from compute.constants import Flags, Floats
from compute.data.earth import LayeredEarth
from compute.data.soundings import DcSounding, FdemSounding, Sounding
from compute.errors import InputError
from compute.forward.layered import controlled_source
from compute.forward.layered.dc import dc_forward
from compute.methods import method_of

# Residual, Jacobian and misfit as in `gauss_newton.State`, and the derivative by the adjustment.
Compared = tuple[Floats, Floats, Floats, Floats]

# Prior standard deviations: of a factor's logarithm, and of a tilt in rad.
STATIC_SPREAD, _SEGMENT_SPREAD, _TILT_SPREAD = 1.0, 0.15, np.radians(5)


@dataclass(frozen=True)
class Series:
    """The points of one curve that enter the misfit, in the units in which users see them.

    `quantity` is "voltage" against time, or "rho", "phase" or "ratio" against frequency. DC has
    "rho" against spacing, and the component "dc". A `logarithmic` one is fitted as ln `observed`.
    """

    sounding: Sounding
    quantity: str
    component: str
    axis: Floats
    observed: Floats
    error: Floats
    logarithmic: bool = False

    def response(self, misfit: Floats) -> Floats:
        """Return the prediction that leaves these weighted residuals."""
        if self.logarithmic:
            return self.observed * np.exp(-misfit * self.error / self.observed)
        return self.observed - misfit * self.error

    @property
    def relative_error(self) -> Floats:
        """The errors as fractions of the values. A phase counts as it does in ln Z²."""
        if self.quantity == "phase":
            return 2 * np.radians(self.error)
        return self.error / np.maximum(abs(self.observed), self.error)


@dataclass(frozen=True)
class Adjustment:
    """An unknown of the measurement, not of the earth.

    It is the logarithm of a factor, a tilt in rad, or the size of a term that is added to the
    values. `pattern` is its effect on each row of its block, and `spread` its prior standard
    deviation about zero.
    """

    name: Literal["static_shift", "segment_shift", "calibration", "tilt", "offset", "magnetic_soil"]
    sounding: Sounding
    pattern: Flags | Floats
    spread: float
    segment: float | None = None
    added: bool = False
    lowest: float = -np.inf

    def reported(self, value: float) -> float:
        """Return a solved value as users see it: a factor, degrees, or in the data's unit."""
        if self.added:
            return value
        return float(np.degrees(value) if self.name == "tilt" else np.exp(value))


class Block(ABC):
    """The misfit of the soundings that share one forward calculation. A method declares its class.

    Attributes
    ----------
    series : list of Series
        The curves, in the order of the rows.
    note : str
        What had to be assumed, if anything.
    reach : float
        The depth in m that the size of the layout allows, whatever the errors.
    galvanic : bool
        Whether further columns of its Jacobian are by anisotropy, and not by polarisation.
    trial_adjustments : tuple of float
        Where the search for its adjustment may start, if zero will not do.
    max_adjustment_step : float
        The longest step of that search.
    """

    series: list[Series]
    note = ""
    reach = np.inf
    galvanic: ClassVar[bool] = False
    trial_adjustments: ClassVar[tuple[float, ...]] = ()
    max_adjustment_step: ClassVar[float] = 5.0

    @classmethod
    @abstractmethod
    def of(cls, soundings: Sequence[Any], component: str, polarised: bool) -> Self:
        """Return the block of one sounding, or of several that have the same `layout`."""

    @staticmethod
    def has_data(sounding: Any, component: str) -> bool:
        return bool(sounding.usable.any())

    @staticmethod
    def layout(sounding: Any) -> Hashable:
        """Return what soundings must share to be computed together, or None if they never are."""
        return None

    @abstractmethod
    def predict(self, earth: LayeredEarth, derivatives: bool) -> Any:
        """Do the costly part once, and return what `compare` needs."""

    @abstractmethod
    def compare(self, prediction: Any, adjustment: Any) -> Compared:
        """Return the fit under an adjustment, which is one number or one for each row."""

    def compare_with_term(
        self, prediction: Any, adjustment: Any, term: Any
    ) -> tuple[Compared, Floats]:
        """Return the fit with a term added to the prediction, and the derivative by that term.

        Only a block whose adjustments are `added` needs it.
        """
        raise NotImplementedError

    def adjustments(self, wanted: Collection[str], reference: object) -> Iterator[Adjustment]:
        """Yield its unknowns, of those `wanted`: "mt", "dc", "segments", or by their names.

        The sounding `reference` is taken as calibrated.
        """
        yield from ()

    def pseudo_depths(self, series: Series) -> tuple[Floats, Floats]:
        """Return the depth in m and the apparent resistivity in ohm m of each point of a curve."""
        return series.sounding.pseudo_depths()

    def rows_of(self, index: int) -> Flags:
        """Return which rows belong to the series with this index."""
        sizes = [len(series.axis) for series in self.series]
        return np.repeat(np.arange(len(sizes)), sizes) == index


def make_blocks(soundings: Sequence[Sounding], component: str, polarised: bool) -> list[Block]:
    """Return the misfits of a station's soundings, as their methods declare them.

    Parameters
    ----------
    soundings : sequence of Sounding
        With masks and error floors. Those without a usable point are left out.
    component : {"determinant", "xy", "yx"}
        The curve to fit, of soundings that have several.
    polarised : bool
        Whether the earth may reverse a transient inside a loop.

    Returns
    -------
    list of Block
        First those of single soundings, in their order; then one for each shared layout.
    """
    blocks: list[Block] = []
    shared: dict[tuple[type[Block], Hashable], list[Sounding]] = {}
    for sounding in soundings:
        method = method_of(sounding)
        if method.misfit is None:
            raise InputError(f"No layered earth is fitted to {method.label} data.")
        misfit: type[Block] = method.misfit()
        if not misfit.has_data(sounding, component):
            continue
        if (layout := misfit.layout(sounding)) is None:
            blocks.append(misfit.of([sounding], component, polarised))
        else:
            shared.setdefault((misfit, layout), []).append(sounding)
    return blocks + [
        misfit.of(group, component, polarised) for (misfit, _), group in shared.items()
    ]


class LogReadings(Block):
    """One sounding of positive values, fitted as their logarithms.

    A subclass's `predict` returns those, shape (points,), and their derivatives by ln resistivity
    and ln thickness, shape (points, 2 layers - 1).
    """

    component: ClassVar[str] = ""  # Of its series, if not the name of its channel.

    def __init__(self, sounding: Any) -> None:
        usable, (channel,) = sounding.usable, sounding.channels
        axis, values = sounding.axis.values[usable], sounding.columns[channel][usable]
        error = np.fmax(sounding.column("error")[usable], floor_of(sounding) * values)
        component = self.component or channel
        self.sounding = sounding
        self.series = [Series(sounding, channel, component, axis, values, error, logarithmic=True)]
        self._observed, self._weight = np.log(values), values / error

    @classmethod
    def of(cls, soundings: Sequence[Any], component: str, polarised: bool) -> Self:
        return cls(soundings[0])

    def compare(self, prediction: Any, adjustment: Any) -> Compared:
        values, jacobian = prediction
        residual = (self._observed - values - adjustment) * self._weight
        return residual, jacobian * self._weight[:, None], residual, self._weight


class Readings(LogReadings):
    """One DC sounding, fitted as ln ρa."""

    component = "dc"
    galvanic = True

    def __init__(self, sounding: DcSounding) -> None:
        super().__init__(sounding)
        self._forward = dc_forward(sounding.distances()[sounding.usable])
        self.reach = float(sounding.pseudo_depths()[0].max())

    def adjustments(self, wanted: Collection[str], reference: object) -> Iterator[Adjustment]:
        sounding = self.sounding
        segments = sounding.segments()[sounding.usable]
        if "segments" not in wanted:
            segments = np.zeros_like(segments)
        # The longest MN feels the ground at its electrodes least, so the others shift to it.
        *shorter, longest = np.unique(segments).tolist()
        spread = STATIC_SPREAD if "dc" in wanted else _SEGMENT_SPREAD
        for dipole in shorter:
            yield Adjustment("segment_shift", sounding, segments == dipole, spread, dipole)
        if "dc" in wanted:
            yield Adjustment("static_shift", sounding, segments == longest, STATIC_SPREAD)

    def predict(self, earth: LayeredEarth, derivatives: bool) -> Any:
        """The Jacobian is weighted here, once for all the shifts that are tried."""
        resistivity, jacobian = self._forward.linearise(earth)
        return np.log(resistivity), jacobian * (self._weight / resistivity)[:, None]

    def compare(self, prediction: Any, adjustment: Any) -> Compared:
        residual = (self._observed - prediction[0] - adjustment) * self._weight
        return residual, prediction[1], residual, self._weight


class Ratios(LogReadings):
    """One Hz/Hr sounding, fitted as its logarithm. Its adjustment is the receiver's tilt in rad."""

    # A tilt of either sign levels the ratio off alike, so both are tried.
    trial_adjustments = tuple(np.radians([0.0, -4, -2, -1, -0.4, 0.4, 1, 2, 4]))
    max_adjustment_step = 0.01

    def __init__(self, sounding: FdemSounding) -> None:
        super().__init__(sounding)
        self.reach = 2 * sounding.system.offset

    def adjustments(self, wanted: Collection[str], reference: object) -> Iterator[Adjustment]:
        yield Adjustment("tilt", self.sounding, self.rows_of(0), _TILT_SPREAD)

    def predict(self, earth: LayeredEarth, derivatives: bool) -> Any:
        return controlled_source.loop_fields(
            earth, self.series[0].axis, self.sounding.system.offset
        )

    def compare(self, prediction: Any, adjustment: Any) -> Compared:
        values, jacobian, by_tilt = controlled_source.tilted_ratio(prediction, adjustment)
        residual = (self._observed - values) * self._weight
        return residual, jacobian * self._weight[:, None], residual, by_tilt * self._weight


def floor_of(sounding: Sounding) -> float:
    if sounding.error_floor is None:
        raise ValueError("A sounding must be screened before it is inverted.")
    return sounding.error_floor
