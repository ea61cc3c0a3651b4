"""A survey's tables import again as they were, and its results are not taken for data."""

import io
import zipfile
from dataclasses import replace

import numpy as np
import pytest

from compute import InputError
from compute.data.boreholes import Log
from compute.exports import spreadsheets, tables
from compute.methods.documents import from_document
from compute.methods.masking import default_masks
from tests.compute.exports.test_round_trips import dc, mt, sip, tem
from tests.compute.formats.reading import only, read
from tests.compute.formats.test_dc_arrays import LAYOUTS, rows_of, text_of
from tests.interpretation.exchange.test_exports import export
from tests.interpretation.helpers import import_files
from tests.support import synthetic
from tests.systems import EARTH, SYSTEMS, table_of

NAMES = ("=1+1", "-5", "#a", "Mean", "@b", "007", "+c", "// d", "S 1")


def marked(sounding, name):
    """Return it under another name, with its second point masked and all others in use."""
    reasons = ["", "by hand", *[""] * len(sounding)][: len(sounding)]
    return replace(sounding, station=name, masks=dict.fromkeys(default_masks(sounding), reasons))


def assert_same(back, original):
    assert (back.station, back.method) == (original.station, original.method)
    for name, values in original.columns.items():
        if not name.startswith("quality"):
            np.testing.assert_allclose(back.column(name), values, rtol=1e-8, err_msg=name)
    systems = [dict(getattr(own, "system", None) or {}) for own in (back, original)]
    assert systems[0] == {
        name: pytest.approx(value, rel=1e-9) if isinstance(value, float) else value
        for name, value in systems[1].items()
    }
    back = replace(back, masks=back.masks or default_masks(back))
    for channel in original.masks:
        assert back.unmasked(channel).tolist() == original.unmasked(channel).tolist()


def uncorrected(sounding):
    """An export holds the times and voltages that follow from a delay and a calibration."""
    return replace(
        sounding, system=sounding.system.model_copy(update={"delay": 0.0, "calibration": 1.0})
    )


def turned(sounding, name):
    return replace(sounding, columns={**sounding.columns, name: -sounding.columns[name]})


@pytest.mark.parametrize("workbook", [False, True])
def test_every_method_keeps_its_values_masks_and_system(workbook):
    made = [from_document(synthetic(EARTH, system)) for system in SYSTEMS.values()]
    made += [only(read(text_of(rows_of(array)), array=array)) for array in LAYOUTS]
    made += [uncorrected(tem("", seed)) for seed in range(12)]
    made += [make("", seed) for make in (mt, dc, sip) for seed in range(2)]
    made += [turned(sip("", 4), "phase"), turned(made[0], "voltage")]
    originals = [marked(own, NAMES[number % len(NAMES)]) for number, own in enumerate(made)]
    files = {}
    for title, rows in tables.by_method(originals).items():
        stream = io.BytesIO()
        if workbook:
            spreadsheets.write_xlsx({title: rows}, stream)
        else:
            spreadsheets.write_csv(rows, stream)
        files[title] = stream.getvalue()
    for title, content in files.items():
        wanted = [own for own in originals if [title] == list(tables.by_method([own]))]
        for found, original in zip(read(content).soundings, wanted, strict=True):
            assert_same(found.sounding, original)


@pytest.mark.parametrize("name", ["xlsx", "csv"])
def test_a_whole_survey_imports_at_the_first_try(name, api, survey, run, borehole, sample, users):
    files = {
        f"{key}.csv": table_of(synthetic(EARTH, system) | {"station": f"={key}"})
        for key, system in SYSTEMS.items()
    }
    files["places.csv"] = "Station,Latitude,Longitude,Elevation (m)\n=dc,50.501,7.002,-3.5\n"
    import_files(survey, users["editor"], files)
    log = Log(name="-RES", unit="OHMM", depth=[1, 1.5, 2], values=[20.5, None, 31])
    borehole.logs = [log.model_dump()]
    borehole.save()

    batch = read({f"all.{name}": export(api, survey, name)})
    back = {found.sounding.station: found.sounding for found in batch.soundings}
    assert len(back) == len(batch.soundings) == survey.datasets.count()
    for dataset in survey.datasets.all():
        original = replace(from_document(dataset.measured), masks=dataset.revision.masks)
        assert_same(back[dataset.owner.name], replace(original, station=dataset.owner.name))
    place = batch.positions["=dc"]
    assert (place.latitude, place.longitude, place.elevation) == pytest.approx(
        (50.501, 7.002, -3.5)
    )
    records = [record for record, _ in batch.boreholes]
    assert [own for record in records for own in record.logs] == [log]
    assert [
        own.model_dump() for record in records for own in record.intervals
    ] == borehole.intervals
    assert "export of models holds results" in str(batch.assumed)


def test_results_alone_are_refused_as_such(api, survey, profile, run):
    models = zipfile.ZipFile(io.BytesIO(export(api, survey, "csv"))).read("Models.csv")
    for content in (models, export(api, profile, "xyz")):
        with pytest.raises(InputError, match="export of models holds results, not data"):
            read(content)


def test_a_total_that_somebody_adds_is_no_station():
    table = (
        "Station;Dataset;AB/2 (m);Rho (ohm m);In use\nA;1;1,5;10;1\nA;1;3;12;0\nTotal;2;4,5;22;1\n"
    )
    assert only(read(table)).columns["ab2"].tolist() == [1.5, 3]
