from threading import Event

import pytest
from playwright.sync_api import expect

from common.services.installation import change_settings
from lots.services import uploads
from reports import services, views
from reports.models import IssuedReport

# Playwright cannot look at a page that is waiting for its next one, so the page acts and reports by itself.
CLICK_TWICE = """([control, words]) => {
  const note = document.querySelector("#busy [role=status]");
  new MutationObserver((_changes, observer) => {
    if (note.textContent !== words) return;
    observer.disconnect();
    control.click();
    window.seen(control.getAttribute("aria-disabled"));
  }).observe(note, { childList: true });
  setTimeout(() => control.click());
}"""


@pytest.fixture
def impatiently(page, monkeypatch):
    """The server's work is held until the page has shown the words, and was clicked again. Gives the requests sent."""
    shown, states, sent = Event(), [], []
    page.expose_function("seen", lambda state: (states.append(state), shown.set()))
    page.on("request", lambda one: one.resource_type in ("document", "xhr") and sent.append(one.method))

    def click(control, words, module, name, until):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *args, **more: shown.wait(20) and real(*args, **more))
        page.wait_for_load_state("networkidle")
        for kept in (shown, states, sent):
            kept.clear()
        with until():
            page.evaluate(CLICK_TWICE, [control.element_handle(), words])
        assert states == ["true"]
        return list(sent)

    return click


def test_drafting_downloading_and_issuing_say_what_they_do_and_take_one_click(page, sign_in, bench, users, impatiently):
    change_settings(actor=users["administrator"], issuer_name="The Laboratory")
    test = bench.counted(bench.specification())
    sign_in("engineer")
    page.goto(test.get_absolute_url())
    tab = page.get_by_role("link", name="Report", exact=True)
    assert impatiently(tab, "Drafting the report…", views, "make_draft", page.expect_navigation) == ["GET"]

    link = page.get_by_role("link", name="JSON")
    assert impatiently(link, "Preparing the file…", views, "draft_stream", page.expect_download) == ["GET"]
    expect(page.locator("#busy [role=status]")).to_be_empty()
    expect(link).to_be_enabled()

    button = page.get_by_role("button", name="Sign and issue")
    assert impatiently(button, "Issuing the report…", services, "_render", page.expect_navigation) == ["POST", "GET"]
    expect(page.locator(".flash")).to_have_text(f"Issued as {IssuedReport.objects.get()}.")


def test_a_second_click_does_not_send_a_file_again(page, sign_in, bench, impatiently):
    test = bench.start()
    sign_in("technician")
    page.goto(f"{test.get_absolute_url()}upload/")
    file = {"name": "a.csv", "mimeType": "text/csv", "buffer": b"Specimen,0 h\n1,100\n2,100\n3,100\n"}
    page.locator("[type=file]").set_input_files(file)
    button = page.get_by_role("button", name="Upload and preview")
    assert impatiently(button, "Reading the file…", uploads, "upload_files", page.expect_navigation) == ["POST", "GET"]
    expect(page.get_by_role("button", name="Accept the file")).to_be_enabled()
