"""The model client of jobs. It notes each reply, reuses those that it may, and holds to a cost limit."""

import os
from functools import partial
from random import Random
from typing import Any

from sparring.v1.suite_pb2 import ModelSettings
from sparring_domain.jobs.metering import Messages, current_step
from sparring_domain.reuse.calls import current_calls
from sparring_domain.reuse.replies import Reply
from sparring_domain.reuse.request_digest import request_digest
from sparring_providers.models.client import ModelClient
from sparring_providers.models.completion import Completion
from sparring_providers.models.echoes import current_echoes
from sparring_providers.models.masking import HIDDEN
from sparring_providers.models.prepared import PreparedModel
from sparring_providers.models.stopwatch import Stopwatch

_ID_BYTES = 8
# Seeded by the system, and out of reach of any `random.seed`. It spares each call a system call.
_ids = Random()
os.register_at_fork(after_in_child=_ids.seed)


class JobClient(ModelClient):
    async def complete(
        self, settings: ModelSettings, messages: Messages, stopwatch: Stopwatch, **options: Any
    ) -> Completion:
        model = await self.prepared(settings)
        ask = partial(super().complete, settings, messages, stopwatch, **options)
        if step := current_step.get():
            ask = partial(step.complete, ask, settings, model.price, messages, options)
        if (calls := current_calls.get()) is None:
            return await ask()
        digest = request_digest(model.identity, messages, options, calls.turns)
        if not (calls.reusable and (reply := calls.claim(digest)) and _take_over(reply, model, stopwatch)):
            completion = await ask()
            reply = Reply(b"" if _has_key(completion) else digest, _ids.randbytes(_ID_BYTES), completion)
        calls.note(reply)
        return reply.completion


def _take_over(reply: Reply, model: PreparedModel, stopwatch: Stopwatch) -> bool:
    """False for a reply that would have come too late under this run's time limit."""
    assert reply.earlier is not None
    seconds, usage = reply.earlier.latency_ms / 1000, reply.earlier.usage
    if (left := stopwatch.left_seconds) is not None and seconds > left:
        return False
    stopwatch.charge(seconds)
    # At today's price, which is what the call would have cost.
    usage.priced_calls = usage.unpriced_calls = usage.cost_nano_usd = 0
    model.price.charge(usage)
    reply.completion.model, reply.completion.provider = model.route.shown_model, model.route.provider
    return True


def _has_key(completion: Completion) -> bool:
    """A key in it is masked when it is stored, so it would come back as other words."""
    return bool((echoes := current_echoes.get()) and echoes.keys and HIDDEN in repr(completion))
