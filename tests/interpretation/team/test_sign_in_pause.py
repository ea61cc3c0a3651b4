from datetime import timedelta

import pytest
from django.utils import timezone

from interpretation.team import accounts


@pytest.fixture
def sign_in(users, client, monkeypatch):
    """Sign in as the editor, some minutes after the test began."""
    right, start = accounts.new_password(users["editor"]), timezone.now()

    def sign_in(minute, password=right, browser="one"):
        for clock in ("django.utils.timezone.now", "axes.handlers.proxy.now"):
            monkeypatch.setattr(clock, lambda: start + timedelta(minutes=minute))
        values = {"username": "editor", "password": password}
        return client.post("/sign-in/", values, headers={"User-Agent": browser})

    return sign_in


def test_the_pause_ends_15_minutes_after_it_began_whatever_is_tried(sign_in):
    assert "another 15 minutes" in [sign_in(0, "guess") for _ in range(5)][-1].text
    for response, left, seconds in [
        (sign_in(5), "another 10 minutes", "600"),
        (sign_in(12.5, "guess"), "another 3 minutes", "150"),
        (sign_in(14.5), "another minute", "30"),
    ]:
        assert (response.status_code, response["Retry-After"]) == (429, seconds)
        assert left in response.text
    assert sign_in(15.01).status_code == 302


def test_earlier_guesses_from_another_browser_do_not_shorten_it(sign_in):
    for _ in range(4):
        sign_in(0, "guess", "other")
    assert sign_in(10, "guess").status_code == 429
    assert sign_in(24)["Retry-After"] == "60"
    assert sign_in(25.01).status_code == 302


def test_after_the_pause_the_count_starts_afresh(sign_in):
    statuses = [sign_in(minute, "guess").status_code for minute in [0] * 5 + [10] + [16] * 5]
    assert statuses == [200] * 4 + [429] * 2 + [200] * 4 + [429]
