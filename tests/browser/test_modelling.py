from playwright.sync_api import expect

from tests.browser.steps import centre, drawn, press
from tests.support import synthetic
from tests.systems import EARTH, SYSTEMS, table_of


def drag(page, handle, right, down):
    x, y = centre(handle)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + right, y + down, steps=5)
    page.mouse.up()


def test_a_model_is_dragged_split_locked_and_inverted(site, visit):
    _, (dataset,) = site.survey_of({"dc.csv": table_of(synthetic(EARTH, SYSTEMS["dc"], 0.02))})
    station = site.api(f"datasets/{dataset}/")["station"]
    page = visit(
        "geophysicist", f"/stations/{station}/model/?resistivity=100,10,300&thickness=20,30"
    )
    figure, misfit = drawn(page, "dc-sounding"), page.locator("#misfit")
    expect(misfit).to_contain_text("RMS")
    before, curve = misfit.inner_text(), figure.locator(".js-line").first.get_attribute("d")

    drag(page, page.locator("[data-drag=thickness]").first, 0, 40)
    expect(misfit).to_contain_class("poor")
    expect(figure.locator(".js-line").first).not_to_have_attribute("d", curve)
    first, second = (page.get_by_label(f"Thickness (m), layer {n}", exact=True) for n in (1, 2))
    assert float(first.input_value()) > 25
    assert round(float(first.input_value()) + float(second.input_value()), 2) == 50

    first.fill("20")
    second.fill("30")
    expect(misfit).to_have_text(before)
    press(page, "Split layer 2")
    expect(second).to_have_value("15")
    press(page, "Remove layer 2")
    expect(second).to_have_value("30")

    drag(page, page.locator("[data-drag=resistivity]").first, 50, 0)
    expect(misfit).to_contain_class("poor")
    page.get_by_label("Lock: Resistivity (Ωm), layer 2").check()
    page.reload()
    expect(misfit).to_contain_class("poor")
    press(page, "Invert from here")
    drawn(page, "model")
    expect(page.locator(".layers tbody tr").nth(1)).to_contain_text("10 fixed")
    top = page.locator(".layers tbody td").nth(2).inner_text().split()[0]
    assert 97 < float(top) < 103
