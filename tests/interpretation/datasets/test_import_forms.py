"""The mapping of columns and the choice of a code page. The tables are synthetic."""

import re

from tests.interpretation.helpers import uploads

ROWS = "1,5,8\n2,6,9\n4,7,10\n"


def preview(client, survey, content, **fields):
    files = {"files": uploads({"a.csv": content})}
    return client.post(f"/surveys/{survey.pk}/import/", files | fields).text


def guesses(page):
    return re.findall(r'aria-label="Column \d+"\s*>\s*<option value="">([^<]*)', page)


def test_each_column_shows_what_it_is_read_as(editor, empty_survey):
    page = preview(editor, empty_survey, f"AB/2 (m),rho_app,Rho model\n{ROWS}")
    assert guesses(page) == ["AB/2 (m)", "Apparent resistivity", "Not used"]


def test_the_form_names_what_is_missing(editor, empty_survey):
    page = preview(editor, empty_survey, f"AB/2 (m),Eins,Zwei\n{ROWS}")
    assert "<b>Still missing:</b> Apparent resistivity" in page


def test_disputed_columns_are_marked_in_an_open_form(editor, empty_survey):
    page = preview(editor, empty_survey, f"AB/2 (m),Rhoa,App. res\n{ROWS}")
    assert page.count('<th class="disputed">') == 2 and "What do the columns hold?" in page


def test_code_pages_are_offered_with_a_sample(editor, empty_survey):
    content = f"Station: Точка\nAB/2,Rho,Error\n{ROWS}".encode("cp1251")
    chosen = r'aria-pressed="true"\s*>\s*<bdi>([^<]*)'
    assert re.findall(chosen, preview(editor, empty_survey, content)) == ["Точка"]
    page = preview(editor, empty_survey, content, encoding="cp1252")
    assert re.findall(chosen, page) == ["Òî÷êà"] and "<bdi>Точка" in page
