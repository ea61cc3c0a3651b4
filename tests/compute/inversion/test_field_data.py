import numpy as np
import pytest

import compute
from tests.support import shared, tzibana_files
from tests.tzibana import earth_of, published


def inverted(files):
    result = compute.run({"kind": "invert-1d", "files": files})
    assert result["failed"] == []
    return result["stations"]


def test_tzibana_shows_the_lake_of_the_published_models():
    models = shared("field/tem/temfast-tzibana/models/*")
    water, sediment = [], []
    for station, path in zip(inverted(tzibana_files()), models, strict=True):
        assert station["trust"] != "poor", station["station"]
        theirs, ours = published(path), earth_of(station)
        floor = theirs.thickness[0]
        water.append(np.exp(np.log(ours.resistivity_at(np.linspace(0, 0.7, 20) * floor)).mean()))
        below = floor + np.arange(20.0)
        sediment.append(ours.resistivity_at(below).min() / theirs.resistivity_at(below).min())
    assert np.median(water) == pytest.approx(25, rel=0.12)
    assert max(abs(np.log10(sediment))) < 0.5 and np.median(abs(np.log10(sediment))) < 0.2


@pytest.mark.parametrize(
    ("pattern", "count", "worst"),
    [
        ("mt/profile-paralana/*", 15, 2.5),
        ("mt/profile-baohuashan-amt-L18/*", 28, 5),
        ("tem/usf-walktem/*", 1, 2),
    ],
)
def test_field_profiles_give_calm_models_with_defaults(pattern, count, worst):
    stations = inverted(shared(f"field/{pattern}"))
    assert len(stations) == count
    for station in stations:
        assert station["rms"] < worst or station["trust"] == "poor"
        assert abs(np.diff(np.log10(station["model"]["resistivity"]))).sum() < 7
