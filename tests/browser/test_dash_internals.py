"""One test for each numbered item in `queuescope/web/dash_internals.py`."""

from urllib.parse import urlsplit

import dash

from queuescope.web import dash_internals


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
