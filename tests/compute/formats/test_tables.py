"""Tables of soundings, as people lay them out."""

import numpy as np
import pytest

from compute import InputError
from compute.formats.collecting import Known
from compute.formats.tables.reading import ColumnMapping
from tests.compute.formats.reading import only, read, read_shared, workbook

AB2, MN2, RHO = [1.5, 3, 6, 12, 24], [0.5, 0.5, 0.5, 2, 2], [120.5, 98.25, 61.5, 40.75, 55.5]
GATES = [10, 20, 40, 80, 160]  # µs
VOLTAGE = np.array([2.5e-4, 6.25e-5, 1.25e-5, 2.5e-6, 5e-7])  # V/(A m²)


def lines(heading, *columns, separator=","):
    rows = zip(*columns, strict=True)
    body = [separator.join(x if isinstance(x, str) else f"{x:.9g}" for x in row) for row in rows]
    return "\n".join([*filter(None, [heading]), *body]) + "\n"


def named(batch):
    return {found.sounding.station: found.sounding for found in batch.soundings}


def assert_columns(sounding, **expected):
    for name, values in expected.items():
        np.testing.assert_allclose(sounding.columns[name], values, rtol=1e-6, err_msg=name)


FACTOR = np.pi * (np.square(AB2) - np.square(MN2)) / (2 * np.array(MN2))
CLEAN = lines("AB/2 (m),MN/2 (m),App. Res. (Ohm m)", AB2, MN2, RHO)
DC_TABLES = {
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "quoted commas": '"' + CLEAN.replace(",", '","').replace(".", ",").replace("\n", '"\n"')[:-1],
    "title and notes": f"Village well, 3 May 2026\n\n{CLEAN}\nMeasured in rain, 2026\nMean,1,75\n",
    "suffixes": lines("ab2_m\tMN2_M\trho_a_ohmm", AB2, MN2, RHO, separator="\t"),
    "row of units": lines("AB/2,MN/2,ρa\nm,m,Ω·m", AB2, MN2, RHO),
    "spaced": lines("# AB/2 [m]   MN/2 [m]   App. Res. [ohm m]", AB2, MN2, RHO, separator="  "),
    "whole dipoles": lines("AB,MN,Resistivity", 2 * np.array(AB2), 2 * np.array(MN2), RHO),
    "feet": lines("AB/2 (ft),MN/2,Rho", np.divide(AB2, 0.3048), np.divide(MN2, 0.3048), RHO),
    "MN where it changes": lines("AB/2,MN/2,Rho", AB2, [0.5, "", "", 2, ""], RHO),
    "V and I": lines(
        "No,AB/2,MN/2,V (mV),I (A)", range(5), AB2, MN2, 200 * (RHO / FACTOR), [0.2] * 5
    ),
    "resistance": lines("AB/2,MN/2,Res (Ω)", AB2, MN2, RHO / FACTOR),
    "K for MN": lines("AB/2,K,R", AB2, FACTOR, RHO / FACTOR),
    "Fortran": lines(
        "AB/2 MN/2 RHOA", AB2, MN2, [f"{x:E}".replace("E", "D") for x in RHO], separator=" "
    ),
    "dates": lines("Date AB/2 MN/2 Rho", ["3 May 2026"] * 5, AB2, MN2, RHO, separator=" "),
    "no headings": lines("", AB2, MN2, RHO, separator=" ").replace(".", ","),
    "workbook": workbook(
        Sheet=[["Site"], [], ["AB/2", "MN/2", "Rho"], *zip(AB2, MN2, RHO, strict=True)]
    ),
}


@pytest.mark.parametrize("layout", DC_TABLES)
def test_a_schlumberger_sounding_however_it_is_laid_out(layout):
    batch = read(DC_TABLES[layout])
    assert_columns(only(batch), ab2=AB2, mn2=MN2, rho=RHO)
    assert not any("follows from" in words for words in batch.warnings)


def test_wenner_and_dipole_dipole():
    wenner = only(read("a (m),V/I\n2,10\n4,5\n"))
    assert_columns(wenner, ab2=[3, 6], mn2=[1, 2], rho=[40 * np.pi] * 2)
    dipoles = only(read("a,n,V (V),I (A)\n5,1,-2,1\n5,2,-1,1\n"))
    assert_columns(dipoles, separation=[10, 15], rho=[2 * np.pi * 5 * 6, np.pi * 5 * 24])
    assert (wenner.array, dipoles.array) == ("Wenner", "Dipole-dipole")
    assert only(read("Spacing,Rho\n2,10\n4,5\n", array="wenner")).columns["ab2"][0] == 3


TWICE = 2 * np.array(RHO)
SEVERAL = {
    "names alone": lines("AB/2,MN/2,VES1,VES2", AB2, MN2, RHO, TWICE),
    "labelled": lines("AB/2,MN/2,Rho VES1 (Ωm),Rho VES2 (Ωm)", AB2, MN2, RHO, TWICE),
    "in brackets": lines("AB/2,MN/2,Rho (VES1),Rho (VES2)", AB2, MN2, RHO, TWICE),
    "groups": lines(
        "VES1,,,,VES2\nAB/2,MN/2,Rho,,AB/2,MN/2,Rho", AB2, MN2, RHO, [""] * 5, AB2, MN2, TWICE
    ),
    "a column of names": lines(
        "Station,AB/2,MN/2,Rho",
        ["VES1", *[""] * 4, *["VES2"] * 5],
        AB2 * 2,
        MN2 * 2,
        [*RHO, *TWICE],
    ),
    "stacked": "VES1\n"
    + lines("AB/2,MN/2,Rho", AB2, MN2, RHO)
    + "\nVES2\n"
    + lines("AB/2,MN/2,Rho", AB2, MN2, TWICE),
    "keyed": "Station: VES1\n"
    + lines("AB/2,MN/2,Rho", AB2, MN2, RHO)
    + lines("Station: VES2", AB2, MN2, TWICE),
}


@pytest.mark.parametrize("layout", SEVERAL)
def test_several_soundings_in_one_table(layout):
    found = named(read(SEVERAL[layout]))
    assert list(found) == ["VES1", "VES2"]
    assert_columns(found["VES1"], ab2=AB2, mn2=MN2, rho=RHO)
    assert_columns(found["VES2"], ab2=AB2, mn2=MN2, rho=TWICE)


def test_soundings_without_names_are_parted_by_their_spacings_or_places():
    assert list(named(read(CLEAN + lines("", AB2, MN2, TWICE)))) == ["sample 1", "sample 2"]
    batch = read(lines("X (m),AB/2,Rho", [0, 0, 50, 50], [1, 2, 3, 4], [9, 8, 7, 6]))
    assert [place.distance for place in batch.positions.values()] == [0, 50]
    shorter = named(read(lines("AB/2,S1,S2", AB2, RHO, [*RHO[:3], "", ""])))
    assert [len(inner) for inner in shorter.values()] == [5, 3]


def test_field_sheets_give_their_known_answers():
    batch = read_shared("ves/*/*")
    first = {
        name[-7:]: (len(sounding), *(sounding.columns[key][0] for key in ("ab2", "mn2", "rho")))
        for name, sounding in named(batch).items()
    }
    assert [first[f"tions_{n}"][0] for n in "1234"] == [26, 29, 26, 28]
    assert first["tions_1"][1:] == (5, 1, 1400.55)
    assert first["_07_raw"] == (24, 6, 2, 289.82)
    assert (first["n_1_raw"][::3], first["n_2_raw"][::3]) == ((8, 292.54), (5, 1.88))
    assert first["example"] == (23, 1.5, 0.5, 1380)
    assert "line 14 is 452.79, where 520.25 follows from K·V/I" in batch.warnings[0]


HERTZ, PHASE = [19600, 60000, 162000, 183000, 234000], [31.5, 38, 44.5, 47, 52.5]
MT_TABLES = {
    "kHz": lines("Frequency (kHz),Rho a (Ωm),Phase (°)", np.divide(HERTZ, 1e3), RHO, PHASE),
    "no units": lines("f,rhoa,phi", HERTZ, RHO, PHASE),
    "periods": lines(
        "Period (s),Resistivity,Phase (rad)", np.divide(1, HERTZ), RHO, np.radians(PHASE)
    ),
    "radians unsaid": lines("Freq,RhoXY,PhsXY", HERTZ, RHO, np.radians(PHASE)),
    "azimuths": lines(
        "freq,azimuth,rho,phase", np.divide(HERTZ, 1e3), [0, 30, 0, 120, 0], RHO, PHASE
    ),
    "two lines": lines(",XY,,YX,\nf (Hz),Rho,Phase,Rho,Phase", HERTZ, RHO, PHASE, TWICE, PHASE),
    "modes": lines("f,rho_TE,phase_TE,rho_TM,phase_TM", HERTZ, RHO, PHASE, TWICE, PHASE),
    "components": lines(
        "f,Comp,Rho,Phase", HERTZ * 2, ["Zyx"] * 5 + ["Zxy"] * 5, [*TWICE, *RHO], PHASE * 2
    ),
    "ohms": lines(
        "f,Re(Zxy) [ohm],Im(Zxy) [ohm]",
        HERTZ,
        *(
            np.sqrt(8e-7 * np.pi**2 * np.multiply(HERTZ, RHO)) * part(np.radians(PHASE))
            for part in (np.cos, np.sin)
        ),
    ),
}


@pytest.mark.parametrize("layout", MT_TABLES)
def test_mt_readings_however_they_are_laid_out(layout):
    sounding = only(read(MT_TABLES[layout]))
    assert_columns(sounding, frequency=HERTZ, rho_xy=RHO, phase_xy=PHASE)
    if layout in ("two lines", "modes", "components"):
        assert_columns(sounding, rho_yx=TWICE)
    if layout == "azimuths":
        assert_columns(sounding, azimuth=[0, 30, 0, 120, 0])


def test_mt_errors_and_dummies():
    batch = read("Station,f,Rho,Err (%),Phase,Err\nA,10,50,4,45,1.5\nA,1,-999,4,-999,1\n")
    assert_columns(only(batch), rho_xy_error=[2, np.nan], phase_xy_error=[1.5, np.nan])
    assert any("-999 marks a missing value" in words for words in batch.assumed)


def test_the_method_is_said_where_headings_suit_two():
    table = lines("Frequency,Resistivity,Phase", HERTZ, RHO, PHASE)
    assert "read as MT, RMT or CSAMT readings (option method)" in read(table).assumed[0]
    assert only(read(table, method="sip")).method == "sip"


HEADER = """PROTEM export
Loop size: 40 x 40 m   Current: 2.5 A
Turn-off time (us): 3
Rx coil area = 31.4 m2
"""
MILLIVOLTS = VOLTAGE * 2.5 * 31.4 * 1e3
TEM_TABLES = {
    "header": (HEADER + lines("Gate,Time (us),Voltage (mV)", range(1, 6), GATES, MILLIVOLTS), {}),
    "options": (
        lines("t,V", GATES, MILLIVOLTS),
        {
            "loop_side": 40,
            "current": 2.5,
            "receiver_area": 31.4,
            "time_unit": "us",
            "voltage_unit": "mV",
            "ramp": 3e-6,
        },
    ),
    "dB/dt": (
        HEADER
        + lines("time_ms dBdt_nV/m2", np.divide(GATES, 1e3), VOLTAGE * -2.5e9, separator=" "),
        {},
    ),
    "columns": (
        lines(
            "Time (s),dB/dt [nT/As],Loop side (m),Ramp (µs)",
            np.divide(GATES, 1e6),
            VOLTAGE * 1e9,
            [40] * 5,
            [3] * 5,
        ),
        {},
    ),
    "edges": (
        HEADER
        + lines(
            "Start (us),End (us),uV/A",
            np.multiply(GATES, 0.9),
            np.multiply(GATES, 1.1),
            VOLTAGE * 31.4e6,
        ),
        {},
    ),
    "timed columns": (
        HEADER
        + "Units: mV\nStation,10 us,20 us,40 us,80 us,160 us\n"
        + lines("", ["S1"], *MILLIVOLTS[:, None]),
        {},
    ),
    "numbered columns": (
        HEADER
        + "Gate times (us): 10 20 40 80 160\nStation,Ch1,Ch2,Ch3,Ch4,Ch5\n"
        + lines("", ["S1"], *MILLIVOLTS[:, None]),
        {"voltage_unit": "mV"},
    ),
    "numbered rows": (
        HEADER + lines("Gate,mV", range(1, 6), MILLIVOLTS),
        {"gate_times": "10 20 40 80 160 us"},
    ),
}


@pytest.mark.parametrize("layout", TEM_TABLES)
def test_tem_gates_however_they_are_laid_out(layout):
    table, options = TEM_TABLES[layout]
    sounding = only(read(table, **options))
    assert_columns(sounding, time=np.divide(GATES, 1e6), voltage=VOLTAGE)
    assert (sounding.system.loop_side, sounding.system.ramp) == pytest.approx((40, 3e-6))


def test_late_time_resistivities_become_voltages():
    sounding = only(read(lines("Time (us),Rhoa", GATES, RHO), loop_side=40))
    np.testing.assert_allclose(sounding.pseudo_depths()[1], RHO)


def test_moments_become_segments_of_one_station():
    table = lines("Station,Time (us),V/Am2", ["A"] * 10, GATES * 2, [*VOLTAGE, *VOLTAGE / 2])
    batch = read(table, loop_side=40)
    assert (len(batch.soundings), list(batch.positions)) == (2, ["A"])
    assert "kept apart" in batch.warnings[0]
    assert "option ramp" in batch.warnings[1]


def test_sip_impedances_take_their_cell_from_the_header():
    table = "Length: 50 mm\nDiameter (cm): 2\nf (Hz);Z' (Ω);Z'' (Ω)\n1;1000;-10\n2;999;-9\n"
    spectrum = only(read(table))
    assert spectrum.values[0] == pytest.approx((1000 - 10j) * np.pi * 1e-4 / 0.05)
    conductivity = only(read("f,σ' (mS/m),σ'' (mS/m)\n1,10,0.1\n"))
    assert conductivity.values[0] == pytest.approx(1 / (0.01 + 1e-4j))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (
            lines("t (us),V (mV)", GATES, MILLIVOLTS),
            "option loop_side.*option current.*option receiver_area",
        ),
        (
            lines("Time,Voltage (V/Am2)", GATES, VOLTAGE),
            r"times, 10 to 160, have no unit \(option time_unit",
        ),
        (lines("Gate,mV", range(1, 6), VOLTAGE), "option gate_times"),
        ("Spacing,Rho\n2,10\n4,5\n", r"line 1: .*\(option array\)"),
        ("a,b,m,n,rhoa\n1,4,2,3,50\n2,5,3,4,60\n", "line 1: it lists single electrodes"),
        (
            "AB/2,MN/2,Rho\n1,5,0,5,120\n",
            "line 2: there are 5 values under 3 headings. Decimal commas",
        ),
        ("AB/2,MN/2,Rho\n2,1,9\n3,4,8\n", "reading 2 has AB/2 3 m and MN/2 4 m"),
        ("AB/2,MN/2,V (mV),I\n2,1,9,1\n", 'line 1: the unit of "I"'),
        ("AB/2,Rho\n2,9\n3,1.Mai\n", 'line 3: "Rho" should be a number, but is "1.Mai"'),
        ("Auslage,Sonde,Wert\n2,1,9\n3,1,8\n", r'line 1: the headings "Auslage".*\(option columns'),
    ],
)
def test_what_a_table_leaves_open_is_asked(table, message):
    with pytest.raises(InputError, match=message):
        read(table)


FOREIGN = lines("Auslage,Sonde,Wetter,Wert,Wert 2", AB2, MN2, ["dry"] * 5, RHO, TWICE)


def test_columns_are_mapped_by_the_option_which_spares_other_tables():
    places = "Station,Lat,Lon,Elevation,Note\nWert,50,7,100,x\n"
    batch = read({"a.csv": FOREIGN, "b.csv": places}, columns="AB/2 (m), mn2, -, rho, rho")
    assert_columns(named(batch)["Wert 2"], ab2=AB2, mn2=MN2, rho=TWICE)
    assert batch.positions["Wert"].latitude == 50
    with pytest.raises(InputError, match="has 5 columns, but the option columns names 2"):
        read(FOREIGN, columns="ab2, rho")


def test_a_remembered_mapping_holds_for_the_same_headings_and_is_said():
    with pytest.raises(InputError) as refusal:
        read(FOREIGN)
    (table,) = refusal.value.tables
    mapping = ColumnMapping("dc", ("AB/2", "MN/2", "-", "Rho", "-"), remembered=True)
    batch = read(FOREIGN.upper().replace(",", ";"), Known(mappings={table.key: mapping}))
    assert_columns(only(batch), rho=RHO)
    assert "as you mapped them before" in batch.assumed[0]
