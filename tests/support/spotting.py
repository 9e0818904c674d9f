"""Stand-ins on loopback for APRS-IS and QSO Party Hub, which a test can take away and bring back."""

import io
import socketserver
import threading
from http.server import BaseHTTPRequestHandler

import aprslib
from werkzeug.formparser import parse_form_data

from . import free_port


class _StandIn:
    def __init__(self):
        self.port, self._server, self.release = free_port(), None, threading.Event()
        self.hanging = False
        self.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.release.set()
        self.stop()

    def start(self):
        options = {"allow_reuse_address": True, "daemon_threads": True, "handle_error": lambda *_: None}
        self._server = type("Server", (socketserver.ThreadingTCPServer,), options)(
            ("127.0.0.1", self.port), self.Handler
        )
        self._server.owner = self
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()

    def stop(self):
        if self._server:
            self._server.shutdown()
            self._server.server_close()
            self._server = None


class AprsIs(_StandIn):
    """Takes packets only after a login whose passcode aprslib agrees with."""

    def __init__(self):
        self.packets, self.verifies, self.logins = [], True, 0
        super().__init__()

    class Handler(socketserver.StreamRequestHandler):
        def handle(self):
            owner = self.server.owner
            self.wfile.write(b"# aprsc 2.1.21\r\n")
            _, call, _, code, *_ = self.rfile.readline().decode().split()
            owner.logins += 1
            if owner.hanging:
                owner.release.wait(60)
            verified = owner.verifies and int(code) == aprslib.passcode(call)
            self.wfile.write(f"# logresp {call} {'un' * (not verified)}verified, server TEST1\r\n".encode())
            owner.packets += [line.decode().removesuffix("\r\n") for line in self.rfile if verified]


class PartyHub(_StandIn):
    """While ``hanging`` it never answers a post, which it keeps unless ``loses``."""

    def __init__(self, now):
        self.rows, self.posts, self.loses, self.now, self.status = [], 0, False, now, 200
        super().__init__()

    class Handler(BaseHTTPRequestHandler):
        def log_message(self, *_):
            pass

        def do_POST(self):
            owner, body = self.server.owner, self.rfile.read(int(self.headers["Content-Length"]))
            environ = {"CONTENT_TYPE": self.headers["Content-Type"], "CONTENT_LENGTH": str(len(body))}
            form = parse_form_data(environ | {"wsgi.input": io.BytesIO(body), "REQUEST_METHOD": "POST"})[1]
            row = form.to_dict() | {
                "path": self.path,
                "time": f"{owner.now():%F %T}",
                "agent": self.headers["User-Agent"],
            }
            owner.rows += [row] * (not owner.loses)
            owner.posts += 1
            if owner.hanging:
                owner.release.wait(60)
            self._answer(owner.status, "<script>alert(1)</script>")

        def do_GET(self):
            cells = ("time", "station", "frequency", "county", "comment", "poster")
            rows = ("<tr>" + "".join(f"<td>{row[cell]}" for cell in cells) for row in self.server.owner.rows)
            self._answer(200, f"<table id=spots>{''.join(rows)}</table>")

        def _answer(self, status, page):
            self.send_response(status)
            self.end_headers()
            self.wfile.write(page.encode())
