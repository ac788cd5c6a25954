"""Requests to the app's Dash callbacks, as a browser makes them."""

import orjson

ROUTE = "/_dash-update-component"


def slider_body(request):
    return {
        "output": "reply.data",
        "outputs": {"id": "reply", "property": "data"},
        "inputs": [{"id": "request", "property": "data", "value": request}],
        "changedPropIds": ["request.data"],
    }


def layout_body(path, search=""):
    outputs = [
        {"id": "_pages_content", "property": "children"},
        {"id": "_pages_store", "property": "data"},
    ]
    place = {"pathname": path, "search": search}
    return {
        "output": ".._pages_content.children..._pages_store.data..",
        "outputs": outputs,
        "inputs": [
            {"id": "_pages_location", "property": key, "value": value}
            for key, value in place.items()
        ],
        "changedPropIds": ["_pages_location.pathname"],
    }


def unwrap(body):
    return orjson.loads(body)["response"]["reply"]["data"]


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
