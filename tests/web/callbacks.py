"""Turns of the page's callback, through a test client."""

from harness.callbacks import ROUTE, slider_body, unwrap


def turn(client, page, query, **more):
    response = client.post(ROUTE, json=slider_body({"page": page, "query": query, **more}))
    assert response.status_code == 200
    return unwrap(response.data)


def settled(client, page, query, **more):
    """The reply once any long job has finished."""
    reply = turn(client, page, query, **more)
    while reply["seen"] is not None:
        reply = turn(client, page, query, seen=reply["seen"], **more)
    return reply
