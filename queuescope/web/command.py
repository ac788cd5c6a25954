"""The flags of `queuescope` and of `python app.py`, and the server that both start."""

import argparse
import logging
import sys
import threading
import webbrowser
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import waitress

if TYPE_CHECKING:
    from dash import Dash

# A browser keeps up to six connections open. On Windows, one `select` can watch only 512.
_CONNECTIONS = 500 if sys.platform == "win32" else 1000
_THREADS = 64  # a whole class may be waiting for one heavy solve
_IDLE_SECONDS = 15


def serve(load: Callable[[], "Dash"], arguments: Sequence[str] | None = None) -> None:
    """The app is loaded after the flags are read, so that --help and mistakes answer at once."""
    parser = argparse.ArgumentParser(prog="queuescope", description="Serve Queuescope.")
    parser.add_argument(
        "--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)"
    )
    parser.add_argument("--port", type=_port, default=8050, help="default: %(default)s")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    options = parser.parse_args(arguments)
    host, port = options.host, options.port
    app = load()
    _allow_open_files(4 * _CONNECTIONS)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a short queue is no news
    try:
        server = waitress.create_server(
            app.server,
            host=host,
            port=port,
            threads=_THREADS,
            connection_limit=_CONNECTIONS,
            asyncore_use_poll=True,  # where there is one
            channel_timeout=_IDLE_SECONDS,
            cleanup_interval=5,
            max_request_body_size=2**20,
        )
    except (OSError, ValueError) as error:
        raise SystemExit(
            f"Cannot listen on {host}, port {port}: {error}. Try another --host or --port."
        ) from None
    address = f"http://{_in_address(host)}:{getattr(server, 'effective_port', port)}{app.config.routes_pathname_prefix}"
    print(f"Queuescope is at {address} (Ctrl+C stops it)", flush=True)
    if not options.no_browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    server.run()


def _allow_open_files(wanted: int) -> None:
    """macOS starts a process with room for 256, which 43 browsers would fill."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 <= soft < wanted:
            allowed = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
            resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, hard))


def _in_address(host: str) -> str:
    if host == "0.0.0.0":
        return "127.0.0.1"
    return f"[{host}]" if ":" in host else host


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"a port is a whole number from 0 to 65535, not {text!r}")
    return int(text)
