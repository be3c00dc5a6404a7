from playwright.sync_api import expect


def press(page, name):
    """Follow the first link or button of the page's content with this name."""
    expect(page.locator("[hx-trigger=load], .htmx-request")).to_have_count(0)
    main = page.locator("main")
    with page.expect_navigation():
        main.get_by_role("button", name=name).or_(main.get_by_role("link", name=name)).first.click()


def fill(page, **fields):
    for name, value in fields.items():
        page.locator(f"[name='{name}']").fill(str(value))


def expect_answer(page, text):
    expect(page.locator(".answer").first).to_contain_text(text)


def expect_failures(page, *counts):
    expect(page.locator("[data-failures]")).to_have_text([str(count) for count in counts])


def expect_chart(page):
    chart = page.locator("img.chart").first
    expect(chart).to_have_js_property("complete", True)
    assert chart.evaluate("image => image.naturalWidth") > 300
