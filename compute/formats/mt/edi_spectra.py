"""Impedances and tippers from the cross-spectra of an EDI file."""

import numpy as np

from compute.constants import Complexes, Floats
from compute.formats.findings import Findings
from compute.formats.mt.edi_blocks import Block
from compute.formats.mt.impedance import impedance_columns, tipper_columns
from compute.formats.text import LineError, number, to_number


def spectra_columns(
    section: list[Block], blocks: list[Block], empty: float, findings: Findings
) -> dict[str, Floats]:
    """Return the columns of a >=SPECTRASECT, by remote reference if it has the channels."""
    channels = _channels(section[0], blocks)
    spectra = [block for block in section if block.name == "SPECTRA"]
    if not spectra or not {"HX", "HY"} <= set(channels):
        raise LineError(section[0].line, "the section lacks >SPECTRA blocks, or HX and HY.")
    options = [block.options() for block in spectra]

    def stated(name: str, default: str) -> Floats:
        return np.array(
            [
                number(*stated.get(name, (default, block.line)), name)
                for stated, block in zip(options, spectra, strict=True)
            ]
        )

    frequency, averaged = stated("FREQ", ""), stated("AVGT", "0")
    power = np.array([_hermitian(block, len(channels), empty) for block in spectra])
    inputs = [channels.index("HX"), channels.index("HY")]
    remote = {"RX", "RY"} <= set(channels)
    reference = [channels.index("RX"), channels.index("RY")] if remote else inputs
    findings.assumed.append(
        f"Impedances come from the spectra, {'with' if remote else 'without'} remote reference, "
        "for E in mV/km and B in nT. Their errors take AVGT as the number of estimates."
    )

    rotated = any("ROTSPEC" in own for own in options)
    rotation = stated("ROTSPEC", "0") if rotated else np.full(len(frequency), np.nan)
    columns = {"frequency": frequency, "rotation": rotation}
    for name in ("EX", "EY", "HZ"):
        if name in channels:
            values, errors = _regress(power, channels.index(name), inputs, reference, averaged)
            for index, axis in enumerate("xy"):
                value, error = values[:, index], errors[:, index]
                if name == "HZ":
                    columns |= tipper_columns(axis, value, error)
                else:
                    columns |= impedance_columns(name[1].lower() + axis, frequency, value, error)
    return columns


def _channels(header: Block, blocks: list[Block]) -> list[str]:
    """Return the type of each channel. A second x or y pair is the remote reference."""
    types = {}
    for block in blocks:
        if block.name in ("HMEAS", "EMEAS"):
            options = block.options()
            identifier = to_number(options.get("ID", ("", 0))[0])
            types[identifier] = options.get("CHTYPE", ("", 0))[0].upper()
    channels: list[str] = []
    for identifier in header.numbers():
        if identifier not in types:
            raise LineError(header.line, f"no >HMEAS or >EMEAS defines channel {identifier:g}.")
        name = types[identifier].replace("RRH", "R").replace("RH", "R")
        channels.append(f"R{name[1]}" if name[1:] in ("X", "Y") and name in channels else name)
    return channels


def _hermitian(block: Block, size: int, empty: float) -> Complexes:
    """Unpack a matrix with real parts below its diagonal and imaginary parts above."""
    values = block.numbers()
    if len(values) != size**2:
        raise LineError(block.line, f"{size} channels need {size**2} values, not {len(values)}.")
    missing = (abs(values) >= 1e30) | ((values == empty) & (empty != 0))
    packed = np.where(missing, np.nan, values).reshape(size, size)
    upper = np.tril(packed, -1).T - 1j * np.triu(packed, 1)
    return upper + upper.conj().T + np.diag(packed.diagonal())


def _regress(
    power: Complexes, output: int, inputs: list[int], reference: list[int], averaged: Floats
) -> tuple[Complexes, Floats]:
    """Return one output's transfer functions and their errors (Gamble et al. 1979)."""
    (a, b), (c, d) = power[:, inputs][:, :, reference].transpose(1, 2, 0)
    with np.errstate(all="ignore"):
        inverse = (np.array([[d, -b], [-c, a]]) / (a * d - b * c)).transpose(2, 0, 1)
        values = np.einsum("fr,fri->fi", power[:, output, reference], inverse)
        explained = np.einsum("fi,fij,fj->f", values, power[:, inputs][:, :, inputs], values.conj())
        crossed = np.einsum("fi,fi->f", values, power[:, inputs, output])
        unexplained = (power[:, output, output] - 2 * crossed + explained).real
        signal = power[:, reference][:, :, reference]
        gain = np.einsum("fri,frs,fsi->fi", inverse.conj(), signal, inverse).real
        errors = np.sqrt(gain * (unexplained / averaged)[:, None])
    return np.where(np.isfinite(values), values, np.nan), np.where(
        np.isfinite(errors), errors, np.nan
    )
