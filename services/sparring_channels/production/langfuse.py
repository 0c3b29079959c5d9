"""Reads an agent's observations from Langfuse's public API, from where the last fetch ended."""

import base64
import os
from collections.abc import AsyncIterator, Awaitable, Callable
from datetime import UTC, datetime, timedelta
from itertools import count
from typing import Any

from sparring.v1.agent_service_pb2 import AgentEntry, TraceSource
from sparring.v1.production_events_pb2 import LangfuseFetched
from sparring.v1.production_service_pb2 import ImportSpansResponse
from sparring_channels.production.intake import Intake
from sparring_channels.production.monitors import DAY, append_last
from sparring_channels.production.spans.observations import read_observations
from sparring_domain.jobs.model_access import host_secrets, model_client
from sparring_domain.jobs.run_secrets import CannotFetch, RunSecrets, resource_outage
from sparring_providers.digest import digest
from sparring_providers.models.addresses import checked_url, shown_url
from sparring_providers.models.attempt_errors import AttemptError
from sparring_providers.models.errors import CallFailed, TimeIsUp
from sparring_providers.models.retries import MODEL_RETRIES
from sparring_providers.models.secrets import Secrets
from sparring_providers.models.stopwatch import Stopwatch
from sparring_runtime.events.log import EventLog
from sparring_runtime.hosting.host import Host
from sparring_runtime.hosting.refusals import not_now
from sparring_runtime.text import load_json

Get = Callable[[str, dict[str, str]], Awaitable[dict[str, Any]]]

CLOUD = "https://cloud.langfuse.com"
# Langfuse shows some observations up to 15 minutes late.
_OVERLAP = timedelta(minutes=20)
_PAGE = "100"
_CALL_SECONDS = 60
_COUNTS = ("accepted_count", "repeated_count", "ignored_count", "rejected_count")


class Langfuse:
    def __init__(self, host: Host, log: EventLog, intake: Intake) -> None:
        self._host = host
        self._log = log
        self._intake = intake

    async def last_fetch(self, agent: AgentEntry) -> LangfuseFetched:
        stored = await self._log.last_of(f"langfuse/{agent.id}")
        last = stored.read_as(LangfuseFetched) if stored else LangfuseFetched()
        source = digest(agent.traces.url, *_key_names(agent.traces))
        return last if last.source_digest == source else LangfuseFetched(source_digest=source)

    async def fetch(self, workspace: str, agent: AgentEntry, since: datetime | None) -> ImportSpansResponse:
        """Pages come newest first, so the cursor moves only once the last has been recorded."""
        if agent.traces.provider != "langfuse":
            raise not_now(
                f"the traces of {agent.slug} are not in Langfuse; `sparring production source` says so"
            )
        last, now, total = await self.last_fetch(agent), datetime.now(UTC), ImportSpansResponse()
        usual = last.through.ToDatetime(UTC) - _OVERLAP if last.HasField("through") else now - DAY
        outcome = LangfuseFetched(source_digest=last.source_digest)
        try:
            get = await self._getter(workspace, agent.traces)
            async for items in _pages(get, _written(since or usual), _written(now)):
                reading = read_observations(items)
                _add(total, await self._intake.take(workspace, "langfuse", reading, agent.id))
        except (CallFailed, CannotFetch, TimeIsUp) as error:
            outcome.error = str(error)
        # A fetch from later on would leave a gap.
        if not outcome.error and not (since and last.HasField("through") and since > usual):
            outcome.through.FromDatetime(now)
        elif last.HasField("through"):
            outcome.through.CopyFrom(last.through)
        has_moved = outcome.through.seconds - last.through.seconds > _OVERLAP.total_seconds()
        if total.accepted_count or has_moved or outcome.error != last.error:
            await append_last(self._log, workspace, f"langfuse/{agent.id}", [outcome])
        if outcome.error:
            raise not_now(outcome.error)
        return total

    async def _getter(self, workspace: str, source: TraceSource) -> Get:
        names, written = _key_names(source), source.url or CLOUD
        url = checked_url(written, written, "traces.url").rstrip("/")
        secrets = await self._secrets(workspace, names)
        keys = ":".join(secrets.expand(f"${{{name}}}", url) for name in names)
        headers = {"Authorization": f"Basic {secrets.hide(base64.b64encode(keys.encode()).decode())}"}
        transport = model_client(self._host).with_secrets(secrets).transport
        who = f"Langfuse at {shown_url(url)}"

        async def get(path: str, query: dict[str, str]) -> dict[str, Any]:
            address, credentials = f"{url}/api/public/{path}", " and ".join(names)
            target = transport.target(who, address, headers, method="GET", credentials=credentials)
            stopwatch = Stopwatch(_CALL_SECONDS)
            reply = await transport.send(
                target, None, stopwatch, MODEL_RETRIES, query=query, shares_trace=False
            )
            try:
                page = load_json(reply.body)
                return {"data": [*page["data"]], **page["meta"]}
            except (ValueError, TypeError, KeyError):
                raise CallFailed(f"{who} did not answer as Langfuse's API does; check the address") from None

        return get

    async def _secrets(self, workspace: str, names: tuple[str, str]) -> Secrets:
        host = self._host
        if host.settings.is_local and all(map(os.environ.get, names)):
            return host_secrets(host)
        vault = RunSecrets(host.channel("resource"), resource_outage(), workspace, names)
        return host_secrets(host).of_workspace(await vault.current())


async def _pages(get: Get, start: str, end: str) -> AsyncIterator[list[Any]]:
    window = {"limit": _PAGE, "fromStartTime": start, "toStartTime": end}
    query, cursors = window | {"fields": "core,basic,io,usage"}, set()
    try:
        while True:
            page = await get("v2/observations", query)
            yield page["data"]
            if not (cursor := str(page.get("cursor") or "")) or cursor in cursors:
                return
            cursors.add(cursor)
            query = query | {"cursor": cursor}
    except AttemptError as attempt_error:
        if cursors or attempt_error.status not in (404, 405, 501):
            raise
    # Before version 4, a self-hosted Langfuse has only the first API, where sessions are on traces.
    traces = {"limit": _PAGE, "fromTimestamp": start, "toTimestamp": end, "fields": "core,io"}
    for path, query in (("traces", traces), ("observations", window)):
        for number in count(1):
            page = await get(path, query | {"page": str(number)})
            yield page["data"]
            if not (page["data"] and isinstance(last := page.get("totalPages"), int) and number < last):
                break


def _key_names(source: TraceSource) -> tuple[str, str]:
    prefix = source.secret_prefix or "LANGFUSE"
    return f"{prefix}_PUBLIC_KEY", f"{prefix}_SECRET_KEY"


def _written(moment: datetime) -> str:
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def _add(total: ImportSpansResponse, more: ImportSpansResponse) -> None:
    for name in _COUNTS:
        setattr(total, name, getattr(total, name) + getattr(more, name))
    # Advice on capturing is for spans.
    problems = (it for it in more.problems if " rejected: " in it)
    total.problems[:] = list(dict.fromkeys((*total.problems, *problems)))[:10]
    ids = total.production_conversation_ids
    ids[:] = list(dict.fromkeys((*ids, *more.production_conversation_ids)))
