"""What a station's result says beside its model, in words and rows."""

from compute.constants import Document
from compute.methods import sounding_methods
from interpretation.common.wording import rounded, with_prefix
from interpretation.models import Run
from interpretation.soundings.station_models import Solution

METHOD_LABELS = {key: method.label for key, method in sounding_methods().items()}
_MANNERS = {
    "constrained": "tied to neighbours",
    "walk": "by a walk",
    "posterior": "with passed posteriors",
}


def manner(run: Run) -> str:
    """Say in a few words what sets an inversion apart from others."""
    settings = run.settings
    if run.kind != "invert-1d":
        return ""
    sharp = settings.get("roughness") == "sharp" and settings["style"] == "smooth"
    azimuth = settings.get("azimuth")
    words = [
        f"{'sharp' if sharp else settings['style']} model",
        _MANNERS.get(settings.get("along"), ""),
        "with priors" if settings.get("priors") else "",
        "robust" if settings.get("robust") else "",
        "" if azimuth is None else f"azimuth {azimuth:g}°",
    ]
    return ", ".join(filter(None, words))


def misfits(solution: Solution) -> list[str]:
    """Return each method's RMS, if there are several."""
    found = solution.values.get("misfits", {})
    return [f"{METHOD_LABELS[method]} {rms:.2f}" for method, rms in found.items() if len(found) > 1]


def adjustment_name(adjustment: Document) -> str:
    what = "receiver tilt" if adjustment["name"] == "tilt" else adjustment["name"].replace("_", " ")
    return f"{METHOD_LABELS[adjustment['method']]} {what}"


def adjustments(solution: Solution) -> list[str]:
    groups: dict[str, list[str]] = {}
    for adjustment in solution.values.get("adjustments", ()):
        value = (
            f"{adjustment['value']:.2f}°"
            if adjustment["name"] == "tilt"
            else f"×{adjustment['value']:.2f}"
        )
        where = f" at MN/2 {adjustment['mn2']:g} m" if "mn2" in adjustment else ""
        groups.setdefault(adjustment_name(adjustment), []).append(value + where)
    return [f"{name} {', '.join(values)}." for name, values in groups.items()]


def layers(solution: Solution) -> Document:
    """Return the rows of a layered model, and a line for each further property that it has."""
    values, model = solution.values, solution.values["model"]

    def parameter(name: str, layer: int) -> Document | None:
        if layer >= len(model[name]):
            return None
        known = ("importance", "prior_share", "lower", "upper")
        return {"value": model[name][layer]} | {
            key: values[key][name][layer] for key in known if key in values
        }

    rows = [
        {"top": top} | {name: parameter(name, layer) for name in ("thickness", "resistivity")}
        for layer, top in enumerate(solution.earth.tops.tolist())
    ]
    lines = [
        f"Layer {layer + 1} is polarisable: m {rounded(m, 2)}, τ "
        f"{with_prefix(model['tau'][layer], 's')}, "
        f"c {rounded(model['c'][layer], 2)}."
        for layer, m in enumerate(model.get("chargeability", ()))
        if m
    ]
    if "anisotropy" in model:
        lines.append(
            "Anisotropy from the top down: "
            f"{', '.join(f'{value:.2f}' for value in model['anisotropy'])}."
        )
    return {"layers": rows, "other_parameters": lines}
