"""The JSON and CSV routes of every page."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import orjson
from flask import Blueprint, Response, request

from queuescope import export, simulation
from queuescope.cache import cached
from queuescope.jobs import Unavailable
from queuescope.page import Page, Setting
from queuescope.parameters import Choices, Parameter, Query, Values, require
from queuescope.parsing import quote
from queuescope.state import known_names, resolve
from queuescope.views import target
from solvers.errors import Refusal


def routes(pages: Iterable[Page]) -> Blueprint:
    api = Blueprint("api", __name__)
    by_slug = {page.slug: page for page in pages}

    @api.get("/<path:path>")
    def serve(path: str) -> Response:
        slug, _, part = path.partition("/")
        if slug not in by_slug or part not in ("", "target", "csv"):
            return _error(
                "path", f"There is no such route. The models are: {', '.join(by_slug)}.", 404
            )
        page = by_slug[slug]
        try:
            query = _query(page)
            if part == "csv":
                return _csv(page, query)
            return _json(solve_for_target(page, query) if part else answer(page, query))
        except Refusal as refusal:
            return _error(refusal.parameter, f"{refusal.parameter}: {refusal.message}", 400)
        except Unavailable as trouble:
            return _error("request", str(trouble), 503)

    return api


def answer(page: Page, query: Query) -> dict[str, Any]:
    values = page.read(query)
    include = Choices(
        name="include", words="", optional="none", options=dict.fromkeys(page.extras, "")
    )
    extras = include.parse(query.get("include", ""))
    fields = [field for field in simulation.PARAMETERS if field.applies(query)]
    options = require(fields, query)
    result = {
        "parameters": _understood(page.parameters, values),
        **page.answer(values, extras, options),
    }
    if "simulation" in extras:
        simulated = simulation.answer(page, values, cached(page.subjects, values), options)
        result["simulation"] = {"parameters": _understood(fields, options), **simulated}
    return result


def solve_for_target(page: Page, query: Query) -> dict[str, Any]:
    values = page.read(query)
    fields = target.TARGET.options(page, values)
    options = require(fields, query)
    understood = _understood(page.parameters, values) | _understood(fields, options)
    return {"parameters": understood, **target.answer(Setting(page, values, options))}


def _csv(page: Page, query: Query) -> Response:
    state = resolve(page, query)
    for name, message in state.errors.items():
        raise Refusal(name, message)
    content = state.view.draw(Setting(page, state.values, state.options, state.unit))
    settings = page.write(state.values) | {
        f.name: f.text(state.options[f.name]) for f in state.fields
    }
    text = export.as_csv(
        {"page": page.slug, "tab": state.view.key, "unit": state.unit, **settings}, content
    )
    name = f"queuescope-{page.slug}-{state.view.key}.csv"
    return Response(
        text, mimetype="text/csv", headers={"Content-Disposition": f"attachment; filename={name}"}
    )


def _query(page: Page) -> dict[str, str]:
    known = known_names(page)
    for name, texts in request.args.lists():
        if name not in known:
            own = ", ".join(parameter.name for parameter in page.parameters)
            raise Refusal(
                name[:100], f"{quote(name)} is not a parameter here. The model's are: {own}."
            )
        if len(texts) > 1:
            raise Refusal(name, "It is given more than once.")
    return request.args.to_dict()


def _understood(parameters: Iterable[Parameter], values: Values) -> dict[str, Any]:
    return {p.name: p.json(values[p.name]) for p in parameters if p.name in values}


def _json(body: object, status: int = 200) -> Response:
    """orjson writes NaN and the infinities as null."""
    text = orjson.dumps(body, default=lambda value: np.asarray(value).tolist())
    return Response(text, status, mimetype="application/json")


def _error(parameter: str, message: str, status: int) -> Response:
    return _json({"error": {"parameter": parameter, "message": message}}, status)
