"""Synthetic samples of every format, for the tests and the fuzzer that damage them."""

from tests import samples, spectra
from tests.compute.formats import instruments, test_ags, test_las, test_tables
from tests.support import synthetic
from tests.systems import EARTH, SYSTEMS, table_of

SPECTRA_EDI = (
    ">HEAD\n>=DEFINEMEAS\n"
    + "".join(
        f">{name[0]}MEAS ID={n} CHTYPE={name}\n" for n, name in enumerate(["HX", "HY", "EX"], 1)
    )
    + ">=SPECTRASECT\n//3\n1 2 3\n>SPECTRA FREQ=10 AVGT=50 //9\n1 0 0.1\n0 1 -9\n0.2 9 170\n>END\n"
)
LAS = (
    "~V\nVERS. 2.0 :\nWRAP. NO :\n~W\nSTRT.M 1 :\nNULL. -999.25 :\nWELL. B1 :\nLATI. 50.5 "
    ":\nLONG. 7.2 :\n"
    "~C\nDEPT.M :\nRES.OHMM :\n~A\n1.0 20.5\n2.0 -999.25\n3.0 31.0\n"
)
AGS = (
    '"GROUP","LOCA"\n"HEADING","LOCA_ID","LOCA_NATE","LOCA_NATN","LOCA_GL"\n"UNIT","","m","m","m"\n'
    '"DATA","B1","100.5","200.5","12.5"\n\n"GROUP","GEOL"\n'
    '"HEADING","LOCA_ID","GEOL_TOP","GEOL_BASE","GEOL_DESC"\n"UNIT","","m","m",""\n"DATA","B1","0","2.5","Sand"\n'
)
PLACES = (
    "Station,Zone,Easting,Northing,Elevation\nA1,32N,500000,5600000,12\nA2,33U,300000,5600000,14\n"
)

CORPUS = {
    "EDI": lambda: [samples.edi(), SPECTRA_EDI],
    "EMTF XML": lambda: [instruments.emtf_xml()],
    "J": lambda: [instruments.j_file()],
    "Z": lambda: [instruments.z_file(), instruments.z_file((10, 80), vertical=False)],
    "Zonge": lambda: [instruments.mt_avg(), instruments.tem_avg(), instruments.new_tem_avg()],
    "USF": lambda: [
        samples.usf(),
        samples.usf("V"),
        "//USF\n/ARRAY: WENNER\nSPACING, RESISTIVITY\n1, 50.0\n",
    ],
    "TEM-FAST": lambda: [samples.temfast()],
    "MT tables": lambda: [*test_tables.MT_TABLES.values(), spectra.table()],
    "TEM tables": lambda: [table for table, _ in test_tables.TEM_TABLES.values()][::2],
    "Controlled-source tables": lambda: [
        table_of(synthetic(EARTH, SYSTEMS[name]))
        for name in ("csamt", "fdem", "lotem-bz", "lotem-ex")
    ],
    "DC tables": lambda: [*test_tables.DC_TABLES.values(), *test_tables.SEVERAL.values()],
    "Boreholes and positions": lambda: [
        LAS,
        AGS,
        test_las.las(well="LMF. KB :\nEKB.M 104 :\nEGL.M 100 :\nX.M 5000 :\nY.M 6000 :"),
        test_ags.THIRD + test_ags.quote("B1|0||Firm", "<CONT>||2|CLAY"),
        "Hole,Elevation (m),Base (m asl),Rock,Rho (ohm m)\nB,2,-2,clay,15\nB,2,-7,sand,90\n",
        samples.BOREHOLE,
        PLACES,
        samples.tem_line()["positions.csv"],
    ],
    "Zips": lambda: [samples.zipped({"a.edi": samples.edi()}), test_tables.DC_TABLES["workbook"]],
}
