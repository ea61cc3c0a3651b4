import numpy as np
import pytest
from django.urls import reverse

from compute import InputError
from interpretation.datasets import editing
from interpretation.datasets.editing import BY_HAND, Edit
from tests import samples
from tests.interpretation.helpers import import_files


@pytest.fixture
def segments(empty_survey, users):
    """Two moments of a station, imported with the wrong sign."""
    rows = "".join(
        f"A,{moment},{time},{-voltage}\n"
        for moment, factor in (("LM", 1), ("HM", 1.01))
        for time, voltage in zip(samples.GATES, factor * samples.transient(), strict=True)
    )
    files = {"a.csv": f"Station,Moment,Time (us),V/Am2\n{rows}"}
    import_files(empty_survey, users["editor"], files, loop_side=25, polarity="as-listed")
    return empty_survey.datasets.order_by("pk")


def used(dataset):
    sounding = dataset.sounding()
    return sounding.columns["voltage"][sounding.usable]


@pytest.mark.parametrize("edit", [{"reverse_polarity": True}, {"system": {"calibration": -1}}])
def test_masks_follow_a_reversal_and_those_by_hand_stay(segments, users, edit):
    key, editor = segments.first().pk, users["editor"]
    assert not len(used(segments.first()))
    editing.apply({key: Edit(unmask={"voltage": [3]})}, editor)
    editing.apply({key: Edit(mask={"voltage": [3]})}, editor)
    editing.apply({key: Edit(**edit)}, editor)
    dataset = segments.first()
    np.testing.assert_allclose(used(dataset), np.delete(samples.transient(), 3))
    assert dataset.current.masks["voltage"][3] == BY_HAND
    assert (dataset.current.note, dataset.sounding().system.calibration) == (
        "reversed the polarity",
        1,
    )
    assert dataset.measured["columns"]["voltage"][0] < 0

    editing.apply({key: Edit(reverse_polarity=True)}, editor)
    assert not len(used(segments.first()))


@pytest.mark.parametrize(("scope", "gates"), [("dataset", [20, 0]), ("station", [20, 20])])
def test_the_station_page_reverses_a_segment_or_all(segments, editor, scope, gates):
    first = segments.first()
    address = reverse("edit-data", args=[first.station_id])
    editor.post(address, {"method": "tem", "dataset": first.pk, "checklist": "", "polarity": scope})
    assert [len(used(dataset)) for dataset in segments.all()] == gates
    editor.post(address, {"method": "tem", "undo": ""})
    assert [len(used(dataset)) for dataset in segments.all()] == [0, 0]


def test_a_spectrum_has_no_polarity(sample, users):
    with pytest.raises(InputError, match="no polarity"):
        editing.apply({sample.datasets.get().pk: Edit(reverse_polarity=True)}, users["editor"])
