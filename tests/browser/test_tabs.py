"""Every tab of every page: it draws, it fits, and axe-core finds nothing serious."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

PATHS = ["retrial", "repair", "routing", "service-rate", "retry-rate?arrival_rates=0.6,0.4"]
SCREENS = {
    "desktop, light": {},
    "phone, dark": {"viewport": {"width": 390, "height": 844}, "color_scheme": "dark"},
}


def assert_accessible(page):
    found = Axe().run(page).response["violations"]
    serious = [v for v in found if v["impact"] in ("serious", "critical")]
    assert [(v["id"], v["nodes"][0]["html"]) for v in serious] == []
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


@pytest.mark.parametrize("screen", SCREENS)
@pytest.mark.parametrize("path", PATHS)
def test_every_tab(visit, path, screen):
    user = visit(path, reduced_motion="reduce", **SCREENS[screen])
    names = user.page.get_by_role("tab").all_inner_texts()
    assert len(names) >= 9
    for name in names:
        user.press(name, "tab")
        stage = user.page.locator("canvas" if name == "Watch" else "#chart.drawn")
        expect(stage).to_be_visible()
        if name != "Watch":
            assert stage.locator(".point, .js-line, .hm image").count(), name
        assert_accessible(user.page)
        if not SCREENS[screen]:
            for part in (stage, user.page.get_by_role("slider").last):
                box = part.bounding_box()
                assert box["y"] + box["height"] + user.page.evaluate("scrollY") <= 768, name


@pytest.mark.parametrize("screen", SCREENS)
@pytest.mark.parametrize(
    "path", ["", "verification", "nowhere", "retrial?arrival_rate=x&lesson=1&pin=capacity=3"]
)
def test_the_other_pages(visit, path, screen):
    user = visit(path, **SCREENS[screen])
    user.page.evaluate("document.querySelectorAll('details').forEach((fold) => (fold.open = true))")
    assert_accessible(user.page)
