"""The registry of result pages, and that nothing beside it tells kinds apart by their names."""

import ast
import re
from dataclasses import replace

import pytest
from django.template.loader import get_template
from django.urls import get_resolver

from compute import kinds
from compute.kinds.base import Kind
from interpretation import urls  # noqa: F401  It registers the pages.
from interpretation.models import Run
from interpretation.runs.views import registry
from tests.support import ROOT

# Other tests add kinds of their own to KINDS, but not to the module.
CONSTANTS = {name: kind.name for name, kind in vars(kinds).items() if isinstance(kind, Kind)}
NAMES = set(CONSTANTS.values())


def test_every_kind_has_a_page():
    assert registry.PAGES.keys() == NAMES


@pytest.mark.parametrize("page", registry.PAGES.values(), ids=registry.PAGES)
def test_a_page_names_a_template_and_a_route_that_exist(page):
    assert get_template(page.template).template.source.startswith("{% extends")
    assert page.started_at in get_resolver().reverse_dict or not (page.started_at or page.menu)


def test_a_second_page_for_a_kind_is_refused():
    with pytest.raises(ValueError, match="invert-1d has two result pages"):
        registry.register([registry.ResultPage(kinds.INVERT_1D)])


def test_a_kind_added_from_outside_lists_its_parts(run, editor, monkeypatch):
    monkeypatch.setitem(kinds.KINDS, "trial", replace(kinds.INVERT_1D, name="trial"))
    Run.objects.update(kind="trial")
    page = editor.get(run.get_absolute_url()).text
    assert "<td>T4</td>" in page and "Code version" in page
    assert run.title in editor.get(f"/surveys/{run.survey_id}/runs/").text


@pytest.mark.parametrize("state", ["queued", "failed"])
def test_every_page_opens_without_a_result(queued_run, editor, state):
    for name in sorted(NAMES):
        settings = {"system": {}} if name == "forward-2d" else {}
        Run.objects.update(kind=name, state=state, settings=settings)
        assert "Code version" in editor.get(queued_run.get_absolute_url()).text, name


def test_every_offered_kind_leads_to_its_form(survey, editor):
    menu = f"/surveys/{survey.pk}/calculate/"
    offers = [offer for group in editor.get(menu).context["groups"].values() for offer in group]
    assert len(offers) == sum(bool(page.menu) for page in registry.PAGES.values()) > 0
    for kind, address in offers:
        form = editor.get(menu + address if address.startswith("?") else address)
        assert form.context["heading"] == kind.title
    assert editor.get(f"{menu}?kind=invert-1d").status_code == 404


def names_a_kind(node):
    """Match "invert-1d", INVERT_1D, INVERT_1D.name, run.kind, kind.name, or a list with one."""
    match node:
        case ast.Constant(value=value):
            return value in NAMES
        case ast.Tuple(elts=items) | ast.List(elts=items) | ast.Set(elts=items):
            return any(map(names_a_kind, items))
        case ast.Name() | ast.Attribute():
            text = ast.unparse(node)
            return text.removesuffix(".name") in CONSTANTS or bool(
                re.search(r"(run\.kind|\bkind\.name|\bKIND)$", text)
            )
    return False


def switches_in(source):
    """Return the lines that compare a kind's name, match on it, or key a table by its text."""
    lines = []
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Compare(left=left, comparators=others):
                suspects = [left, *others]
            case ast.Match(subject=suspect) | ast.MatchValue(value=suspect):
                suspects = [suspect]
            case ast.Dict(keys=keys) if keys[1:]:
                # A single word, such as "terrain", is a fair key for other things.
                suspects = [key for key in keys if "-" in str(getattr(key, "value", ""))]
            case _:
                suspects = []
        if any(map(names_a_kind, suspects)):
            lines.append(node.lineno)
    return lines


@pytest.mark.parametrize(
    "source",
    [
        'name == "invert-1d"',
        'name in ("other", "calibrate")',
        "part.run.kind != WANTED",
        "name == INVERT_2D.name",
        "name == sections_2d.KIND",
        '{"forward-1d": 1, "forward-2d": 2}',
        "match run.kind:\n    case _: pass",
    ],
)
def test_a_switch_is_recognised(source):
    assert switches_in(source) == [1]


def test_no_code_switches_on_the_name_of_a_kind():
    found = [
        f"{path.relative_to(ROOT)}:{line}"
        for package in ("interpretation", "emweb")
        for path in sorted((ROOT / package).rglob("*.py"))
        for line in switches_in(path.read_text())
    ]
    assert not found, "Declare a property of the kind's ResultPage, and branch on that."


def test_no_template_switches_on_the_name_of_a_kind():
    names = "|".join(sorted(NAMES))
    switch = re.compile(rf"""{{% (el)?if [^%]*(run\.kind|["']({names})["'])""")
    templates = sorted((ROOT / "frontend" / "templates").rglob("*.html"))
    found = {
        path.relative_to(ROOT).as_posix() for path in templates if switch.search(path.read_text())
    }
    assert templates and not found
