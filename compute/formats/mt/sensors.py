"""Transfer functions between sensors that are not at right angles, or not aligned."""

from collections.abc import Mapping

import numpy as np

from compute.constants import Floats
from compute.data.distortion import mixed
from compute.data.mt import COMPONENTS, MtSounding
from compute.formats.findings import Findings
from compute.formats.mt.impedance import impedance_columns, tipper_columns
from compute.wording import listed

# By "hx", "hy", "ex" and "ey", in degrees clockwise from north. Unknown ones are left out.
Azimuths = Mapping[str, float]

ALIGNED = 1.0  # Degrees: a compass does no better.
_USUAL = {"hx": 0.0, "hy": 90.0, "ex": 0.0, "ey": 90.0}


def apart(first: Floats | float, second: float) -> Floats:
    """Return the angle between two azimuths, from 0 to 180°."""
    return np.abs((first - second + 180) % 360 - 180)


def _from_hx(azimuths: Azimuths) -> dict[str, float]:
    """Return each sensor's angle from Hx. A pair with one azimuth was not filled in."""
    angles = dict(_USUAL)
    for pair in (("hx", "hy"), ("ex", "ey")):
        own = {name: azimuths[name] - azimuths.get("hx", 0.0) for name in pair if name in azimuths}
        if len(own) == 1 or len(set(own.values())) == 2:
            angles |= own
    return angles


def askew(azimuths: Azimuths) -> str:
    """Describe the sensors that stray from the frame of Hx, such as "Ey at 117°"."""
    return listed(
        [
            f"{name.capitalize()} at {azimuths[name] % 360:.4g}°"
            for name, angle in _from_hx(azimuths).items()
            if apart(angle, _USUAL[name]) > ALIGNED
        ]
    )


def in_frame_of_hx(
    columns: dict[str, Floats], azimuths: Azimuths, findings: Findings
) -> dict[str, Floats]:
    """Return data that were listed sensor by sensor, on right-angled axes with x along Hx.

    With the sensors' directions as the rows of D, Z = Dₑ⁻¹ × listed Z × Dₕ and T = listed T × Dₕ.
    """
    if not (strays := askew(azimuths)):
        return columns
    angles = np.radians(list(_from_hx(azimuths).values()))
    directions = np.column_stack([np.cos(angles), np.sin(angles)]).round(12)
    magnetic, electric = directions[:2], directions[2:]
    if min(abs(np.linalg.det(magnetic)), abs(np.linalg.det(electric))) < 0.1:
        findings.warnings.append(
            f"With {strays}, two sensors would be parallel. They are taken to be at right angles."
        )
        return columns

    sounding = MtSounding(station="", columns=columns)
    values, errors = (
        np.array(arrays).T.reshape(-1, 2, 2)
        for arrays in zip(*map(sounding.impedance, COMPONENTS), strict=True)
    )
    turned, errors = mixed(np.linalg.inv(electric), values, errors, magnetic.T)
    listed_tipper, listed_errors = sounding.tipper()
    tipper, tipper_errors = mixed(
        np.eye(1), listed_tipper[:, None], listed_errors[:, None], magnetic.T
    )
    had = sum(np.isfinite(sounding.column(f"rho_{name}")).sum() for name in COMPONENTS)
    if (
        np.isfinite(turned).sum() < had
        or np.isfinite(tipper).sum() < np.isfinite(listed_tipper).sum()
    ) and not np.isfinite(turned).all(axis=(1, 2)).any():
        findings.warnings.append(
            f"The sensors are not aligned ({strays}), but without a full tensor the data cannot "
            "be turned. They stay as listed."
        )
        return columns
    findings.assumed.append(
        f"The sensors are not aligned ({strays}); the data are turned to the frame of Hx."
    )
    if lost := int((np.isfinite(turned).sum(axis=(1, 2)) < np.isfinite(values).sum((1, 2))).sum()):
        findings.warnings.append(
            f"At {lost} of the frequencies, elements are lost for want of a full tensor to turn."
        )
    columns = dict(columns)
    for name, value, error in zip(
        COMPONENTS, turned.reshape(-1, 4).T, errors.reshape(-1, 4).T, strict=True
    ):
        columns |= impedance_columns(name, sounding.frequency, value, error)
    for axis, value, error in zip("xy", tipper[:, 0].T, tipper_errors[:, 0].T, strict=True):
        columns |= tipper_columns(axis, value, error)
    return columns
