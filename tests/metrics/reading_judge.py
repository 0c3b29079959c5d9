"""A loopback judge that holds the numbers in the agent's reply to those in each metric's sources.

It also serves the example's agents as endpoints.
"""

import json
import re
import runpy
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from tests.metrics.bench import block, filled

EXAMPLE = Path(__file__).parents[2] / "examples" / "rag"
_AGENTS = runpy.run_path(str(EXAMPLE / "agents.py"))


def _scores(request):
    messages = request["messages"]
    reply = block(messages, "transcript")[-1]
    shown = {"agent_context": reply.get("agent_context"), "knowledge_base": block(messages, "knowledge_base")}
    shown["expected_answer"] = block(messages, "case")[0].get("expected_answer")
    scores = dict.fromkeys(
        request["response_format"]["json_schema"]["schema"]["properties"]["metrics"]["required"], 5
    )
    for told in block(messages, "sources"):
        if told["metric"] in ("faithfulness", "hallucination"):
            text = str([shown[it] for it in told.get("retrieved", []) + told.get("expected", [])])
            scores[told["metric"]] = 5 * (_numbers(reply["content"]) <= _numbers(text))
    return {"lenient": 5, "harsh": 1}.get(request["model"], scores)


def _numbers(text):
    return set(re.findall(r"\d+", text))


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        request = json.loads(self.rfile.read(int(self.headers["content-length"])))
        if agent := _AGENTS.get(self.path.rpartition("/")[2]):
            return self._reply({"messages": agent(request["messages"])})
        if not self.path.endswith("/chat/completions"):
            return self.send_error(404)
        self.server.questions.append(request["messages"])
        message = {"role": "assistant", "content": filled(request["response_format"], _scores(request))}
        return self._reply({"choices": [{"message": message}], "usage": {"total_tokens": 10}})

    def _reply(self, value):
        body = json.dumps(value).encode()
        self.send_response(200)
        self.send_header("content-type", "application/json")
        self.send_header("content-length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextmanager
def running_judge():
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.questions, server.url = [], f"http://127.0.0.1:{server.server_port}/v1"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
