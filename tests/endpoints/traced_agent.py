"""A service that answers only text, with OpenInference's instrumentation. It prints its port."""

import json
from collections import defaultdict
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from openai import OpenAI
from openinference.instrumentation.openai import OpenAIInstrumentor
from opentelemetry import context, propagate
from opentelemetry.exporter.otlp.proto.http.trace_exporter import OTLPSpanExporter
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import BatchSpanProcessor

provider = TracerProvider()
provider.add_span_processor(BatchSpanProcessor(OTLPSpanExporter()))
OpenAIInstrumentor().instrument(tracer_provider=provider)
client, chats = OpenAI(), defaultdict(list)


def answer(chat, text):
    chat.append({"role": "user", "content": text})
    while True:
        message = client.chat.completions.create(model="agent-recall", messages=chat).choices[0].message
        chat.append(message.model_dump(exclude_none=True))
        if not message.tool_calls:
            return message.content
        chat += [{"role": "tool", "tool_call_id": it.id, "content": "done"} for it in message.tool_calls]


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        asked = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        token = context.attach(propagate.extract(self.headers))
        body = answer(chats[asked["chat"]], asked["text"]).encode()
        context.detach(token)
        self.send_response(200)
        self.send_header("Content-Type", "text/plain")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    request_queue_size = 64


with Server(("127.0.0.1", 0), Handler) as server:
    print(server.server_port, flush=True)
    server.serve_forever()
