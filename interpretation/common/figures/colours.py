"""The resistivity colour scale: one per survey, logarithmic, warm where conductive."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from compute.constants import Document
from compute.wording import rounded
from interpretation.common.figures.base import MUTED, round_values
from interpretation.models import CurrentModel, Run, Survey

# Equal steps in the perceptual colour space OKLab.
_STOPS = [
    *("#811d1f", "#9c311c", "#b74510", "#c7620d", "#d3801f", "#db9e36", "#dfbc53", "#ccd57a"),
    *("#a2e3b1", "#74d2c0", "#54bdc8", "#38a5c4", "#2d8cbd", "#2872b0", "#2a58a1", "#2e4088"),
    "#2d2b6c",
]
_CHANNELS = np.array([list(bytes.fromhex(stop[1:])) for stop in _STOPS]).T
_FRACTIONS = np.linspace(0, 1, len(_STOPS))
_CANDIDATES = 100  # Soundings that are read for each end, however large the survey is.
_WILD = 3.0  # Times beyond the outermost tenth of them.


@dataclass(frozen=True)
class ColourScale:
    """The resistivities at the two ends, in ohm m."""

    low: float
    high: float

    @classmethod
    def of(cls, survey: Survey) -> "ColourScale":
        """Return the survey's own scale, or a round one a little wider than its sound data."""
        if survey.colour_minimum and survey.colour_maximum:
            return cls(survey.colour_minimum, survey.colour_maximum)
        soundings = survey.datasets.filter(
            deleted_at=None, station__isnull=False, station__deleted_at=None
        ).exclude(lowest_resistivity=None)
        lows, highs = (
            list(soundings.order_by(order).values_list("station", order.lstrip("-"))[:_CANDIDATES])
            for order in ("lowest_resistivity", "-highest_resistivity")
        )
        poor = _poor_stations({station for station, _ in lows + highs})
        least, most = _outermost(lows, poor), _outermost(highs, poor)
        # Models vary more than the apparent resistivities that they explain.
        low, high = (least or 10) / 2.5, (most or 100) * 2.5
        return cls(round_values(low / 2.6, low, 3)[-1], round_values(high, high * 2.6, 3)[0])

    def axis(self, title: str = "Resistivity (Ωm)", **bar: object) -> Document:
        """Return Plotly's colour axis, for values that are base-10 logarithms."""
        ticks = round_values(self.low, self.high)
        return {
            "colorscale": list(zip(_FRACTIONS.tolist(), _STOPS, strict=True)),
            "cmin": float(np.log10(self.low)),
            "cmax": float(np.log10(self.high)),
            "colorbar": colour_bar(title)
            | {"tickvals": np.log10(ticks).tolist(), "ticktext": [rounded(tick) for tick in ticks]}
            | bar,
        }

    def colours(self, resistivity: list[float]) -> list[str]:
        fraction = np.log(np.array(resistivity) / self.low) / np.log(self.high / self.low)
        mixed = np.array(
            [np.interp(fraction, _FRACTIONS, channel) for channel in _CHANNELS], np.uint8
        )
        return [f"#{bytes(colour).hex()}" for colour in mixed.T.tolist()]


def _poor_stations(stations: Collection[int]) -> set[int]:
    models = CurrentModel.objects.filter(station__in=stations)
    runs = Run.objects.filter(pk__in=models.values("part__run"))
    verdicts = dict(runs.values_list("pk", "verdicts"))
    return {
        station
        for station, run, label in models.values_list("station", "part__run", "part__label")
        if verdicts.get(run, {}).get(label) == "poor"
    }


def _outermost(ends: Sequence[tuple[int, float]], poor: Collection[int]) -> float | None:
    """Return the first resistivity that is neither wild nor, if others are left, a poor station's.

    `ends` has station ids and resistivities, the most extreme first.
    """
    values = [value for station, value in ends if station not in poor]
    values = values or [value for _, value in ends]
    if not values:
        return None
    usual = values[len(values) // 10]
    return next(value for value in values if usual / _WILD <= value <= usual * _WILD)


def colour_bar(title: str) -> Document:
    """Return a Plotly colour bar in the house style."""
    return {
        "title": {"text": title, "side": "right", "font": {"size": 12, "color": MUTED}},
        "tickfont": {"size": 11, "color": MUTED},
        "thickness": 12,
        "outlinewidth": 0,
        "ypad": 0,
    }
