"""The masks and error floors of a station's data, the same for 1D, 2D and drawn models."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from compute.data.soundings import Sounding
from compute.diagnostics.tem.noise import with_background
from compute.diagnostics.tem.reversed_gates import with_floor_before_reversal
from compute.methods import method_of
from compute.methods.error_floors import noise_of
from compute.methods.masking import default_masks
from compute.methods.scatter import Noise
from compute.results.trust import Finding, Remedy, worst
from compute.settings.troubles import TroubleSettings


@dataclass(frozen=True)
class Screened:
    """Soundings with their masks and error floors, and what their curves alone have shown.

    `estimated` tells for each sounding whether its floor comes from its scatter.
    """

    soundings: list[Sounding]
    findings: list[Finding]
    estimated: Sequence[bool] = ()


def screen(
    soundings: Sequence[Sounding], settings: TroubleSettings, error_floor: float | None = None
) -> Screened:
    """Look for the troubles that each method declares, mask their points, and set the floors.

    Parameters
    ----------
    soundings : sequence of Sounding
        All of one station. Those without masks get the defaults.
    settings : TroubleSettings
        Which troubles are treated.
    error_floor : float, optional
        As a fraction. It replaces each sounding's own, or the one from its scatter.
    """
    findings, masked = [], []
    for given in soundings:
        sounding = replace(given, masks=given.masks or default_masks(given))
        for check in method_of(sounding).checks:
            for finding in [as_set(found, settings) for found in check()(sounding)]:
                sounding = with_masks_of(finding, sounding)
                findings.append(finding)
        masked.append(sounding)
    floored = []
    for sounding in masked:
        stated = error_floor or with_floor_before_reversal(sounding, masked).error_floor
        noise = Noise(stated) if stated else noise_of(sounding, masked)
        own = replace(sounding, error_floor=noise.floor)
        if noise.background:
            noisy, seen = with_background(own, noise.background)
            findings.append(as_set(seen, settings))
            own = noisy if findings[-1].action else own
        floored.append(own)
    return Screened(floored, findings, [not (error_floor or own.error_floor) for own in masked])


def with_masks_of(finding: Finding, sounding: Sounding) -> Sounding:
    """Return the sounding that a finding is about, without the points that it masks."""
    if finding.action != "masked":
        return sounding
    masks = {channel: list(reasons) for channel, reasons in (sounding.masks or {}).items()}
    for points in finding.points:
        for index in points.index:
            masks[points.channel][index] = masks[points.channel][index] or finding.code
    return replace(sounding, masks=masks)


def as_set(finding: Finding, settings: TroubleSettings) -> Finding:
    """Return a finding with its action and a way to undo it, or without if the settings say so.

    A check's message says what was seen. What was done about it is added here.
    """
    if finding.action is None:
        return finding
    if settings.treats(finding.code):
        done = "Left out of the fit." if finding.action == "masked" else "The fit allows for it."
        label = "Keep these points" if finding.action == "masked" else "Fit without it"
        undo = Remedy(label=label, settings={"untreated": [*settings.untreated, finding.code]})
        changes = {"message": f"{finding.message} {done}", "remedies": [*finding.remedies, undo]}
        return finding.model_copy(update=changes)
    others = [code for code in settings.untreated if code != finding.code]
    treat = Remedy(label="Treat it", settings={"treat_troubles": True, "untreated": others})
    return finding.model_copy(
        update={
            "message": f"{finding.message} Nothing was done, as the settings ask.",
            "action": None,
            "trust": worst([finding.trust, "caution"]),
            "remedies": [*finding.remedies, treat],
        }
    )
