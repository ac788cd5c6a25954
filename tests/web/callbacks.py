"""Turns of the page's callback, through a test client."""

from functools import partial

from harness.callbacks import ROUTE, drawn, finished, slider_body, unwrap


def ask(client, request):
    response = client.post(ROUTE, json=slider_body(request))
    assert response.status_code == 200
    return unwrap(response.data)


def turn(client, page, query, **more):
    """The first reply with the tab drawn."""
    return drawn(partial(ask, client), {"page": page, "query": query, **more})


def settled(client, page, query, **more):
    """The reply once any long job has finished."""
    return finished(partial(ask, client), {"page": page, "query": query, **more})
