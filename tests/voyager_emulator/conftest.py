"""A real browser, for the tests of every kind of page."""

import shutil
from contextlib import ExitStack

import pytest

DESKTOP = {"viewport": {"width": 1280, "height": 720}}
PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}
PATIENCE_MS = 120_000
"""A page may be waiting for a server that is still compiling."""
_NO_BACKGROUND_TRAFFIC = [
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    """Chromium. It lasts for one module, as its driver holds the thread's event loop."""
    # The headless shell opens a page in half the time.
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    programs = map(shutil.which, names)
    if not (program := next(filter(None, programs), None)):
        pytest.skip("there is no chromium on the PATH")
    playwright = pytest.importorskip("playwright.sync_api")
    playwright.expect.set_options(timeout=PATIENCE_MS)
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(
            executable_path=program, args=["--disable-gpu", *_NO_BACKGROUND_TRAFFIC]
        )
    playwright.expect.set_options(timeout=None)


@pytest.fixture
def open_page(browser):
    """Opens a file or an address: open_page(folder / "replay.html", "#1979-03-05", phone=True).

    The test fails if the page throws an error, writes to the browser's console, or asks for anything
    from outside its own folder or server. Other keywords go to Playwright's `new_context`.
    """
    problems = []

    def open_one(place, fragment="", *, phone=False, **options):
        is_file = not isinstance(place, str)
        address = place.resolve().as_uri() if is_file else place
        home = address.rpartition("/")[0] + "/"

        def check(request):
            if not request.url.startswith((home, "data:", "blob:")):
                problems.append(f"requested {request.url}")

        settings = (PHONE if phone else DESKTOP) | {"offline": is_file} | options
        context = contexts.enter_context(browser.new_context(**settings))
        context.set_default_timeout(PATIENCE_MS)
        context.on("console", lambda message: problems.append(message.text))
        context.on("weberror", lambda error: problems.append(str(error.error)))
        context.on("request", check)
        page = context.new_page()
        page.goto(address + fragment)
        return page

    with ExitStack() as contexts:
        yield open_one
    assert problems == []
