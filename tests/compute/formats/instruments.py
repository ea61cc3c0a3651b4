"""Small synthetic files of one MT tensor and one transient, in further formats."""

import numpy as np

from tests import samples

FREQUENCY = np.array([100.0, 10.0, 1.0, 0.1])
# In (mV/km)/nT, by frequency.
TENSOR = np.sqrt(FREQUENCY)[:, None, None] * np.array([[1 + 2j, 16 + 14j], [-9 - 11j, -2 + 1j]])
TIPPER = np.array([0.25 - 0.1j, -0.05 + 0.2j])
ELEMENTS = {
    f"{row}{column}": TENSOR[:, i, j] for i, row in enumerate("xy") for j, column in enumerate("xy")
}


def pair(value, separator=" "):
    return f"{value.real:.7e}{separator}{value.imag:.7e}"


def emtf_xml(sign="+", unit="[mV/km]/[nT]", factor=1.0):
    turn = np.conj if sign == "-" else np.array
    periods = ""
    for index, frequency in enumerate(FREQUENCY):
        values = "".join(
            f'<value output="E{name[0]}" '
            f'input="H{name[1]}">{pair(factor * turn(value[index]))}</value>\n'
            for name, value in ELEMENTS.items()
        )
        tipper = "".join(
            f'<value name="T{axis}">{pair(turn(value))}</value>\n'
            for axis, value in zip("xy", TIPPER, strict=True)
        )
        periods += (
            f'<Period value="{1 / frequency}" units="secs">\n<Z units="{unit}">\n{values}</Z>\n'
            "<Z.VAR><value "
            f'name="Zxy">{0.04 * factor**2}</value></Z.VAR>\n<T>\n{tipper}</T>\n</Period>\n'
        )
    return (
        '<?xml version="1.0"?>\n<EM_TF>\n<Notes>Synthetic & unescaped, 1 < 2 <br></Notes>\n'
        f"<ProcessingInfo><SignConvention>exp({sign} i\\omega t)</SignConvention>\n"
        "<RemoteInfo><Site><Id>Far</Id></Site></RemoteInfo></ProcessingInfo>\n"
        "<Site><Id>M1</Id><Location><Latitude>50.5</Latitude><Longitude>7.25</Longitude>\n"
        '</Location><Orientation angle_to_geographic_north="12">orthogonal</Orientation></Site>\n'
        f'<Data count="4">\n{periods}</Data>\n</EM_TF>\n'
    )


def j_file(label="field", factor=1.0, resistivities=True):
    text = "# Synthetic\n>LATITUDE = 50.5\n>LONGITUDE = 7.25\n>AZIMUTH = 12\nM1\n"
    for name, values in ELEMENTS.items():
        text += f"Z{name.upper()} {label}\n5\n"
        for frequency, value in zip(FREQUENCY, values, strict=True):
            period = -frequency if frequency > 1 else 1 / frequency
            text += f"{period} {pair(factor * value)} {0.2 * factor:.6e} 1\n"
        text += "-999. -999. -999. -999. -999.\n"
    for axis, value in zip("XY", TIPPER, strict=True):
        text += f"TZ{axis}\n4\n" + "".join(
            f"{1 / hertz} {pair(value)} 0.01 1\n" for hertz in FREQUENCY
        )
    if resistivities:
        text += "RXY\n4\n" + "".join(
            f"{1 / hertz} 90.4 41.2 92 88 42 40 1 1\n" for hertz in FREQUENCY
        )
    return text


def z_file(electric=(0, 90), vertical=True):
    """Return a Z file whose dipoles point along the azimuths in `electric`."""
    angles = np.radians(electric)
    along = np.column_stack([np.cos(angles), np.sin(angles)])
    channels = [
        ("Hx", 0),
        ("Hy", 90),
        *[("Hz", 0)] * vertical,
        ("Ex", electric[0]),
        ("Ey", electric[1]),
    ]
    text = (
        " TRANSFER FUNCTIONS IN MEASUREMENT COORDINATES\nSynthetic\nstation    :M1\n"
        "coordinate    50.500     7.250 declination    12.00\n"
        f"number of channels   {len(channels)}   number of frequencies   4\n "
        "orientations and tilts\n"
    )
    text += "".join(
        f"{n:5} {angle:8.2f}     0.00 M1  {name}\n" for n, (name, angle) in enumerate(channels, 1)
    )
    for frequency, tensor in zip(FREQUENCY, TENSOR, strict=True):
        rows = [*[TIPPER] * vertical, *(along @ tensor)]
        text += f"period : {1 / frequency:12.5f}    decimation level   1\n Transfer Functions\n"
        text += "".join(f" {pair(row[0])} {pair(row[1])}\n" for row in rows)
        text += " Inverse Coherent Signal Power Matrix\n 0.5 0.0\n 0.0 0.0 0.5 0.0\n"
        text += " Residual Covariance\n"
        text += "".join(" 0.0 0.0" * n + " 0.08 0.0\n" for n in range(len(rows)))
    return text


def mt_avg():
    text = "$Survey.Type=MT\n$GPS.Lat=50.5\n$GPS.Lon=7.25\n$Rx.HPR=12,0,180\n$Stn.Name=M1\n"
    text += "Skp,Freq, Z.mag, Z.phz, ARes.mag, ARes.%err, Z.perr\n"
    blocks = {f"Z{name}": values for name, values in ELEMENTS.items()}
    blocks |= {f"Tz{axis}": np.full(4, value) for axis, value in zip("xy", TIPPER, strict=True)}
    for name, values in blocks.items():
        text += f"$Rx.Cmp = {name}\n" + "".join(
            f"2, {frequency}, {abs(value):.7e}, {1e3 * np.angle(value):.4f}, "
            f"{0.2 * abs(value) ** 2 / frequency:.7e}, {40 / abs(value):.6f}, *\n"
            for frequency, value in zip(FREQUENCY, values, strict=True)
        )
    return text


def tem_avg(stations=(100, 120), top=30.0):
    """Return a line of in-loop soundings in the columns of TEMAVG 7."""
    rows = "".join(
        f" 2 1. {station:6}.  16 Hz  2.00 {gate:2} {time / 1e3:.5f} "
        f"{value * 1e9 * station / 100:.4e}  1.0\n"
        for station in stations
        for gate, (time, value) in enumerate(
            zip(samples.GATES, samples.transient(top, "central"), strict=True), 1
        )
    )
    return (
        "\\ TEMAVG 7.77: synthetic\n$ TEM: Array=In Loop (Central Loop)\n$ TEM: TXramp= 2.0 us\n"
        "$ TEM: TXdx= 25.0 m\n$ TEM: TXdy= 25.0 m\n$ TEM: TXarea=625 m^2\n$ TEM: RXarea= 1000 m^2\n"
        f"skp Tx Station Freq Cmp Amps Win Time Magnitude %Mag\n\\-++---++---+\n{rows}"
    )


def new_tem_avg():
    rows = "".join(
        f"{gate}, {time}, {value * 2e9:.5e}, {value * 2e7:.5e}, {int(gate != 3)}\n"
        for gate, (time, value) in enumerate(
            zip(samples.GATES, samples.transient(receiver="central"), strict=True), 1
        )
    )
    return (
        "$Survey.Array=INL\n$Unit.Time=usec\n$Unit.dBdt=nV/Am2\n$Tx.Length=25,25 m\n$Tx.Turns=2\n"
        "$Tx.Ramp=2 usec\n$Tx.Freq=16 hertz\n$Rx.Stn=100\n$Rx.Cmp=Hz\n"
        f"Twin.Index,Twin.Center,dBdt.Mag,dBdt.Err,dBdt.Wgt\n{rows}"
    )
