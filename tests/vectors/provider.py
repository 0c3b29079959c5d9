"""A loopback provider that keeps what it is asked."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

# Its embedding counts these words.
TOPICS = ("refund", "password", "parcel")


def _answer(server, path, key, request):
    if path.endswith("/chat/completions"):
        return 200, {"choices": [{"message": {"role": "assistant", "content": "No verdict."}}]}
    if key != "right-key":
        return 401, {"error": {"message": f"Incorrect API key provided: {key}"}}
    vectors = [[text.count(word) + 0.0 for word in server.topics] + [0.1] for text in request["input"]]
    data = [{"object": "embedding", "index": n, "embedding": it} for n, it in enumerate(vectors)]
    usage = {"prompt_tokens": 1, "total_tokens": 1}
    return 200, {"object": "list", "model": request["model"], "data": data, "usage": usage}


def running_provider():
    return loopback_provider(_answer, topics=TOPICS)


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        request = json.loads(self.rfile.read(int(self.headers["content-length"])))
        self.server.requests.append(request)
        key = self.headers.get("authorization", "").removeprefix("Bearer ")
        status, value = self.server.answer(self.server, self.path, key, request)
        body = json.dumps(value).encode()
        self.send_response(status)
        self.send_header("content-type", "application/json")
        self.send_header("content-length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextmanager
def loopback_provider(answer, **attributes):
    """`answer` takes the server, the path, the key and the request, and gives a status and a JSON value."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        vars(server).update(attributes, answer=answer, requests=[])
        server.url = f"http://127.0.0.1:{server.server_port}/v1"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
