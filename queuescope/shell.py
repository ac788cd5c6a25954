"""The Dash layouts: the frame of every page, a model's workbench, and a page of plain text."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import plotly
from dash import dcc, html
from flask import Response, send_file
from markupsafe import Markup

from queuescope import regions
from queuescope.markup import join, tag
from queuescope.page import Page
from queuescope.parsing import quote
from queuescope.state import known_names, resolve

Layout = Callable[..., Any]


def index(pages: Iterable[Page], root: str) -> str:
    """The HTML around Dash. The header is in it, so that it shows before any script has loaded."""
    links = [*((page.slug, page.title) for page in pages), ("verification", "Verification")]
    header = tag(
        "header",
        tag(
            "a",
            tag("img", src=f"{root}assets/logo.svg", alt="", width=26, height=26),
            "Queuescope",
            href=root,
            class_="brand",
        ),
        tag(
            "nav", (tag("a", title, href=root + slug) for slug, title in links), aria_label="Pages"
        ),
        tag(
            "button",
            "◐",
            type="button",
            data_do="theme",
            aria_label="Switch between light and dark",
            data_tip="Light or dark",
        ),
        class_="site",
    )
    icon = tag("link", rel="icon", href=f"{root}assets/logo.svg")
    return (
        '<!DOCTYPE html><html lang="en"><head>{%metas%}<title>{%title%}</title>'
        f"{icon}{{%css%}}</head><body>{header}"
        "<noscript>Queuescope needs JavaScript. Its JSON routes under /api do not.</noscript>"
        '{%app_entry%}<div id="tip" role="tooltip" hidden></div>{%config%}{%scripts%}{%renderer%}</body></html>'
    )


def plotly_script() -> Response:
    """The copy that comes with the Python package. Its address has the version, so it keeps."""
    file = Path(plotly.__file__).parent / "package_data" / "plotly.min.js"
    return send_file(file, "text/javascript", max_age=365 * 24 * 3600)


def document(content: Markup) -> html.Main:
    return html.Main(
        [html.Div(id="document"), dcc.Store(id="show", data=content)], className="document"
    )


def workbench(page: Page) -> Layout:
    """The controls come with the layout, so they show while the first answer is on its way."""

    def layout(**given: str | list[str]) -> html.Div:
        typed = {name: text[-1] if isinstance(text, list) else text for name, text in given.items()}
        state = resolve(page, typed)
        unknown = ", ".join(quote(name) for name in list(typed.keys() - known_names(page))[:5])
        start = {
            "page": page.slug,
            "query": state.query,
            "plotly": f"plotly.js?{plotly.__version__}",
            "regions": {
                "panel": regions.panel(page, state, {}),
                "answer": tag("p", "Solving…", class_="sentence waiting"),
                "ignored": join(
                    unknown and f"This page has no parameter {unknown}, so that was ignored."
                ),
                "method": tag(
                    "details",
                    tag("summary", "How it is computed"),
                    page.method,
                    tag("p", page.citation, class_="note"),
                ),
            },
        }
        view = [
            html.Div(id="options"),
            html.Div(id="progress"),
            html.Div(id="chart"),
            html.Div(id="scene"),
            html.Div(id="details"),
        ]
        result = [
            html.Div([html.H1(page.question), html.Div(id="tools")], className="title-row"),
            html.P(id="offline", role="alert"),
            html.P(id="ignored"),
            html.Div(id="lesson"),
            html.Div(id="answer"),
            html.Div(id="tabs"),
            html.Div(view, id="view", role="tabpanel", **{"aria-label": "The open view"}),  # type: ignore[arg-type]
            html.Div(id="method"),
        ]
        stores = [
            dcc.Store(id="start", data=start),
            dcc.Store(id="request"),
            dcc.Store(id="reply"),
        ]
        panel = html.Aside(id="panel", **{"aria-label": "Parameters"})  # type: ignore[arg-type]
        return html.Div([panel, html.Main(result), *stores], className="workbench")

    return layout
