"""Requests to the app's Dash callbacks, as a browser makes them."""

from typing import Any

import orjson

ROUTE = "/_dash-update-component"


def slider_body(request: object) -> dict[str, Any]:
    return {
        "output": "reply.data",
        "outputs": {"id": "reply", "property": "data"},
        "inputs": [{"id": "request", "property": "data", "value": request}],
        "changedPropIds": ["request.data"],
    }


def layout_body(path: str, search: object = "") -> dict[str, Any]:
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


def unwrap(body: bytes) -> dict[str, Any]:
    return orjson.loads(body)["response"]["reply"]["data"]
