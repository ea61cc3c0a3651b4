"""The impedances and tippers of an .avg file, from a block for each element."""

import re

import numpy as np

from compute.constants import Floats
from compute.data import units
from compute.formats.findings import Findings
from compute.formats.mt import sensors
from compute.formats.mt.conventions import Conventions, stated_in
from compute.formats.mt.impedance import merged, tipper_columns
from compute.formats.options import ImportOptions
from compute.formats.text import LineError, quoted
from compute.formats.zonge.blocks import Block
from compute.wording import listed

# A last "r" marks an estimate with a remote reference: Zxyr, ExHyr, Tzxr.
_IMPEDANCE = re.compile(r"(?:z([xy])([xy])|e([xy])/?[hb]([xy]))(?:[_.-]?r{1,2})?")
_TIPPER = re.compile(r"(?:tz?|[hb]z/?[hb])([xy])(?:[_.-]?r{1,2})?")
_PREFIXES = {"": 1.0, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12, "f": 1e-15}
_ANGLES = {"": 1.0, "deg": 1.0}


def transfer_functions(
    blocks: list[Block], findings: Findings
) -> tuple[dict[str, Floats], set[str]]:
    """Return the columns of a station, and the components that are left out."""
    first = blocks[0]
    if not first.has("freq") or not first.has("resistivity", "ares.mag", "z.mag"):
        raise LineError(first.lines[0], "the rows hold neither impedances nor transients.")
    remote = {_element_of(block) for block in blocks if _is_remote(block)}
    chosen: list[Block] = []
    left_out: set[str] = set()
    for block in blocks:
        element = _element_of(block)
        if element and (_is_remote(block) or element not in remote):
            chosen.append(block)
        else:
            left_out.add(_component(block))
    if not chosen:
        names = listed([quoted(name) for name in sorted(left_out)])
        raise LineError(
            first.lines[0], f"none of its components is an impedance or tipper: {names}."
        )
    if any(map(_is_remote, chosen)):
        findings.assumed.append('Components that end in "r" are those with a remote reference.')
    columns = merged([_columns(block, findings) for block in chosen])
    source = first.word("tx.type", "survey.type").lower()
    if not source.startswith(("natural", "ns", "mt", "amt")) and first.has("amps", "tx.amp"):
        findings.warnings.append(
            "The source is controlled: low frequencies may lie in its near field, where the "
            "plane-wave model does not hold. Mask them, or give the source (options wire_length, "
            "wire_along, wire_across)."
        )
    return _oriented(columns, chosen, findings), left_out


def conventions_of(block: Block, options: ImportOptions, findings: Findings) -> Conventions:
    """Return what the keywords say of north and of the sign of time."""
    keys = [key for key in block.keywords if re.search("decl|signconv", key)]
    block.asked.update(keys)
    lines = [(block.keywords[key][1], f"{key}={block.keywords[key][0]}") for key in keys]
    return stated_in(lines, options, findings)


def _component(block: Block) -> str:
    return block.word("comp", "rx.cmp")


def _is_remote(block: Block) -> bool:
    return _component(block).lower().endswith("r")


def _element_of(block: Block) -> str:
    """Return "xy" and the like, "zx" or "zy" for the tipper, or nothing."""
    written = _component(block).lower() or "zxy"
    if match := _TIPPER.fullmatch(written):
        return f"z{match[1]}"
    match = _IMPEDANCE.fullmatch(written)
    return "".join(filter(None, match.groups())) if match else ""


def _oriented(
    columns: dict[str, Floats], blocks: list[Block], findings: Findings
) -> dict[str, Floats]:
    """Add the frame, which is the heading of Rx.HPR or else the azimuth of Hx."""
    heading, _, roll = [*blocks[0].quantities(_ANGLES, "rx.hpr"), np.nan, np.nan, np.nan][:3]
    azimuths: dict[str, float] = {}
    for block in blocks:
        names = block.word("ch.cmp").lower().replace(" ", "").split(",")
        angles = block.quantities(_ANGLES, "ch.azimuth")
        if len(names) == len(angles):
            azimuths = {name[:2]: a for name, a in zip(names, angles, strict=True)} | azimuths
    along = azimuths.get("hx", np.nan)
    if roll == 0 and len(blocks) > 1:
        findings.warnings.append("Rx.HPR has z up, so y lies to the left of x. The data stay so.")
    elif sensors.apart(heading, along) > sensors.ALIGNED:
        findings.warnings.append(
            f"Rx.HPR has x at {heading:g}°, and Ch.Azimuth has Hx at {along:g}°. The data are "
            "taken to have been turned to the first."
        )
    elif "hx" in azimuths:
        columns = sensors.in_frame_of_hx(columns, azimuths, findings)
    angle = along if np.isnan(heading) else heading
    return columns | {"rotation": np.full(len(columns["frequency"]), angle)}


def _impedance_scale(block: Block) -> float:
    """Return the factor of Z.mag to (mV/km)/nT. Fields per ampere give the same ratio."""
    written = block.word("unit.e"), block.word("unit.b")
    if not all(written):
        return 1.0
    electric = re.fullmatch(r"([munp]?)v/a?(k?)m(?:/?a)?", units.plain(written[0]))
    magnetic = re.fullmatch(r"([munpf]?)t(?:/a)?", units.plain(written[1]))
    if not (electric and magnetic):
        raise LineError(block.keywords["unit.e"][1], "the unit of E or of B is unknown.")
    return _PREFIXES[electric[1]] / (1e3 if electric[2] else 1) / _PREFIXES[magnetic[1]] / 1e3


def _columns(block: Block, findings: Findings) -> dict[str, Floats]:
    name = _element_of(block)
    if not _component(block):
        findings.assumed.append("No component is stated; taken as xy.")
    angle_unit = units.plain(block.word("unit.phase")) or "mrad"
    if angle_unit not in units.DEGREES:
        raise LineError(block.keywords["unit.phase"][1], "the unit of the phase is unknown.")
    if not block.word("unit.phase"):
        findings.assumed.append("Phases are in mrad, as Zonge's programs write them.")
    phase, spread = (
        block.column(*names) * units.DEGREES[angle_unit]
        for names in (("phase", "z.phz"), ("sphz", "z.perr"))
    )
    frequency, size = block.column("freq"), block.column("z.mag")
    for index in np.flatnonzero(~(frequency > 0)):
        raise LineError(block.lines[index], "the frequency must be positive.")

    if name[0] == "z":
        turn = np.radians(phase)
        values = size * (np.cos(turn) + 1j * np.sin(turn))
        if block.rejected().any():
            findings.warnings.append(
                "Tipper values that the file flags to be skipped are kept: a tipper has no mask."
            )
        return {"frequency": frequency} | tipper_columns(
            name[1], values, abs(size * np.radians(spread))
        )
    resistivity = block.column("resistivity", "ares.mag")
    if (derived := np.isnan(resistivity) & np.isfinite(size)).any():
        resistivity[derived] = (0.2 * (_impedance_scale(block) * size) ** 2 / frequency)[derived]
    resistivity[resistivity <= 0] = np.nan
    share, missing = block.column("%rho", "ares.%err") / 100, 0 * resistivity
    return {
        "frequency": frequency,
        f"rho_{name}": resistivity,
        f"phase_{name}": np.where(abs(phase) > 180, (phase + 180) % 360 - 180, phase) + missing,
        f"rho_{name}_error": np.where(share > 0, share, np.nan) * resistivity,
        f"phase_{name}_error": np.where(spread > 0, spread, np.nan) + missing,
        f"quality_{name}": np.where(block.rejected(), 0.0, np.nan),
    }
