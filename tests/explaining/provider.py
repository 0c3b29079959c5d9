"""A loopback provider whose judge and adviser say what a test tells them to."""

import json
import re
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from tests.support.mock_model import USAGE, fill


def quoting(material):
    """Advice with one quote of the turn that shows the cause, and one that nobody said."""
    example = material["examples"][0]
    [turn] = [it for it in example["turns"] if it["turn"] == example["shows_at_turn"]]
    quotes = [
        {"conversation": 1, "turn": turn["turn"], "text": it} for it in (turn["text"][:30], "Never said")
    ]
    return json.dumps({"quotes": quotes, "name": "Skips <b>the</b> rule", "fix": "State the zebra rule."})


def _verdict(schema, prompt):
    """`#why[REASON]` in a conversation fails its outcomes, and `#code[CODE]` its first metric too."""
    verdict = fill(schema, schema, "")
    for reason in re.findall(r"#why\[(.*?)\]", prompt)[:1]:
        for outcome in verdict.get("outcomes", {}).values():
            outcome.update(passed=False, justification=reason)
    for code in re.findall(r"#code\[(.*?)\]", prompt)[:1]:
        next(iter(verdict["metrics"].values())).update(score=0, failure_code=code)
    return json.dumps(verdict)


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        request = json.loads(self.rfile.read(int(self.headers["content-length"])))
        wanted, text = request["response_format"]["json_schema"], request["messages"][-1]["content"]
        if self.headers["authorization"] != "Bearer right-key":
            return self._reply(401, {"error": {"message": "Incorrect API key"}})
        if wanted["name"] == "advice":
            self.server.asked.append(material := json.loads(text))
            content = self.server.advise(material)
        else:
            content = _verdict(wanted["schema"], json.dumps(request["messages"]))
        return self._reply(
            200, {"choices": [{"message": {"role": "assistant", "content": content}}], "usage": USAGE}
        )

    def _reply(self, status, value):
        body = json.dumps(value).encode()
        self.send_response(status)
        self.send_header("content-type", "application/json")
        self.send_header("content-length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextmanager
def running_provider():
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.asked, server.advise = [], quoting
        server.url = f"http://127.0.0.1:{server.server_port}/v1"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
