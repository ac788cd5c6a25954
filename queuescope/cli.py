"""The `queuescope` command."""

import argparse
import threading
import webbrowser
from collections.abc import Sequence


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="queuescope", description="Serve Queuescope.")
    parser.add_argument(
        "--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)"
    )
    parser.add_argument("--port", type=_port, default=8050, help="default: %(default)s")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    options = parser.parse_args(arguments)
    host, port = options.host, options.port
    import waitress

    from app import app

    try:
        server = waitress.create_server(
            app.server, host=host, port=port, threads=8, max_request_body_size=2**20
        )
    except (OSError, ValueError) as error:
        raise SystemExit(
            f"Cannot listen on {host}, port {port}: {error}. Try another --host or --port."
        ) from None
    name = "127.0.0.1" if host == "0.0.0.0" else f"[{host}]" if ":" in host else host
    address = f"http://{name}:{getattr(server, 'effective_port', port)}{app.config.routes_pathname_prefix}"
    print(f"Queuescope is at {address} (Ctrl+C stops it)", flush=True)
    if not options.no_browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    server.run()


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"a port is a whole number from 0 to 65535, not {text!r}")
    return int(text)
