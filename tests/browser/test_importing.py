"""From a spreadsheet that says too little, to an archive that opens again."""

from playwright.sync_api import expect

from tests.browser.steps import drawn, follow, new_survey, press

GATES = "Zeit [ms]\tWert\n0,01\t50\n0,02\t12\n0,04\t2,5\n"


def paste(page, text):
    press(page, "Paste a table")
    page.get_by_label("Cells from a spreadsheet").fill(text)
    page.get_by_label("Cells from a spreadsheet").blur()


def test_a_table_is_mapped_once_and_its_survey_moves_on(visit):
    page = visit("geophysicist")
    new_survey(page, "Pasted", [])
    paste(page, GATES)
    expect(page.get_by_label("Pasted table.txt holds")).to_have_value("tem")
    expect(page.locator(".mapping")).to_contain_text("Still missing: Voltage")
    page.get_by_label("Column 2").select_option("Voltage (mV)")
    for label, value in {
        "Loop side": "40",
        "Current": "2",
        "Receiver area": "100",
        "Turn-off ramp": "3",
    }.items():
        page.locator("#asked").get_by_label(label).fill(value)
        page.keyboard.press("Enter")
    expect(page.get_by_text("40 × 40 m loop, central, ramp 3 µs")).to_be_visible()
    page.get_by_label("Name of a new preset").fill("Our loop")
    press(page, "Import")
    expect(page.get_by_text("Imported 1 dataset.")).to_be_visible()

    follow(page, "Import")
    page.get_by_label("Instrument").select_option("Our loop")
    paste(page, GATES.replace("50", "60"))
    expect(page.get_by_text("as you mapped them before")).to_be_visible()
    press(page, "Import")
    expect(page.get_by_text("Imported 1 dataset.")).to_be_visible()

    follow(page, "Export")
    with page.expect_download() as download:
        follow(page, "Download Whole survey")
    colleague = visit("geologist")
    follow(colleague, "Open an archive")
    colleague.get_by_label("Archive").set_input_files(download.value.path())
    press(colleague, "Open")
    colleague.locator("#stations a").click()
    expect(drawn(colleague, "tem-sounding")).to_contain_text("Segment 2")
