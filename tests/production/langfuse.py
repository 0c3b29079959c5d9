"""A stand-in for Langfuse's public API, from its published description."""

import base64
import json
from datetime import UTC, datetime, timedelta

from aiohttp import web

KEYS = {"LANGFUSE_PUBLIC_KEY": "pk-lf-public", "LANGFUSE_SECRET_KEY": "sk-lf-secret"}
_PAGE = 2


class Langfuse:
    def __init__(self, has_second_api):
        self.observations, self.queries, self.is_busy = [], [], True
        self.routes = [web.get("/api/public/v2/observations", self._second)] * has_second_api or [
            web.get("/api/public/{things:traces|observations}", self._first)
        ]

    def generation(self, session, messages, output, minutes_ago=1):
        start, number = datetime.now(UTC) - timedelta(minutes=minutes_ago), len(self.observations)
        self.observations.append(
            {"id": f"o{number}", "traceId": f"t{number}", "type": "GENERATION", "sessionId": session}
            | {"startTime": start.isoformat(), "endTime": (start + timedelta(seconds=1)).isoformat()}
            | {"input": messages, "output": output, "usageDetails": {"input": 10, "output": 2}}
        )

    def _chosen(self, request, since):
        if (
            request.headers.get("Authorization")
            != "Basic " + base64.b64encode(":".join(KEYS.values()).encode()).decode()
        ):
            raise web.HTTPUnauthorized(text='{"message": "Invalid credentials"}')
        if self.is_busy:
            self.is_busy = False
            raise web.HTTPTooManyRequests(headers={"Retry-After": "0"})
        self.queries.append(dict(request.query))
        start = datetime.fromisoformat(request.query[since])
        chosen = [it for it in self.observations if datetime.fromisoformat(it["startTime"]) >= start]
        return sorted(chosen, key=lambda it: it["startTime"], reverse=True)

    async def _second(self, request):
        chosen, start = self._chosen(request, "fromStartTime"), int(request.query.get("cursor", 0))
        assert {"basic", "io"} <= set(request.query["fields"].split(","))
        page = [
            it | {key: json.dumps(it[key]) for key in ("input", "output")} for it in chosen[start:][:_PAGE]
        ]
        meta = {"cursor": str(start + _PAGE)} if len(chosen) > start + _PAGE else {}
        return web.json_response({"data": page, "meta": meta})

    async def _first(self, request):
        if request.match_info["things"] == "traces":
            found = self._chosen(request, "fromTimestamp")
            chosen = [
                {"id": it["traceId"], "timestamp": it["startTime"], "sessionId": it["sessionId"]}
                for it in found
            ]
        else:
            found = self._chosen(request, "fromStartTime")
            chosen = [{key: value for key, value in it.items() if key != "sessionId"} for it in found]
        page = chosen[(int(request.query["page"]) - 1) * _PAGE :][:_PAGE]
        return web.json_response({"data": page, "meta": {"totalPages": -(-len(chosen) // _PAGE)}})
