"""`sparring up`, and calls to it."""

from urllib.parse import urlsplit

import grpc
from google.protobuf.json_format import MessageToDict, ParseDict

from sparring_gateway.edge.methods import discover_methods

_METHODS = discover_methods()


class Server:
    def __init__(self, command_line):
        self.command_line = command_line
        self.port = 0

    def start(self):
        """Again on the same port, if it has run before."""
        self.process = self.command_line.start("up", "--port", self.port)
        self.key = self.process.said(r"SPARRING_API_KEY=(\S+)\n")[1]
        self.link = self.process.said(r"http://\S+/auth/local\S+")[0]
        self.port = urlsplit(self.link).port
        self.url = f"http://127.0.0.1:{self.port}"
        return self

    def call(self, method, workspace, request):
        """Of a stream of responses, the last."""
        described = _METHODS[f"/sparring.v1.{method}"]
        message = ParseDict(request, described.request_type()).SerializeToString()
        headers = [("authorization", f"Bearer {self.key}"), ("x-sparring-workspace", workspace)]
        with grpc.insecure_channel(f"127.0.0.1:{self.port}", [("grpc.enable_http_proxy", 0)]) as channel:
            call = channel.unary_stream(described.path, None, described.response_type.FromString)
            return MessageToDict(list(call(message, timeout=200, metadata=headers))[-1])
