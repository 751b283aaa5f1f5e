"""Serve the built site to this computer alone."""

from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path


class _Handler(SimpleHTTPRequestHandler):
    def end_headers(self) -> None:
        # The book may be built again while it is being read.
        self.send_header("Cache-Control", "no-cache")
        super().end_headers()

    def log_message(self, format: str, *args: object) -> None:
        pass


def site_server(site: Path) -> ThreadingHTTPServer:
    """Return a server for the folder, on a free port of the loopback address."""
    return ThreadingHTTPServer(("127.0.0.1", 0), partial(_Handler, directory=str(site)))
