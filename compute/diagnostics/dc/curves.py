"""What a DC curve alone shows: mistyped readings, and slopes that no layered earth gives."""

import numpy as np

from compute.constants import Floats
from compute.data.dc import DcSounding
from compute.diagnostics.points import marked
from compute.methods.error_floors import error_model, noise_of
from compute.results.trust import Finding
from compute.wording import counted, figure

_LEAST_SLIP = 0.2  # In ln ρa. Smaller departures are ordinary lateral changes.
_POWER_OF_TEN = 0.3  # In ln ρa: how near to one a slipped decimal point comes.
# Over layers, ρa rises at most in proportion to the spacing. This much more, in ln ρa, is no noise.
_TOO_STEEP = 0.15
_LEAD = 2  # Readings before a leak shows, which it has raised already.
_FEWEST_LEFT = 8


def typing_errors(sounding: DcSounding) -> list[Finding]:
    """Mask the readings that lie far off the trend of all others."""
    curve = error_model(sounding).log_curve(sounding)
    wild = np.isin(np.arange(len(curve.axis)), noise_of(sounding, [sounding]).wild)
    if not wild.any():
        return []
    place, level = np.log(curve.axis), curve.values[0]
    departure = level - _trend(place, level, ~wild)
    wild &= abs(departure) > _LEAST_SLIP
    last = np.argsort(place, kind="stable")[-2:]
    if wild[last].all() and (departure[last] > 0).all():  # A leak, rather than two slips.
        wild &= place < place[~wild].max()
    if not wild.any():
        return []
    worst = int(np.argmax(abs(departure) * wild))
    decades = round(departure[worst] / np.log(10))
    slipped = decades and abs(departure[worst] - decades * np.log(10)) < _POWER_OF_TEN
    several = f"{counted(int(wild.sum()), 'reading')} lie off the curve. That"
    message = (
        f"{several if wild.sum() > 1 else 'The reading'} at {sounding.axis.title} "
        f"{curve.axis[worst]:g} m is {figure(np.exp(departure[worst]))} times what its neighbours "
        f"suggest, as from {'a slipped decimal point' if slipped else 'a slip or a bad contact'}."
    )
    readings = np.zeros(len(sounding), bool)
    readings[sounding.usable] = wild
    points = [marked(sounding, "rho", readings)]
    return [
        Finding(code="typing_error", message=message, trust="good", action="masked", points=points)
    ]


def impossible_slopes(sounding: DcSounding) -> list[Finding]:
    """Name a stretch that rises more steeply than 45°, and mask it if it ends the curve."""
    if sounding.separation.any():  # A dipole-dipole curve may do so.
        return []
    readings = np.flatnonzero(sounding.usable)
    readings = readings[np.argsort(sounding.axis.values[readings], kind="stable")]
    spacing, segment = sounding.axis.values[readings], sounding.segments()[readings]
    excess = np.log(sounding.columns["rho"][readings] / spacing)
    error = np.nan_to_num(sounding.column("error") / sounding.columns["rho"].clip(1e-30))[readings]
    error = np.maximum(error, noise_of(sounding, [sounding]).floor)
    rise = excess - excess[:, None] - np.fmax(_TOO_STEEP, 3 * np.hypot(error, error[:, None]))
    rise[(segment != segment[:, None]) | (spacing <= spacing[:, None])] = -np.inf
    if rise.max(initial=0) <= 0:
        return []
    first, last = np.unravel_index(rise.argmax(), rise.shape)
    slope = 1 + (excess[last] - excess[first]) / np.log(spacing[last] / spacing[first])
    at_the_end = last >= len(readings) - 2 and first - _LEAD >= _FEWEST_LEFT
    message = (
        f"From {sounding.axis.title} {spacing[first]:g} to {spacing[last]:g} m the curve rises "
        f"with a slope of {slope:.1f}, and layers allow 1. "
        + ("A cable may leak, or an electrode" if at_the_end else "An electrode may have")
        + (" have crossed a contact." if at_the_end else " crossed a contact.")
    )
    chosen = readings[first - _LEAD + 1 :] if at_the_end else readings[first : last + 1]
    return [
        Finding(
            code="impossible_slope",
            message=message,
            trust="caution",
            action="masked" if at_the_end else None,
            points=[marked(sounding, "rho", np.isin(np.arange(len(sounding)), chosen))],
        )
    ]


def _trend(place: Floats, level: Floats, calm: np.ndarray) -> Floats:
    """Return at each place the line through the four nearest calm readings."""
    nearest = np.argsort(abs(place[:, None] - place[calm]), axis=1)[:, :4]
    offsets, values = place[calm][nearest] - place[:, None], level[calm][nearest]
    centred = offsets - offsets.mean(axis=1, keepdims=True)
    slope = (centred * values).sum(axis=1) / ((centred**2).sum(axis=1) + 1e-9)
    return values.mean(axis=1) - slope * offsets.mean(axis=1)
