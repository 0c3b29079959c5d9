"""A provider and an endpoint that keep their own bill, against which a run's cost is checked."""

import json
import threading
from collections import Counter
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from tests.support.mock_model import agent, judge

# A completion token costs a cent.
PRICE = {"input": 0, "output": 10_000}


class Biller(ThreadingHTTPServer):
    request_queue_size = 256

    def __init__(self, cents, seconds):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_address[1]}"
        self.cents, self.seconds = cents, seconds
        self.bill, self.bodies, self.models = [], Counter(), Counter()
        self.in_flight = self.peak = 0
        self.lock = threading.Lock()
        # Calls past this many are billed, and then held until `release` is set.
        self.hold_after, self.release = None, threading.Event()

    def model(self, name):
        return {"model": f"openai/{name}", "base_url": f"{self.url}/v1", "price": PRICE, "max_tokens": 1}

    @property
    def dollars(self):
        return sum(self.bill) / 100


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        server, body = self.server, self.rfile.read(int(self.headers["Content-Length"]))
        request = json.loads(body)
        name, messages = request.get("model", "endpoint"), request["messages"]
        with server.lock:
            server.bill.append(cents := server.cents(name, sum(it["role"] == "user" for it in messages)))
            server.bodies[body] += 1
            server.models[name] += 1
            server.in_flight += 1
            server.peak = max(server.peak, server.in_flight)
            is_held = server.hold_after is not None and len(server.bill) > server.hold_after
        if is_held:
            server.release.wait()
        else:
            threading.Event().wait(server.seconds)
        with server.lock:
            server.in_flight -= 1
        data = json.dumps(_reply(name, request, cents)).encode()
        with suppress(OSError):
            self.send_response(200)
            self.send_header("Content-Type", "application/json")
            self.send_header("Content-Length", str(len(data)))
            self.end_headers()
            self.wfile.write(data)

    def log_message(self, *_):
        pass


def _reply(name, request, cents):
    if name == "garbled":
        return {"choices": []}
    if name == "endpoint":
        # gpt-4o's listed price is $10 for a million completion tokens.
        usage = {"prompt_tokens": 0, "completion_tokens": cents * 1000}
        content = None if "#silent" in request["messages"][-1]["content"] else "Reply"
        return {
            "messages": [{"role": "assistant", "content": content}],
            "usage": usage,
            "model": "openai/gpt-4o",
        }
    if name.startswith("judge"):
        message = judge(request, "")
    elif name == "user-slow-to-start" and "was empty" not in request["messages"][-1]["content"]:
        message = {"content": ""}
    elif name == "user-with-a-phone":
        restart = {"id": "1", "type": "function", "function": {"name": "restart", "arguments": "{}"}}
        last = request["messages"][-1]
        is_done = last["role"] == "tool"
        message = {"content": last["content"]} if is_done else {"content": "Wait.", "tool_calls": [restart]}
    else:
        message = agent(request["messages"])
    usage = None if name == "uncounted" else {"prompt_tokens": 1, "completion_tokens": cents}
    return {
        "choices": [{"message": message | {"role": "assistant"}, "finish_reason": "stop"}],
        "usage": usage,
    }


@contextmanager
def billing(cents=lambda model, round_number: 1, seconds=0.0):
    with Biller(cents, seconds) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield server
        finally:
            server.release.set()
            server.shutdown()


def scripts(count, rounds):
    return [
        {
            "name": f"case {number}",
            "scripted_messages": [f"Message {it} of customer {number}" for it in range(rounds)],
            "checks": [{"type": "contains", "value": "Reply"}],
        }
        for number in range(count)
    ]
