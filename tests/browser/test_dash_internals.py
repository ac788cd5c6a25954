"""One test for each numbered item in `queuescope/web/dash_internals.py`."""

from urllib.parse import urlsplit

import dash
from playwright.sync_api import expect

from queuescope.web import dash_internals

CALLBACKS = f"**{dash_internals.CALLBACK_ROUTE}*"


def test_the_renderer_hook_hands_over_each_reply(visit):
    page = visit("retrial").page
    page.evaluate("() => { qs.receive = (reply) => (window.handed = reply.query.arrival_rate) }")
    page.locator("#field-arrival_rate").fill("0.7")
    page.wait_for_function("() => window.handed === '0.7'")


def test_dash_shows_whether_it_is_still_waiting(visit):
    user, held = visit("retrial"), []
    page = user.page
    page.wait_for_function("() => !qs.dashIsWaiting()")
    page.route(CALLBACKS, lambda route: held.append(route))
    with page.expect_request(CALLBACKS):
        page.locator("#field-arrival_rate").fill("0.1")
    page.wait_for_function("() => qs.dashIsWaiting()")
    held[0].continue_()
    expect(user.sentence).to_contain_text("5 customers")
    page.wait_for_function("() => !qs.dashIsWaiting()")


def test_dash_has_its_placeholder_under_the_class_that_we_style(client):
    assert 'class="_dash-loading"' in client.get("/").text
    assert "._dash-loading," in dash_internals.STYLE


def test_what_the_browser_posts_is_recognised_as_a_callback(visit):
    from app import app

    user, posted = visit("retrial"), []
    user.page.on("request", lambda request: request.method == "POST" and posted.append(request))
    user.open("repair")
    assert len({request.post_data_json["output"] for request in posted}) == 2  # layout, and reply
    for request in posted:
        assert urlsplit(request.url).path == dash_internals.CALLBACK_ROUTE
        assert dash_internals.is_callback(app, request.post_data_json)


def test_a_first_request_finishes_the_set_up():
    app = dash.Dash("probe", pages_folder="")
    app.layout = dash.html.Div()
    assert not app._got_first_request["setup_server"]
    dash_internals.finish_set_up(app)
    assert app._got_first_request["setup_server"]


def test_a_layout_goes_into_the_element_that_says_loading_while_it_is_empty(visit):
    assert visit("").page.locator("#_pages_content .document").count() == 1
