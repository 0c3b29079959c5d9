"""As much of Qdrant's HTTP API as Sparring needs, on loopback, over the client's own local engine.

It is as strict as Qdrant Cloud: it wants its key, and refuses a filter on a payload key that has no index.
"""

import json
import re
import threading
from contextlib import closing, contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, urlsplit

KEY = "the-qdrant-key"


class Refused(Exception):
    pass


class Handler(BaseHTTPRequestHandler):
    def answer(self):
        from pydantic_core import to_json

        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        status, url = 200, urlsplit(self.path)
        try:
            if self.headers.get("api-key") != KEY:
                raise Refused(401, "Invalid API key")
            if url.path == "/":
                reply = {"title": "qdrant", "version": self.server.version}
            elif self.server.throttled:
                self.server.throttled -= 1
                raise Refused(429, "Rate limiting exceeded")
            else:
                reply = {"result": self.run(url, json.loads(body or "{}")), "status": "ok", "time": 0}
        except Refused as refusal:
            status, reply = refusal.args[0], {"status": {"error": refusal.args[1]}, "time": 0}
        self.send_response(status)
        if status == 429:
            self.send_header("Retry-After", str(self.server.retry_after))
        self.send_header("Content-Length", str(len(data := to_json(reply, by_alias=True))))
        self.end_headers()
        self.wfile.write(data)

    do_GET = do_PUT = do_POST = do_DELETE = answer

    def run(self, url, body):
        from qdrant_client import models

        engine = self.server.engine
        name, rest = re.fullmatch(r"/collections/(\w+)(.*)", url.path).groups()
        route = f"{self.command} {rest or '/'}"
        if route not in ("GET /exists", "PUT /") and not engine.collection_exists(name):
            raise Refused(404, f"Collection {name} doesn't exist")
        indexes = self.server.indexes.setdefault(name, {})
        for search in body.get("searches", [body]):
            for condition in search.get("filter", {}).get("must", ()):
                if condition["key"] not in indexes:
                    raise Refused(400, f'Index required but not found for "{condition["key"]}"')
        is_write = route in ("PUT /index", "PUT /points", "POST /points/delete")
        if is_write and parse_qs(url.query).get("wait") != ["true"]:
            # A server may take any time over such a write. This one takes for ever.
            return {"operation_id": 0, "status": "acknowledged"}
        match route:
            case "GET /exists":
                return {"exists": engine.collection_exists(name)}
            case "GET /":
                return engine.get_collection(name).model_copy(update={"payload_schema": indexes})
            case "PUT /":
                asked = models.CreateCollection(**body)
                return engine.create_collection(name, asked.vectors, metadata=asked.metadata)
            case "DELETE /":
                indexes.clear()
                return engine.delete_collection(name)
            case "PUT /index":
                asked = models.CreateFieldIndex(**body)
                indexes[asked.field_name] = models.PayloadIndexInfo(data_type=asked.field_schema, points=0)
                return {"operation_id": 0, "status": "completed"}
            case "PUT /points":
                return engine.upsert(name, models.PointsList(**body).points)
            case "POST /points":
                return engine.retrieve(name, models.PointRequest(**body).ids)
            case "POST /points/delete":
                return engine.delete(name, models.FilterSelector(**body))
            case "POST /points/count":
                return engine.count(name, models.CountRequest(**body).filter)
            case "POST /points/query/batch":
                return engine.query_batch_points(name, models.QueryRequestBatch(**body).searches)
        raise Refused(404, f"The stand-in has no {route}")

    def log_message(self, *_):
        pass


@contextmanager
def running_qdrant():
    """A test may set its `version`, and `throttled`, the number of requests to refuse with `retry_after`."""
    from qdrant_client import QdrantClient

    with closing(QdrantClient(":memory:")) as engine, HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.engine, server.indexes = engine, {}
        server.version, server.throttled, server.retry_after = "1.16.3", 0, 0
        server.url = f"http://127.0.0.1:{server.server_port}"
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        try:
            yield server
        finally:
            server.shutdown()
            thread.join()
