import io
import re

from django.core.management import call_command

from tests.support import ROOT


def test_the_page_of_kinds_matches_their_declarations():
    printed = io.StringIO()
    call_command("describe_kinds", stdout=printed)
    assert printed.getvalue() == (ROOT / "docs" / "kinds.md").read_text(encoding="utf-8")


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


def test_every_finding_is_documented():
    pages = "".join(
        (ROOT / "docs" / name).read_text("utf-8") for name in ("trust.md", "laboratory.md")
    )
    sources = "".join(path.read_text("utf-8") for path in ROOT.glob("compute/**/*.py"))
    codes = set(re.findall(r'\bcode="([a-z_]+)"', sources))
    assert len(codes) > 50 and [code for code in codes if f"`{code}`" not in pages] == []
