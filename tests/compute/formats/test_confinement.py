"""No library that sees an upload opens anything else."""

import contextlib
import io
import json
import os
import struct
import subprocess
import sys
import zipfile
import zlib

import numpy as np
import openpyxl
import pyproj
import pytest
import rasterio

import compute
from compute import InputError
from compute.data import positions
from compute.formats import tiff_tags
from compute.formats.batch import read_batch
from compute.formats.collecting import Known
from compute.formats.options import ImportOptions
from compute.formats.rasters import read_raster, written
from compute.formats.raw.arrays import read_numbers
from tests.compute.formats.outside import watched_address, watched_file
from tests.grids import tiff
from tests.samples import zipped

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")

WIDE = np.full((4, 20, 6000), 200, np.uint8)  # It is thinned.
CONTROL = np.array([(0, 0, 0, 20), (6000, 0, 6000, 20), (0, 20, 0, 0)], float)


@pytest.fixture
def other_file(tmp_path):
    path = tmp_path / "other.tif"
    path.write_bytes(tiff(np.full((3, 17, 5000), 9, np.uint8)))
    with watched_file(path) as watched:
        yield watched


@pytest.fixture(params=["file", "address"])
def other(request, other_file, monkeypatch):
    monkeypatch.setenv("GDAL_HTTP_TIMEOUT", "1")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with watched_address() as address:
        yield other_file if request.param == "file" else address


def test_the_watch_sees_what_gdal_opens(other):
    assert not other.opened
    with contextlib.suppress(rasterio.RasterioIOError):
        rasterio.open(other.name).close()
    assert other.opened


def with_overview_file(name, count=3, overviews=(), **options):
    with rasterio.MemoryFile() as file:
        with file.open("GTiff", 6000, 20, count, dtype="uint8", **options) as opened:
            opened.write(WIDE[:count])
            opened.update_tags(ns="OVERVIEWS", OVERVIEW_FILE=name)
            if overviews:
                opened.build_overviews(overviews)
        return file.read()


def plain_tiff(*more, keys=((1024, 0, 1, 32767),)):
    """Return 4 × 4 heights of 7 m. `more` has further tags as number, type and values."""
    directory = [1, 1, 0, len(keys), *np.ravel(keys).tolist()]
    shorts = {256: 4, 257: 4, 258: 8, 259: 1, 262: 1, 273: 8, 277: 1, 278: 4, 279: 16}
    tags = [(number, 3, [value]) for number, value in shorts.items()]
    tags += [(33550, 12, [30, 30, 0]), (33922, 12, [0, 0, 0, 5e5, 5.6e6, 0]), (34735, 3, directory)]
    body, entries = bytes([7] * 16), []
    for number, kind, values in [*tags, *more]:
        packed = struct.pack(f"<{len(values)}{ {2: 'B', 3: 'H', 12: 'd'}[kind] }", *values)
        value = packed if len(packed) <= 4 else struct.pack("<I", 8 + len(body))
        entries.append(struct.pack("<HHI4s", number, kind, len(values), value))
        body += packed
    start = struct.pack("<4sI", b"II*\0", 8 + len(body))
    return start + body + struct.pack("<H", len(entries)) + b"".join(entries) + bytes(4)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"nodata": 0},  # Masks follow the name even under OVERVIEW_LEVEL=NONE.
        {"count": 4, "photometric": "RGB", "alpha": "YES"},
        {"bigtiff": "YES"},
        {"endianness": "BIG"},
        {"bigtiff": "YES", "endianness": "BIG", "tiled": True, "compress": "jpeg"},
        {"overviews": [2]},
    ],
    ids=str,
)
def test_an_overview_file_is_not_followed(other, options):
    raster = read_raster("a", with_overview_file(other.name, **options), True, "", CONTROL)
    assert not other.opened
    assert raster.values.shape == (16, 5000, 4) and (raster.values[..., :3] == 200).all()


def test_an_overview_file_is_not_followed_in_another_spelling(other_file):
    content = with_overview_file(other_file.name + " " * 8)
    item = f'name="OVERVIEW_FILE" domain="OVERVIEWS">{other_file.name}        <'
    respelt = f"name='&#79;verview_file' DoMain='&#79;verviews'>{other_file.name}<"
    assert item.encode() in content
    raster = read_raster("a", content.replace(item.encode(), respelt.encode()), True, "", CONTROL)
    assert not other_file.opened and (raster.values[..., :3] == 200).all()


def test_an_overview_file_that_only_gdal_finds_is_refused(other_file, monkeypatch):
    monkeypatch.setattr(tiff_tags, "self_contained", lambda content, notes: content)
    with pytest.raises(InputError, match="a: it names another file"):
        read_raster("a", with_overview_file(other_file.name), True, "", CONTROL)
    assert not other_file.opened


@pytest.mark.parametrize("kinds", [[3], [2, 2]], ids=["as numbers", "twice"])
def test_metadata_that_gdal_might_read_differently_is_refused(kinds):
    text = b'<GDALMetadata><Item name="a" domain="b">c</Item></GDALMetadata>\0'
    with pytest.raises(InputError, match="a: it is damaged"):
        read_raster("a", plain_tiff(*[(42112, kind, text) for kind in kinds]), crs="EPSG:32632")


def test_scales_and_units_are_still_read_beside_other_metadata():
    text = (
        b'<GDALMetadata><Item name="a" domain="b">c</Item>'
        b'<Item name="SCALE" sample="0" role="scale">10</Item>'
        b'<Item name="UNITTYPE" sample="0" role="unittype">ft</Item></GDALMetadata>\0'
    )
    raster = read_raster("a", plain_tiff((42112, 2, text)), crs="EPSG:32632")
    assert raster.values == pytest.approx(70 * 0.3048)


@pytest.mark.parametrize("driver", ["PNG", "JPEG"])
def test_text_in_a_picture_is_not_followed(other, driver):
    content, text = written(WIDE[:3], driver), b"OVERVIEW_FILE\0" + other.name.encode()
    if driver == "PNG":
        chunk = b"tEXt" + text
        chunk = struct.pack(">I", len(text)) + chunk + struct.pack(">I", zlib.crc32(chunk))
        content = content[:33] + chunk + content[33:]
    else:
        content = content[:2] + struct.pack(">HH", 0xFFFE, len(text) + 2) + text + content[2:]
    assert (read_raster("a", content, True, "", CONTROL).values[..., :3] == 200).all()
    assert not other.opened


@pytest.mark.parametrize("ending", [".tif.aux.xml", ".tif.ovr", ".tif.msk", ".tfw"])
def test_files_beside_a_grid_are_not_read(tmp_path, ending):
    (tmp_path / "a.tif").write_bytes(tiff(np.full((9, 9), 5.0)))
    with watched_file(tmp_path / f"a{ending}") as sidecar:
        settings = {"points": [[500_100, 5_599_900, None]]}
        job = {"kind": "terrain", "files": [str(tmp_path / "a.tif")], "settings": settings}
        assert compute.run(job)["heights"] == [5] and not sidecar.opened


def wkt(datum="", method="Transverse_Mercator", last=""):
    return (
        f'PROJCS["own",GEOGCS["own",DATUM["own",SPHEROID["own",6378137,298.257223563]{datum}],'
        f'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]],PROJECTION["{method}"],'
        'PARAMETER["central_meridian",9.1],PARAMETER["scale_factor",0.9996],'
        f'PARAMETER["false_easting",500000],UNIT["metre",1]{last}]'
    )


def described_as(text, *keys):
    text = f"ESRI PE String = {text}|\0".encode()
    keys = keys or [(1024, 0, 1, 32767)]
    return plain_tiff((34737, 2, text), keys=[*keys, (3073, 34737, len(text) - 1, 0)])


OWN = "+proj=tmerc +lon_0=9.1 +x_0=500000 +ellps=bessel"
SYSTEMS = {
    "datum grid": wkt(datum=',EXTENSION["PROJ4_GRIDS","NAME"]'),
    "nadgrids": wkt(last=f',EXTENSION["PROJ4","{OWN} +nadgrids=NAME"]'),
    "second grid": wkt(last=f',EXTENSION["PROJ4","{OWN} +nadgrids=@null,NAME"]'),
    "spaced grid": wkt(last=f',EXTENSION["PROJ4","{OWN} +nadgrids=@null +,NAME"]'),
    "init": wkt(last=',extension ("PROJ4","+init = NAME:1")'),
    "custom": wkt(method="custom_proj4", last=',EXTENSION["PROJ4","+proj=tmerc +init=NAME:1"]'),
    "method": wkt(method="PROJ tinshift file=NAME"),
    "parameter file": pyproj.CRS(f"{OWN} +nadgrids=NAME").to_wkt(),
    "remark": pyproj.CRS(OWN).to_wkt()[:-1] + f',REMARK["PROJ CRS string: {OWN} +init=NAME:1"]]',
}


@pytest.mark.parametrize("system", SYSTEMS)
def test_the_coordinate_system_of_a_tiff_opens_no_file(other_file, system):
    content = described_as(SYSTEMS[system].replace("NAME", other_file.name))
    with pytest.raises(InputError, match=r"a: .*names another file.*option crs"):
        read_raster("a", content)
    raster = read_raster("a", content, crs="EPSG:32632")
    assert raster.crs == "EPSG:32632" and "names another file" in raster.notes[0]
    assert not other_file.opened


def test_a_code_beside_such_a_description_is_used(other_file):
    text = SYSTEMS["datum grid"].replace("NAME", other_file.name)
    raster = read_raster("a", described_as(text, (1024, 0, 1, 1), (3072, 0, 1, 32633)))
    assert raster.crs == "EPSG:32633" and not other_file.opened


@pytest.mark.parametrize(
    "content",
    [
        lambda: described_as(wkt()),
        lambda: described_as(wkt(datum=",TOWGS84[1,2,3,0,0,0,0]")),
        lambda: described_as(wkt(last=f',EXTENSION["PROJ4","{OWN} +nadgrids=@null +wktext"]')),
        lambda: tiff(np.ones((4, 4)), crs=f"{OWN} +nadgrids=@regional.gsb"),
        lambda: tiff(np.ones((4, 4)), (0, 5_600_000), crs="+proj=moll +lon_0=9.1 +datum=WGS84"),
    ],
)
def test_a_system_without_a_code_is_still_read(content):
    raster = read_raster("a", content())
    assert raster.outline(positions.WGS84)[0, 0] == pytest.approx(9.1, abs=1e-3)
    assert "another file" not in str(raster.notes)


@pytest.mark.parametrize(
    "system",
    [
        *SYSTEMS.values(),
        "+init=NAME:1",
        f"{OWN} +nadgrids=NAME",
        f"{OWN} +geoidgrids=NAME",
        json.dumps({"proj": "tmerc", "ellps": "bessel", "nadgrids": "NAME"}),
    ],
    ids=[*SYSTEMS, "+init", "+nadgrids", "+geoidgrids", "JSON"],
)
def test_pyproj_opens_no_file(other_file, system):
    with pytest.raises(InputError, match="names another file"):
        positions.gridded(500_000, 5_600_000, system.replace("NAME", other_file.name))
    assert not other_file.opened


def test_pyproj_fetches_no_grid_even_if_the_machine_allows_it(tmp_path):
    program = "from compute.data.positions import *; print(gridded(5e5, 4.4e6, 'EPSG:26714'))"
    with watched_address() as server:
        origin = server.name.rpartition("/")[0]
        variables = {"PROJ_NETWORK": "ON", "PROJ_USER_WRITABLE_DIRECTORY": str(tmp_path)}
        variables |= dict.fromkeys(["PROJ_NETWORK_ENDPOINT", "http_proxy", "https_proxy"], origin)
        printed = subprocess.check_output(
            [sys.executable, "-c", program], env=os.environ | variables, text=True, timeout=30
        )
        assert "latitude=39.7" in printed and not server.opened


def workbook(name):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["station", "easting", "northing"])
    book.save(stream)
    with zipfile.ZipFile(stream) as archive:
        members = {member: archive.read(member) for member in archive.namelist()}
    entity = f'<!DOCTYPE a [<!ENTITY other SYSTEM "{name}">]>'.encode()
    sheet = "xl/worksheets/sheet1.xml"
    members[sheet] = entity + members[sheet].replace(b"</sheetData>", b"&other;</sheetData>")
    return zipped(members)


def link(name):
    member, stream = zipfile.ZipInfo("a.edi"), io.BytesIO()
    member.external_attr = 0o120777 << 16
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(member, name)
    return stream.getvalue()


UPLOADS = {
    "LAS": lambda name: f"{name}\n~V\n".encode(),
    "XML": lambda name: f'<!DOCTYPE a [<!ENTITY b SYSTEM "{name}">]><EM_TF>&b;</EM_TF>'.encode(),
    "workbook": workbook,
    "link in a zip": link,
    "path in a zip": lambda name: zipped({name: b"text"}),
}


@pytest.mark.parametrize("upload", UPLOADS)
def test_an_import_follows_no_name(other, upload):
    with pytest.raises(InputError):
        read_batch(
            [(other.name, io.BytesIO(UPLOADS[upload](other.name)))], ImportOptions(), Known()
        )
    assert not other.opened


def test_a_raw_record_is_never_unpickled(other_file):
    class Opener:
        def __reduce__(self):
            return open, (other_file.name,)

    stream = io.BytesIO()
    np.save(stream, np.array([Opener()] * 8))
    for content in (stream.getvalue(), zipped({"a.npy": stream.getvalue()})):
        with pytest.raises(InputError, match="pickled"):
            read_numbers(content)
    assert not other_file.opened
