"""MT and RMT readings in tables: resistivities and phases, or impedances."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from compute.constants import Floats
from compute.data import units
from compute.data.mt import COMPONENTS
from compute.data.wires import Wire
from compute.errors import validate
from compute.formats.findings import Findings
from compute.formats.mt.conventions import stated_in, stating_spans
from compute.formats.mt.impedance import add_sounding, impedance_columns, merged, tipper_columns
from compute.formats.options import ImportOptions
from compute.formats.tables import positions, wires
from compute.formats.tables.headings import errors_of
from compute.formats.tables.preamble import note_read
from compute.formats.tables.separating import separate
from compute.formats.tables.table import Table, TableKind
from compute.formats.text import LineError, quoted

FREQUENCY = ("frequency", "freq", "frequenz", "frq", "f", "hz", "khz")
APPARENT = (
    *("apparentresistivity", "appresistivity", "appres", "apprho", "rhoa", "rhoapp", "rhoap"),
    *("ares", "roa", "resa", "ra", "pa", "rhos"),
)
RESISTIVITY = (*APPARENT, "resistivity", "rho", "ro", "res", "ohmm")
QUALITY = ("inuse", "use", "used", "quality")
_PHASE = ("phase", "phi", "pha", "phs", "phz", "ph", "phaseangle", "impedancephase")
_SPELLINGS = {"xx": ("xx",), "yy": ("yy",), "xy": ("xy", "te"), "yx": ("yx", "tm")}
_COMPONENT_OF = {"exhy": "xy", "eyhx": "yx", "exhx": "xx", "eyhy": "yy"}
_COMPONENT_OF |= {word: name for name, words in _SPELLINGS.items() for word in words}
_PARTS = {"real": ("real", "re", "r"), "imaginary": ("imaginary", "imag", "im", "i")}


def _joined(quantities: Collection[str], marks: Collection[str]) -> tuple[str, ...]:
    return tuple(name for one in quantities for mark in marks for name in (one + mark, mark + one))


def _vocabulary() -> dict[str, tuple[str, ...]]:
    words: dict[str, tuple[str, ...]] = {
        **positions.OF_SOUNDINGS,
        **wires.VOCABULARY,
        "frequency": FREQUENCY,
        "period": ("period", "periods", "periode", "per", "t"),
        "azimuth": (
            "azimuth",
            "txazimuth",
            "transmitterazimuth",
            "az",
            "azi",
            "azim",
            "azimut",
            "direction",
            "bearing",
        ),
        "rotation": ("rotation", "zrot", "rot"),
        "tipper_rotation": ("tipperrotation", "trot"),
        "time_sign_known": ("timesignknown",),
        "declination": ("declination", "magneticdeclination", "decl", "deklination"),
        "component": ("component", "comp", "cmp", "mode"),
    }
    for quantity, names in (("rho", (*RESISTIVITY, "r")), ("phase", (*_PHASE, "p"))):
        words[quantity], words[f"{quantity}_error"] = names[:-1], errors_of(names[:-1])
        for component, marks in _SPELLINGS.items():
            own = words[f"{quantity}_{component}"] = _joined(names, marks)
            words[f"{quantity}_{component}_error"] = errors_of(own) + _joined(
                errors_of(names), marks
            )
    words |= {"quality": QUALITY, **{f"quality_{c}": _joined(QUALITY, [c]) for c in ("xy", "yx")}}
    elements: dict[str, tuple[str, ...]] = {f"z_{c}": (f"z{c}",) for c in COMPONENTS}
    elements |= {f"tipper_{a}": (f"t{a}", f"tz{a}", f"tipper{a}") for a in "xy"}
    for name in COMPONENTS:
        stems = (f"w{name}", f"perturbation{name}")
        words |= {f"perturbation_{name}_{part}": _joined(stems, _PARTS[part]) for part in _PARTS}
    for element, spelt in elements.items():
        words |= {f"{element}_{part}": _joined(spelt, marks) for part, marks in _PARTS.items()}
        words[f"{element}_error"] = errors_of(spelt)
        words[f"{element}_variance"] = _joined(spelt, ("var", "variance"))
    return words


_VOCABULARY = _vocabulary()
_VALUES = ("rho", "rho_xy", "rho_yx", "z_xy_real", "z_yx_real", "tipper_x_real", "tipper_y_real")


def _complete(meanings: Collection[str]) -> bool:
    listed = "frequency" in meanings or "period" in meanings
    telling = any(role in meanings for role in (*_VALUES[1:], "phase", "azimuth", "period"))
    return listed and telling and any(role in meanings for role in _VALUES)


def _read(table: Table, options: ImportOptions) -> Findings:
    findings = Findings()
    axis = "frequency" if "frequency" in table else "period"
    phase_units = _phase_units(table, options, findings)
    hertz = hertz_of(table, options, findings) if axis == "frequency" else {}
    if not hertz and not table[axis].unit:
        findings.assumed.append("Periods are in seconds.")
    if any(
        "te" in matched[0].words or "tm" in matched[0].words for matched in table.matches.values()
    ):
        findings.assumed.append("TE is taken as xy, and TM as yx.")
    text = table.layout.text
    above = list(enumerate(text.lines[: table.line - 1], 1))
    said = stated_in(above, options, findings)
    for span in stating_spans(above):
        note_read(*span)
    once = "azimuth" not in table and "component" not in table
    for piece in separate(table, axis, _VALUES, findings, once):
        own = piece.table
        listed = own.required(axis, hertz or units.SECONDS | {"": 1.0})
        for index in np.flatnonzero(listed <= 0):
            raise LineError(own.rows[index].line, f"the {axis} must be positive.")
        columns = {"frequency": listed if hertz else 1 / listed}
        for name in ("azimuth", "rotation", "tipper_rotation"):
            if name in own:
                columns[name] = own.measured(name, findings, units.DEGREES | {"": 1.0})
        if "time_sign_known" in own and (known := own.numbers("time_sign_known") == 1).any():
            columns["time_sign_known"] = known.astype(float)
        for suffix in ("", *(f"_{component}" for component in COMPONENTS)):
            columns |= _curve(own, suffix, phase_units, findings)
        columns = _elements(own, columns["frequency"], options, findings) | columns
        if "rho" in columns:
            columns = _by_component(own, columns, findings)
        place = positions.place_of(piece, options, findings)
        stated = wires.wire_of(piece, options, findings)
        wire = validate(Wire, stated, piece.subject) if stated else None
        own_said = said
        if "declination" in own:
            angles = own.measured("declination", findings, units.DEGREES | {"": 1.0})
            if np.isfinite(angles).any():
                own_said = replace(said, declination=float(np.nanmedian(angles)))
        add_sounding(findings, text, piece.name, columns, place, options, own_said, wire)
    return findings


MT = TableKind(
    "mt",
    _VOCABULARY,
    _complete,
    _read,
    (
        *("Frequency (Hz)", "Frequency (kHz)", "Period (s)", "Azimuth (deg)", "Component"),
        *("Apparent resistivity (Ωm)", "Resistivity error (Ωm)", "Resistivity error (%)"),
        *("Phase (deg)", "Phase (mrad)", "Phase (rad)", "Phase error (deg)"),
        *(
            f"{quantity} {component}{rest}"
            for component in ("xy", "yx")
            for quantity, unit in (("Rho", "Ωm"), ("Phase", "deg"))
            for rest in (f" ({unit})", f" error ({unit})")
        ),
        *wires.CHOICES,
        *positions.CHOICES,
    ),
    repeatable=(
        "rho",
        "phase",
        "rho_error",
        "phase_error",
        "rho_xy",
        "phase_xy",
        "rho_yx",
        "phase_yx",
        "frequency",
    ),
)


def hertz_of(table: Table, options: ImportOptions, findings: Findings) -> dict[str, float]:
    unit = options.frequency_unit
    if not (unit or table["frequency"].unit):
        values = table.numbers("frequency")
        # Only radio transmitters have an azimuth, and none sends below 10 kHz.
        radio = "azimuth" in table and not ((values < 10) | (values > 3000)).any()
        unit = "kHz" if radio else "Hz"
        findings.assumed.append(f"Frequencies are in {unit} (option frequency_unit).")
    return units.HERTZ | {"": 1e3 if unit == "kHz" else 1.0}


def _phase_units(table: Table, options: ImportOptions, findings: Findings) -> dict[str, float]:
    if options.phase_unit:
        return dict.fromkeys(("", *units.DEGREES), units.DEGREES[options.phase_unit])
    phases = [role for role in ("phase", "phase_xy", "phase_yx") if role in table]
    stated = next((table[role].unit for role in phases if table[role].unit), "")
    if not phases or stated:
        return units.DEGREES | {"": units.DEGREES.get(stated, 1.0)}
    sizes = np.nan_to_num(abs(np.concatenate([table.measured(role, findings) for role in phases])))
    unit = "rad" if sizes.max() <= 3.15 else "mrad" if np.percentile(sizes, 75) > 360 else "deg"
    findings.assumed.append(f"The phase has no unit; read as {unit} (option phase_unit).")
    return units.DEGREES | {"": units.DEGREES[unit]}


def resistivities(
    table: Table, meaning: str, findings: Findings
) -> tuple[Floats, dict[str, float]]:
    """Return apparent resistivities in ohm m, and the units that their errors may have."""
    heading = table[meaning]
    if heading.unit in ("", "ohm") and heading.label == heading.text:
        findings.assumed.append("Columns headed by a name hold apparent resistivities, in Ωm.")
    elif heading.unit in ("", "ohm"):
        findings.assumed.append(f"{quoted(heading.text)} is the apparent resistivity, in Ωm.")
    known = units.OHM_METRES | {"": 1.0, "ohm": 1.0}
    return table.measured(meaning, findings, known), known | {"": table.factor(meaning, known)}


def _curve(
    table: Table, suffix: str, angles: dict[str, float], findings: Findings
) -> dict[str, Floats]:
    if f"rho{suffix}" not in table:
        return {}
    resistivity, sizes = resistivities(table, f"rho{suffix}", findings)
    if (resistivity < 0).any():
        findings.warnings.append("Negative apparent resistivities are taken as missing.")
    missing = np.where(resistivity > 0, 0.0, np.nan)
    phase = table.measured(f"phase{suffix}", findings, angles) + missing
    columns = {
        f"rho{suffix}": resistivity + missing,
        f"phase{suffix}": phase,
        f"rho{suffix}_error": table.error(f"rho{suffix}_error", resistivity, findings, sizes)
        + missing,
        f"phase{suffix}_error": table.error(f"phase{suffix}_error", phase, findings, angles)
        + missing,
    }
    if f"quality{suffix}" in table:
        columns[f"quality{suffix}"] = table.numbers(f"quality{suffix}")
    return columns


def _elements(
    table: Table, frequency: Floats, options: ImportOptions, findings: Findings
) -> dict[str, Floats]:
    """Return the columns of the impedances and tippers that are listed as complex numbers."""
    columns: dict[str, Floats] = {}
    tensors = (f"{name}_{component}" for name in ("z", "perturbation") for component in COMPONENTS)
    for element in (*tensors, "tipper_x", "tipper_y"):
        if f"{element}_real" not in table:
            continue
        heading = table[f"{element}_real"]
        if f"{element}_imaginary" not in table:
            raise LineError(table.line, f"{quoted(heading.text)} has no imaginary part beside it.")
        real, imaginary, error, variance = (
            table.measured(f"{element}_{part}", findings) for part in (*_PARTS, "error", "variance")
        )
        values, error = real + 1j * imaginary, np.fmin(abs(error), np.sqrt(abs(variance)))
        if element.startswith("perturbation"):
            columns |= {f"{element}_real": real, f"{element}_imaginary": imaginary}
            continue
        if element.startswith("tipper"):
            alone = not any(role.startswith(("rho", "z_")) for role in table.matches)
            columns |= tipper_columns(element[-1], values, error, alone)
            continue
        if not (heading.unit or options.impedance_unit):
            findings.assumed.append("Impedances are in (mV/km)/nT (option impedance_unit).")
        stated = table.factor(f"{element}_real", units.IMPEDANCES | {"": 1.0})
        scale = units.IMPEDANCES.get(options.impedance_unit or "", stated)
        columns |= impedance_columns(element[2:], frequency, scale * values, scale * error)
    return columns


def _by_component(
    table: Table, columns: dict[str, Floats], findings: Findings
) -> dict[str, Floats]:
    """Give a curve without a component to xy, or each row to the component that it names."""
    own: list[str] = [
        name for name in ("rho", "phase", "rho_error", "phase_error", "quality") if name in columns
    ]
    if "component" not in table:
        if "rho_xy" in columns:
            return columns
        findings.assumed.append("The readings are scalar, and are kept as the xy component.")
    words = table.words("component") if "component" in table else ["xy"] * len(table.rows)
    named = [_COMPONENT_OF.get(word.lower().removeprefix("z")) for word in words]
    for row, word, name in zip(table.rows, words, named, strict=True):
        if name is None:
            raise LineError(row.line, f"the component {quoted(word)} is not xy, yx, TE or TM.")
    parts = []
    for component in dict.fromkeys(named):
        chosen = np.array(named) == component
        renamed = {
            name: name.replace("_", f"_{component}_") if "_" in name else f"{name}_{component}"
            for name in own
        }
        parts.append({renamed.get(name, name): values[chosen] for name, values in columns.items()})
    return merged(parts)
