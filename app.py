"""Builds the Dash app and exposes `server`. Wiring only."""

import queuescope  # noqa: F401  (sets the number of BLAS threads, so it comes before NumPy)

# isort: split
import os
import sys
import threading
from pathlib import Path

import dash
from dash import ClientsideFunction, Input, Output

from pages import PAGES, home, verification
from queuescope import api, cli, security, shell
from queuescope.cache import cache
from queuescope.reply import reply
from queuescope.warm_up import warm_up

root = f"/{os.environ.get('QUEUESCOPE_PREFIX', '').strip('/')}/".replace("//", "/")
app = dash.Dash(
    __name__,
    use_pages=True,
    pages_folder="",
    assets_folder=str(Path(__file__).parent / "assets"),
    url_base_pathname=root,
    index_string=shell.index(PAGES.values(), root),
    title="Queuescope",
    update_title="",
    suppress_callback_exceptions=True,
    include_pages_meta=False,
)
server = app.server

dash.register_page("home", "/", title="Queuescope", layout=home.layout)
dash.register_page(
    "verification", "/verification", title="Verification · Queuescope", layout=verification.layout
)
dash.register_page("not_found_404", "/404", title="Queuescope", layout=home.not_found)
for slug, page in PAGES.items():
    dash.register_page(
        slug, f"/{slug}", title=f"{page.title} · Queuescope", layout=shell.workbench(page)
    )
app.layout = dash.page_container

app.callback(
    Output("reply", "data"),
    Input("request", "data"),
    prevent_initial_call=True,
)(lambda request: reply(PAGES, request))
# Dash starts a callback on a newly shown page only if it has an output there, used or not.
for name, region in (("show", "document"), ("start", "view")):
    app.clientside_callback(
        ClientsideFunction("queuescope", name), Output(region, "title"), Input(name, "data")
    )
# This hook sees a reply a few milliseconds before a callback on its store would.
app.renderer = (
    "new DashRenderer({request_post: (_, data) => data?.reply && qs.receive(data.reply.data)});"
)

cache.init_app(server)
server.register_blueprint(api.routes(PAGES.values()), url_prefix=f"{root}api")
server.add_url_rule(f"{root}plotly.js", view_func=shell.plotly_script)
server.add_url_rule(f"{root}health", "health", lambda: {"status": "ok"})
security.protect(app)
# Dash finishes its set-up during the first request, which is not safe among several threads.
server.test_client().get(root)
threading.Thread(target=warm_up, name="warm-up", daemon=True).start()

if __name__ == "__main__":
    sys.modules["app"] = sys.modules[__name__]
    cli.main()
