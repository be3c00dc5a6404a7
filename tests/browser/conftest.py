import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]
# Without a graphics card, Chromium would emulate one.
PLAIN = ["--disable-gpu", "--disable-software-rasterizer"]


@pytest.fixture(scope="package")
def browser():
    # The headless shell is the same engine without the browser around it, and much lighter.
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    path = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("No Chromium on PATH; name one in CHROMIUM.")
    expect.set_options(timeout=20_000)
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        # Playwright keeps an event loop running in this thread, which Django takes for asynchronous code.
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "true")
        yield playwright.chromium.launch(executable_path=path, args=QUIET + PLAIN)


@pytest.fixture
def page(live_server, transactional_db, browser):
    """Fails the test on a console error, and on a request to any other host."""
    context, faults = browser.new_context(base_url=live_server.url, viewport={"width": 1280, "height": 900}), []
    page = context.new_page()
    page.on("pageerror", lambda error: faults.append(str(error)))
    # A refused form answers 400 or 409, which Chromium logs.
    page.on(
        "console",
        lambda m: m.type == "error" and not any(f"of {s}" in m.text for s in (400, 409, 413)) and faults.append(m.text),
    )
    page.on("request", lambda r: r.url.startswith((live_server.url, "data:", "blob:")) or faults.append(r.url))
    yield page
    page.goto("about:blank")
    context.close()
    assert faults == []


@pytest.fixture
def sign_in(page, users):
    def as_role(role):
        users[role].set_password("a long pass phrase")
        users[role].save()
        page.goto("/sign-in/")
        page.get_by_label("User name").fill(role)
        page.get_by_label("Password").fill("a long pass phrase")
        page.keyboard.press("Enter")
        page.wait_for_url("/")

    return as_role
