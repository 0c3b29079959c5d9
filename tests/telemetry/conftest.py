import socket
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from tests.support.otlp_receiver import running_receiver


@pytest.fixture
def collector():
    with running_receiver() as receiver:
        yield receiver


@pytest.fixture
def closed_port():
    """Ours, so that nothing else can answer there, but not listening."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


@pytest.fixture
def web_server():
    with _answering() as server:
        yield server


@contextmanager
def _answering():
    """Gives every request the same answer, and keeps its path and headers. Later ones may be held."""
    state = SimpleNamespace(status=200, body=b"{}", requests=[], hold_after=None, released=threading.Event())

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.rfile.read(int(self.headers.get("Content-Length", 0)))
            state.requests.append((self.path, self.headers))
            if state.hold_after and len(state.requests) > state.hold_after and not state.released.is_set():
                state.released.wait()
                return
            self.send_response(state.status)
            self.send_header("Content-Length", str(len(state.body)))
            self.send_header("Content-Type", "application/json")
            self.end_headers()
            self.wfile.write(state.body)

        do_POST = do_GET

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        state.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield state
        finally:
            state.released.set()
            server.shutdown()
