import numpy as np
import pytest

from compute.synthetic import garzweiler, gurinai
from interpretation.demo import making, progress
from interpretation.demo.surveys import DEMOS, Demo
from interpretation.models import CurrentModel, Survey, User
from interpretation.runs import executing
from interpretation.soundings import station_models
from interpretation.team import discussion

COAL_MINE, DESERT_BASIN, HALF_GRABEN = DEMOS


def test_the_demo_is_inverted_and_finds_the_coal(db):
    assert making.missing() == list(DEMOS)
    survey = making.make(COAL_MINE)
    assert making.missing() == [DESERT_BASIN, HALF_GRABEN] and survey.synthetic
    assert {user.username for user in User.objects.all()} == {"geophysicist", "geologist"}
    assert discussion.inbox(User.objects.get(username="geophysicist")).exists()
    assert not survey.activities.filter(text__contains="archive").exists()
    verdicts = list(station_models.current_verdicts(CurrentModel.objects.all()).values())
    assert len(verdicts) == 119 and verdicts.count("good") > 100 and "poor" not in verdicts

    by_name = {station.name: station.pk for station in survey.stations.all()}
    solutions = station_models.current(survey.stations.all(), "tem")
    assert len(solutions) == 33
    for site in garzweiler.sites():
        if solution := solutions.get(by_name[site.name]):
            # The Frimmersdorf seam, between the Neurath Sand and the sand beneath.
            sand, _, seam, _, base = site.earth.tops[-5:]
            above, inside, below = solution.earth.resistivity_at(
                np.array([sand + 15, seam + 10, base + 50])
            )
            assert solution.trust != "poor" and inside < 0.7 * min(above, below), site.name


def test_the_second_demo_gives_its_static_shifts_back(db):
    survey = making.make(DESERT_BASIN)
    solutions = station_models.current(survey.stations.all(), "dc+mt+tem").values()
    found = {solution.part.label: solution.values.adjustments for solution in solutions}
    assert len(found) == 17 and making.missing() == [COAL_MINE, HALF_GRABEN]
    for site in gurinai.sites():
        shifts = [shift.value for shift in found.get(site.name, ()) if shift.method == "mt"]
        assert shifts == pytest.approx([site.shift] * (len(site.soundings) > 1), rel=0.05)


def test_a_demo_is_stored_whole_or_not_at_all(db, monkeypatch):
    def fail(*_):
        raise ArithmeticError

    with pytest.raises(ArithmeticError):
        making.make(Demo("Trial", "tried", lambda *_: fail))
    monkeypatch.setattr(executing, "_compute", fail)
    with pytest.raises(RuntimeError, match="ArithmeticError"):
        making.make(DESERT_BASIN)
    assert not Survey.objects.exists()


def test_a_demo_is_stored_once_and_stays_away_when_erased(db):
    twin = Demo(COAL_MINE.name, COAL_MINE.mark, lambda *_: lambda *_: None)
    assert making.make(twin) and making.make(twin) is None
    Survey.objects.get().delete()
    assert COAL_MINE not in making.missing()


def test_the_list_asks_again_only_while_something_can_change(db, client, monkeypatch):
    def page(**now):
        monkeypatch.setattr(progress, "current", progress.Progress(**now))
        return client.get("/").content.decode()

    owner, _ = making.add_accounts()
    client.force_login(owner)
    working = page(waiting=("First", "Second"), step="Saving")
    assert all(words in working for words in ("hx-get", "Saving…", "Waiting for its turn"))
    failed = page(waiting=("First",), error="The disk is <full>.")
    assert "The disk is &lt;full&gt;." in failed and "hx-get" not in failed
    assert "hx-get" not in page()
    client.force_login(User.objects.create(username="outsider"))
    assert "hx-get" not in page(waiting=("First",))
