"""A stand-in judge model that names turns and failure codes, which the mock's never does."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from tests.support.mock_model import USAGE, fill

BLAMED_TURN = 3


def _verdict(request):
    """The mock's, with each score of 2 or less blamed. The model "lenient" ignores the mock's markers."""
    schema = request["response_format"]["json_schema"]["schema"]
    verdict = fill(schema, schema, "" if request["model"] == "lenient" else json.dumps(request["messages"]))
    for metric in verdict["metrics"].values():
        if metric.get("score", 5) <= 2:
            metric.update(turns=[BLAMED_TURN], failure_code="wrong_tool", justification="It guessed.")
    return verdict


class _Judge(BaseHTTPRequestHandler):
    def do_POST(self):
        request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        message = {"role": "assistant", "content": json.dumps(_verdict(request))}
        self.send_response(200)
        self.end_headers()
        reply = {"choices": [{"message": message, "finish_reason": "stop"}], "usage": USAGE}
        self.wfile.write(json.dumps(reply).encode())

    def log_message(self, *_):
        pass


@contextmanager
def pointing_judge():
    """Gives a function from a model's name to its settings."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Judge) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/v1"
        try:
            yield lambda name: {"model": f"openai/{name}", "base_url": url}
        finally:
            server.shutdown()
