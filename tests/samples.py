"""Small synthetic files in each format."""

import io
import zipfile

import numpy as np

from tests.support import forward

FREQUENCY = np.geomspace(1e3, 1e-1, 13)
GATES = np.geomspace(10, 1000, 20).round(2)  # µs


def edi(name="M1", latitude="50:30:00", longitude="7:15:00", top=100.0):
    columns = forward([top, 10], [300], method="mt", frequency=FREQUENCY)
    impedance = np.sqrt(5 * FREQUENCY * columns["rho_xy"]) * np.exp(
        1j * np.radians(columns["phase_xy"])
    )
    blocks = {"FREQ": FREQUENCY}
    for component, sign in (("XY", 1), ("YX", -1)):
        blocks[f"Z{component}R"] = sign * impedance.real
        blocks[f"Z{component}I"] = sign * impedance.imag
        blocks[f"Z{component}.VAR"] = (0.01 * abs(impedance)) ** 2
    data = "".join(
        f">{block} // {len(values)}\n {' '.join(f'{value:.6E}' for value in values)}\n"
        for block, values in blocks.items()
    )
    return (
        f'>HEAD\n DATAID="{name}"\n LAT={latitude}\n LONG={longitude}\n ELEV=120\n EMPTY=1.0E32\n'
        f">=MTSECT\n NFREQ={len(FREQUENCY)}\n{data}>END\n"
    )


def transient(top=30.0, receiver="coincident"):
    """Return -dB/dt of a 25 m loop at `GATES`."""
    system = {"method": "tem", "time": GATES / 1e6, "loop_side": 25, "receiver": receiver}
    return forward([top, 5], [15], **system)["voltage"]


def temfast(name="T1", top=30.0):
    voltage = transient(top)
    resistivity = 4e-7 * (4e-7 * np.pi * 625 / (20 * voltage * (GATES / 1e6) ** 2.5)) ** (2 / 3)
    rows = "".join(
        f"{channel:2}\t{time:6.2f}\t{625 * value:.3e}\t{6.25 * value:.3e}\t{rho:9.2f}\n"
        for channel, (time, value, rho) in enumerate(
            zip(GATES, voltage, resistivity, strict=True), 1
        )
    )
    return (
        "TEM-FAST 48 HPC/S2  Date:\tMon Mar 02 10:00:00 2026\n"
        "Place:\tSYNTHETIC\n"
        f"#Set\t {name}\n"
        "Time-Range\t 2\tStacks\t  4\t deff= 3 us \t I=1.0 A\t FILTR=50 Hz\t AMPLIFER=OFF\n"
        "T-LOOP (m)\t 25.000\t R-LOOP (m)\t 25.000\tTURN=\t    1\n"
        "Comments:\t\n"
        "Location:x=\t +0.000\t y=\t +0.000\t z=\t +0.00\n"
        f"Channel\tTime\tE/I[V/A]\tErr[V/A]\tRes[Ohm-m]\n{rows}"
    )


def usf(unit="V/AM2", factors=(0.99, 1.01), name="U1"):
    """Return a sounding with one sweep per factor, at 2 A with a coil of 50 m²."""
    voltage = transient(receiver="central")
    sweeps = "".join(
        f"/SWEEP_NUMBER: {number}\n/CURRENT: 2.0\n/COIL_SIZE: 50\n/RAMP_TIME: 1E-6\n"
        f"/POINTS: {len(GATES)}\n/END\nTIME, VOLTAGE\n"
        + "".join(f"{t / 1e6:.5E}, {factor * v:.6E}\n" for t, v in zip(GATES, voltage, strict=True))
        + "/END\n"
        for number, factor in enumerate(factors, 1)
    )
    return (
        "//USF: Universal Sounding Format\n//EPSG: 32632\n//END\n"
        f"/ARRAY: CENTRAL LOOP TEM\n/LOOP_SIZE: 25, 25\n/SOUNDING_NAME: {name}\n"
        f"/LOCATION: 500000, 5600000, 80\n/VOLTAGE_UNITS: {unit}\n{sweeps}"
    )


def tem_line(count=4):
    """Return TEM-FAST files along a line, and their table of positions, by file name."""
    files = {f"t{n}.tem": temfast(f"T{n}", top=20.0 + 5 * n) for n in range(1, count + 1)}
    rows = "".join(f"T{n},50.5,{7 + n / 1000},{100 + n}\n" for n in range(1, count + 1))
    return files | {"positions.csv": f"Station,Latitude,Longitude,Elevation (m)\n{rows}"}


BOREHOLE = """Borehole,Latitude,Longitude,Elevation (m),Top (m),Base (m),Lithology
B1,50.5001,7.002,102,0,31,sand
B1,50.5001,7.002,102,31,60,grey clay
"""


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()
