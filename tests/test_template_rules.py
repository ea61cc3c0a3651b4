"""The rules of `make lint-templates` refuse physics, and allow counting."""

import pytest

from tests.template_rules import problems


@pytest.mark.parametrize(
    "line",
    [
        "x" * 121,
        "  {% if muted %}, transmitter off{% endif %}",
        "{% if rms > 1 %}",
        "{% elif shown and -0.9 >= value %}",
        "{% if rms == 0 %}",
        "{% if rms > limit %}",
        "{% if rows|length > 1 and discount < 3 %}",
        "{{ floor|times:100|figures }}",
        '{{ depth|add:"-5" }}',
        "{% with base=top|add:thickness %}",
        "{% widthratio share 1 100 %}",
    ],
)
def test_refused_with_its_line(line):
    assert [number for number, _ in problems(f"<p>\n{line}\n")] == [2]


@pytest.mark.parametrize(
    "line",
    [
        "x" * 120,
        "samples{% if muted %}, transmitter off{% endif %}",
        "{% if rows|length > 1 or forloop.counter <= 3 or page.paginator.count == 0 %}",
        "{% if station_count > 1 %}",
        '{% if kind == "invert-2d" %}',
        "{{ steps|length|add:-1 }}",
        "{% url 'restore-'|add:noun record.pk %}",
        "{{ rms|floatformat:2 }} > 1 {# rms > 1 #}",
    ],
)
def test_allowed(line):
    assert not list(problems(line))
