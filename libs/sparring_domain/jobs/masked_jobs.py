"""Lets a job work on what was really said, and masks the keys in all that it records."""

import os
from collections.abc import Awaitable, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from google.protobuf.message import Message

from sparring.v1.events_pb2 import ConversationRecorded
from sparring_domain.jobs.run_secrets import CannotFetch, RunSecrets, fetch_sealing_key, resource_outage
from sparring_domain.jobs.sealing import (
    CannotUnseal,
    agents_of,
    is_sealed,
    mask_keys,
    mask_quotations,
    may_hold,
    unseal,
)
from sparring_domain.suite.secret_uses import note_keys
from sparring_providers.models.client import ModelClient
from sparring_providers.models.echoes import Echoes, current_echoes
from sparring_providers.models.masking import Mask
from sparring_providers.models.secrets import KEPT_PREFIX, Secrets, names_in
from sparring_runtime.events.event import StoredEvent, payload
from sparring_runtime.hosting.host import Host

if TYPE_CHECKING:
    from sparring_domain.jobs.worker import Job, JobKind, Work

_MOST_REMEMBERED = 256


class MaskedJobs:
    def __init__(self, host: Host, job_kind: "JobKind") -> None:
        self._host = host
        self._job_kind = job_kind
        self._is_judging = job_kind.queue == "judge"
        self._outage = resource_outage()
        self._sealing_keys: dict[str, bytes] = {}
        self._runs_noted: set[str] = set()

    def work_with(self, client: ModelClient) -> "Work":
        return partial(self._work, self._job_kind.work_with(client), client.secrets)

    async def _work(self, work: "Work", secrets: Secrets, job: "Job") -> None:
        echoes = Echoes(is_judging=self._is_judging)
        try:
            opened = await self._opened(job, echoes)
            if secrets.local:
                await self._note_keys(opened, secrets)
        except (CannotUnseal, CannotFetch) as error:
            return await self._job_kind.give_up(job, str(error))
        if self._is_judging and secrets.mask:
            # An imported conversation, or an earlier release's, may hold the judge's own key.
            said = "".join(it.data.value.decode(errors="replace") for it in opened.attachments)
            secrets.mask.over_text(said, echoes.placeholder_for)
        token = current_echoes.set(echoes)
        try:
            await work(opened._replace(record=partial(self._record, job, secrets, echoes)))
        finally:
            current_echoes.reset(token)

    async def _opened(self, job: "Job", echoes: Echoes) -> "Job":
        """A fork's kept turns and a recording stay masked, since another agent may have said them."""
        if job.case.sealed_keys or any(check.sealed_keys for check in job.case.checks):
            job = job._replace(case=copy(job.case))
            for part in (job.case, *job.case.checks):
                unseal(part, await self._sealing_key(job.workspace), echoes, is_whole=False)
        if any(agent.sealed_keys for agent in agents_of(job.config)):
            job = job._replace(config=copy(job.config))
            for agent in agents_of(job.config):
                unseal(agent, await self._sealing_key(job.workspace), echoes)
        if job.history:
            job = job._replace(history=[await self._unsealed_event(it, echoes) for it in job.history])
        if self._is_judging and b"***" in job.attachments[0].data.value:
            first = copy(job.attachments[0])
            if is_sealed(conversation := payload(first, ConversationRecorded)):
                unseal(conversation, await self._sealing_key(job.workspace), echoes)
                first.data.value = conversation.SerializeToString()
                job = job._replace(attachments=[first, *job.attachments[1:]])
        return job

    async def _unsealed_event(self, event: StoredEvent, echoes: Echoes) -> StoredEvent:
        message = event.message()
        if getattr(getattr(message, "turn", None), "is_kept", False) or not is_sealed(message):
            return event
        unseal(message, await self._sealing_key(event.workspace), echoes)
        return replace(event, data=message.SerializeToString())

    async def _note_keys(self, job: "Job", secrets: Secrets) -> None:
        """A local run takes from the workspace only the keys that were written into its catalogue."""
        names = names_in(job.case.scenario.graph_json)
        if is_first := job.conversation.run_id not in self._runs_noted:
            names += names_in(job.config.SerializeToString().decode(errors="replace"))
        if kept := {name for name in names if name.startswith(KEPT_PREFIX) and not os.environ.get(name)}:
            vault = RunSecrets(self._host.channel("resource"), self._outage, job.workspace, kept)
            secrets.add_stored(await vault.current())
        if is_first:
            note_keys(job.config, secrets)
            self._runs_noted.add(job.conversation.run_id)

    def _record(
        self, job: "Job", secrets: Secrets, echoes: Echoes, events: Sequence[Message]
    ) -> Awaitable[None]:
        mask = secrets.mask_with(echoes.keys.values())
        if echoes.keys or (mask and any(may_hold(event, mask) for event in events)):
            return self._record_masked(job, mask, echoes, events)
        return job.record(events)

    async def _record_masked(self, job: "Job", mask: Mask, echoes: Echoes, events: Sequence[Message]) -> None:
        masked = []
        for event in events:
            if echoes.keys or may_hold(event, mask):
                event = copy(event)
                for part in mask_keys(event, mask, echoes):
                    part.seal(await self._sealing_key(job.workspace))
                if self._is_judging:
                    mask_quotations(event, echoes)
            masked.append(event)
        await job.record(masked)

    async def _sealing_key(self, workspace: str) -> bytes:
        if not (key := self._sealing_keys.get(workspace)):
            if len(self._sealing_keys) >= _MOST_REMEMBERED:
                self._sealing_keys.clear()
            key = await fetch_sealing_key(self._host.channel("resource"), self._outage, workspace)
            self._sealing_keys[workspace] = key
        return key
