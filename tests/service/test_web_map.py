import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

QUIET = [
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.mark.parametrize("width", [1200, 380])
def test_a_visitor_switches_a_layer_clicks_filters_and_searches(width, client):
    if not (chromium := shutil.which("chromium")):
        pytest.skip("chromium is not on PATH")
    address, errors, asked = str(client.base_url), [], []
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=chromium, args=[*QUIET, "--enable-unsafe-swiftshader"]
        )
        page = browser.new_page(viewport={"width": width, "height": 800})
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(error))
        page.on("dialog", lambda dialog: errors.append(dialog.message))
        page.context.on("request", lambda request: asked.append(request.url))
        page.goto(address)
        page.wait_for_selector("body[data-drawn=pga_475]")

        page.select_option("#layer", "b")
        page.wait_for_selector("body[data-drawn=b]")
        page.click("#map")
        expect(page.locator("#point > table")).to_contain_text("Error of b")
        expect(page.locator("#point svg")).to_have_count(2)

        with page.context.expect_event("response", lambda reply: "4.15" in reply.url and reply.ok):
            page.fill("#least", "4.2")
            page.press("#least", "Tab")
        page.fill("#search", "script")
        page.click("#found button")
        expect(page.locator("#point h2").first).to_contain_text("<script>alert(1)</script>")
        assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert not errors
    assert any("/tiles/b/" in each for each in asked) and all(
        each.removeprefix("blob:").startswith((address, "data:")) for each in asked
    )
